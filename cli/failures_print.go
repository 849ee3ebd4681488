package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// failuresNamed is how many links or demands a row names.
const failuresNamed = 3

// failuresText prints the tables of a sweep, each with at most top failures, or
// with all if top is 0.
type failuresText struct {
	w   io.Writer
	r   *network.Result
	top int
	failures.Details
}

func failuresPrint(w io.Writer, r *network.Result, top int) error {
	t := failuresText{w: w, r: r, top: top}
	if err := r.DecodeExtra(&t.Details); err != nil {
		return err
	}
	fmt.Fprintf(w, "%s in %s", display.Count(len(t.Scenarios), "failure"), display.Seconds(r.Seconds))
	if t.Skipped > 0 {
		fmt.Fprintf(w, "; stopped before %d more", t.Skipped)
	}
	if len(t.Steered) > 0 {
		fmt.Fprintf(w, "; ECMP is with the waypoints of %s", display.Count(len(t.Steered), "demand"))
	}
	fmt.Fprintln(w)
	intact := failures.Scenario{Congestion: r.Congestion, LowerBound: r.LowerBound, ECMPCongestion: t.ECMPCongestion}
	intact.Name = "(no failure)"
	if err := t.ranking("worst after re-optimizing", append(t.first(t.Scenarios), intact)); err != nil {
		return err
	}
	optimized := func(s failures.Scenario) *failures.Effect { return s.Optimized }
	if t.ECMPCongestion == nil {
		return cmp.Or(t.overloads("after re-optimizing", t.Scenarios, optimized), t.moves("off the optimal paths", t.Scenarios, optimized), t.cuts())
	}
	ranked := slices.SortedStableFunc(slices.Values(t.Scenarios), func(a, b failures.Scenario) int { return cmp.Compare(*b.ECMPCongestion, *a.ECMPCongestion) })
	ecmp := func(s failures.Scenario) *failures.Effect { return s.ECMP }
	if len(t.first(ranked)) < len(ranked) {
		if err := t.ranking("worst under ECMP", t.first(ranked)); err != nil {
			return err
		}
	}
	return cmp.Or(t.overloads("after re-optimizing", t.Scenarios, optimized), t.overloads("under ECMP", ranked, ecmp), t.moves("under ECMP", ranked, ecmp), t.cuts())
}

// first returns a copy of as many scenarios as a table has.
func (t failuresText) first(scenarios []failures.Scenario) []failures.Scenario {
	return slices.Clone(scenarios[:min(cmp.Or(t.top, len(scenarios)), len(scenarios))])
}

func (t failuresText) table(header []string, scenarios []failures.Scenario, cells func(failures.Scenario) []string) error {
	var rows [][]string
	for _, s := range scenarios {
		rows = append(rows, append([]string{s.Name}, cells(s)...))
	}
	fmt.Fprintln(t.w)
	return display.Table(t.w, header, rows)
}

// none says that a table would be empty, as far as the sweep got.
func (t failuresText) none(what string) error {
	subject := "No failure"
	if t.Skipped > 0 {
		subject = "No failure so far"
	}
	_, err := fmt.Fprintf(t.w, "\n%s %s.\n", subject, what)
	return err
}

func (t failuresText) ranking(title string, scenarios []failures.Scenario) error {
	return t.table([]string{title, "congestion", "lower bound", "ECMP", "demands cut off"}, scenarios, func(s failures.Scenario) []string {
		ecmp := "-"
		if s.ECMPCongestion != nil {
			ecmp = display.Number(*s.ECMPCongestion)
		}
		return []string{display.Number(s.Congestion), display.Number(s.LowerBound), ecmp, strconv.Itoa(len(s.CutOff))}
	})
}

func (t failuresText) overloads(routing string, ranked []failures.Scenario, effect func(failures.Scenario) *failures.Effect) error {
	ranked = slices.DeleteFunc(slices.Clone(ranked), func(s failures.Scenario) bool { return effect(s).OverloadedLinks == 0 })
	if len(ranked) == 0 {
		return t.none("overloads a link " + routing)
	}
	header := []string{fmt.Sprintf("overload %s (%d)", routing, len(ranked)), "links, fullest first"}
	return t.table(header, t.first(ranked), func(s failures.Scenario) []string {
		var names []string
		for _, o := range effect(s).Overloaded {
			names = append(names, fmt.Sprintf("%s %.1f%%", t.r.Links[o.Link].Name(), 100*o.Utilization))
		}
		return []string{shortList(names, effect(s).OverloadedLinks, failuresNamed)}
	})
}

func (t failuresText) moves(routing string, ranked []failures.Scenario, effect func(failures.Scenario) *failures.Effect) error {
	ranked = slices.DeleteFunc(slices.Clone(ranked), func(s failures.Scenario) bool { return effect(s).MovedDemands == 0 })
	if len(ranked) == 0 {
		return t.none("moves a demand " + routing)
	}
	header := []string{fmt.Sprintf("move demands %s (%d)", routing, len(ranked)), t.r.Unit.Heading("amount"), "demands, largest first"}
	return t.table(header, t.first(ranked), func(s failures.Scenario) []string {
		var names []string
		for _, move := range effect(s).Moved {
			names = append(names, move.From+" -> "+move.To)
		}
		return []string{t.r.Unit.Number(effect(s).MovedAmount), shortList(names, effect(s).MovedDemands, failuresNamed)}
	})
}

func (t failuresText) cuts() error {
	cuts := slices.DeleteFunc(slices.Clone(t.Scenarios), func(s failures.Scenario) bool { return len(s.CutOff) == 0 })
	if len(cuts) == 0 {
		return t.none("cuts a demand off")
	}
	slices.SortStableFunc(cuts, func(a, b failures.Scenario) int { return cmp.Compare(b.CutOffAmount, a.CutOffAmount) })
	header := []string{fmt.Sprintf("cut demands off (%d)", len(cuts)), t.r.Unit.Heading("amount"), "demands, largest first"}
	return t.table(header, t.first(cuts), func(s failures.Scenario) []string {
		slices.SortStableFunc(s.CutOff, func(a, b failures.Demand) int { return cmp.Compare(b.Amount, a.Amount) })
		var names []string
		for _, demand := range s.CutOff {
			names = append(names, demand.From+" -> "+demand.To)
		}
		return []string{t.r.Unit.Number(s.CutOffAmount), shortList(names, len(names), failuresNamed)}
	})
}
