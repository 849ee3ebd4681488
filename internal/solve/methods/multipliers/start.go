package multipliers

import (
	"context"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/methods/equalize"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// plainStartGap is the gap of the flow that a start is taken from.
const plainStartGap = 0.005

// withPlainStart returns a problem of least congestion with a start from the answer on
// any paths. That is much quicker to find, and most of its paths are short enough.
func (m *model) withPlainStart(ctx context.Context, p *solver.Problem) (*solver.Problem, error) {
	if m.Name != option.Congestion || p.Start != nil || len(p.Commodities) == 0 || m.Options.MaxSegments > 0 || len(p.Instance.DemandAttrs.Paths) > 0 {
		return p, nil
	}
	plain, started := *p, *p
	plain.Options = option.Options{Gap: plainStartGap, Seed: p.Options.Seed}
	monitor := solver.NewMonitor(ctx, &plain)
	routes, err := equalize.Solve(&plain, monitor)
	if err != nil {
		return nil, err
	}
	started.Start, started.StartPrices = routes, monitor.Result(routes).Prices()
	return &started, nil
}
