package segments

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/segments/internal/search"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/methods/multipliers"
	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/segment"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A bound is a congestion that no routing gets below, and the prices in one slot
// that prove it.
type bound struct {
	value  float64
	slot   int
	prices []float64
}

// rest returns a slot's instance with capacity 0 on the links that are down.
func (m *model) rest(slot int) *network.Instance {
	in := *m.series[slot]
	in.Links = slices.Clone(in.Links)
	for _, e := range m.Periods[slot].Down {
		in.Links[e].Capacity = 0
	}
	in.DemandAttrs = network.DemandAttributes{}
	return &in
}

func (m *model) rule(slot int) *segment.Rule {
	return &segment.Rule{
		Table: m.problem.Slots[slot].Table, Segments: m.MaxSegments,
		Limit: func(c paths.Demand) segment.Extent { return m.problem.Demands[m.members[slot][c.ID]].Limit },
	}
}

// offer keeps prices if they prove more for segment routing than the best so far.
func (r *run) offer(p *solver.Problem, slot int, length []float64) {
	prices := solver.Prices(p.Graph.Capacity, length, make([]float64, len(length)))
	newFinder, paid := r.rule(slot).Under(prices), make([]float64, len(p.Sources))
	parallel.For(parallel.Workers(), len(paid), func(_, s int) {
		finder := newFinder()
		for _, c := range p.Commodities[p.Sources[s].Lo:p.Sources[s].Hi] {
			paid[s] += c.Amount * finder.Distance(paths.Demand{Commodity: c})
		}
	})
	var total float64
	for _, x := range paid {
		total += x
	}
	if total > r.bound.value {
		r.bound = bound{total, slot, prices}
	}
}

// eachOpenSlot calls solve for the slots whose bound could still be the highest,
// fullest first. Together they get a part of the time left.
func (r *run) eachOpenSlot(part float64, solve func(ctx context.Context, p *solver.Problem, slot int) error) error {
	ctx := r.ctx
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(part*float64(time.Until(deadline))))
		defer cancel()
	}
	slots, reached := make([]int, len(r.series)), make([]float64, len(r.series))
	for t := range slots {
		slots[t], reached[t] = t, r.search.CongestionIn(t)
	}
	slices.SortStableFunc(slots, func(a, b int) int { return cmp.Compare(reached[b], reached[a]) })
	for k, t := range slots {
		if reached[t] <= r.bound.value*(1+r.boundGap()) || k > 0 && ctx.Err() != nil {
			break
		}
		p, err := solver.NewProblem(r.rest(t), algorithms.Options{Gap: r.boundGap(), NoShorten: true})
		if err == nil {
			err = solve(ctx, p, t)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// boundGap is how closely the split problems are solved.
func (r *run) boundGap() float64 { return min(max(r.Gap/4, 2.5e-4), 1e-3) }

// boundByFreeFlow offers the prices of the optimum with free splitting. They come
// quickly, and often segment routing can do as well.
func (r *run) boundByFreeFlow() error {
	return r.eachOpenSlot(0.2, func(ctx context.Context, p *solver.Problem, slot int) error {
		free, err := algorithms.Solve(ctx, p.Instance, p.Options)
		if err == nil {
			r.offer(p, slot, free.Prices())
		}
		return err
	})
}

// splitRounds limits a solve of the split problem, whose first rounds give most.
const splitRounds = 150

// boundBySplitting solves the problem in which a demand may split over routes of so
// many segments, and offers its prices. For a single slot it returns the flows, by
// demand.
func (r *run) boundBySplitting() (split [][]paths.Flow, err error) {
	err = r.eachOpenSlot(0.35, func(ctx context.Context, p *solver.Problem, slot int) error {
		ctx, enough := context.WithCancel(ctx)
		defer enough()
		p.Options.MaxRounds = min(splitRounds, cmp.Or(r.MaxRounds, splitRounds))
		p.Options.Progress = func(s network.Sample) {
			if r.search.CongestionIn(slot) <= s.LowerBound*(1+r.boundGap()) {
				enough()
			}
		}
		monitor := solver.NewMonitor(ctx, p)
		if slot == r.bound.slot && r.bound.prices != nil {
			monitor.Offer(r.bound.value, r.bound.prices)
		}
		flows, err := multipliers.LeastCongestion(p, monitor, r.rule(slot))
		if err != nil {
			return err
		}
		r.offer(p, slot, monitor.Result(make([][]network.Path, len(flows))).Prices())
		if len(r.series) == 1 {
			split = make([][]paths.Flow, len(r.keys))
			for k, c := range p.Commodities {
				split[r.members[slot][c.ID]] = flows[k]
			}
		}
		return nil
	})
	return split, err
}

// round draws one route for each demand, with the chances of a split flow.
func (r *run) round(split [][]paths.Flow) []search.Route {
	random, routes := rand.New(rand.NewPCG(r.Seed, 1)), make([]search.Route, len(split))
	rule := r.rule(0)
	for i, flows := range split {
		d := &r.problem.Demands[i]
		routes[i] = d.Present
		var sum float64
		for _, flow := range flows {
			waypoints, _ := rule.Waypoints(paths.Demand{Commodity: solver.Commodity{ID: int32(i), From: d.From, To: d.To}}, flow.Label)
			route := search.NewRoute(waypoints)
			if sum += flow.Amount; random.Float64()*sum < flow.Amount && r.problem.Allows(i, route, 0, 1) {
				routes[i] = route
			}
		}
	}
	return routes
}
