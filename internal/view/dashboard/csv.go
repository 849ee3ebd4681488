package dashboard

import (
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
)

const csvHeader = "run,algorithm,round,seconds,congestion,lower_bound,gap," +
	"step,leader,slowest,gather_seconds,compute_seconds,decide_seconds,commit_seconds,marks"

// WriteCSV writes a row for each kept round of each run, and of the solvers that
// it was compared with. Rounds in one process leave the cluster's columns empty.
func WriteCSV(w io.Writer, archives []*watch.Archive) error {
	header := strings.Split(csvHeader, ",")
	if slices.ContainsFunc(archives, func(a *watch.Archive) bool { return hasValue(a.History.Run.Last.Sample()) }) {
		header = append(header, "value", "bound", "unit")
	}
	rows := [][]string{header}
	add := func(a *watch.Archive, algorithm string, s network.Sample, cluster []string) {
		row := make([]string, len(header))
		copy(row, append(sampleCells(a.History.Run.ID, algorithm, s), cluster...))
		if hasValue(s) && header[len(header)-1] == "unit" {
			copy(row[len(row)-3:], valueCells(a, s))
		}
		rows = append(rows, row)
	}
	for _, a := range archives {
		run := a.History.Run
		for _, round := range a.History.Rounds {
			add(a, run.Options.Algorithm, round.Sample(), clusterCells(round))
		}
		for _, curve := range a.History.Curves {
			for _, s := range curve.Samples {
				add(a, curve.Algorithm, s, nil)
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func hasValue(s network.Sample) bool { return s.Value != 0 || s.Bound != 0 }

// valueCells returns a value and its bound, and the unit of the flows in them.
func valueCells(a *watch.Archive, s network.Sample) []string {
	info, err := cmp.Or(option.Objective(a.Kind), a.History.Run.Options.Objective).Info()
	if err != nil || a.Network == nil {
		return []string{exact(s.Value), exact(s.Bound), ""}
	}
	unit := a.Network.Unit
	return []string{exact(info.InUnit(unit, s.Value)), exact(info.InUnit(unit, s.Bound)), display.Cell(string(unit))}
}

func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func sampleCells(id, algorithm string, s network.Sample) []string {
	gap := ""
	if s.Gap() < math.MaxFloat64 {
		gap = exact(s.Gap())
	}
	return []string{display.Cell(id), display.Cell(algorithm), strconv.Itoa(s.Round), exact(s.Seconds), exact(s.Congestion), exact(s.LowerBound), gap}
}

func clusterCells(r record.Round) []string {
	if r.Leader == "" {
		return nil
	}
	var marks []string
	for i, set := range []bool{r.Failover, r.Reassigned, r.Changed} {
		if set {
			marks = append(marks, []string{"failover", "reassigned", "changed"}[i])
		}
	}
	return []string{
		strconv.Itoa(r.Step), display.Cell(r.Leader), display.Cell(r.Slowest),
		exact(r.Gather), exact(r.Compute), exact(r.Decide), exact(r.Commit), strings.Join(marks, " "),
	}
}

// WriteTable writes a row for each item of the list with this name in each result.
func WriteTable(w io.Writer, archives []*watch.Archive, name string) error {
	table := watch.Table{Columns: []string{"run"}}
	for _, a := range archives {
		if err := a.AppendTo(&table, name); err != nil {
			return err
		}
	}
	rows := [][]string{nil}
	for _, column := range table.Columns {
		rows[0] = append(rows[0], display.Cell(column))
	}
	for _, cells := range table.Rows {
		row := make([]string, len(table.Columns))
		for k, column := range table.Columns {
			row[k] = cells[column]
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}
