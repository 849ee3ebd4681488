package clustertest

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/billboard/store"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

var (
	seedFlag      = flag.Int("seed", 0, "the first schedule of the torture test")
	schedulesFlag = flag.Int("schedules", 3, "how many schedules it plays")
	atOnceFlag    = flag.Int("at-once", 3, "how many of them at a time")
)

// episodes is how often a schedule applies some faults and heals them.
const episodes = 4

// TestTorture breaks a cluster in seeded ways while clients use it. A seed fixes the
// faults and the operations, but not how the processes interleave.
func TestTorture(t *testing.T) {
	if !sandboxed(t) {
		return
	}
	total := &tally{counts: map[string]int{}}
	var (
		next    atomic.Int64
		players sync.WaitGroup
	)
	for range *atOnceFlag {
		players.Go(func() {
			for i := next.Add(1); i <= int64(*schedulesFlag); i = next.Add(1) {
				seed := *seedFlag + int(i) - 1
				t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) { playSchedule(t, uint64(seed), total) })
			}
		})
	}
	players.Wait()
	t.Logf("%v", total.counts)
	if waits := slices.Sorted(slices.Values(total.waits)); len(waits) > 0 {
		t.Logf("a whole run during or just after faults: median %.2f s, 99%% %.2f s, longest %.2f s, of %d",
			median(waits), waits[len(waits)*99/100], waits[len(waits)-1], len(waits))
	}
}

// A tally counts the faults and operations of all schedules.
type tally struct {
	mu     sync.Mutex
	counts map[string]int
	waits  []float64
}

func (t *tally) count(what string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts[what]++
}

// A schedule is one cluster's life under faults.
type schedule struct {
	*site
	*tally
	rng      *rand.Rand
	operator *coordinator.Client
	// members are the replicas that have a vote, and spare is the one that has none.
	members []string
	spare   string
	agents  []string

	traceMu sync.Mutex
	trace   []string
}

func playSchedule(t *testing.T, seed uint64, total *tally) {
	s := &schedule{
		site: planSite(t, 48), tally: total, rng: rand.New(rand.NewPCG(seed, 0)),
		members: founders, spare: "b4", agents: []string{"a1", "a2"},
	}
	// In every third schedule followers add up the posts, even while one process is away.
	for seed%3 == 2 && len(s.agents) <= manyAgents {
		s.agents = append(s.agents, fmt.Sprint("a", len(s.agents)+1))
	}
	s.url += "," + s.plan(s.spare)
	defer func() {
		if t.Failed() {
			status, _ := s.operator.Status(t.Context())
			s.logf("%+v", status)
			for name, p := range s.processes {
				if p.hasEnded() {
					s.logf("%s is not running: %v", name, p.cmd.ProcessState)
				}
			}
			t.Logf("go test ./internal/test/clustertest -run Torture -schedules 1 -seed %d\n%s", seed, strings.Join(s.trace, "\n"))
		}
	}()
	for _, name := range slices.Concat(s.members, s.agents) {
		s.launch(name, false)
	}
	s.operator = s.client()
	s.awaitAll()
	w := startWorkload(s, seed)
	defer w.abort()
	for i := 0; i < episodes && !t.Failed(); i++ {
		s.episode()
	}
	s.probe()
	within(s.t, "the clients finish", w.finish)
	s.awaitAll()
	s.compareStores(w.kept())
}

func (s *schedule) logf(format string, args ...any) {
	s.traceMu.Lock()
	defer s.traceMu.Unlock()
	s.trace = append(s.trace, time.Now().Format("15:04:05.000 ")+fmt.Sprintf(format, args...))
}

// launch starts a process. A replica that does not join lists the members alone, as
// a founder would.
func (s *schedule) launch(name string, join bool) {
	if slices.Contains(s.agents, name) {
		s.startAgent(name)
		return
	}
	peers := slices.DeleteFunc(slices.Clone(s.peers), func(peer string) bool { return !join && strings.HasPrefix(peer, s.spare) })
	s.startReplica(name, "--agent-timeout=1s", fmt.Sprint("--join=", join), "--peers", strings.Join(peers, ","))
}

// probe demands that a new run gets from its submission to its end.
func (s *schedule) probe() {
	s.t.Helper()
	took := within(s.t, "a new run ends", func(ctx context.Context) error {
		_, err := finishRun(ctx, s.operator, tortureJobs()[0].in)
		return err
	})
	s.logf("a new run took %v", took)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.waits = append(s.waits, took.Seconds())
}

func (s *schedule) awaitAll() {
	s.t.Helper()
	within(s.t, "every process is ready", func(ctx context.Context) error {
		status, err := s.operator.Status(ctx)
		if err == nil && (!ready(status, len(s.members)) || len(status.Agents) < len(s.agents)) {
			err = fmt.Errorf("%q", status.Warnings(time.Now()))
		}
		return err
	})
}

// stop ends a process in good order.
func (s *schedule) stop(name string) {
	p := s.processes[name]
	p.signal(syscall.SIGTERM)
	within(s.t, name+" stops", p.ends)
	// A process that is only just starting has no handler for the signal yet.
	if code := p.wait(); code > 0 && !s.diedOfAFullDisk(name) {
		s.t.Fatalf("%s stopped with exit code %d", name, code)
	}
}

func (s *schedule) diedOfAFullDisk(name string) bool {
	return strings.Contains(s.processes[name].stderr.String(), "is full; nothing is lost")
}

// compareStores demands that every replica has the same bytes for each run that is kept.
func (s *schedule) compareStores(ids []string) {
	var end uint64
	within(s.t, "every replica has the whole log", func(ctx context.Context) error {
		status, err := s.operator.Status(ctx)
		for _, r := range status.Replicas {
			if end == 0 && r.Name == status.Leader {
				end = r.Applied
			}
		}
		if err == nil && (end == 0 || slices.ContainsFunc(status.Replicas, func(r record.Replica) bool { return r.Applied < end })) {
			err = fmt.Errorf("some lack entry %d", end)
		}
		return err
	})
	for _, name := range slices.Concat(s.members, s.agents) {
		if s.processes[name].hasEnded() {
			s.t.Fatalf("%s has ended", name)
		}
		s.processes[name].kill()
	}
	var first map[string][]byte
	for _, name := range s.members {
		runs := storedRuns(s.disk(name), name, end, ids)
		if first == nil {
			first = runs
		}
		if len(runs) != len(ids) || !maps.EqualFunc(runs, first, bytes.Equal) {
			s.t.Errorf("%s has %d of the %d runs, or other bytes than %s", name, len(runs), len(ids), s.members[0])
		}
	}
}

// storedRuns applies a stopped replica's log up to an index, and exports some runs.
func storedRuns(folder, name string, end uint64, ids []string) map[string][]byte {
	file := must(store.Open(folder, name))
	defer file.Close()
	state := must(ledger.Open(must(file.Table())))
	for index := max(state.Applied+1, must(file.FirstIndex())); index <= min(end, must(file.LastIndex())); index++ {
		var entry raft.Log
		if must(0, file.GetLog(index, &entry)); entry.Type == raft.LogCommand {
			state.Apply(index, must(wire.Decode(entry.Data)))
		}
	}
	runs := map[string][]byte{}
	for _, id := range ids {
		if run := state.Run(id); run != nil {
			runs[id] = state.Export(run)
		}
	}
	return runs
}
