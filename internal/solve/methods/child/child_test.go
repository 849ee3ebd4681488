package child_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/solve/methods/child"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

// The test's own binary is the child, if its first argument is "play".
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "play" {
		play(os.Args[2])
		return
	}
	code := m.Run()
	child.StopAll()
	os.Exit(code)
}

// play keeps every agent's paths and counts its rounds, until round 3 brings the fault.
func play(fault string) {
	lines, round := bufio.NewScanner(os.Stdin), 0
	for lines.Scan() {
		var m struct {
			Type   string
			Round  int
			Paths  []network.Path
			Memory []float64
		}
		if json.Unmarshal(lines.Bytes(), &m) != nil || os.Getenv("MCFBOARD_HTTP_TOKEN") != "" {
			os.Exit(9)
		}
		switch {
		case m.Type == "setup" && fault == "newer":
			fmt.Println(`{"version": 2}`)
		case m.Type == "setup":
			fmt.Println(`{"version": 1}`)
		case m.Type == "board":
			round = m.Round
		case round == 3 && fault != "none":
			commit(fault)
		case len(m.Memory) != round-1:
			fmt.Println(`{"error": "my memory is lost"}`)
		default:
			_ = json.NewEncoder(os.Stdout).Encode(map[string]any{"paths": m.Paths, "memory": append(m.Memory, 1)})
		}
	}
}

func commit(fault string) {
	switch fault {
	case "crash":
		fmt.Fprintln(os.Stderr, "Traceback\nZeroDivisionError")
		os.Exit(4)
	case "mute":
		_ = os.Stdout.Close()
		fallthrough
	case "hang":
		time.Sleep(time.Hour)
	case "flood":
		for block := strings.Repeat("x", 1<<20); ; {
			fmt.Print(block)
		}
	}
	fmt.Println(map[string]string{
		"rubbish": "hello", "typo": `{"path": []}`, "twice": `{"paths": []} {}`, "nan": `{"lengths": [NaN]}`,
		"loss": `{"paths": []}`, "refusal": `{"error": "too hard"}`,
	}[fault])
}

func TestAFaultyChildFailsItsRunByNameAndNoOther(t *testing.T) {
	t.Setenv("MCFBOARD_HTTP_TOKEN", "not for children")
	in := testnet.Example(t)
	for _, c := range []struct{ fault, want string }{
		{"crash", `ended (exit status 4) after printing "ZeroDivisionError"`},
		{"hang", "no answer within 2s"},
		{"mute", "closed its output"},
		{"flood", "a line of over 64 MiB"},
		{"rubbish", `printed "hello", which is no answer`},
		{"typo", `unknown field "path"`},
		{"twice", "more follows"},
		{"nan", "no answer"},
		{"loss", "its paths carry 0 of"},
		{"refusal", "it says: too hard"},
		{"newer", "speaks version 2"},
		{"none", ""},
	} {
		name, timeout := fmt.Sprintf("%s-%d", c.fault, len(registry.Added())), 5*time.Minute
		if c.fault == "hang" {
			timeout = 2 * time.Second
		}
		if err := registry.AddCommand(child.Command{Name: name, Args: []string{os.Args[0], "play", c.fault}, Timeout: timeout}); err != nil {
			t.Fatal(err)
		}
		r, err := algorithms.Solve(t.Context(), in, algorithms.Options{Algorithm: name, MaxRounds: 6})
		if c.want == "" {
			if err != nil || r.Rounds != 6 || network.Verify(in, r) != nil {
				t.Errorf("a sound child: %v", err)
			}
		} else if err == nil || !strings.Contains(err.Error(), c.want) || !strings.HasPrefix(err.Error(), "method "+name) {
			t.Errorf("%s: got %v, want %q", c.fault, err, c.want)
		}
	}
}
