package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/migrate/migratefile"
	"github.com/mcfboard/mcfboard/network"
)

type migrateFlags struct {
	input           inputFlags
	output          outputFlags
	options         migrate.Options
	from, to, check string
	timeout         time.Duration
}

func newMigrateCommand() *cobra.Command {
	var f migrateFlags
	cmd := &cobra.Command{
		Use:   "migrate {FILE | INPUT --from RESULT --to RESULT}",
		Short: "Order rule updates so that moving traffic never congests a link",
		Long: `Migrate moves flows from old paths to new ones. It sorts the updates of each
node's forwarding rules into rounds, so that no subset of a round causes
congestion, a loop or a black hole. It also reports the least capacity headroom
at which it finds a plan.

FILE lists links and flows. Or give an instance and two results that have one
path for each demand, as those of 'mcfboard unsplit' do.

The status is feasible or impossible (exit code 0), or unknown if the search is
stopped first (exit code 3). With --check, an unsafe plan gives exit code 1.`,
		Example: `  mcfboard migrate examples/migration.json --out plan.json
  mcfboard migrate examples/migration.json --check plan.json
  mcfboard migrate examples/migration-deadlock.json --headroom 0.4

  mcfboard unsplit examples/backbone.json --shortest-paths --out today.json
  mcfboard unsplit examples/backbone.json --out tomorrow.json
  mcfboard migrate examples/backbone.json --from today.json --to tomorrow.json --headroom 1.5`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.from, "from", "", "take the old paths from this result `file`")
	flags.StringVar(&f.to, "to", "", "take the new paths from this result `file`")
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
	if err := f.checkFlags(args); err != nil {
		return err
	}
	problem, err := f.load(cmd, args)
	if err != nil {
		return err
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
	write := func(w io.Writer) error { return migratefile.WritePlan(w, plan) }
	unsaved := saveResult(f.output.out, write)
	if !f.output.json {
		write = func(w io.Writer) error { return migratePrint(w, problem, plan) }
	}
	if err := errors.Join(unsaved, write(cmd.OutOrStdout())); err != nil || plan.Status != migrate.Unknown {
		return err
	}
	if cmd.Context().Err() != nil {
		return fmt.Errorf("%w by a signal, with no plan and no proof that there is none", errStopped)
	}
	return fmt.Errorf("%w after %v with no plan and no proof that there is none; raise --timeout or --headroom", errStopped, f.timeout)
}

func (f *migrateFlags) checkFlags(args []string) error {
	switch headroom := f.options.Headroom; {
	case (f.from == "") != (f.to == ""):
		return network.Invalidf("--from and --to go together")
	case f.from == "" && len(args) > 1:
		return network.Invalidf("give one migration file, or an instance with --from and --to")
	case f.from == "" && f.input.given():
		return network.Invalidf("the flags that say how to read an instance need --from and --to")
	case f.check != "" && f.output.out != "":
		return network.Invalidf("--check makes no plan for --out to write")
	case f.timeout < 0:
		return network.Invalidf("--timeout %v is negative", f.timeout)
	case !(headroom >= 0) || math.IsInf(headroom, 1):
		return network.Invalidf("--headroom %g is negative or not finite", headroom)
	}
	return f.output.check()
}

func (f *migrateFlags) load(cmd *cobra.Command, args []string) (*migrate.Problem, error) {
	if f.from == "" {
		return migratefile.LoadProblem(args[0])
	}
	in, err := f.input.load(cmd, args)
	if err != nil {
		return nil, err
	}
	var results [2]*network.Result
	for i, path := range []string{f.from, f.to} {
		if results[i], err = network.LoadResult(path); err != nil {
			return nil, err
		}
	}
	problem, err := migrate.FromResults(in, results[0], results[1])
	if err != nil {
		return nil, fmt.Errorf("from %s to %s: %w", f.from, f.to, err)
	}
	for i, path := range []string{f.from, f.to} {
		if migrateOtherNumbers(in, results[i]) {
			notice(cmd, "%s was computed for other amounts or capacities; only its paths are used", path)
		}
	}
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
