package multipliers

import (
	"context"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// shardsPerWorker leaves enough pieces for the cores to finish a round together.
const shardsPerWorker = 4

// SolveInRounds plays the billboard method in one process, on a problem that passes
// [Check]. A cluster gives the same bits.
func SolveInRounds(ctx context.Context, p *solver.Problem) (*network.Result, error) {
	history := newHistory(p)
	b, err := newBillboard(rounds.CommonOf(p))
	if err != nil {
		return nil, err
	}
	if len(p.Commodities) == 0 {
		return b.result(p, nil, b.emptyProof(), network.Converged)
	}
	run := rounds.NewLocal(b, p, min(shardsPerWorker*parallel.Workers(), len(p.Sources)))
	var status network.Status
	for status == "" {
		run.Step()
		history.add(run.Board.Sample())
		if status = run.Board.Verdict(p.Options); status == "" && ctx.Err() != nil {
			status = solver.StatusOf(ctx)
		}
	}
	r, err := b.result(p, run.Routes(), *unflat(run.Board.Price, new(proof)), status)
	if err != nil {
		return nil, err
	}
	history.describe(r, run.Board.Round)
	return r, nil
}
