package failures

import (
	"context"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/network"
)

type warmStart struct{ options algorithms.Options }

func (s *sweep) solveIntact(ctx context.Context) (*network.Result, error) {
	r, err := algorithms.Solve(ctx, s.in, algorithms.Options{Gap: s.Gap, MaxRounds: s.MaxRounds})
	s.warm = &warmStart{algorithms.Options{Gap: s.Gap, MaxRounds: s.MaxRounds, Start: r}}
	return r, err
}

func (w *warmStart) solve(ctx context.Context, o outage, lost []int, s *Scenario) error {
	rest := *o.rest
	rest.Demands = nil
	for i, demand := range o.rest.Demands {
		if _, gone := slices.BinarySearch(lost, i); !gone {
			rest.Demands = append(rest.Demands, demand)
		}
	}
	r, err := algorithms.Solve(ctx, &rest, w.options)
	if err == nil {
		s.Congestion, s.LowerBound, s.Status = r.Congestion, r.LowerBound, r.Status
	}
	return err
}
