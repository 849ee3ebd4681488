//go:build unix

package walkthrough

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func TestYourFirstAlgorithm(t *testing.T) { follow(t, "first-algorithm.md", "") }

func TestFromPython(t *testing.T) { follow(t, "from-python.md", testnet.Python(t)) }

// follow plays a page's fenced blocks in one shell, in an empty folder:
//   - "sh" is run.
//   - A language and a file name, such as "python client.py", is written to that file.
//   - "text" has lines that the block before must have printed, with … for anything.
//
// $MCFBOARD is the checkout, and the ports 4222 and 8080 become free ones.
func follow(t *testing.T, page, python string) {
	t.Parallel()
	if testing.Short() {
		t.Skip("it builds programs")
	}
	root, folder, port := testnet.Root(t), t.TempDir(), freePorts()
	data, err := os.ReadFile(filepath.Join(root, "docs", page))
	if err != nil {
		t.Fatal(err)
	}
	text := strings.NewReplacer(":4222", fmt.Sprint(":", port), ":8080", fmt.Sprint(":", port+3)).Replace(string(data))
	const separator = "--- next block ---"
	script := "set -euo pipefail\n"
	var expected []string
	for _, block := range regexp.MustCompile("(?ms)^```(\\w+) ?(\\S*)\n(.*?)^```$").FindAllStringSubmatch(text, -1) {
		switch language, file, body := block[1], block[2], block[3]; {
		case file != "":
			script += fmt.Sprintf("cat > %s <<'END OF FILE'\n%sEND OF FILE\n", file, body)
		case language == "sh":
			script, expected = script+body+"echo "+separator+"\n", append(expected, "")
		case language == "text":
			expected[len(expected)-1] += body
		}
	}
	if !slices.ContainsFunc(expected, func(lines string) bool { return lines != "" }) {
		t.Fatal("the page shows no output")
	}
	output := runShell(t, script, folder, root, python)
	for i, printed := range strings.Split(output, separator)[:len(expected)] {
		for line := range strings.Lines(expected[i]) {
			pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.Join(strings.Fields(line), " ")), "…", ".*")
			if !regexp.MustCompile("(?m)^" + strings.ReplaceAll(pattern, " ", " +") + "$").MatchString(printed) {
				t.Errorf("block %d does not print %q, but\n%s", i+1, line, printed)
			}
		}
	}
}

// runShell returns all that a script prints, and ends what it leaves running.
func runShell(t *testing.T, script, folder, root, python string) string {
	bin := t.TempDir()
	log, err := os.Create(filepath.Join(bin, "log"))
	if err := errors.Join(err, os.Symlink(testnet.Binary(t), filepath.Join(bin, "mcfboard"))); err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	if python != "" {
		if err := os.Symlink(python, filepath.Join(bin, "python3")); err != nil {
			t.Fatal(err)
		}
	}
	// Vetting a new module's dependencies would take most of the time.
	flags, _ := exec.CommandContext(t.Context(), "go", "env", "GOFLAGS").Output()
	shell := exec.CommandContext(t.Context(), "bash", "-c", script)
	shell.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "MCFBOARD_") })
	shell.Env = append(shell.Env, "MCFBOARD="+root, "PATH="+bin+":"+os.Getenv("PATH"), "no_proxy=127.0.0.1",
		"GOFLAGS=-vet=off "+strings.TrimSpace(string(flags)))
	shell.Dir, shell.Stdout, shell.Stderr, shell.SysProcAttr = folder, log, log, &syscall.SysProcAttr{Setpgid: true}
	if err = shell.Run(); shell.Process != nil {
		_ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL)
	}
	output, _ := os.ReadFile(log.Name())
	if err != nil {
		t.Fatalf("%v after\n%s", err, output)
	}
	return string(output)
}

// freePorts returns the first of four, below those that the system and other tests take.
func freePorts() int {
	for {
		first, free := 5000+4*rand.IntN(1250), 0
		for port := first; port < first+4; port++ {
			if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
				free++
				_ = listener.Close()
			}
		}
		if free == 4 {
			return first
		}
	}
}
