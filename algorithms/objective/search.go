package objective

import (
	"context"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A search holds the best flow that fits, and the best prices, so far.
type search struct {
	in   *network.Instance
	kind Kind
	opts Options

	best Outcome
	// paths is in the order of the demands.
	paths  [][]network.Path
	prices []float64
	// widths holds each demand's widest path, for maximum flow.
	widths []float64
	rounds int
	work   network.Work
	// mark is the gap when it last fell by a hundredth, in round marked.
	mark   float64
	marked int
}

// fit runs the default least-congestion solver until its prices prove that the
// demands do not fit, or its flow has at least half the room that any can have,
// or it fits and there is next to no room to be had.
func (s *search) fit(ctx context.Context, gap float64) (*network.Result, error) {
	ctx, decided := context.WithCancel(ctx)
	defer decided()
	r, err := algorithms.Solve(ctx, s.in, algorithms.Options{Gap: gap, NoShorten: true, MaxRounds: s.opts.MaxRounds, Progress: func(at network.Sample) {
		// A proof of overload is worth more if it also says by how much.
		over := at.LowerBound > overloaded && (s.kind != MinCost || at.Gap() <= max(s.opts.Gap, 1e-6))
		roomy := at.Congestion <= 1 && 1-at.Congestion >= (1-at.LowerBound)/2
		brimful := at.Congestion <= full && at.LowerBound >= 1-1e-6
		if over || roomy || brimful {
			decided()
		}
	}})
	if err != nil {
		return nil, err
	}
	s.rounds, s.marked, s.work = r.Rounds, r.Rounds, r.Work
	s.paths, s.prices = make([][]network.Path, len(r.Demands)), make([]float64, len(r.Links))
	for i, routing := range r.Demands {
		s.paths[i] = routing.Paths
	}
	return r, nil
}

// patience is how many rounds may pass without progress before a solve gives up.
const patience = 2000

// open reports whether another round is due.
func (s *search) open(ctx context.Context) bool {
	// The result is measured afresh, and may differ in the last bits.
	return s.best.Gap() > 0.99*s.opts.Gap && s.rounds-s.marked < patience && !s.outOfRounds() && ctx.Err() == nil
}

func (s *search) outOfRounds() bool { return s.opts.MaxRounds > 0 && s.rounds >= s.opts.MaxRounds }

func (s *search) endRound() {
	s.rounds++
	if gap := s.best.Gap(); s.mark == 0 || gap < 0.99*s.mark {
		s.mark, s.marked = gap, s.rounds
	}
	if s.opts.Progress != nil {
		s.opts.Progress(s.rounds, s.best)
	}
}

// aim returns the gap that the next rounds work towards.
func (s *search) aim() float64 { return max(s.opts.Gap, min(s.best.Gap(), 1)/30) }

// keep takes the market's paths as the best, each with the flow that size gives it.
func (s *search) keep(mk *market, value float64, size func(network.Path) float64) {
	s.best.Value = value
	for i, c := range mk.p.Commodities {
		kept := slices.Grow(s.paths[c.ID][:0], 1)
		for _, path := range mk.table.Paths[i] {
			if path.Flow = size(path); path.Flow > 0 {
				kept = append(kept, path)
			}
		}
		s.paths[c.ID] = kept
	}
}

// offer keeps the prices of the market's last survey if their bound is the best.
func (s *search) offer(mk *market, price func(e int32) float64) (rent float64) {
	prices := make([]float64, len(s.prices))
	for e, link := range s.in.Links {
		if mk.p.Graph.Usable(e) {
			prices[e] = price(int32(e))
			rent += link.Capacity * prices[e]
		}
	}
	amount := func(i int) float64 { return s.in.Demands[mk.p.Commodities[i].ID].Amount }
	if s.kind == MaxFlow {
		factor := bestScale(rent, mk.distance, amount)
		rent *= factor
		scale(prices, factor)
		scale(mk.distance, factor)
	}
	bound := boundOf(s.kind, rent, mk.distance, amount)
	if s.kind == MaxFlowUncapped {
		bound = s.lift(mk, prices, rent, bound)
	}
	if s.kind == MinCost && bound > s.best.Bound || s.kind != MinCost && bound < s.best.Bound {
		s.best.Bound, s.prices = bound, prices
	}
	return rent
}

func scale(xs []float64, factor float64) {
	for i := range xs {
		xs[i] *= factor
	}
}

func (s *search) result(ctx context.Context) (*network.Result, error) {
	r := network.NewResult(s.in, s.paths, s.prices, 0)
	outcome := measure(s.in, s.kind, r)
	r.Gap, r.Rounds, r.Work = outcome.Gap(), s.rounds, s.work
	if r.Status = s.stopped(ctx); r.Gap <= s.opts.Gap {
		r.Status = network.Converged
	}
	return r, r.SetExtra(outcome)
}

// stopped returns the status of a solve that has not certified its gap.
func (s *search) stopped(ctx context.Context) network.Status {
	switch {
	case s.outOfRounds():
		return network.RoundLimit
	case ctx.Err() != nil:
		return solver.StatusOf(ctx)
	}
	return network.Exhausted
}
