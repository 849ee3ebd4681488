package cli

import (
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// registerProblem adds the flags that say which problem to solve.
func (f *solverFlags) registerProblem(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.opts.Objective), "objective", string(option.Congestion), "what to optimize: "+option.ObjectiveNames())
	flags.IntVar(&f.opts.MaxSegments, "max-segments", 0, "split demands over lists of at most `K`-1 waypoints, with ECMP between them, in place of paths")
	registerPathLimits(cmd, &f.opts)
	flags.IntVar(&f.opts.MaxPaths, "max-paths", 0, "give each demand at most so many paths; not on a cluster")
	flags.Float64Var(&f.opts.MinShare, "min-share", 0, "give no path less than this `part` of its demand's rate, such as 0.05; not on a cluster")
	flags.Float64Var(&f.opts.TollFactor, "toll-factor", 0, "equilibrium: the time that a unit of toll is worth")
	flags.Float64Var(&f.opts.DistanceFactor, "distance-factor", 0, "equilibrium: the time that a unit of length is worth")
}

// registerPathLimits adds the flags that say which paths every demand may take.
func registerPathLimits(cmd *cobra.Command, opts *option.Options) {
	cmd.Flags().IntVar(&opts.MaxHops, "max-hops", 0, "allow only paths of at most so many links")
	cmd.Flags().Float64Var(&opts.MaxStretch, "max-stretch", 0, "allow only paths whose delay is at most this `factor` times the least possible")
}

// objectiveOf describes the objective of a result, unless it is least congestion.
func objectiveOf(r *network.Result) (info option.ObjectiveInfo, other bool) {
	info, err := option.Objective(r.Kind).Info()
	return info, err == nil && info.Name != option.Congestion
}

// isAnswer reports whether a result answers its question: it has met the gap, or it
// proves that nothing fits, or only its limits on splitting keep it from the bound.
func isAnswer(r *network.Result) bool {
	if _, err := option.Objective(r.Kind).Info(); err != nil || r.Kind == "" {
		return r.Status == network.Converged
	}
	details, err := objective.DetailsOf(r)
	thinned := err == nil && (details.Feasible || r.Kind == string(option.Congestion)) && (details.Limits.MaxPaths > 0 || details.Limits.MinShare > 0)
	return r.Status == network.Converged || r.Status == network.Infeasible || r.Status == network.Exhausted && thinned
}

// A valueStyle words the values of one objective, on a network in one unit.
type valueStyle struct {
	objective option.Objective
	unit      network.Unit
}

func (v valueStyle) number(value float64) string {
	info, _ := v.objective.Info() // the solve has checked it
	return display.Number(info.InUnit(v.unit, value))
}

// figures words the value and the bound of a round.
func (v valueStyle) figures(s network.Sample) string {
	if s.Value != 0 || s.Bound != 0 {
		return v.value(s) + "  bound " + v.number(s.Bound)
	}
	return v.value(s) + "  lower bound " + display.Number(s.LowerBound)
}

// value words the value of a round.
func (v valueStyle) value(s network.Sample) string {
	if s.Value != 0 || s.Bound != 0 {
		return "value " + v.number(s.Value)
	}
	return "congestion " + display.Number(s.Congestion)
}

// printResults prints one row for each result of one problem, under its label.
func printResults(w io.Writer, labelHeader string, labels []string, results ...*network.Result) error {
	info, other := objectiveOf(results[0])
	header, rows := resultHeader, make([][]string, len(results))
	if other {
		header = []string{labelHeader, info.Heading(results[0].Unit), "lower bound", "gap", "rounds", "time", "status"}
	}
	if info.Elastic {
		header[2] = "upper bound"
	}
	for i, r := range results {
		if !other {
			rows[i] = resultRow(labels[i], r)
			continue
		}
		rows[i] = []string{labels[i], "-", "-", "-", strconv.Itoa(r.Rounds), display.Seconds(r.Seconds), string(r.Status)}
		if outcome, err := objective.OutcomeOf(r); err == nil && outcome.Feasible {
			style := valueStyle{info.Name, results[0].Unit}
			rows[i][1], rows[i][2], rows[i][3] = style.number(outcome.Value), style.number(outcome.Bound), display.Gap(r.Gap)
		}
	}
	return display.Table(w, header, rows)
}

// printObjective says what the row of a result leaves out. in may be nil.
func printObjective(w io.Writer, in *network.Instance, r *network.Result) error {
	if r.Kind == "" {
		return nil
	}
	details, err := objective.DetailsOf(r)
	if err != nil {
		return err
	}
	info, other := objectiveOf(r)
	if limits := details.Limits; r.Status == network.Exhausted && (limits.MaxPaths > 0 || limits.MinShare > 0) {
		fmt.Fprintln(w, "\nThe bound is for any number and shares of paths, so the limits on those may explain the gap.")
	}
	switch {
	case r.Status == network.Infeasible:
		fmt.Fprintf(w, "\nThe demands do not fit: the prices prove a congestion of at least %.10g.\n", r.LowerBound)
	case other && !details.Feasible:
		fmt.Fprintf(w, "\nIt is still open whether the demands fit: the least congestion is between %s and %s.\n", display.Number(r.LowerBound), display.Number(r.Congestion))
	case info.Elastic && info.Name != option.MaxFlowUncapped && len(r.Demands) > 0:
		return printRates(w, in, r, info, details)
	}
	return nil
}

// printRates says what the demands get, and who gets less than its amount.
func printRates(w io.Writer, in *network.Instance, r *network.Result, info option.ObjectiveInfo, details objective.Details) error {
	var offered, carried float64
	for _, demand := range r.Demands {
		offered, carried = offered+demand.Amount, carried+objective.Rate(demand)
	}
	if info.Name == option.MaxFlow {
		fmt.Fprintf(w, "\nThat is %.4g%% of the total demand of %s.\n", 100*carried/offered, r.Unit.Format(offered))
	} else {
		fmt.Fprintf(w, "\nThe demands get %.4g%% of their total of %s.\n", 100*carried/offered, r.Unit.Format(offered))
	}
	if info.Name == option.MaxMinFair {
		fmt.Fprintln(w, "The bound is on the lowest level. The rates above it come without a proof.")
	}
	if in == nil {
		return nil
	}
	shortfalls, err := objective.Shortfalls(in, r)
	if err == nil && len(details.Classes) > 0 {
		err = printClasses(w, in, r, info, details.Classes, shortfalls)
	}
	if err != nil || len(shortfalls) == 0 {
		return err
	}
	var rows [][]string
	for _, s := range shortfalls[:min(shownShortfalls, len(shortfalls))] {
		demand := r.Demands[s.Demand]
		name := network.LinkFlow{From: demand.From, To: demand.To, ID: in.DemandID(s.Demand)}.Name()
		rows = append(rows, []string{name, strconv.Itoa(in.Priority(s.Demand)), r.Unit.Number(demand.Amount), r.Unit.Number(s.Rate), causeOf(r, s)})
	}
	fmt.Fprintln(w)
	header := fmt.Sprintf("%s short", display.Count(len(shortfalls), "demand"))
	if err := display.Table(w, []string{header, "priority", r.Unit.Heading("amount"), r.Unit.Heading("rate"), "cause"}, rows); err != nil || len(rows) == len(shortfalls) {
		return err
	}
	_, err = fmt.Fprintf(w, "and %d more, which solve --shortfalls lists\n", len(shortfalls)-len(rows))
	return err
}

// shownShortfalls is how many demands printRates lists.
const shownShortfalls = 8

func causeOf(r *network.Result, s objective.Shortfall) string {
	if s.Link < 0 {
		return "no allowed path"
	}
	return r.Links[s.Link].Name()
}

func printClasses(w io.Writer, in *network.Instance, r *network.Result, info option.ObjectiveInfo, classes []objective.Class, shortfalls []objective.Shortfall) error {
	type sums struct {
		demands, short int
		amount, rate   float64
	}
	byPriority := map[int]*sums{}
	for _, class := range classes {
		byPriority[class.Priority] = new(sums)
	}
	for i, demand := range r.Demands {
		s := byPriority[in.Priority(i)]
		s.demands, s.amount, s.rate = s.demands+1, s.amount+demand.Amount, s.rate+objective.Rate(demand)
	}
	for _, s := range shortfalls {
		byPriority[in.Priority(s.Demand)].short++
	}
	var rows [][]string
	for _, class := range classes {
		s := byPriority[class.Priority]
		rows = append(rows, []string{
			strconv.Itoa(class.Priority), strconv.Itoa(s.demands), strconv.Itoa(s.short), r.Unit.Number(s.amount),
			fmt.Sprintf("%.2f%%", 100*s.rate/s.amount), r.Unit.Number(class.Value), r.Unit.Number(class.Bound),
		})
	}
	fmt.Fprintln(w)
	return display.Table(w, []string{"priority", "demands", "short", r.Unit.Heading("amount"), "served", info.Heading(r.Unit), "upper bound"}, rows)
}
