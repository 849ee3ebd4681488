package failures

import (
	"cmp"
	"context"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/methods/equalize"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A warmStart is the intact network's solution.
type warmStart struct {
	problem *solver.Problem
	flows   *equalize.Warm
	prices  []float64
	// paid is Σ amount·distance under the prices, and distance has its terms.
	paid     float64
	distance []float64
}

// solveIntact solves to a tenth of the gap. The rest is room in which a harmless
// failure is certified at once.
func (s *sweep) solveIntact(ctx context.Context) (*network.Result, error) {
	p, err := solver.NewProblem(s.in, algorithms.Options{Algorithm: algorithms.DefaultSequential, Gap: max(s.Gap/10, min(s.Gap, 1e-5)), MaxRounds: s.MaxRounds})
	if err != nil {
		return nil, err
	}
	s.warm = &warmStart{problem: p}
	m := solver.NewMonitor(ctx, p)
	var routes [][]network.Path
	if len(p.Commodities) > 0 {
		routes, s.warm.flows = equalize.SolveWarm(p, m)
	}
	r := m.Result(routes)
	p.Options.Gap, s.warm.prices, s.warm.distance = s.Gap, r.Prices(), s.in.Distances(r.Prices())
	for i, demand := range s.in.Demands {
		s.warm.paid += demand.Amount * s.warm.distance[i]
	}
	return r, nil
}

// solve fills in a scenario's congestion, bound and status, and the link flows.
func (w *warmStart) solve(ctx context.Context, o outage, lost []int, s *Scenario, flow []float64) {
	p, paid := *w.problem, w.paid
	if len(lost) == len(p.Commodities) {
		s.Status = network.Converged
		return
	}
	p.Instance, p.Graph = o.rest, graph.New(o.rest)
	if len(lost) > 0 {
		gone := make([]bool, len(p.Commodities))
		for _, i := range lost {
			gone[i] = true
		}
		p.Commodities = slices.DeleteFunc(slices.Clone(p.Commodities), func(c solver.Commodity) bool { return gone[c.ID] })
		p.Sources, p.TotalDemand, paid = solver.BySource(p.Commodities), 0, 0
		for _, c := range p.Commodities {
			p.TotalDemand += c.Amount
			paid += c.Amount * w.distance[c.ID]
		}
	}
	m := solver.NewMonitor(ctx, &p)
	// No path has become shorter, so the old prices prove at least this much.
	if volume := p.Graph.Volume(w.prices); volume > 0 {
		m.Offer(paid/volume, w.prices)
	}
	s.Congestion = w.flows.Resume(&p, m, flow)
	s.LowerBound = min(m.Bound(), s.Congestion)
	if s.Status = network.Converged; s.Congestion > s.LowerBound*(1+max(p.Options.Gap, 1e-14)) {
		s.Status = cmp.Or(planning.Stopped(ctx), m.Status(), network.Stalled)
	}
}
