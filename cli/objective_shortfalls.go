package cli

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// checkShortfalls fails before the work starts if the objective has no shortfalls.
func checkShortfalls(path string, goal option.Objective) error {
	if path == "" {
		return nil
	}
	if info, _ := goal.Info(); !info.Elastic || goal == option.MaxFlowUncapped {
		return network.Invalidf("--shortfalls is for the objectives %s, %s and %s", option.MaxFlow, option.ProportionalFair, option.MaxMinFair)
	}
	return nil
}

// saveShortfalls writes the demands that get less than their amounts as CSV, unless
// the path is empty.
func saveShortfalls(path string, in *network.Instance, r *network.Result) error {
	if path == "" {
		return nil
	}
	shortfalls, err := objective.Shortfalls(in, r)
	if err != nil {
		return err
	}
	number := func(x float64) string { return strconv.FormatFloat(in.Unit.Of(x), 'g', -1, 64) }
	table := [][]string{{"demand", "id", "from", "to", "priority", "amount", "rate", "link", "cause"}}
	for _, s := range shortfalls {
		demand := r.Demands[s.Demand]
		table = append(table, []string{
			strconv.Itoa(s.Demand), display.Cell(in.DemandID(s.Demand)), display.Cell(demand.From), display.Cell(demand.To),
			strconv.Itoa(in.Priority(s.Demand)), number(demand.Amount), number(s.Rate), strconv.Itoa(s.Link), display.Cell(causeOf(r, s)),
		})
	}
	if in.Unit != "" {
		table[0] = append(table[0], "unit")
		for i := 1; i < len(table); i++ {
			table[i] = append(table[i], display.Cell(string(in.Unit)))
		}
	}
	return saveResult(path, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(table) })
}
