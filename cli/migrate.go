package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/migrate/migratefile"
	"github.com/mcfboard/mcfboard/network"
)

type migrateFlags struct {
	input      inputFlags
	output     outputFlags
	options    migrate.Options
	steps      migrate.StepOptions
	by         migrate.Mechanism
	from, to   migrateEnd
	check, csv string
	timeout    time.Duration
}

func newMigrateCommand() *cobra.Command {
	f := migrateFlags{from: migrateEnd{flag: "from"}, to: migrateEnd{flag: "to"}}
	cmd := &cobra.Command{
		Use:   "migrate {FILE | INPUT --from RESULT --to RESULT}",
		Short: "Plan the steps from one routing to another without congestion on the way",
		Long: `Migrate lists the actions that lead from one routing to another, each with its
router and next hop. It changes one of three things:

  splits   Each demand's split ratios, in steps that keep every link within --limit
           whichever demands switch first. This works between any two results.
  weights  Link weights, one at a time, in the order with the lowest peak load.
  rules    Each node's rule for each flow on a single path, in rounds of which no
           subset causes congestion, a loop or a black hole.

Two results with --limit are planned by splits. Otherwise two sets of weights are
planned by weights, and single paths by rules. FILE lists links and single paths.

The status is feasible or impossible (exit code 0), or unknown if the search is
stopped first (exit code 3). With --check, an unsafe plan gives exit code 1.`,
		Example: `  mcfboard ecmp eval examples/backbone.json --out ecmp.json
  mcfboard solve examples/backbone.json --out best.json
  mcfboard migrate examples/backbone.json --from ecmp.json --to best.json --limit 2.5 --csv actions.csv
  mcfboard migrate examples/backbone.json --from file --to inverse-capacity

  mcfboard migrate examples/migration.json --out plan.json
  mcfboard migrate examples/migration.json --check plan.json
  mcfboard migrate examples/migration-deadlock.json --headroom 0.4

  mcfboard unsplit examples/backbone.json --shortest-paths --out today.json
  mcfboard unsplit examples/backbone.json --out tomorrow.json
  mcfboard migrate examples/backbone.json --from today.json --to tomorrow.json --headroom 1.5`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.from.source, "from", "", "the old routing: the `path` of a result or a CSV of weights, or file (the network's own weights), unit or inverse-capacity")
	flags.StringVar(&f.to.source, "to", "", "the new routing: a `path` or a word, as for --from")
	flags.StringVar((*string)(&f.by), "by", "", "what to change: splits, weights or rules (default: as suits the ends)")
	flags.Float64Var(&f.steps.Limit, "limit", 0, "the highest `utilization` on the way (default for splits: 1, or that of the fuller end)")
	flags.IntVar(&f.steps.MaxSteps, "max-steps", 0, fmt.Sprintf("take at most so many steps of split ratios (default %d)", migrate.DefaultMaxSteps))
	flags.StringVar(&f.csv, "csv", "", "write the actions to this CSV `file`")
	markOutput(cmd, "csv", ".csv")
	flags.StringVar(&f.check, "check", "", "verify the plan in this `file` instead of making one")
	flags.Float64Var(&f.options.Headroom, "headroom", 0, "let links carry this much over capacity: 0.1 is 10%")
	flags.DurationVar(&f.timeout, "timeout", 10*time.Second, "give up the search after this time; 0 for no limit")
	f.output.register(cmd)
	flags.Lookup("out").Usage = "write the plan to this JSON `file`"
	flags.Lookup("json").Usage = "print the plan, or the outcome of --check, as JSON"
	f.input.register(cmd)
	return cmd
}

func (f *migrateFlags) run(cmd *cobra.Command, args []string) error {
	if err := cmp.Or(f.checkLimits(cmd), f.checkFlags(args)); err != nil {
		return err
	}
	if f.from.source == "" {
		problem, err := migratefile.LoadProblem(args[0])
		if err != nil {
			return err
		}
		noteLookalikes(cmd, problem.Nodes)
		return f.runRules(cmd, problem)
	}
	in, err := f.input.load(cmd, args)
	if err != nil {
		return err
	} else if err := cmp.Or(f.from.load(in), f.to.load(in)); err != nil {
		return err
	}
	if f.check != "" && migrateFormat(f.check) == "mcfboard-result" {
		return f.checkSteps(cmd, in)
	} else if f.check != "" {
		f.by = migrate.Rules
	}
	if by := f.mechanism(cmd, in); by != migrate.Rules {
		return f.runSteps(cmd, in, by)
	}
	problem, err := f.singlePaths(cmd, in)
	if err != nil {
		return err
	}
	return f.runRules(cmd, problem)
}

func (f *migrateFlags) runRules(cmd *cobra.Command, problem *migrate.Problem) error {
	switch {
	case f.steps.MaxSteps > 0:
		return network.Invalidf("--max-steps is for split ratios, and this is a migration of rules")
	case f.steps.Limit >= 1:
		f.options.Headroom = f.steps.Limit - 1
	case f.steps.Limit > 0:
		return network.Invalidf("a migration of rules cannot keep to a --limit below 1; lower the capacities instead")
	}
	if f.check != "" {
		return f.verify(cmd, problem)
	}
	ctx, cancel := (&solverFlags{timeout: f.timeout}).limit(cmd.Context())
	defer cancel()
	plan, err := migrate.Solve(ctx, problem, f.options)
	if err != nil {
		return err
	}
	problem.Describe(plan)
	write := func(w io.Writer) error { return migratefile.WritePlan(w, plan) }
	unsaved := errors.Join(saveResult(f.output.out, write), f.saveActions(plan.Actions))
	if !f.output.json {
		write = func(w io.Writer) error { return migratePrint(w, plan) }
	}
	if err := errors.Join(unsaved, write(cmd.OutOrStdout())); err != nil || plan.Status != migrate.Unknown {
		return err
	}
	if cmd.Context().Err() != nil {
		return fmt.Errorf("%w by a signal, with no plan and no proof that there is none", errStopped)
	}
	return fmt.Errorf("%w after %v with no plan and no proof that there is none; raise --timeout or --headroom", errStopped, f.timeout)
}

func (f *migrateFlags) saveActions(actions []migrate.Action) error {
	return saveResult(f.csv, func(w io.Writer) error { return migrate.WriteActions(w, actions) })
}

func (f *migrateFlags) checkLimits(cmd *cobra.Command) error {
	switch flags, limit := cmd.Flags(), f.steps.Limit; {
	case flags.Changed("limit") && (!(limit > 0) || math.IsInf(limit, 1)):
		return network.Invalidf("--limit %g is not positive and finite; 0.9 is 90%%", limit)
	case flags.Changed("limit") && flags.Changed("headroom"):
		return network.Invalidf("give --limit or --headroom, not both; a headroom of 0.1 is a limit of 1.1")
	case flags.Changed("max-steps") && (f.steps.MaxSteps < 1 || f.by == migrate.Weights):
		return network.Invalidf("--max-steps must be positive, and is for split ratios")
	case !slices.Contains([]migrate.Mechanism{"", migrate.Splits, migrate.Weights, migrate.Rules}, f.by):
		return network.Invalidf("--by %s is not splits, weights or rules", f.by)
	case f.from.source == "" && cmp.Or(f.by, migrate.Rules) != migrate.Rules:
		return network.Invalidf("--by %s needs --from and --to", f.by)
	}
	return nil
}

func (f *migrateFlags) checkFlags(args []string) error {
	switch headroom := f.options.Headroom; {
	case (f.from.source == "") != (f.to.source == ""):
		return network.Invalidf("--from and --to go together")
	case f.from.source == "" && len(args) > 1:
		return network.Invalidf("give one migration file, or an instance with --from and --to")
	case f.from.source == "" && f.input.given():
		return network.Invalidf("the flags that say how to read an instance need --from and --to")
	case f.check != "" && f.output.out+f.csv != "":
		return network.Invalidf("--check makes no plan for --out or --csv to write")
	case f.timeout < 0:
		return network.Invalidf("--timeout %v is negative", f.timeout)
	case !(headroom >= 0) || math.IsInf(headroom, 1):
		return network.Invalidf("--headroom %g is negative or not finite", headroom)
	}
	return nil
}

func (f *migrateFlags) singlePaths(cmd *cobra.Command, in *network.Instance) (*migrate.Problem, error) {
	if f.from.result == nil || f.to.result == nil {
		return nil, network.Invalidf("a migration of rules needs two results with one path for each demand, not weights")
	}
	problem, err := migrate.FromResults(in, f.from.result, f.to.result)
	if err != nil {
		return nil, fmt.Errorf("from %s to %s: %w", f.from.source, f.to.source, err)
	}
	f.from.noteOtherNumbers(cmd, in)
	f.to.noteOtherNumbers(cmd, in)
	return problem, nil
}

// migrateOtherNumbers reports whether a result that has the instance's links and
// demands gives them other capacities or amounts.
func migrateOtherNumbers(in *network.Instance, r *network.Result) bool {
	for e, link := range in.Links {
		if link.Capacity != r.Links[e].Capacity {
			return true
		}
	}
	demands := map[[2]string][]float64{}
	for _, demand := range r.Demands {
		ends := [2]string{demand.From, demand.To}
		demands[ends] = append(demands[ends], demand.Amount)
	}
	for _, demand := range in.Demands {
		ends := [2]string{in.Nodes[demand.From].ID, in.Nodes[demand.To].ID}
		if math.Abs(demands[ends][0]-demand.Amount) > network.Tolerance*demand.Amount {
			return true
		}
		demands[ends] = demands[ends][1:]
	}
	return false
}
