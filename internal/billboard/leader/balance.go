package leader

import (
	"maps"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A balance moves a run's shards from owners that are slow, by the times in their posts.
// Three rules keep noise from moving any:
//
//   - A move must have shortened every span of a window of rounds.
//   - The time that the run has lost for want of it must exceed its price.
//   - Each move doubles the spans, so n moves take at least 2^n - 1 first windows.
type balance struct {
	// shares has the shards that each owner held after the last such move, or when this
	// leader took over. They count in place of cores when processes come and go.
	shares map[wire.AgentID]int
	// spanTime is the least time that a span covers.
	spanTime time.Duration
	// moved is set from a move until the end of the round that pays for it.
	moved bool

	// window has the full spans, and open the next. All are of this stage and epoch.
	stage, epoch int
	window       []span
	open         span
	// lost is what a move would have saved in the latest windows that all called for one.
	lost time.Duration
}

// A span holds the totals of some rounds in a row.
type span struct {
	rounds  int
	took    time.Duration
	compute map[wire.AgentID]time.Duration
}

const (
	windowSpans, spanRounds = 8, 2
	// minSaving is the part of each span's time that a move must have saved.
	minSaving = 0.2
	// Owners whose times differ by less than tolerance are equal.
	tolerance = 0.05

	// The price of a move assumes a link of 100 Mbit/s, and that setting a shard up
	// takes as long as setupSteps of its steps.
	transferBytesPerSecond = 12.5e6
	setupSteps             = 4
)

func sharesOf(owners []wire.Owner) map[wire.AgentID]int {
	shares := map[wire.AgentID]int{}
	for _, owner := range owners {
		shares[owner.ID]++
	}
	return shares
}

// observe records a run's present round, with each owner's time. It returns better
// owners for the next, or nil.
func (b *balance) observe(run *ledger.Run, took time.Duration, compute map[wire.AgentID]time.Duration) []wire.Owner {
	if b.stage != run.Stage.Number || b.epoch != run.Epoch {
		// This round has waited for shards to be set up, and shows only what that costs.
		if b.moved {
			b.spanTime = max(2*b.spanTime, took)
		}
		*b = balance{shares: b.shares, spanTime: b.spanTime, stage: run.Stage.Number, epoch: run.Epoch}
		return nil
	}
	if b.open.add(took, compute); b.open.rounds >= spanRounds && b.open.took >= b.spanTime {
		b.window, b.open = append(b.window, b.open), span{}
	}
	if len(b.window) < windowSpans {
		return nil
	}
	window := b.window
	b.window = nil
	return b.judge(run, window)
}

func (s *span) add(took time.Duration, compute map[wire.AgentID]time.Duration) {
	if s.compute == nil {
		s.compute = make(map[wire.AgentID]time.Duration, len(compute))
	}
	s.rounds, s.took = s.rounds+1, s.took+took
	for owner, spent := range compute {
		s.compute[owner] += spent
	}
}

// judge returns the owners that a full window calls for, if the move pays, or else nil.
func (b *balance) judge(run *ledger.Run, window []span) []wire.Owner {
	held := sharesOf(run.Owners)
	step := medianSteps(window, held)
	shares := relieve(held, step)
	for _, s := range window {
		saved := s.slowest(held, held, run.Spec.Interval) - s.slowest(held, shares, run.Spec.Interval)
		if saved.Seconds() < minSaving*s.took.Seconds() {
			b.lost = 0
			return nil
		}
		b.lost += saved
	}
	owners := handOver(run.Owners, shares)
	if b.lost < price(run, owners, step) {
		return nil
	}
	b.shares, b.moved = shares, true
	return owners
}

// medianSteps returns each owner's time for one shard in one round. A mean would take
// a few stalls for slowness.
func medianSteps(window []span, held map[wire.AgentID]int) map[wire.AgentID]time.Duration {
	step, times := map[wire.AgentID]time.Duration{}, make([]time.Duration, len(window))
	for owner, shards := range held {
		for i, s := range window {
			times[i] = s.compute[owner] / time.Duration(s.rounds*shards)
		}
		slices.Sort(times)
		step[owner] = times[(len(times)-1)/2]
	}
	return step
}

// slowest returns the time that the slowest owner would have taken with other shares,
// or that the round interval takes if that is more.
func (s *span) slowest(held, shares map[wire.AgentID]int, interval time.Duration) time.Duration {
	longest := time.Duration(s.rounds) * interval
	for owner, shards := range held {
		longest = max(longest, s.compute[owner]/time.Duration(shards)*time.Duration(shares[owner]))
	}
	return longest
}

// relieve passes shards one by one from the slowest owner to the one that would be done
// soonest, while that helps. step is an owner's time for one shard. Each keeps a shard,
// so that it shows when it is fast again.
func relieve(held map[wire.AgentID]int, step map[wire.AgentID]time.Duration) map[wire.AgentID]int {
	shares, owners := maps.Clone(held), slices.Sorted(maps.Keys(held))
	with := func(owner wire.AgentID, more int) float64 { return step[owner].Seconds() * float64(shares[owner]+more) }
	for {
		giver, taker := owners[0], owners[0]
		for _, owner := range owners {
			if with(owner, 0) > with(giver, 0) {
				giver = owner
			}
			if with(owner, 1) < with(taker, 1) {
				taker = owner
			}
		}
		if shares[giver] == 1 || with(taker, 1) >= (1-tolerance)*with(giver, 0) {
			return shares
		}
		shares[giver]--
		shares[taker]++
	}
}

// handOver gives the same owners other shares of the same total, with the fewest moves.
func handOver(owners []wire.Owner, shares map[wire.AgentID]int) []wire.Owner {
	next, room := slices.Clone(owners), maps.Clone(shares)
	var free []int
	for s, owner := range owners {
		if room[owner.ID]--; room[owner.ID] < 0 {
			free = append(free, s)
		}
	}
	for _, owner := range owners {
		for ; room[owner.ID] > 0; room[owner.ID]-- {
			next[free[0]], free = owner, free[1:]
		}
	}
	return next
}

// price estimates how long a run stands still for new owners. The leader sends them
// the shards' inputs and checkpoints, and they replay the boards since, side by side.
func price(run *ledger.Run, owners []wire.Owner, step map[wire.AgentID]time.Duration) time.Duration {
	var (
		bytes   int
		longest time.Duration
	)
	work, boards := map[wire.AgentID]time.Duration{}, map[wire.AgentID]int{}
	for s, owner := range owners {
		if owner != run.Owners[s] {
			behind := run.Turn + 1 - run.Checkpoints[s].Turn
			bytes += run.Stage.Input.Parts[1+s].Size + run.Checkpoints[s].Size
			boards[owner.ID] = max(boards[owner.ID], behind)
			work[owner.ID] += time.Duration(setupSteps+behind) * step[owner.ID]
			longest = max(longest, work[owner.ID])
		}
	}
	for _, n := range boards {
		bytes += n * 8 * len(run.Board.Notice)
	}
	return longest + time.Duration(float64(bytes)/transferBytesPerSecond*float64(time.Second))
}

// nextOwners returns the owners for the round after the one that ends now, or nil if
// they stay. Processes that have come or gone go before measured times.
func (l *Leader) nextOwners(now time.Time, run *ledger.Run, rs *runState) []wire.Owner {
	if rs.balanced != l.members.version && l.members.settled() && l.able(run).present() > 0 {
		rs.balanced = l.members.version
		if owners := l.able(run).assign(run.Owners, true, rs.balance.shares); !slices.Equal(owners, run.Owners) {
			return owners
		}
	}
	if run.Stop != "" || l.members.orphaned(run.Owners) {
		return nil
	}
	owners := rs.balance.observe(run, rs.commit+now.Sub(rs.gather.began), rs.gather.compute)
	if owners != nil {
		l.env.Log("moving shards from slow agent processes", "run", run.ID, "slowest", rs.gather.record.Slowest)
	}
	return owners
}
