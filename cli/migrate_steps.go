package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// A stepPlanner makes and checks plans of split ratios or of weights between two ends.
type stepPlanner struct {
	plan   func(context.Context, migrate.StepOptions) (*network.Result, error)
	verify func(context.Context, *network.Result) error
}

func (f *migrateFlags) stepPlanner(cmd *cobra.Command, in *network.Instance, by migrate.Mechanism) (stepPlanner, error) {
	if by == migrate.Weights {
		from, errFrom := f.from.linkWeights(in)
		to, errTo := f.to.linkWeights(in)
		return stepPlanner{
			plan: func(ctx context.Context, opts migrate.StepOptions) (*network.Result, error) {
				return migrate.PlanWeights(ctx, in, from, to, opts)
			},
			verify: func(ctx context.Context, r *network.Result) error { return migrate.VerifyWeights(ctx, in, r, from, to) },
		}, cmp.Or(errFrom, errTo)
	}
	from, errFrom := f.from.routes(cmd, in)
	to, errTo := f.to.routes(cmd, in)
	return stepPlanner{
		plan: func(ctx context.Context, opts migrate.StepOptions) (*network.Result, error) {
			return migrate.PlanSplits(ctx, in, from, to, opts)
		},
		verify: func(ctx context.Context, r *network.Result) error { return migrate.VerifySplits(ctx, in, r, from, to) },
	}, cmp.Or(errFrom, errTo)
}

// stepOptions takes --headroom for a limit.
func (f *migrateFlags) stepOptions(cmd *cobra.Command) migrate.StepOptions {
	opts := f.steps
	if cmd.Flags().Changed("headroom") {
		opts.Limit = 1 + f.options.Headroom
	}
	return opts
}

func (f *migrateFlags) runSteps(cmd *cobra.Command, in *network.Instance, by migrate.Mechanism) error {
	planner, err := f.stepPlanner(cmd, in, by)
	if err != nil {
		return err
	}
	ctx, cancel := (&solverFlags{timeout: f.timeout}).limit(cmd.Context())
	defer cancel()
	r, err := planner.plan(ctx, f.stepOptions(cmd))
	if err != nil {
		return err
	}
	var d migrate.Details
	if err := r.DecodeExtra(&d); err != nil {
		return err
	}
	describe := func(w io.Writer) error { return migrateDescribeSteps(w, r, d) }
	if f.output.json {
		describe = r.WriteSummary
	}
	err = errors.Join(saveResult(f.output.out, r.Write), f.saveActions(d.Actions), describe(cmd.OutOrStdout()))
	switch {
	case err != nil:
		return err
	case cmd.Context().Err() != nil:
		return fmt.Errorf("%w by a signal", errStopped)
	case migrate.Status(r.Status) == migrate.Unknown:
		return fmt.Errorf("%w with no plan within the limit and no proof that there is none; raise --limit, or else --timeout or --max-steps", errStopped)
	}
	return nil
}

// checkSteps holds a plan to the limit of the command line, never to its own.
func (f *migrateFlags) checkSteps(cmd *cobra.Command, in *network.Instance) error {
	r, err := network.LoadResult(f.check)
	if err != nil {
		return err
	}
	var d migrate.Details
	if err := r.DecodeExtra(&d); err != nil || r.Kind != migrate.Kind {
		return network.Invalidf("--check %s is no plan that migrate wrote", f.check)
	}
	planner, err := f.stepPlanner(cmd, in, cmp.Or(f.by, d.By))
	if err != nil {
		return err
	}
	limit := f.stepOptions(cmd).Limit
	if d.By == migrate.Splits {
		limit = cmp.Or(limit, max(1, d.OldCongestion, d.NewCongestion))
	}
	switch err = planner.verify(cmd.Context(), r); {
	case err != nil:
	case d.By == migrate.Splits && migrate.Status(r.Status) != migrate.Feasible:
		err = fmt.Errorf("its status is %s, so it has no steps to check", r.Status)
	case limit > 0 && r.Congestion > limit*(1+network.Tolerance):
		err = fmt.Errorf("its peak load of %s is above the limit of %s", loadPercent(r.Congestion), loadPercent(limit))
	}
	report := migrateCheckReport{Safe: true, Headroom: f.options.Headroom, Peak: r.Congestion}
	if err != nil {
		report = migrateCheckReport{Headroom: f.options.Headroom, Error: err.Error()}
		err = fmt.Errorf("%s: %v", f.check, err) //nolint:errorlint // a false plan is exit 1 whatever the cause
	}
	if f.output.json {
		return errors.Join(err, printJSON(cmd.OutOrStdout(), report))
	} else if err == nil {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "safe: %s\n", migrateStepsSize(r, d))
	}
	return err
}

func loadPercent(utilization float64) string { return fmt.Sprintf("%.2f%%", 100*utilization) }

// limitFor returns a --limit that admits a utilization.
func limitFor(utilization float64) string {
	if utilization < 0.01 {
		return display.Number(utilization * 1.00001)
	}
	return strconv.FormatFloat(math.Ceil(utilization*1e4-1e-8)/1e4, 'f', -1, 64)
}

func migrateStepsSize(r *network.Result, d migrate.Details) string {
	if d.By == migrate.Weights {
		return fmt.Sprintf("%s of a weight, peak load %s", display.Count(len(d.Actions), "change"), loadPercent(r.Congestion))
	}
	return fmt.Sprintf("%s in %s, peak load %s", display.Count(len(d.Actions), "action"), display.Count(len(d.Steps), "step"), loadPercent(r.Congestion))
}

func migrateStepsVerdict(r *network.Result, d migrate.Details) string {
	switch {
	case migrate.Status(r.Status) == migrate.Feasible:
		return migrateStepsSize(r, d)
	case d.Reason == migrate.OldOverloaded:
		return "the old routing is above the limit already"
	case d.Reason == migrate.NewOverloaded:
		return "the new routing is above the limit"
	case d.By == migrate.Splits && d.Reason == migrate.Deadlock:
		return "no traffic can come onto or leave " + display.Count(len(d.Blocked), "full link")
	case d.Reason == migrate.Deadlock:
		return "every order of the changes exceeds the limit"
	}
	return "no plan within the limit was found"
}

func migrateDescribeSteps(w io.Writer, r *network.Result, d migrate.Details) error {
	fmt.Fprintf(w, "%s: %s\n", r.Status, migrateStepsVerdict(r, d))
	facts := [][]string{{"load before and after", loadPercent(d.OldCongestion) + ", " + loadPercent(d.NewCongestion)}}
	if d.Limit > 0 {
		facts = append(facts, []string{"limit", loadPercent(d.Limit)})
	}
	if d.By == migrate.Weights {
		facts = append(facts, []string{"worst load on the way", loadPercent(r.Congestion)}, []string{"no order stays below", loadPercent(d.Bound)})
	} else if migrate.Status(r.Status) != migrate.Feasible || len(d.Steps) > 1 {
		facts = append(facts, []string{"a single step needs", "--limit " + limitFor(d.OneStepPeak)})
	}
	var blocked []string
	for _, link := range d.Blocked {
		blocked = append(blocked, link.Name)
	}
	if blocked != nil {
		facts = append(facts, []string{"full links", migrateNames(blocked)})
	}
	if err := planFacts(w, facts); err != nil {
		return err
	} else if d.By == migrate.Weights {
		return migratePrintWeights(w, d)
	}
	errSteps := migrateTable(w, []string{"step", "actions", "worst load", "on"}, len(d.Steps), func(i int) []string {
		step := d.Steps[i]
		return []string{strconv.Itoa(step.Step), strconv.Itoa(step.Actions), loadPercent(step.Congestion), step.Name}
	})
	return cmp.Or(errSteps, migrateTable(w, []string{"step", "router", "traffic", "next hop", "share", "path"}, len(d.Actions), func(i int) []string {
		a := d.Actions[i]
		return []string{strconv.Itoa(a.Step), a.Router, a.Traffic, a.NextHop, fmt.Sprintf("%.4g%% to %.4g%%", 100*a.Old, 100*a.New), a.Path}
	}))
}

func migratePrintWeights(w io.Writer, d migrate.Details) error {
	return migrateTable(w, []string{"step", "router", "next hop", "weight", "load after it", "on"}, len(d.Steps), func(i int) []string {
		a, step := d.Actions[i], d.Steps[i]
		hop := a.NextHop
		if label := cmp.Or(a.Interface, a.CircuitID); label != "" {
			hop += " [" + label + "]"
		}
		return []string{strconv.Itoa(a.Step), a.Router, hop, display.Number(a.Old) + " to " + display.Number(a.New), loadPercent(step.Congestion), step.Name}
	})
}
