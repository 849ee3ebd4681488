package release

import (
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/solve/registry"
)

// freePorts returns the first of four free ports, below those that the system
// hands out by itself.
func freePorts() int {
	for {
		first, free := 10000+4*rand.IntN(2500), 0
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

func get(url string) ([]byte, error) {
	response, err := http.Get(url)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", url, response.Status)
	}
	if response.Header.Get("Content-Type") == "text/event-stream" {
		return nil, nil
	}
	return io.ReadAll(response.Body)
}

// serve starts a replica on the release's store and keys, and returns its two addresses.
func serve(t *testing.T) (cluster, site string) {
	port := freePorts()
	cluster, site = fmt.Sprint("127.0.0.1:", port), fmt.Sprint("127.0.0.1:", port+3)
	replica := exec.CommandContext(t.Context(), binary(t), "billboard", "--name", "b1", "--log-level", "error",
		"--listen", cluster, "--http", site, "--data-dir", unpack(t, "finished"), "--credentials", file("keys/billboard.json"))
	replica.Stderr = os.Stderr
	if err := replica.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan struct{})
	go func() { _ = replica.Wait(); close(ended) }()
	t.Cleanup(func() { <-ended })
	for deadline := time.After(2 * time.Minute); ; {
		_, err := get("http://" + site + "/readyz")
		if err == nil {
			return cluster, "http://" + site
		}
		select {
		case <-time.After(20 * time.Millisecond):
		case <-ended:
			t.Fatal("the replica does not start on the release's store")
		case <-deadline:
			t.Fatal(err)
		}
	}
}

func TestFinishedRunsComeBackUnchangedOnEveryRoute(t *testing.T) {
	t.Parallel()
	cluster, site := serve(t)
	mcfboard(t, 0, "runs", "--cluster", cluster, "--credentials", file("keys/operator.json"), "--timeout", "2m")
	answers := must(filepath.Glob("testdata/api/runs*.gz"))
	if len(answers) != 17 {
		t.Fatalf("found the answers %q", answers)
	}
	others := []string{"/", "/healthz", "/metrics", "/api/v1/cluster", "/api/v1/events"}
	for _, path := range answers {
		route := "/api/v1/" + strings.ReplaceAll(strings.TrimSuffix(filepath.Base(path), ".gz"), "_", "/")
		now, err := get(site + route)
		switch run, isResult := strings.CutSuffix(route, "/result"); {
		case err != nil:
			t.Error(err)
		case strings.HasSuffix(route, ".csv"):
			startsEveryRow(t, route, string(now), string(gunzip(path)))
		case isResult:
			others = append(others, run+"/report")
			fallthrough
		default:
			contains(t, route, now, gunzip(path))
		}
	}
	for _, route := range others {
		if _, err := get(site + route); err != nil {
			t.Error(err)
		}
	}
}

// startsEveryRow lets a table gain columns at its end.
func startsEveryRow(t *testing.T, what, now, then string) {
	rows := func(text string) [][]string { return must(csv.NewReader(strings.NewReader(text)).ReadAll()) }
	if !slices.EqualFunc(rows(now), rows(then), func(a, b []string) bool { return len(a) >= len(b) && slices.Equal(a[:len(b)], b) }) {
		t.Errorf("%s is\n%s\nand was\n%s", what, now, then)
	}
}

// The store of gdr has a snapshot and checkpoints, and its process was killed.
// That of shift was interrupted.
func TestRunsUnderWayGoOnToAVerifiedAnswer(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		algorithm, instance string
		code                int
		// undisturbed is the release's result without the stop, if it is recorded.
		undisturbed string
	}{
		{algorithm: "gdr", instance: "square.json", code: 3, undisturbed: "square.gdr.json"},
		{algorithm: "shift", instance: "backbone.json"},
	} {
		out := filepath.Join(t.TempDir(), "result.json")
		_, said := mcfboard(t, c.code, "run", "--resume", "--data-dir", unpack(t, c.algorithm), "--agent-processes", "1", "--compare", "none", "--out", out)
		mcfboard(t, 0, "verify", file(c.instance), "--result", out)
		changed := must(registry.Find(c.algorithm)).Revision != 0
		if told := strings.Count(said, "began again"); told > 1 || (told == 1) != changed {
			t.Errorf("%s has changed: %v; but the run says\n%s", c.algorithm, changed, said)
		}
		if c.undisturbed == "" || changed {
			continue
		}
		if got, want := readResult(out), readResult(file(c.undisturbed)); !reflect.DeepEqual(got.Links, want.Links) || !reflect.DeepEqual(got.Demands, want.Demands) {
			t.Errorf("%s computes other bits than the release: raise its Revision in the registry", c.algorithm)
		}
	}
}
