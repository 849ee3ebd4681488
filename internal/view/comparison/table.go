package comparison

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/display"
)

// cells returns the header and the rows for people, and how many columns come before
// the figures. It names instances only if there are several, and traffic if there is any.
func (f *File) cells() (table [][]string, names int) {
	table = [][]string{{
		"instance", "algorithm", "congestion", "lower bound", "gap", "rounds", "messages/round", "bytes/round",
		"shortest paths", "min-cost flows", "time", "status",
	}}
	count := func(n int64) string {
		if n == 0 {
			return "-"
		}
		return strconv.FormatInt(n, 10)
	}
	for _, row := range f.Rows {
		figures := slices.Repeat([]string{"-"}, len(table[0])-3)
		if r, sent := row.Result, cmp.Or(row.Traffic, &Traffic{}); r != nil {
			figures = []string{
				display.Number(r.Congestion), display.Number(r.LowerBound), display.Gap(r.Gap), strconv.Itoa(r.Rounds),
				count(sent.Messages), count(sent.Bytes), count(r.Work.ShortestPaths), count(r.Work.MinCostFlows), display.Seconds(r.Seconds),
			}
		}
		if name, outcome := row.outcome(); name != "" {
			table[0][2], table[0][3], figures[0], figures[1] = name, "bound", "-", "-"
			if outcome.Feasible {
				figures[0], figures[1] = display.Number(outcome.Value), display.Number(outcome.Bound)
			}
		}
		table = append(table, slices.Concat([]string{row.Instance, row.Label}, figures, []string{string(row.Status)}))
	}
	drop := func(column string) {
		at := slices.Index(table[0], column)
		for i := range table {
			table[i] = slices.Delete(table[i], at, at+1)
		}
	}
	if !f.hasTraffic() {
		drop("messages/round")
		drop("bytes/round")
	}
	if len(f.Instances()) == 1 {
		drop("instance")
		return table, 1
	}
	return table, 2
}

// outcome returns the name and the figures of an objective other than congestion,
// in the unit of the instance.
func (row Row) outcome() (name string, outcome objective.Outcome) {
	if row.Result == nil {
		return "", outcome
	}
	info, err := option.Objective(row.Result.Kind).Info()
	if err != nil || info.Name == option.Congestion {
		return "", outcome
	}
	outcome, _ = objective.OutcomeOf(row.Result) // without one it is not feasible
	unit := row.Result.Unit
	outcome.Value, outcome.Bound = info.InUnit(unit, outcome.Value), info.InUnit(unit, outcome.Bound)
	return info.Heading(unit), outcome
}

func (f *File) hasTraffic() bool {
	return slices.ContainsFunc(f.Rows, func(row Row) bool { return row.Traffic != nil })
}

// WriteTable writes aligned columns for a terminal.
func (f *File) WriteTable(w io.Writer) error {
	table, _ := f.cells()
	return display.Table(w, table[0], table[1:])
}

// WriteMarkdown writes a pipe table.
func (f *File) WriteMarkdown(w io.Writer) error {
	var text strings.Builder
	table, names := f.cells()
	for i, row := range table {
		for _, cell := range row {
			text.WriteString("| ")
			for _, r := range display.Text(cell) {
				if strings.ContainsRune("\\`*_[]<>|&~$", r) {
					text.WriteByte('\\')
				}
				text.WriteRune(r)
			}
			text.WriteByte(' ')
		}
		text.WriteString("|\n")
		if i == 0 {
			text.WriteString(strings.Repeat("| --- ", names) + strings.Repeat("| ---: ", len(row)-names-1) + "| --- |\n")
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// WriteCSV writes fixed columns, with numbers in full. Another objective than
// congestion adds three, the last being the unit of the flows.
func (f *File) WriteCSV(w io.Writer) error {
	table := [][]string{{
		"instance", "algorithm", "congestion", "lower_bound", "gap", "rounds", "shortest_paths", "min_cost_flows", "seconds", "status", "error",
		"messages_per_round", "bytes_per_round",
	}}
	if slices.ContainsFunc(f.Rows, func(row Row) bool { name, _ := row.outcome(); return name != "" }) {
		table[0] = append(table[0], "value", "bound", "unit")
	}
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	for _, row := range f.Rows {
		figures := make([]string, 7)
		if r := row.Result; r != nil {
			figures = []string{
				number(r.Congestion), number(r.LowerBound), number(r.Gap), strconv.Itoa(r.Rounds),
				strconv.FormatInt(r.Work.ShortestPaths, 10), strconv.FormatInt(r.Work.MinCostFlows, 10), number(r.Seconds),
			}
		}
		sent := make([]string, 2)
		if t := row.Traffic; t != nil {
			sent = []string{strconv.FormatInt(t.Messages, 10), strconv.FormatInt(t.Bytes, 10)}
		}
		valued := make([]string, 3)
		if _, outcome := row.outcome(); outcome.Feasible {
			valued = []string{number(outcome.Value), number(outcome.Bound), display.Cell(string(row.Result.Unit))}
		}
		table = append(table, slices.Concat(
			[]string{display.Cell(row.Instance), display.Cell(row.Label)}, figures, []string{string(row.Status), display.Cell(row.Error)}, sent, valued)[:len(table[0])])
	}
	return csv.NewWriter(w).WriteAll(table)
}
