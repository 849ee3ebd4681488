package segments

import (
	"context"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/segments/internal/search"
	"github.com/mcfboard/mcfboard/network"
)

// A run divides the time or the rounds among the aims, in their order.
type run struct {
	*model
	ctx    context.Context
	began  time.Time
	search *search.Search
	bound  bound
	forced search.Forced

	rounds  int
	history []network.Sample
	// cutShort says that the work on the highest load used up its part.
	cutShort bool
}

// The parts of the time, or of the rounds, by which each aim must be done.
const (
	highestLoadPart = 0.75
	nextLoadsPart   = 0.88
)

// The rounds that may pass without a record.
const (
	longPatience  = 400
	shortPatience = 6
)

func (r *run) optimize() error {
	if r.search.Congestion() == 0 {
		return nil
	}
	r.forced = r.search.Forced()
	if err := r.boundByFreeFlow(); err != nil {
		return err
	}
	if r.MaxSegments > 1 || len(r.Present) > 0 {
		r.lowerHighest(longPatience)
		r.lowerNext()
	}
	return nil
}

// gain is the part by which a load must fall to be worth a change.
func (r *run) gain() float64 { return min(max(r.Gap/10, 1e-6), 1e-3) }

func (r *run) withinGap() bool {
	const sixDigits = 1 + 1e-6
	return r.search.Congestion() <= max(r.bound.value, r.forced.Load*sixDigits)*(1+r.Gap)
}

func (r *run) lowerHighest(patience int) {
	r.search.Lower(0, search.Stage{Gain: r.gain(), Patience: patience, Next: func() bool { return !r.withinGap() && r.next(highestLoadPart) }})
	r.cutShort = r.used() >= highestLoadPart
}

// lowerNext works down the ranks, and then takes needless changes back. If all
// ranks count, it does so again with more patience, for as long as that helps.
func (r *run) lowerNext() {
	ranks, part := r.Ranks, nextLoadsPart
	if ranks == AllRanks {
		ranks, part = noLimit, 1
	}
	for patience := 4 * shortPatience; ; patience *= 4 {
		gained := false
		for rank := 0; rank < min(ranks, r.search.Loaded()) && r.used() < part; rank++ {
			stage := search.Stage{Gain: r.gain(), Patience: 1 + patience/(4+rank), Next: func() bool { return r.next(part) }}
			gained = r.search.Lower(rank, stage) || gained
		}
		if !gained || r.Ranks != AllRanks || patience > longPatience {
			break
		}
	}
	r.search.Simplify(ranks, search.Stage{Patience: 2 * shortPatience, Next: func() bool { return r.next(1) }})
}

// used returns the part of the time or the rounds that is gone, whichever is more.
func (r *run) used() (part float64) {
	if r.ctx.Err() != nil {
		return 1
	}
	if deadline, ok := r.ctx.Deadline(); ok {
		part = time.Since(r.began).Seconds() / deadline.Sub(r.began).Seconds()
	}
	if r.MaxRounds > 0 {
		part = max(part, float64(r.rounds)/float64(r.MaxRounds))
	}
	return part
}

// next reports on the round before, and counts another unless a part is used up.
func (r *run) next(part float64) bool {
	if r.used() >= part {
		return false
	}
	r.report(r.sample())
	r.rounds++
	return true
}

func (r *run) sample() network.Sample {
	return network.Sample{Round: r.rounds, Seconds: time.Since(r.began).Seconds(), Congestion: r.search.Congestion(), LowerBound: r.bound.value}
}

func (r *run) report(s network.Sample) {
	if r.history = planning.Record(r.history, s); r.Progress != nil {
		r.Progress(s)
	}
}

func (r *run) status(gap float64) network.Status {
	switch stopped := planning.Stopped(r.ctx); {
	case stopped == network.Interrupted:
		return stopped
	case gap <= max(r.Gap, network.Tolerance):
		return network.Converged
	case !r.cutShort:
		return network.Exhausted
	case r.MaxRounds > 0 && float64(r.rounds) >= highestLoadPart*float64(r.MaxRounds):
		return network.RoundLimit
	}
	return network.TimedOut
}
