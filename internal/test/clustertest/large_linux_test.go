package clustertest

import (
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// capped starts mcfboard with a limit on its writable memory, which its children inherit.
func capped(t *testing.T, mebibytes int, args ...string) *process {
	shell := []string{"-c", `ulimit -d "$0" && exec "$@"`, strconv.Itoa(mebibytes << 10), program(t)}
	return startProgram(t, []string{"GOMAXPROCS=2", "TMPDIR=" + t.TempDir()}, "sh", append(shell, args...)...)
}

func TestTheClusterSolvesWhatOneProcessCannotHold(t *testing.T) {
	slow(t)
	const mebibytes = 384
	folder := t.TempDir()
	file, result := filepath.Join(folder, "hubs.json"), filepath.Join(folder, "result.json")
	start(t, nil, "generate", "scale-free", "--nodes", "1500", "--demands", "none", "--out", file).exits(0)
	job := []string{file, "--demands", "gravity", "--gap", "0.5", "--no-shorten", "--out", result}
	// Go's runtime dies of a refused mapping in several ways, and prints its goroutines.
	if alone := capped(t, mebibytes, append([]string{"solve"}, job...)...); alone.wait() == 0 || !strings.Contains(alone.stderr.String(), "runtime.") {
		t.Fatalf("solve has not run out of %d MiB, so the test needs a larger instance", mebibytes)
	}
	capped(t, mebibytes, append([]string{"run", "--agent-processes", "8", "--compare", "none"}, job...)...).exits(0)
	if report := capped(t, mebibytes, "verify", file, "--demands", "gravity", "--result", result).exits(0); !strings.Contains(report, "2248500") {
		t.Errorf("verify has not seen all demands: %s", report)
	}
}

// endlessDemands returns the files of an instance whose demands never end.
func endlessDemands(t *testing.T) []string {
	folder := t.TempDir()
	links, demands := filepath.Join(folder, "links.csv"), filepath.Join(folder, "demands.csv")
	if err := errors.Join(os.WriteFile(links, []byte("from,to,capacity\na,b,1\n"), 0o600), syscall.Mkfifo(demands, 0o600)); err != nil {
		t.Fatal(err)
	}
	pipe := must(os.OpenFile(demands, os.O_RDWR, 0))
	t.Cleanup(func() { _ = pipe.Close() })
	must(pipe.WriteString("from,to,amount\na,b,1\n"))
	return []string{links, demands}
}

func TestReadingShowsProgressAndCanBeStopped(t *testing.T) {
	slow(t)
	timed := start(t, nil, append([]string{"run", "--timeout", "1s"}, endlessDemands(t)...)...)
	interrupted := start(t, nil, append([]string{"run"}, endlessDemands(t)...)...)
	interrupted.says("reading ")
	interrupted.signal(syscall.SIGINT)
	interrupted.exits(3, "while reading")
	timed.exits(3, "--timeout while reading")
}
