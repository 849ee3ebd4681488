package sim

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/leader"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

var (
	seedFlag      = flag.Int("seed", -1, "replay only this schedule, with a trace")
	schedulesFlag = flag.Int("schedules", 1000, "how many schedules to run")
	firstFlag     = flag.Int("first", 0, "the first of them")
	largeFlag     = flag.Int("large-every", 250, "how rare those with blobs of several chunks are, which take longest")
)

// Faults stop after faultsEnd, and every run must have ended by deadline.
const faultsEnd, deadline = 20 * time.Second, 3 * time.Minute

// play runs one schedule to its end and checks it.
func play(t testing.TB, seed int, trace bool) *world {
	w := &world{t: t, rng: rand.New(rand.NewPCG(uint64(seed), 0)), trace: trace, now: startTime, faults: map[string]int{}}
	w.drop, w.repeat, w.delay = 0.2*w.rng.Float64()*w.rng.Float64(), 0.2*w.rng.Float64(), 0.2*w.rng.Float64()*w.rng.Float64()
	w.slowAgents = 0.3
	w.checkpointTurns = 1 + w.rng.IntN(12)
	w.fewProcesses = []int{1, 1, 2, leader.DefaultFewProcesses}[w.rng.IntN(4)]
	for i := range 3 {
		r := &replica{name: fmt.Sprint("b", i+1), disk: ledger.Memory{}}
		w.restart(r)
		w.replicas = append(w.replicas, r)
	}
	w.elect()
	for i := range 1 + w.rng.IntN(5) {
		w.startAgent(fmt.Sprint("a", i+1))
	}
	w.startClient((seed+1)%*largeFlag == 0)
	if w.chance(0.2) {
		w.startClient(false)
	}
	spacing := w.upTo(2 * time.Second)
	var next func()
	next = func() {
		if w.now.Sub(startTime) < faultsEnd {
			w.injectFault()
			w.after(w.upTo(spacing+200*time.Millisecond), next)
		} else {
			w.drop, w.repeat, w.delay = 0, 0, 0
		}
	}
	w.after(w.upTo(200*time.Millisecond), next)
	for !w.finished() {
		if w.step(); w.now.Sub(startTime) > deadline {
			t.Fatalf("no end after %v; open runs: %.2000s", deadline, describeRuns(w.leader.replica.ledger))
		}
	}
	w.check()
	return w
}

func describeRuns(state *ledger.Ledger) (text string) {
	for _, run := range state.Open() {
		text += fmt.Sprintf("%+v in phase %d, epoch %d, owners %v; ", run.Place(), run.Phase, run.Epoch, run.Owners)
	}
	return text
}

// finished reports whether every run has ended by itself. A late repeat of a
// cancellation may stop one again, and its client then resumes it.
func (w *world) finished() bool {
	state := w.leader.replica.ledger
	if int(state.Applied) < len(w.log) || len(state.Open()) > 0 || slices.ContainsFunc(w.clients, func(c *client) bool { return !c.done }) {
		return false
	}
	for _, c := range w.clients {
		if state.Run(c.id).Spec.Resumable {
			c.done = false
			c.call(&wire.Resume{Run: c.id}, func(wire.Message) { c.done = true })
			return false
		}
	}
	return true
}

func (w *world) check() {
	for _, r := range w.replicas {
		w.catchUp(r, len(w.log))
		_ = r.ledger.Flush()
		if !maps.EqualFunc(r.disk, w.replicas[0].disk, bytes.Equal) {
			w.t.Fatal("the replicas differ")
		}
	}
	r := w.replicas[0]
	w.restart(r)
	for _, c := range w.clients {
		c.check(r.ledger)
	}
	for key := range r.disk {
		if strings.Contains(key, "/work/") || strings.Contains(key, "/change/") {
			w.t.Fatalf("%s outlives its run", key)
		}
	}
	for _, c := range w.clients {
		r.ledger.Apply(r.ledger.Applied+1, &wire.Delete{Run: c.id})
	}
	if _ = r.ledger.Flush(); len(r.disk) != 1 {
		w.t.Fatalf("deleting every run leaves %v", slices.Collect(maps.Keys(r.disk)))
	}
}

func TestSchedules(t *testing.T) {
	if *seedFlag >= 0 {
		play(t, *seedFlag, true)
		return
	}
	schedules := *schedulesFlag
	if testing.Short() {
		schedules = 100
	}
	faults := map[string]int{}
	for seed := *firstFlag; seed < *firstFlag+schedules; seed++ {
		for kind, n := range play(seeded{t, seed}, seed, false).faults {
			faults[kind] += n
		}
	}
	t.Logf("%d schedules: %v", schedules, faults)
	for _, kind := range []string{
		"drop", "repeat", "reorder", "slow job", "leader crash", "leader cut off", "leader pause", "agent crash", "agent pause", "agent joins",
		"agent leaves", "crash of everything", "follower crash", "snapshot to an empty disk", "takeover", "update in mid-step",
		"full disks", "delta", "sum of several posts", "forwarded post", "adder crash", "adder pause", "adder left out",
		"agent moves",
	} {
		if faults[kind] < schedules/50 {
			t.Errorf("%q happened only %d times", kind, faults[kind])
		}
	}
}

// seeded says in each failure how to replay it.
type seeded struct {
	testing.TB
	seed int
}

func (s seeded) Fatal(args ...any) { s.Fatalf("%s", fmt.Sprint(args...)) }

func (s seeded) Fatalf(format string, args ...any) {
	s.Helper()
	s.TB.Fatalf("%s\nreplay: go test ./internal/test/sim -run Schedules -v -seed %d -large-every %d", fmt.Sprintf(format, args...), s.seed, *largeFlag)
}

func TestASeedReplaysExactly(t *testing.T) {
	digests := map[uint32]bool{}
	const seeds = 20
	for seed := range seeds {
		first, second := play(t, seed, false), play(t, seed, false)
		if first.digest != second.digest || !slices.EqualFunc(first.log, second.log, bytes.Equal) {
			t.Fatalf("seed %d took another course the second time", seed)
		}
		digests[first.digest] = true
	}
	if len(digests) < seeds {
		t.Errorf("%d seeds gave %d courses", seeds, len(digests))
	}
}
