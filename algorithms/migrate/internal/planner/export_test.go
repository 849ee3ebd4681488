package planner

import (
	"context"
	"math"
)

// Verdicts runs by itself each method that applies. The cheap tests settle most
// small problems, so Decide alone would leave the others hardly tried.
func (m *Model) Verdicts(ctx context.Context) map[string]Outcome {
	limit, work := m.limits(1), &meter{ctx: ctx, stop: math.MaxInt64}
	outcomes := map[string]Outcome{"general": m.general(m.allBlocks(), limit, work)}
	if sweep := m.newSweep(limit); sweep != nil {
		outcomes["sweep"] = sweep.run(ctx)
	}
	s := newSearch(m, m.allBlocks(), limit, work)
	s.patience = math.MaxInt64
	verdict := s.explore(m.allBlocks())
	outcomes["search"] = Outcome{Verdict: verdict, Order: s.order}

	s = newSearch(m, m.allBlocks(), limit, work)
	core, deferred := s.reduce(m.allBlocks())
	outcome := s.restart(s.split(core), 1)
	s.finishDeferred(deferred)
	outcome.Order = s.order
	outcomes["restarts"] = outcome
	return outcomes
}

// Junctions returns the size of the problem for Exhaust.
func (m *Model) Junctions() int { return len(m.junctions) }

// Exhaust tries every order of the switches, with no reduction at all.
func (m *Model) Exhaust() bool {
	done, limit := m.initialRules(), m.limits(1)
	seen, load := map[uint64]bool{}, make([]float64, len(m.links))
	var reach func(state uint64) bool
	reach = func(state uint64) bool {
		if seen[state] {
			return false
		}
		seen[state] = true
		copy(load, m.fixed)
		for b := range m.blocks {
			path := m.trace(&m.blocks[b], done)
			if add(load, path, m.blocks[b].amount); path == nil {
				return false
			}
		}
		for e := range load {
			if load[e] > limit[e] {
				return false
			}
		}
		complete := true
		for j := range done {
			if !done[j] {
				complete, done[j] = false, true
				if reach(state | 1<<j) {
					return true
				}
				done[j] = false
			}
		}
		return complete
	}
	return reach(0)
}
