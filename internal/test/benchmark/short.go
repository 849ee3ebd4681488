package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// short measures what shortening saves, and the time that it takes.
func (b *bench) short() (string, error) {
	t := newTable("Instance", "`equalize`: extra cost", "Time", "`shift`: extra cost", "Time")
	var ratios [2][]float64
	for _, name := range coreSet {
		input, row := b.repetita(name), []string{name}
		in, _, err := format.Load(format.Options{}, input...)
		if err != nil {
			return "", err
		}
		for i, algorithm := range []string{"equalize", "shift"} {
			before, errBefore := b.median(3, solve(input, "--algorithm", algorithm))
			after, errAfter := b.median(3, shortened(input, "--algorithm", algorithm))
			if err := errors.Join(errBefore, errAfter); err != nil {
				return "", err
			}
			long, errLong := extraCost(in, before.result)
			short, errShort := extraCost(in, after.result)
			if err := errors.Join(errLong, errShort); err != nil {
				return "", fmt.Errorf("%s: %w", name, err)
			}
			ratios[i] = append(ratios[i], after.seconds/before.seconds)
			row = append(row, fmt.Sprintf("%.1f%% (%.0f%%)", 100*short, 100*long),
				fmt.Sprintf("%s (%s)", display.Seconds(after.seconds), times(after.seconds/before.seconds)))
		}
		t.row(row...)
	}
	t.row("Geometric mean", "", times(geometricMean(ratios[0])), "", times(geometricMean(ratios[1])))
	return t.String(), nil
}

// extraCost returns how far a result's Σ weight·flow is above a bound on the least
// at its congestion.
func extraCost(in *network.Instance, r *network.Result) (float64, error) {
	least, err := objective.Solve(context.Background(), testnet.Scaled(in, r.Congestion*(1+1e-4), 1), objective.MinCost, objective.Options{Gap: 1e-3})
	if err != nil {
		return 0, err
	}
	outcome, err := objective.OutcomeOf(least)
	if err != nil || !outcome.Feasible || r.Cost == nil {
		return 0, errors.Join(errors.New("there is no cost to compare"), err)
	}
	return *r.Cost/outcome.Bound - 1, nil
}

// heap measures the huge pages that the command asks for.
func (b *bench) heap() (string, error) {
	t := newTable("`solve` to 0.01%", "With huge pages", "Without", "Ratio")
	for _, name := range []string{"Deltacom", "Cogentco", "rf1239"} {
		j := solve(b.repetita(name), "--gap", "1e-4")
		with, errWith := b.median(repeats, j)
		j.env = []string{"GODEBUG=disablethp=1"}
		without, errWithout := b.median(repeats, j)
		if err := errors.Join(errWith, errWithout); err != nil {
			return "", err
		}
		t.row(name, display.Seconds(with.seconds), display.Seconds(without.seconds), times(without.seconds/with.seconds))
	}
	return t.String(), nil
}
