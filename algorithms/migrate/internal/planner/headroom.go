package planner

import (
	"context"
	"math"
	"slices"
)

// A Least is the best that the search for a small capacity factor found.
type Least struct {
	// Outcome holds a safe order at Factor times the capacities. Its verdict
	// is Unknown if none was found.
	Outcome
	Factor float64
	// Proven says that no smaller factor, from 1 up, has a safe order.
	Proven bool
}

const (
	// probeWork limits the search at each factor tried.
	probeWork = 1 << 24
	// The bisection ends at this relative width.
	resolution = 1e-4
	// justBelow is the step under a factor at which its proof is sought.
	justBelow = 1 - 1e-7
)

// floor returns the least factor, from 1 up, that the old and new routings fit.
func (m *Model) floor() float64 {
	return max(1, m.congestion(m.load[before]), m.congestion(m.load[after]))
}

// Solve decides the migration at factor times the capacities, and looks for the
// least factor. That part is limited by work and ignores the given factor, so
// asking again with the factor it reports gives a plan. Whatever time is left
// goes to the exact search.
func (m *Model) Solve(ctx context.Context, factor float64) (Outcome, Least) {
	floor := m.floor()
	if math.IsInf(floor, 1) {
		return Outcome{Verdict: Impossible, Method: Loads}, Least{}
	}
	outcome := m.Decide(ctx, factor, probeWork)
	least := Least{outcome, floor, true}
	if factor != floor {
		least.Outcome = m.Decide(ctx, floor, probeWork)
	}
	if least.Verdict != Feasible {
		least = m.bisect(ctx, floor)
	}
	if outcome.Verdict == Unknown && least.Verdict == Feasible && least.Factor <= factor*(1+slack/100) {
		outcome = least.Outcome
	}
	if outcome.Verdict == Unknown {
		outcome = m.Decide(ctx, factor, math.MaxInt64)
	}
	if outcome.Verdict == Feasible && (least.Verdict != Feasible || factor < least.Factor) {
		peak := min(factor, m.peak(ctx, outcome.Order))
		least = Least{outcome, peak, peak <= floor}
	}
	return outcome, least
}

// bisect looks for the least factor above floor at which Decide finds an order.
func (m *Model) bisect(ctx context.Context, floor float64) (best Least) {
	low := floor
	probe := func(factor float64) Verdict {
		outcome := m.Decide(ctx, factor, probeWork)
		if outcome.Verdict == Feasible {
			best = Least{Outcome: outcome, Factor: min(factor, m.peak(ctx, outcome.Order))}
		}
		return outcome.Verdict
	}
	// With room for both routings at once, every order is safe.
	if probe(2*low) != Feasible {
		return Least{}
	}
	// Loads take few values in a small problem, so a step just below the best
	// often ends the search at once. Such steps stop when one is undecided.
	for decisive := true; ctx.Err() == nil; {
		if best.Proven = best.Factor <= floor; best.Proven {
			break
		}
		narrow := best.Factor <= low*(1+resolution)
		if decisive {
			verdict := probe(best.Factor * justBelow)
			best.Proven, decisive = verdict == Impossible, verdict == Feasible
		}
		if best.Proven || narrow && !decisive {
			break
		}
		if middle := (low + best.Factor) / 2; middle < best.Factor && probe(middle) != Feasible {
			low = middle
		}
	}
	return best
}

// peak returns the highest utilization while the order is played one switch at
// a time, or infinity if it is stopped.
func (m *Model) peak(ctx context.Context, order []int32) float64 {
	load, done := slices.Clone(m.load[before]), m.initialRules()
	peak := m.floor()
	for _, j := range order {
		block := &m.blocks[m.junctions[j].block]
		if block.abandoned(ctx) {
			return math.Inf(1)
		}
		add(load, m.trace(block, done), -block.amount)
		done[j] = true
		for _, e := range m.trace(block, done) {
			load[e] += block.amount
			peak = max(peak, load[e]/m.links[e].Capacity)
		}
	}
	return peak
}

// abandoned reports whether to give up replaying a block. Replaying an order is
// quick enough to finish after the deadline, except through a huge cyclic block, where
// it takes quadratic time.
func (b *block) abandoned(ctx context.Context) bool {
	return b.end-b.first > 1000 && ctx.Err() != nil
}
