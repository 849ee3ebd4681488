package leader

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// A farm plays rounds for a balance, on owners 1, 2 and so on.
type farm struct {
	balance
	run     *ledger.Run
	elapsed time.Duration
	// overhead is what a round takes beside its slowest owner.
	overhead time.Duration
	moves    int
}

func newFarm(owners, shardsEach, checkpointSize int) *farm {
	run := &ledger.Run{Epoch: 1, Board: &rounds.Board{}}
	run.Stage.Input.Parts = make([]wire.Part, 1+owners*shardsEach)
	for s := range owners * shardsEach {
		run.Owners = append(run.Owners, wire.Owner{ID: wire.AgentID(1 + s%owners)})
		run.Checkpoints = append(run.Checkpoints, wire.BlobID{Part: wire.Part{Size: checkpointSize}})
	}
	return &farm{balance: balance{spanTime: DefaultBalanceSpan}, run: run}
}

// play goes on for some time. slowness is an owner's time for a shard, in units of 100 ms.
func (f *farm) play(duration time.Duration, slowness func(owner int) float64) {
	for end := f.elapsed + duration; f.elapsed < end; f.run.Turn++ {
		took, compute := f.run.Spec.Interval, map[wire.AgentID]time.Duration{}
		for i, shards := range f.counts() {
			spent := time.Duration(slowness(1+i) * float64(shards) * float64(100*time.Millisecond))
			compute[wire.AgentID(1+i)], took = spent, max(took, spent+f.overhead)
		}
		if f.elapsed += took; f.run.Turn%minCheckpointTurns == 0 {
			for s := range f.run.Checkpoints {
				f.run.Checkpoints[s].Turn = f.run.Turn
			}
		}
		if owners := f.observe(f.run, took, compute); owners != nil {
			f.run.Owners, f.run.Epoch, f.moves = owners, f.run.Epoch+1, f.moves+1
		}
	}
}

func (f *farm) counts() []int {
	shares := sharesOf(f.run.Owners)
	counts := make([]int, len(shares))
	for owner, shards := range shares {
		counts[owner-1] = shards
	}
	return counts
}

func (f *farm) expect(t *testing.T, moves int, counts string) {
	t.Helper()
	if f.moves != moves || fmt.Sprint(f.counts()) != counts {
		t.Errorf("%v after %d moves in %v, want %s after %d", f.counts(), f.moves, f.elapsed, counts, moves)
	}
}

func firstSlower(factor float64) func(int) float64 {
	return func(owner int) float64 {
		if owner == 1 {
			return factor
		}
		return 1
	}
}

func TestASlowOwnerGivesUpShardsOnceAndGetsThemBackWhenItRecovers(t *testing.T) {
	f := newFarm(3, 7, 1<<20)
	before := f.run.Owners
	f.play(time.Hour, firstSlower(3))
	f.expect(t, 1, "[3 9 9]")
	for s, owner := range f.run.Owners {
		if owner != before[s] && before[s].ID != 1 {
			t.Errorf("shard %d has left a fast owner", s)
		}
	}
	f.play(time.Hour, firstSlower(1))
	f.expect(t, 2, "[7 7 7]")
	f.play(24*time.Hour, firstSlower(1000))
	if counts := f.counts(); counts[0] != 1 {
		t.Errorf("a very slow owner leaves the counts %v", counts)
	}
}

func TestShardsStayWhereAMoveWouldSaveLittle(t *testing.T) {
	for name, test := range map[string]struct {
		factor             float64
		overhead, interval time.Duration
	}{
		"a small difference":    {factor: 1.25},
		"rounds that are paced": {factor: 3, interval: 2 * time.Second},
		"a slow leader":         {factor: 3, overhead: 5 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFarm(3, 7, 0)
			f.overhead, f.run.Spec.Interval = test.overhead, test.interval
			f.play(time.Hour, firstSlower(test.factor))
			f.expect(t, 0, "[7 7 7]")
		})
	}
}

func TestAMoveWaitsUntilItWouldHavePaidForItsCheckpoints(t *testing.T) {
	// Four shards take 344 s to send, and would save four sevenths of the time.
	f := newFarm(3, 7, 1<<30)
	f.play(9*time.Minute, firstSlower(3))
	f.expect(t, 0, "[7 7 7]")
	f.play(2*time.Minute, firstSlower(3))
	f.expect(t, 1, "[3 9 9]")
}

func TestNoiseMovesNoShardAmongEqualOwners(t *testing.T) {
	for _, owners := range []int{2, 8, 64} {
		rng := rand.New(rand.NewPCG(uint64(owners), 0))
		for name, noise := range map[string]func(int) float64{
			"jitter": func(int) float64 { return math.Exp(0.3 * rng.NormFloat64()) },
			"stalls": func(int) float64 { return 1 + 20*float64(rng.IntN(50)/49) },
		} {
			f := newFarm(owners, 8, 0)
			if f.play(6*time.Hour, noise); f.moves > 0 {
				t.Errorf("%s moved the shards of %d owners %d times", name, owners, f.moves)
			}
		}
	}
}

func TestALoadThatWandersIsSoonIgnored(t *testing.T) {
	for _, stay := range []time.Duration{5 * time.Second, time.Minute, 10 * time.Minute} {
		f := newFarm(4, 8, 0)
		load := func(owner int) float64 {
			if int(f.elapsed/stay)%4 == owner-1 {
				return 4
			}
			return 1
		}
		f.play(6*time.Hour, load)
		early := f.moves
		if f.play(6*time.Hour, load); early > 8 || f.moves > early {
			t.Errorf("a load that stays for %v caused %d moves, and then %d", stay, early, f.moves-early)
		}
	}
}

func TestSharesFromSumsOutliveAnArrivalAndTheLeader(t *testing.T) {
	d := newEmptyFixture(Config{Name: "b1"})
	greet := func(agents byte) {
		for agent := byte(1); agent <= agents; agent++ {
			d.from(agent, helloAt(agent, "b2"))
		}
	}
	greet(2)
	run := d.submit(t, "dgd", 12)
	expect := func(rounds int, want ...int) {
		t.Helper()
		for range rounds {
			sum, longest := &wire.Sum{Place: run.Place(), Epoch: run.Epoch}, time.Duration(0)
			for owner, shards := range sharesOf(run.Owners) {
				spent := time.Duration(shards) * 100 * time.Millisecond
				if owner == (wire.Key{1}).ID() {
					spent *= 5
				}
				sum.Terms, longest = append(sum.Terms, wire.Term{Owner: owner, Compute: spent}), max(longest, spent)
			}
			sum.Sum = posts(run, 1)
			d.pass(longest)
			d.FromAdder(d.now, sum)
			d.drain()
		}
		var got []int
		for agent := range want {
			got = append(got, sharesOf(run.Owners)[wire.Key{byte(1 + agent)}.ID()])
		}
		if !slices.Equal(got, want) {
			t.Fatalf("the shares are %v on turn %d, want %v", got, run.Turn, want)
		}
	}
	expect(windowSpans*spanRounds, 6, 6)
	expect(1, 2, 10)
	d.Leader = New(d.now, Config{Name: "b3"}, d, d.state)
	greet(2)
	expect(2, 2, 10)
	greet(3)
	expect(1, 1, 7, 4)
}
