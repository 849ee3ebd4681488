package segments

import (
	"context"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/segments/internal/search"
	"github.com/mcfboard/mcfboard/internal/solve/paths"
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
	firstTryPart    = 0.25
	secondTryPart   = 0.6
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
	if r.MaxChanges != nil && *r.MaxChanges == 0 || r.MaxSegments == 1 && len(r.Present) == 0 {
		_, err := r.boundBySplitting()
		return err
	}
	r.search.Lower(0, r.highest(4*shortPatience, firstTryPart))
	var split [][]paths.Flow
	if r.sample().Gap() > r.Gap {
		var err error
		if split, err = r.boundBySplitting(); err != nil {
			return err
		}
	}
	if r.Ranks == AllRanks {
		r.tryRounding(split)
		r.lowerAll()
		return nil
	}
	r.search.Lower(0, r.highest(r.lastPatience(), secondTryPart))
	if cutShort := r.used() >= secondTryPart; r.tryRounding(split) || cutShort {
		r.search.Lower(0, r.highest(r.lastPatience(), highestLoadPart))
	}
	r.cutShort = r.used() >= highestLoadPart
	r.lowerNext()
	return nil
}

// lastPatience is the wait for a record before the highest load is left as it is.
// It is longer on a small network, whose rounds are quick and whose demands are large.
func (r *run) lastPatience() int {
	const perDemand, linkRounds = 20, 100_000
	return max(longPatience, min(perDemand*len(r.keys), linkRounds/len(r.Weights)))
}

// roundingGap is the least that makes the rounded split flow worth a try. It steers
// more demands than the search does by itself.
const roundingGap = 0.02

// tryRounding goes on from a rounded split flow, if there is one and the gap is wide,
// for as long as that promises a record. It reports whether it set one.
func (r *run) tryRounding(split [][]paths.Flow) bool {
	before := r.search.Congestion()
	if split != nil && r.MaxChanges == nil && !r.withinGap() && r.sample().Gap() > roundingGap {
		r.search.LowerFrom(r.round(split), r.highest(4*shortPatience, highestLoadPart))
	}
	return r.search.Congestion() < before
}

// gain is the part by which a load must fall to be worth a change.
func (r *run) gain() float64 {
	if r.Ranks == AllRanks {
		return 5e-7
	}
	return min(max(r.Gap/10, 1e-6), 1e-3)
}

func (r *run) withinGap() bool {
	const sixDigits = 1 + 1e-6
	return r.search.Congestion() <= max(r.bound.value, r.forced.Load*sixDigits)*(1+r.Gap)
}

// highest returns a stage for the highest load, which ends within the gap.
func (r *run) highest(patience int, part float64) search.Stage {
	return search.Stage{Gain: r.gain(), Patience: patience, Next: func() bool { return !r.withinGap() && r.next(part) }}
}

// lowerNext works down the ranks, and then takes needless changes back.
func (r *run) lowerNext() {
	for rank := 0; rank < min(r.Ranks, r.search.Loaded()) && r.used() < nextLoadsPart; rank++ {
		r.lower(rank, 1+4*shortPatience/(4+rank), nextLoadsPart)
	}
	r.simplify(r.Ranks)
}

// lowerAll works down the first ranks again and again, each time further and with
// more patience, since any gain there outweighs all later ones. It then takes the rest.
func (r *run) lowerAll() {
	const firstRanks, evenRanks = 20, 8
	for patience := 2; patience <= longPatience; patience *= 2 {
		for rank := 0; rank < min(firstRanks+patience, r.search.Loaded()) && r.used() < highestLoadPart; rank++ {
			if rank > 0 || !r.withinGap() || patience < shortPatience {
				r.lower(rank, max(1, patience*evenRanks/(evenRanks+rank)), highestLoadPart)
			}
		}
	}
	r.cutShort = r.used() >= highestLoadPart
	for rank := firstRanks; rank < r.search.Loaded() && r.used() < 1; rank++ {
		r.lower(rank, 1, 1)
	}
	r.simplify(noLimit)
}

func (r *run) lower(rank, patience int, part float64) {
	r.search.Lower(rank, search.Stage{Gain: r.gain(), Patience: patience, EveryRank: r.Ranks == AllRanks, Next: func() bool { return r.next(part) }})
}

func (r *run) simplify(ranks int) {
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
