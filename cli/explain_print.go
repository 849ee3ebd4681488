package cli

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/explain"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// The text lists explainShown links or nodes, and the demands on explainTraced links.
const explainShown, explainTraced = 10, 2

func explainPrint(w io.Writer, in *network.Instance, r *network.Result, why *explain.Explanation) error {
	explainPrintScope(w, r, why)
	var err error
	switch why.Basis {
	case explain.NodeLoad:
		return explainPrintNode(w, in, why.HotNode)
	case explain.PeakLoad:
		err = explainPrintPeaks(w, in, why.Hot)
	case explain.LinkLoad:
		err = explainPrintFullest(w, in, r, why.Hot)
	default:
		err = explainPrintBinding(w, in, r, why)
	}
	if err == nil && why.Cut != nil {
		err = explainPrintCut(w, in, why.Cut)
	}
	if err != nil || len(why.Hot) == 0 {
		return err
	}
	fmt.Fprintln(w)
	return explainPrintLinks(w, in, why.Hot[:min(explainTraced, len(why.Hot))])
}

// explainPrintScope says which of a result's scenarios the explanation is about.
func explainPrintScope(w io.Writer, r *network.Result, why *explain.Explanation) {
	var scope []string
	if worst := why.WorstFailure; worst != nil {
		fmt.Fprintf(w, "The worst failure is %s, with a congestion of %s. 'solve --explain --fail' explains it.\n", display.Text(worst.Name), display.Number(worst.Congestion))
	}
	if worst := why.WorstScenario; worst != nil {
		fmt.Fprintf(w, "The worst scenario is %s, with %s at %s. To explain it, run 'ecmp eval --weights' on it with --fail or --matrix.\n",
			display.Text(worst.Scenario), display.Text(worst.Name), explainPercent(worst.Congestion))
	}
	if why.WorstFailure != nil || why.WorstScenario != nil {
		scope = append(scope, "the intact network")
	}
	if first, _ := verify.Matrices(r); why.Matrix > 0 {
		scope = append(scope, fmt.Sprintf("matrix %d", first+why.Matrix-1))
	}
	if len(scope) > 0 {
		fmt.Fprintf(w, "The rest is about %s.\n\n", strings.Join(scope, " under "))
	}
}

func explainPrintPeaks(w io.Writer, in *network.Instance, hot []explain.HotLink) error {
	var rows [][]string
	for _, link := range hot {
		rows = append(rows, []string{
			in.LinkName(link.Index), in.Unit.Number(link.Flow), in.Unit.Number(link.Capacity), in.Unit.Number(link.Added), explainPercent(link.Utilization), link.Scenario,
		})
	}
	if err := display.Table(w, []string{"link", in.Unit.Heading("peak flow"), in.Unit.Heading("capacity"), in.Unit.Heading("added"), "load", "scenario"}, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintln(w, "The flows are those of one routing that meets the target. Others may do so too.")
	return err
}

func explainPercent(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) }

func explainPrintBinding(w io.Writer, in *network.Instance, r *network.Result, why *explain.Explanation) error {
	if len(why.Binding) == 0 {
		_, err := fmt.Fprintln(w, "The result has no prices that show a binding link.")
		return err
	}
	// A cost or a total flow is in the input's unit too, so its ratio to capacity needs no conversion.
	size, gain := 1.0, "improves the bound on "+r.Kind
	if why.Basis == explain.CongestionPrices {
		size, gain = in.Unit.Size(), "lowers the bound on congestion"
	}
	unit := cmp.Or(string(in.Unit), "unit")
	header := []string{"binding links", "load", in.Unit.Heading("capacity"), "share of the proof"}
	if why.Binding[0].Relief > 0 {
		header = append(header, "relief per "+unit)
	}
	var rows [][]string
	for _, link := range why.Binding[:min(explainShown, len(why.Binding))] {
		rows = append(rows, []string{
			in.LinkName(link.Index), explainPercent(link.Utilization), in.Unit.Number(link.Capacity),
			fmt.Sprintf("%.1f%%", 100*link.Share), fmt.Sprintf("%.3g", link.Relief*size),
		}[:len(header)])
	}
	if err := display.Table(w, header, rows); err != nil {
		return err
	}
	if more := len(why.Binding) - len(rows); more > 0 {
		fmt.Fprintf(w, "and %d more, which --json lists\n", more)
	}
	if why.Binding[0].Relief > 0 {
		fmt.Fprintln(w, display.Text(fmt.Sprintf("Relief is the most that one more %s of capacity %s.", unit, gain)))
	}
	return nil
}

func explainPrintFullest(w io.Writer, in *network.Instance, r *network.Result, hot []explain.HotLink) error {
	header := []string{"fullest links", "load", in.Unit.Heading("flow"), in.Unit.Heading("capacity"), "demands"}
	weighted := len(hot) > 0 && hot[0].Weight > 0
	if weighted {
		header = append(header, "weight")
	}
	var rows [][]string
	for _, link := range hot {
		rows = append(rows, []string{
			in.LinkName(link.Index), explainPercent(link.Utilization), in.Unit.Number(link.Flow), in.Unit.Number(link.Capacity),
			strconv.Itoa(link.DemandCount), display.Number(link.Weight),
		}[:len(header)])
	}
	if err := display.Table(w, header, rows); err != nil {
		return err
	}
	if info, err := option.Objective(r.Kind).Info(); err == nil {
		fmt.Fprintf(w, "This flow minimizes the %s, and not the highest load.\n", info.Value)
	} else if r.LowerBound > 0 {
		fmt.Fprintln(w, explainCause(r))
	}
	return nil
}

// explainCause says how much of a restricted routing's congestion a better one could remove.
func explainCause(r *network.Result) string {
	var free struct {
		Optimum float64 `json:"optimum"`
	}
	_ = r.DecodeExtra(&free) // without it, only the bound is told
	bound := explainPercent(r.LowerBound)
	var steered segments.Details
	switch {
	case r.Kind == segments.Kind && r.DecodeExtra(&steered) == nil:
		if forced := steered.Forced; forced != nil {
			return fmt.Sprintf("One demand alone loads some link to %s, whatever its waypoints.", explainPercent(forced.Load))
		}
		return fmt.Sprintf("No choice of up to %s gets below %s. Without waypoints the load is %s.",
			display.Count(steered.MaxSegments, "segment"), bound, explainPercent(steered.ECMPCongestion))
	case r.Gap <= 0.01:
		return fmt.Sprintf("Capacity is the limit: no routing gets below %s.", bound)
	case r.LowerBound > 1:
		return fmt.Sprintf("Capacity is short: no routing gets below %s. This one adds the rest, up to %s.", bound, explainPercent(r.Congestion))
	case free.Optimum >= r.LowerBound && free.Optimum < r.Congestion:
		return fmt.Sprintf("The routing is the cause: with free splitting, the same links need no more than %s.", explainPercent(free.Optimum))
	}
	return fmt.Sprintf("No routing gets below %s.", bound)
}

func explainPrintCut(w io.Writer, in *network.Instance, cut *explain.Cut) error {
	var links []string
	for _, e := range cut.Links {
		links = append(links, in.LinkName(e))
	}
	side := "out of"
	if cut.Inward {
		side = "into"
	}
	_, err := fmt.Fprintf(w, `
Sparsest cut found: %s %s
  links       %s
  demand      %s over a capacity of %s
  congestion  at least %s, which is %.4g%% of the lower bound
`, side, shortList(cut.Nodes, len(cut.Nodes), explainShown), shortList(links, len(links), explainShown),
		display.Text(in.Unit.Format(cut.Demand)), display.Text(in.Unit.Format(cut.Capacity)), display.Number(cut.Congestion), 100*cut.Ratio)
	return err
}

func explainPrintNode(w io.Writer, in *network.Instance, node *explain.HotNode) error {
	fmt.Fprintln(w, display.Text(fmt.Sprintf("The busiest node is %s, with a load of %s.", node.Node, in.Unit.Format(node.Load))))
	fmt.Fprintf(w, "No routing gets below %s, because of the demands that cannot avoid %s.\n\n",
		display.Text(in.Unit.Format(node.LeastLoad)), shortList(node.Bottleneck, len(node.Bottleneck), explainShown))
	return explainPrintTraffic(w, in, node.Traffic, node.Load)
}

func explainPrintLinks(w io.Writer, in *network.Instance, hot []explain.HotLink) error {
	for k, link := range hot {
		if k > 0 {
			fmt.Fprintln(w)
		}
		line := fmt.Sprintf("%s carries %s of %s (%s)", in.LinkName(link.Index), in.Unit.Number(link.Flow), in.Unit.Format(link.Capacity+link.Added), explainPercent(link.Utilization))
		if link.Scenario != "" {
			line += " at its peak: " + link.Scenario
		}
		if link.Weight > 0 {
			line += " at weight " + display.Number(link.Weight)
		}
		fmt.Fprintln(w, display.Text(line))
		if err := explainPrintTraffic(w, in, link.Traffic, link.Flow); err != nil {
			return err
		}
	}
	return nil
}

func explainPrintTraffic(w io.Writer, in *network.Instance, traffic explain.Traffic, total float64) error {
	if traffic.DemandCount == 0 {
		return nil
	}
	header := []string{display.Count(traffic.DemandCount, "demand"), in.Unit.Heading("flow"), "of the load", "of the demand"}
	rows, rest := [][]string{}, total
	for _, d := range traffic.Demands {
		row := []string{d.From + " -> " + d.To, in.Unit.Number(d.Flow), fmt.Sprintf("%.1f%%", 100*d.Flow/total), fmt.Sprintf("%.0f%%", 100*d.Flow/d.Amount)}
		if len(d.Waypoints) > 0 {
			row[0] += " via " + strings.Join(d.Waypoints, ", ")
		}
		if d.Unavoidable {
			row, header = append(row, "never: it has no other path"), append(header[:4], "leaves the link")
		} else if d.LeavesAbove > 0 {
			row, header = append(row, "above weight "+display.Number(d.LeavesAbove)), append(header[:4], "leaves the link")
		}
		rows, rest = append(rows, row), rest-d.Flow
	}
	if more := traffic.DemandCount - len(rows); more > 0 {
		rest = max(0, rest)
		rows = append(rows, []string{fmt.Sprintf("%d more", more), in.Unit.Number(rest), fmt.Sprintf("%.1f%%", 100*rest/total), "-"})
	}
	return display.Table(w, header, rows)
}

// shortList joins up to shown of some names, and counts the rest of total.
func shortList(names []string, total, shown int) string {
	names = names[:min(shown, len(names))]
	text := display.Text(strings.Join(names, ", "))
	if total > len(names) {
		text += fmt.Sprintf(" and %d more", total-len(names))
	}
	return text
}
