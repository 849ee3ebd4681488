package objective

import (
	"context"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// full is the most congestion that counts as fitting where no flow has room to
// spare, and exact sums therefore cannot be had.
const full = 1 + network.Tolerance/2

func solveMinCost(ctx context.Context, in *network.Instance, kind Kind, opts Options) (*network.Result, error) {
	s := &search{in: in, kind: kind, opts: opts}
	// This gap leaves no room between overloaded and full.
	roomy, err := s.fit(ctx, network.Tolerance/4)
	if err != nil {
		return nil, err
	}
	if roomy.LowerBound > overloaded || roomy.Congestion > full {
		if roomy.Status = s.stopped(ctx); roomy.LowerBound > overloaded {
			roomy.Status = Infeasible
		}
		return roomy, roomy.SetExtra(Outcome{})
	}
	s.best.Feasible = true
	var demand float64
	for e, link := range in.Links {
		s.best.Value += link.Weight * roomy.Links[e].Flow
	}
	for _, d := range in.Demands {
		demand += d.Amount
	}
	if s.open(ctx) {
		mk, err := newMarket(ctx, in, func(_ *graph.Graph, e int) float64 { return in.Links[e].Weight }, s.best.Value/demand)
		if err != nil {
			return nil, err
		}
		s.lowerCost(ctx, mk, 1-roomy.Congestion)
	}
	return s.result(ctx)
}

// lowerCost trades under capacities that are a little too small, because the
// method nears them from above and its flows would otherwise never fit. room is
// a share of every capacity that the demands are known not to need.
func (s *search) lowerCost(ctx context.Context, mk *market, room float64) {
	limit := 1.0
	if room < network.Tolerance {
		limit = full
	}
	for s.open(ctx) {
		congestion := mk.table.Sum(mk.mover.Flow)
		var cost float64
		for e, link := range s.in.Links {
			cost += link.Weight * mk.mover.Flow[e]
		}
		if congestion <= limit && cost < s.best.Value {
			s.keep(mk, cost, func(path network.Path) float64 { return path.Flow })
		}
		waste := mk.survey()
		rent := s.offer(mk, func(e int32) float64 { return mk.price(e, mk.mover.Flow[e]) })
		if s.endRound(); s.open(ctx) {
			// Giving up a share of the capacities costs that share of the rent.
			mk.target = 1 - max(0, min(room, s.aim()*s.best.Value/max(rent, s.best.Value))/2)
			mk.mover.Reprice()
			mk.trade(waste, s.aim()*s.best.Value/4)
		}
	}
	s.work.ShortestPaths += mk.m.Work.ShortestPaths
}
