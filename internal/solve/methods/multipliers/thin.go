package multipliers

import (
	"cmp"
	"context"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Limits on the number and the shares of paths make the problem NP-hard. thin dives:
// it holds the largest of the demands that break them to their largest paths, lets
// all others make up for that, and repeats.
const (
	// The first carefulDives hold a part of those demands, the next all of them, and
	// from freeDives on every demand is held to the paths that it has.
	carefulDives, freeDives = 16, 24
	partPerDive             = 4
)

// thin returns an answer within MaxPaths and MinShare, with the bound of the first.
func (m *model) thin(ctx context.Context, p *solver.Problem, first answer) answer {
	held, in := *p, *p.Instance
	in.DemandAttrs.Paths = make([][][]int32, len(in.Demands))
	copy(in.DemandAttrs.Paths, p.Instance.DemandAttrs.Paths)
	held.Instance, held.Options.MaxRounds, held.Options.Gap = &in, 0, m.gap
	last := first
	for dive := 0; last.status == network.Converged || last.status == network.Stalled; dive++ {
		chosen := m.toHold(p, last.routes, dive)
		if len(chosen) == 0 {
			break
		}
		for _, i := range chosen {
			list := &in.DemandAttrs.Paths[p.Commodities[i].ID]
			*list = nil
			for _, path := range m.largest(last.routes[i]) {
				*list = append(*list, path.Links)
			}
		}
		held.Start, held.StartPrices = m.startFrom(p, last.routes), last.proof.Classes[0].Prices
		limited, _ := newModel(rounds.CommonOf(&held)) // it differs from m in its lists only
		next := limited.solve(ctx, &held, func(network.Sample) {})
		if next.rounds += last.rounds; ctx.Err() != nil {
			last.status = solver.StatusOf(ctx)
			break
		}
		last = next
	}
	return m.cut(p, first, last)
}

// toHold returns the commodities that a dive holds to their largest paths.
func (m *model) toHold(p *solver.Problem, routes [][]network.Path, dive int) []int {
	var breaking, routed []int
	for i, held := range routes {
		if len(m.largest(held)) < len(held) {
			breaking = append(breaking, i)
		}
		if len(held) > 0 {
			routed = append(routed, i)
		}
	}
	switch {
	case len(breaking) > 0 && dive >= freeDives:
		return routed
	case dive >= carefulDives:
		return breaking
	}
	slices.SortStableFunc(breaking, func(i, j int) int { return cmp.Compare(carried(routes[j]), carried(routes[i])) })
	return breaking[:(len(breaking)+partPerDive-1)/partPerDive]
}

func carried(routes []network.Path) (rate float64) {
	for _, path := range routes {
		rate += path.Flow
	}
	return rate
}

// largest returns as many of the largest paths as the limits allow.
func (m *model) largest(routes []network.Path) []network.Path {
	if len(routes) < 2 {
		return routes
	}
	kept := slices.SortedStableFunc(slices.Values(routes), func(a, b network.Path) int { return cmp.Compare(b.Flow, a.Flow) })
	if most := m.Options.MaxPaths; most > 0 {
		kept = kept[:min(most, len(kept))]
	}
	for len(kept) > 1 && kept[len(kept)-1].Flow < m.Options.MinShare*carried(kept) {
		kept = kept[:len(kept)-1]
	}
	return kept
}

// startFrom scales each commodity's paths to its amount.
func (m *model) startFrom(p *solver.Problem, routes [][]network.Path) [][]network.Path {
	start := make([][]network.Path, len(routes))
	for i, held := range routes {
		start[i] = scaledTo(held, p.Commodities[i].Amount)
	}
	return start
}

func scaledTo(routes []network.Path, amount float64) []network.Path {
	scaled, rate := slices.Clone(routes), carried(routes)
	for j := range scaled {
		scaled[j].Flow = scaled[j].Flow / rate * amount
	}
	return scaled
}

// cut drops the paths that still break the limits, as some do if the dives were
// stopped, and joins the rest with the first proof.
func (m *model) cut(p *solver.Problem, first, last answer) answer {
	flow := make([]float64, m.g.Links)
	for i, held := range last.routes {
		if kept := m.largest(held); len(kept) < len(held) {
			if last.routes[i] = kept; !m.Elastic {
				last.routes[i] = scaledTo(kept, p.Commodities[i].Amount)
			}
		}
		for _, path := range last.routes[i] {
			(&column{links: path.Links, flow: path.Flow}).addTo(flow)
		}
	}
	last.proof = first.proof
	if last.status == network.Infeasible && first.status != network.Infeasible {
		last.status = network.Exhausted // other paths might have fitted
	}
	if !m.Elastic && m.Name != option.Congestion && first.proof.Feasible && !(&control{model: m}).linkCost().fits(m.g.Congestion(flow)) {
		last.proof = m.emptyProof()
		last.proof.Feasible = false
	}
	return last
}
