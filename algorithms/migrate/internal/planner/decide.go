package planner

import "context"

// A Verdict says whether a safe order exists.
type Verdict int

// The verdicts. Impossible is always proven.
const (
	Unknown Verdict = iota
	Feasible
	Impossible
)

// The methods that reach a verdict.
const (
	Loads          = "loads"
	TwoFlow        = "two-flow"
	FixedParameter = "fixed-parameter"
	Heuristic      = "heuristic"
	Search         = "search"
)

// An Outcome is a verdict with its evidence.
type Outcome struct {
	Verdict Verdict
	Method  string
	// Order lists the junctions in a safe order, if the verdict is Feasible.
	Order []int32
	// If it is Impossible, blocks have no safe order even by themselves, and
	// links, unless nil, are enough to show it.
	blocks, links []int32
	// stuck, if prices gave the proof, are blocks of which none can move first.
	stuck []int32
}

// Decide looks for a safe order at factor times the capacities. The search
// gives up after about work visits of a link.
func (m *Model) Decide(ctx context.Context, factor float64, work int64) Outcome {
	limit := m.limits(factor)
	for e := range limit {
		if max(m.load[before][e], m.load[after][e]) > limit[e] {
			return Outcome{Verdict: Impossible, Method: Loads}
		}
	}
	if m.movingFlows <= 2 && !m.anyTangled {
		return m.twoFlows(limit)
	}
	if sweep := m.newSweep(limit); sweep != nil {
		return sweep.run(ctx)
	}
	return m.general(m.allBlocks(), limit, &meter{ctx: ctx, stop: work})
}

// Overloaded returns the links that the old routing overloads at factor times
// the capacities, and those that the new one does.
func (m *Model) Overloaded(factor float64) (links [2][]int32) {
	limit := m.limits(factor)
	for side, load := range m.load {
		for e := range load {
			if load[e] > limit[e] {
				links[side] = append(links[side], int32(e))
			}
		}
	}
	return links
}

// congestion returns the highest utilization under the given loads.
func (m *Model) congestion(load []float64) (peak float64) {
	for e, link := range m.links {
		if load[e] > 0 {
			peak = max(peak, load[e]/link.Capacity)
		}
	}
	return peak
}
