package objective

import (
	"cmp"
	"context"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/methods/routing"
	"github.com/mcfboard/mcfboard/network"
)

// solveMaxFlow finds the most flow as the least cost, where links are free and a
// unit that is not routed costs 1.
func solveMaxFlow(ctx context.Context, in *network.Instance, kind Kind, opts Options) (*network.Result, error) {
	s := &search{in: in, kind: kind, opts: opts, best: Outcome{Feasible: true}}
	if kind == MaxFlowUncapped {
		s.beginUncapped()
	} else if err := s.beginCapped(ctx); err != nil {
		return nil, err
	}
	if len(in.Demands) > 0 && s.open(ctx) {
		mk, err := newMarket(ctx, s.offered(), func(g *graph.Graph, e int) float64 { return g.Inverse[e] }, 1)
		if err != nil {
			return nil, err
		}
		s.raiseFlow(ctx, mk)
	}
	return s.result(ctx)
}

// beginCapped starts from a flow of low congestion, which is the whole answer if
// it fits, and from prices of 0.
func (s *search) beginCapped(ctx context.Context) error {
	r, err := s.fit(ctx, 1e-4)
	if err != nil {
		return err
	}
	for i, paths := range s.paths {
		s.best.Bound += s.in.Demands[i].Amount
		for j, path := range paths {
			paths[j].Flow = trimmed(path, func(e int32) float64 { return r.Links[e].Utilization() })
			s.best.Value += paths[j].Flow
		}
	}
	return nil
}

// beginUncapped starts from no flow and from prices of 1.
func (s *search) beginUncapped() {
	s.paths, s.prices = make([][]network.Path, len(s.in.Demands)), make([]float64, len(s.in.Links))
	for e, link := range s.in.Links {
		s.prices[e] = 1
		s.best.Bound += link.Capacity
	}
}

// offered returns the instance with each amount that cannot matter replaced by one
// that no flow can reach either, but that is near enough for rounding.
func (s *search) offered() *network.Instance {
	g, offered := graph.New(s.in), *s.in
	offered.Demands = slices.Clone(s.in.Demands)
	widths := make([][]float64, g.Nodes)
	s.widths = make([]float64, len(offered.Demands))
	for i, d := range offered.Demands {
		if widths[d.From] == nil {
			widths[d.From] = make([]float64, g.Nodes)
			flows.Widest(g, int32(d.From), widths[d.From])
		}
		s.widths[i] = widths[d.From][d.To]
		if beyond := 2 * float64(g.Links) * s.widths[i]; s.kind == MaxFlowUncapped || beyond < d.Amount {
			offered.Demands[i].Amount = min(beyond, network.MaxQuantity)
		}
	}
	return &offered
}

// bestScale returns the factor on the prices that gives the least bound on a
// capped flow. Without it, a demand far above the capacities would spoil the
// bound until its distance was 1 almost exactly.
func bestScale(rent float64, distances []float64, amount func(i int) float64) float64 {
	order := make([]int, len(distances))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(distances[i], distances[j]) })
	// The bound falls with the factor while the demands nearer than its
	// reciprocal pay more than the rent.
	var paid float64
	for _, i := range order {
		if paid += amount(i) * distances[i]; paid > rent {
			return (1 + 1e-12) / distances[i]
		}
	}
	return 0
}

// lift improves the prices of an uncapped flow if it can, and returns their bound.
// That bound divides by the least distance, so a demand that can carry next to
// nothing would spoil it. A surcharge of x/capacity on every link lengthens each
// path by at least x/width, which brings such a demand to 1 for little rent.
func (s *search) lift(mk *market, prices []float64, rent, bound float64) float64 {
	var surcharge float64
	for i, c := range mk.p.Commodities {
		surcharge = max(surcharge, (1-mk.distance[i])*s.widths[c.ID])
	}
	lifted := rent + surcharge*routing.UsableLinks(mk.p)
	if lifted >= bound {
		return bound
	}
	for e := range prices {
		if mk.p.Graph.Usable(e) {
			prices[e] += surcharge * mk.p.Graph.Inverse[e]
		}
	}
	return lifted
}

// trimmed returns a path's flow divided by its worst overload. If all paths are
// trimmed, every link fits.
func trimmed(path network.Path, utilization func(e int32) float64) float64 {
	var worst float64
	for _, e := range path.Links {
		worst = max(worst, utilization(e))
	}
	// The margin is for the rounding of the link's sum.
	return path.Flow / max(1, worst*(1+1e-12))
}

func (s *search) raiseFlow(ctx context.Context, mk *market) {
	g := mk.p.Graph
	mk.setRejectCost(1)
	// least is a value that the optimum is known to reach.
	least := s.best.Value
	if s.kind == MaxFlowUncapped {
		least = slices.Max(s.widths)
		mk.rejectShare = 1 / (2 * float64(g.Links))
		for i, c := range mk.p.Commodities {
			mk.table.Paths[i][0] = network.Path{Links: mk.reject, Flow: c.Amount}
		}
	}
	size := func(path network.Path) float64 {
		if path.Links[0] == mk.reject[0] {
			return 0
		}
		return trimmed(path, func(e int32) float64 { return mk.mover.Flow[e] * g.Inverse[e] })
	}
	for s.open(ctx) {
		mk.table.Sum(mk.mover.Flow)
		var value float64
		for _, paths := range mk.table.Paths {
			for _, path := range paths {
				value += size(path)
			}
		}
		if value > s.best.Value {
			s.keep(mk, value, size)
		}
		// A small cost on every link keeps paths short. It adds a fifth of the aim to the bound.
		for e := range s.in.Links {
			mk.base[e] = s.aim() / 5 * max(s.best.Value, least) / float64(g.Links) * g.Inverse[e]
		}
		waste := mk.survey()
		s.offer(mk, func(e int32) float64 { return mk.mover.Length[e] })
		if s.endRound(); s.open(ctx) {
			mk.trade(waste, s.aim()*s.best.Value/4)
		}
	}
	s.work.ShortestPaths += mk.m.Work.ShortestPaths
}
