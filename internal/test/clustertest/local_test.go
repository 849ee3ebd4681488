//go:build unix

package clustertest

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

func example(t testing.TB) string { return filepath.Join(testnet.Root(t), "examples", "backbone.json") }

func repetita(t testing.TB, name string) []string {
	return []string{testnet.SharedPath(t, "repetita/"+name+".graph"), testnet.SharedPath(t, "repetita/"+name+".demands")}
}

func TestFlowsDoNotDependOnTheProcesses(t *testing.T) {
	check := func(t *testing.T, j *job) {
		for choice, agents := range map[string]int{"1": 1, "2": 2, "per-commodity": len(j.in.Demands)} {
			r := startRun(t, nil, j.with("--agent-processes", choice)...)
			j.checkRun(r)
			pids := map[string]map[int]bool{"billboard": {}, "agent": {}}
			for _, e := range r.events("process") {
				pids[e.Role][e.Pid] = true
			}
			if len(pids["billboard"]) != 3 || len(pids["agent"]) != agents {
				t.Errorf("%s: %d billboards and %d agent processes", choice, len(pids["billboard"]), len(pids["agent"]))
			}
		}
	}
	t.Run("example", func(t *testing.T) { check(t, newJob(t, 0.001, 0, example(t))) })
	t.Run("Abilene", func(t *testing.T) { check(t, newJob(t, 0.01, 0, repetita(t, "Abilene")...)) })
}

func TestOtherNumbersOfReplicas(t *testing.T) {
	t.Parallel()
	j := newJob(t, 0.01, 0, example(t))
	for _, replicas := range []int{1, 2, 5} {
		r := startRun(t, nil, j.with("--replicas", strconv.Itoa(replicas), "--agent-processes", "1")...)
		j.checkRun(r)
		if got := len(r.events("process")); got != replicas+1 {
			t.Errorf("%d replicas and an agent are %d processes", replicas, got)
		}
	}
}

func TestFaultsChangeNothing(t *testing.T) {
	t.Parallel()
	restarts := func(r *run, name string) {
		lives := len(r.pids(name))
		r.signalChild(name, syscall.SIGKILL)
		r.while(name+" restarts", func() bool { return len(r.pids(name)) > lives })
	}
	for name, fault := range map[string]func(*run){
		"kill the leader": func(r *run) {
			for range 2 {
				restarts(r, r.advances(5).Leader)
			}
		},
		"kill an agent": func(r *run) { restarts(r, "a1") },
		"kill every child": func(r *run) {
			for _, child := range r.events("process") {
				restarts(r, child.Name)
			}
		},
		"pause the leader": func(r *run) {
			time.Sleep(time.Second) // a founder that starts late has no vote for two of Raft's timeouts
			leader := r.latest().Leader
			r.signalChild(leader, syscall.SIGSTOP)
			r.replaces(leader)
			r.signalChild(leader, syscall.SIGCONT)
		},
		"pause an agent": func(r *run) {
			r.signalChild("a2", syscall.SIGSTOP)
			r.advances(5)
			r.signalChild("a2", syscall.SIGCONT)
		},
		"pause the coordinator": func(r *run) {
			r.signal(syscall.SIGSTOP)
			time.Sleep(2 * time.Second) // longer than a connection stays silent
			r.signal(syscall.SIGCONT)
		},
		"pause a majority": func(r *run) {
			r.signalChild("b1", syscall.SIGSTOP)
			r.signalChild("b2", syscall.SIGSTOP)
			r.says("quorum")
			r.signalChild("b1", syscall.SIGCONT)
			r.signalChild("b2", syscall.SIGCONT)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			j := longJob(t)
			r := startRun(t, nil, j.with(pace, "--agent-processes", "2")...)
			r.advances(5)
			fault(r)
			j.checkRun(r)
			if first := j.checkRounds(r); first != 1 {
				t.Errorf("the first round announced is %d", first)
			}
		})
	}
}

func TestNothingIsLeftBehind(t *testing.T) {
	t.Parallel()
	// interrupted signals the whole process group, as a terminal does.
	interrupted := func(signal syscall.Signal) func(*run, *job) {
		return func(r *run, j *job) {
			announced := r.advances(3)
			must(0, syscall.Kill(-r.cmd.Process.Pid, signal))
			r.exits(3)
			best := must(network.LoadResult(r.out))
			if err := network.Verify(j.in, best); err != nil || best.Status != network.Interrupted || best.Rounds < announced.Round {
				r.t.Errorf("%s after %d rounds of %d announced: %v", best.Status, best.Rounds, announced.Round, err)
			}
			if started := len(r.events("process")); started != 5 {
				r.t.Errorf("the signal reached children: %d starts", started)
			}
		}
	}
	for name, end := range map[string]func(*run, *job){
		"Ctrl-C":  interrupted(syscall.SIGINT),
		"SIGTERM": interrupted(syscall.SIGTERM),
		"hang-up": func(r *run, _ *job) {
			r.advances(3)
			r.signal(syscall.SIGHUP)
		},
		"kill": func(r *run, _ *job) {
			r.advances(3)
			if len(must(os.ReadDir(r.temp))) == 0 {
				r.t.Error("the run keeps its state elsewhere")
			}
			r.kill()
		},
		"kill while it starts": func(r *run, _ *job) {
			r.while("a child starts", func() bool { return len(r.events("process")) > 0 })
			r.kill()
		},
		"kill with the billboards": func(r *run, _ *job) {
			r.advances(3)
			r.signal(syscall.SIGSTOP)
			for _, name := range []string{"b1", "b2", "b3"} {
				r.signalChild(name, syscall.SIGKILL)
			}
			r.kill()
		},
		"kill with paused children": func(r *run, _ *job) {
			r.advances(3)
			r.signalChild("b2", syscall.SIGSTOP)
			r.signalChild("a1", syscall.SIGSTOP)
			r.kill()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			j := longJob(t)
			r := startRun(t, nil, j.with("--round-interval=100ms", "--agent-processes", "2")...)
			end(r, j)
			r.leavesNothing()
		})
	}
}

func TestSecretsStayOffCommandLinesAndTheEnvironment(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		testnet.Skip(t, "it reads /proc")
	}
	r := startRun(t, nil, longJob(t).with("--round-interval=1s")...)
	r.advances(1)
	secret := regexp.MustCompile(`[0-9a-f]{64}`)
	for _, child := range r.events("process") {
		for _, file := range []string{"cmdline", "environ"} {
			for field := range strings.SplitSeq(string(must(os.ReadFile(filepath.Join("/proc", strconv.Itoa(child.Pid), file)))), "\x00") {
				if secret.MatchString(field) && field != program(t) && !slices.Contains(os.Environ(), field) {
					t.Errorf("the %s of %s holds a secret", file, child.Name)
				}
			}
		}
	}
}
