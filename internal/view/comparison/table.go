package comparison

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/display"
)

// cells returns the header and the rows for people. It names instances only if
// there are several.
func (f *File) cells() [][]string {
	table := [][]string{{"instance", "algorithm", "congestion", "lower bound", "gap", "rounds", "shortest paths", "min-cost flows", "time", "status"}}
	count := func(n int64) string {
		if n == 0 {
			return "-"
		}
		return strconv.FormatInt(n, 10)
	}
	for _, row := range f.Rows {
		figures := []string{"-", "-", "-", "-", "-", "-", "-"}
		if r := row.Result; r != nil {
			figures = []string{
				display.Number(r.Congestion), display.Number(r.LowerBound), display.Gap(r.Gap), strconv.Itoa(r.Rounds),
				count(r.Work.ShortestPaths), count(r.Work.MinCostFlows), display.Seconds(r.Seconds),
			}
		}
		table = append(table, append(append([]string{row.Instance, row.Label}, figures...), string(row.Status)))
	}
	if len(f.Instances()) == 1 {
		for i := range table {
			table[i] = table[i][1:]
		}
	}
	return table
}

// WriteTable writes aligned columns for a terminal.
func (f *File) WriteTable(w io.Writer) error {
	table := f.cells()
	return display.Table(w, table[0], table[1:])
}

// WriteMarkdown writes a pipe table.
func (f *File) WriteMarkdown(w io.Writer) error {
	var text strings.Builder
	for i, row := range f.cells() {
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
			text.WriteString(strings.Repeat("| --- ", len(row)-8) + strings.Repeat("| ---: ", 7) + "| --- |\n")
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// WriteCSV writes fixed columns, with numbers in full.
func (f *File) WriteCSV(w io.Writer) error {
	table := [][]string{{"instance", "algorithm", "congestion", "lower_bound", "gap", "rounds", "shortest_paths", "min_cost_flows", "seconds", "status", "error"}}
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	for _, row := range f.Rows {
		figures := make([]string, 7)
		if r := row.Result; r != nil {
			figures = []string{
				number(r.Congestion), number(r.LowerBound), number(r.Gap), strconv.Itoa(r.Rounds),
				strconv.FormatInt(r.Work.ShortestPaths, 10), strconv.FormatInt(r.Work.MinCostFlows, 10), number(r.Seconds),
			}
		}
		table = append(table, append(append([]string{display.Cell(row.Instance), row.Label}, figures...), string(row.Status), display.Cell(row.Error)))
	}
	return csv.NewWriter(w).WriteAll(table)
}
