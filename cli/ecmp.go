package cli

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func newECMPCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ecmp",
		Short: "Evaluate and optimize link weights for OSPF or IS-IS",
		Long: `Under ECMP, traffic follows the shortest paths by link weight, and each router
splits it equally among its next hops.`,
		Args:               cobra.ArbitraryArgs,
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(*cobra.Command, []string) error {
			return network.Invalidf("choose one of 'ecmp eval', 'ecmp optimize', 'ecmp realize' and 'ecmp config'")
		},
	}
	cmd.AddCommand(newECMPEvalCommand(), newECMPOptimizeCommand(), newECMPRealizeCommand(), newECMPConfigCommand())
	return cmd
}

// ecmpFlags are the flags that all ecmp commands have.
type ecmpFlags struct {
	input                   inputFlags
	scenarios               scenarioFlags
	output                  outputFlags
	limits                  solverFlags
	weightsOut, nextHopsOut string
}

func (f *ecmpFlags) register(cmd *cobra.Command) {
	f.input.register(cmd)
	f.scenarios.register(cmd)
	f.output.register(cmd)
	cmd.Flags().StringVar(&f.weightsOut, "weights-out", "", "write the weights to this CSV `file`")
	cmd.Flags().StringVar(&f.nextHopsOut, "next-hops-out", "", "write every router's next hops to every other to this CSV `file`")
	markOutput(cmd, "weights-out", ".csv")
	markOutput(cmd, "next-hops-out", ".csv")
}

func (f *ecmpFlags) registerBound(cmd *cobra.Command) {
	cmd.Flags().Float64Var(&f.limits.opts.Gap, "gap", 0.001, "find the optimum to compare with to within this")
	cmd.Flags().DurationVar(&f.limits.timeout, "timeout", 0, "stop refining the bounds after this time (default: no limit)")
}

func (f *ecmpFlags) load(cmd *cobra.Command, args []string) (s ecmp.Scenarios, err error) {
	s.FirstMatrix = f.scenarios.matrices.first
	s.Series, s.Failures, err = f.scenarios.load(cmd, &f.input, args)
	return s, err
}

// wantsWorstCase reports whether there is more than one scenario.
func (f *ecmpFlags) wantsWorstCase(s ecmp.Scenarios) bool {
	return len(s.Series) > 1 || len(f.scenarios.failures) > 0
}

// evaluate runs a command that has its weights without a search.
func (f *ecmpFlags) evaluate(cmd *cobra.Command, args []string, choose func(*network.Instance) ([]float64, error)) error {
	opts, err := f.limits.options()
	if err != nil {
		return err
	}
	scenarios, err := f.load(cmd, args)
	if err != nil {
		return err
	}
	in := scenarios.Series[0]
	weights, err := choose(in)
	if err != nil {
		return err
	}
	ctx, cancel := f.limits.limit(cmd.Context())
	defer cancel()
	var r *network.Result
	if f.wantsWorstCase(scenarios) {
		r, err = ecmp.EvaluateWorstCase(ctx, scenarios, weights, opts.Gap)
	} else {
		r, err = ecmp.Evaluate(ctx, in, weights, opts.Gap)
	}
	if err != nil {
		return err
	}
	return f.emit(cmd, in, r, true)
}

func (f *ecmpFlags) emit(cmd *cobra.Command, in *network.Instance, r *network.Result, whole bool) error {
	weights := make([]float64, len(r.Links))
	for e, link := range r.Links {
		weights[e] = link.Weight
	}
	f.output.failLater(saveResult(f.weightsOut, func(w io.Writer) error { return ecmp.WriteWeights(w, in, weights) }))
	if f.nextHopsOut != "" {
		hops, err := ecmp.NextHops(in, weights)
		if err == nil {
			err = saveResult(f.nextHopsOut, func(w io.Writer) error { return ecmp.WriteNextHops(w, in, hops) })
		}
		f.output.failLater(err)
	}
	return planEmit(cmd, &f.output, r, whole, func(w io.Writer) error { return ecmpDescribe(w, r) })
}

func newECMPEvalCommand() *cobra.Command {
	var (
		flags   ecmpFlags
		weights planWeights
	)
	cmd := &cobra.Command{
		Use:   "eval NETWORK [DEMANDS]",
		Short: "Show the loads under given weights, and how far they are from the optimum",
		Long: `Eval splits traffic equally at each hop among the links on shortest paths. It
reports the congestion, the sum of 2^utilization over the links, and the most
traffic that these paths can carry within the capacities. With --failures or
several matrices, it reports the worst case over them.`,
		Example: `  mcfboard ecmp eval examples/backbone.json
  mcfboard ecmp eval examples/backbone.json --weights inverse-capacity --out ecmp.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.evaluate(cmd, args, weights.load) },
	}
	flags.register(cmd)
	flags.registerBound(cmd)
	weights.register(cmd, "the weights")
	return cmd
}

func newECMPRealizeCommand() *cobra.Command {
	var (
		flags ecmpFlags
		path  string
	)
	cmd := &cobra.Command{
		Use:   "realize NETWORK [DEMANDS] --dag FILE",
		Short: "Find weights under which given links are the shortest paths to one node",
		Long: `Realize reads a DAG with one sink, as a CSV with the columns from and to. It finds
whole weights under which the DAG's links are exactly the next hops of its nodes
towards that sink, and evaluates them.`,
		Example: `  mcfboard ecmp realize examples/backbone.json --dag examples/backbone-dag.csv --weights-out weights.csv`,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return flags.evaluate(cmd, args, func(in *network.Instance) ([]float64, error) {
				dag, err := ecmp.LoadDAG(in, path)
				if err != nil {
					return nil, err
				}
				weights, err := ecmp.Realize(in, dag)
				if err != nil {
					return nil, fmt.Errorf("%s: %w", path, err)
				}
				return weights, nil
			})
		},
	}
	flags.register(cmd)
	flags.registerBound(cmd)
	cmd.Flags().StringVar(&path, "dag", "", "the `file` of links to route on")
	_ = cmd.MarkFlagRequired("dag") // fails only for a flag that does not exist
	return cmd
}

// ecmpCells returns the three objectives as text.
func ecmpCells(unit network.Unit, o ecmp.Objectives) (congestion, cost, flow string) {
	cost, flow = display.Number(o.SumCost), unit.Number(o.MaxFlow)
	if o.SumCost == math.MaxFloat64 {
		cost = "2^" + display.Number(o.Log2SumCost)
	}
	if o.MaxFlowBound > o.MaxFlow*1.0002 {
		flow += " to " + unit.Number(o.MaxFlowBound)
	}
	return display.Number(o.Congestion), cost, flow
}

func ecmpDescribe(w io.Writer, r *network.Result) error {
	var d ecmp.Details
	if err := r.DecodeExtra(&d); err != nil {
		return err
	}
	if d.WorstCase != nil {
		return ecmpDescribeWorstCase(w, r, d)
	}
	congestion, cost, flow := ecmpCells(r.Unit, ecmp.Objectives{
		Congestion: r.Congestion, SumCost: d.SumCost, Log2SumCost: d.Log2SumCost, MaxFlow: d.MaxFlow, MaxFlowBound: d.MaxFlowBound,
	})
	flow += " of " + r.Unit.Format(d.TotalDemand)
	var effort [][]string
	if d.Start != nil {
		a, b, c := ecmpCells(r.Unit, *d.Start)
		congestion, cost, flow = congestion+" (was "+a+")", cost+" (was "+b+")", flow+" (was "+c+")"
		effort = ecmpEffort(r, d)
	}
	facts := append([][]string{{"ECMP congestion", congestion}}, planDistance(r, d.Optimum)...)
	facts = append(facts, []string{"sum of 2^utilization", cost}, []string{"most traffic carried", flow})
	if err := planFacts(w, append(facts, effort...)); err != nil {
		return err
	}
	if err := printLoadedLinks(w, r); err != nil {
		return err
	}
	return ecmpPrintChanges(w, r, d.Changes)
}

// ecmpShownScenarios is how many of the worst scenarios are listed on the terminal.
const ecmpShownScenarios = 5

func ecmpDescribeWorstCase(w io.Writer, r *network.Result, d ecmp.Details) error {
	worst, first := display.Number(d.WorstCase.Congestion), display.Number(r.Congestion)
	var effort [][]string
	if d.Start != nil {
		worst, first = worst+" (was "+display.Number(*d.WorstCase.Start)+")", first+" (was "+display.Number(d.Start.Congestion)+")"
		effort = ecmpEffort(r, d)
	}
	intact := "intact"
	if d.Matrices > 0 {
		intact += ", matrix " + strconv.Itoa(d.FirstMatrix)
	}
	facts := [][]string{
		{"worst ECMP congestion", worst},
		{"no routing does better than", display.Number(d.WorstCase.LowerBound)},
		{"above the optimum by at most", display.Gap(d.WorstCase.Gap)},
		{"mean of " + display.Count(d.WorstCase.Scenarios, "scenario"), display.Number(d.WorstCase.Mean)},
		{intact, first},
	}
	if err := planFacts(w, append(facts, effort...)); err != nil {
		return err
	}
	var rows [][]string
	for _, o := range d.WorstScenarios[:min(ecmpShownScenarios, len(d.WorstScenarios))] {
		rows = append(rows, []string{o.Scenario, display.Number(o.Congestion), o.Name})
	}
	fmt.Fprintln(w)
	if err := display.Table(w, []string{"worst scenarios", "congestion", "fullest link"}, rows); err != nil {
		return err
	}
	return ecmpPrintChanges(w, r, d.Changes)
}

func ecmpEffort(r *network.Result, d ecmp.Details) [][]string {
	return [][]string{{"weights changed", fmt.Sprintf("%d of %d", len(d.Changes), len(r.Links))}, planEffort(r, d.Evaluations, "evaluation")}
}
