package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

func (s *infoSummary) print(w io.Writer) error {
	rows := [][]string{
		{"nodes", infoTally(s.Nodes, []int{s.NoTransitNodes, s.IsolatedNodes, s.PlacedNodes}, "without transit", "without links", "with coordinates")},
		{"links", infoTally(s.Links, []int{s.OneWayLinks, s.ParallelLinks, s.ZeroLinks, s.UnlimitedLinks, s.Loops},
			"one-way", "parallel to another", "of capacity 0", "without limit", "from a node to itself")},
	}
	if s.Capacity.count > 0 {
		rows = append(rows, []string{"capacities", s.Capacity.span(s.Unit) + ", total " + s.Unit.Format(s.Capacity.Total)})
	}
	rows = append(rows, []string{"weights", s.Weight.span("")})
	if s.Delay != nil {
		rows = append(rows, []string{"delays", s.Delay.span("ms")})
	}
	if s.Circuits > 0 {
		rows = append(rows, []string{"circuits", fmt.Sprint(s.Circuits)})
	}
	if s.RiskGroups > 0 {
		rows = append(rows, []string{"risk groups", fmt.Sprint(s.RiskGroups)})
	}
	if err := display.Table(w, []string{"name", s.Name}, append(rows, s.demandRows()...)); err != nil {
		return err
	}
	return infoPrintFiles(w, s.Files)
}

func (s *infoSummary) demandRows() (rows [][]string) {
	if s.Matrices > 1 {
		rows = append(rows, []string{"matrices", fmt.Sprintf("%d; the first follows, and --matrix N chooses another", s.Matrices)})
	}
	if s.Commodities == 0 {
		return append(rows, []string{"commodities", "none; give a file of demands too, or --demands gravity"})
	}
	rows = append(rows,
		[]string{"commodities", fmt.Sprintf("%d (sources: %d, targets: %d)", s.Commodities, s.Sources, s.Targets)},
		[]string{"amounts", s.Amount.span(s.Unit) + ", total " + s.Unit.Format(s.Amount.Total)})
	if s.Priorities > 1 {
		rows = append(rows, []string{"priorities", fmt.Sprint(s.Priorities)})
	}
	if s.LimitedDemands > 0 {
		rows = append(rows, []string{"path limits", "on " + display.Count(s.LimitedDemands, "demand")})
	}
	if s.BusiestNode != "" {
		rows = append(rows, []string{"congestion", fmt.Sprintf("at least %s, on the links of %s", display.Number(s.NodeBound), s.BusiestNode)})
	}
	return rows
}

func (r infoRange) span(unit network.Unit) string {
	if r.Min == r.Max {
		return "all " + unit.Format(r.Min)
	}
	return unit.Number(r.Min) + " to " + unit.Format(r.Max)
}

// infoTally returns a total, and in brackets the counts that are not 0.
func infoTally(total int, counts []int, labels ...string) string {
	var parts []string
	for i, count := range counts {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", count, labels[i]))
		}
	}
	if len(parts) == 0 {
		return fmt.Sprint(total)
	}
	return fmt.Sprintf("%d (%s)", total, strings.Join(parts, ", "))
}

// infoPrintFiles shows for each file where its fields came from, and what was ignored.
func infoPrintFiles(w io.Writer, files []format.Reading) error {
	var text strings.Builder
	for _, file := range files {
		fmt.Fprintf(&text, "\n%s: %s\n", display.Text(file.File), display.Text(file.Format))
		var fields []string
		names := map[string][]string{}
		for _, column := range file.Columns {
			if names[column.Field] == nil {
				fields = append(fields, column.Field)
			}
			names[column.Field] = append(names[column.Field], column.Name)
		}
		if len(file.Ignored) > 0 {
			fields, names["ignored"] = append(fields, "ignored"), file.Ignored
		}
		width := 0
		for _, field := range fields {
			width = max(width, len(field))
		}
		for _, field := range fields {
			fmt.Fprintf(&text, "  %-*s  %s\n", width, field, display.Text(strings.Join(names[field], ", ")))
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}
