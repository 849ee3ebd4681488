package cli

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

type segmentsFlags struct {
	input   inputFlags
	output  outputFlags
	limits  solverFlags
	weights planWeights
	opts    segments.Options

	maxChanges, budget int
	present, scenario  string
	files              segmentsFiles
}

func newSegmentsCommand() *cobra.Command {
	var f segmentsFlags
	cmd := &cobra.Command{
		Use:   "segments NETWORK [DEMANDS]",
		Short: "Steer demands with a few waypoints, over unchanged link weights",
		Long: `Segments gives each demand one list of waypoints, with ECMP between them. It
lowers the highest load, then the next ones, and then the number of demands that
it steers. Its lower bound holds for all routings with so many segments.

Given a series of matrices, it plans them all: a slot may have links down, and a
budget of changes since the slot before.

It searches on all cores, and ends at --timeout or when nothing is left to gain;
both exit with 0.`,
		Example: `  mcfboard segments examples/backbone.json --max-segments 2 --policies-out policies.csv
  mcfboard segments examples/backbone.json --scale 1.2 --present policies.csv --max-changes 3
  mcfboard segments examples/backbone.json --max-hops 6 --max-rounds 200 --out segments.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.input.register(cmd)
	f.output.register(cmd)
	planSearchFlags(cmd, &f.limits)
	planDefault(cmd, "gap", fmt.Sprint(segments.DefaultGap), "turn to the next loads once congestion / lower bound - 1 is at most this")
	f.weights.register(cmd, "the link weights")
	flags := cmd.Flags()
	flags.IntVar(&f.opts.MaxSegments, "max-segments", segments.DefaultSegments, "give a demand at most `K` segments, which is K-1 waypoints")
	flags.IntVar(&f.opts.MaxHops, "max-hops", 0, "allow at most so many links on any branch of a route (default: no limit)")
	flags.Float64Var(&f.opts.MaxStretch, "max-stretch", 0, "allow at most so many times a demand's least delay (default: no limit)")
	flags.IntVar(&f.opts.Ranks, "ranks", segments.DefaultRanks, "lower so many of the highest loads, in order; 0 lowers all")
	flags.StringVar(&f.present, "present", "", "start from the policies in this `file`: a result, with its weights, or a CSV")
	flags.IntVar(&f.maxChanges, "max-changes", 0, "change the waypoints of at most so many demands (default: no limit)")
	flags.StringVar(&f.scenario, "scenario", "", "read each slot's outages and budget from this ROADEF 2026 `file`")
	flags.IntVar(&f.budget, "budget", 0, "let at most so many segments come or go from one slot to the next (default: no limit)")
	f.files.register(cmd)
	return cmd
}

func (f *segmentsFlags) run(cmd *cobra.Command, args []string) error {
	planSearchLimit(cmd, &f.limits)
	opts, err := f.options(cmd)
	if err != nil {
		return err
	}
	series, err := f.input.loadSeries(cmd, args)
	if err != nil {
		return err
	}
	if err := f.readPlan(cmd, series, &opts); err != nil {
		return err
	}
	if err := f.files.prepare(series); err != nil {
		return err
	}
	shown := newProgress(cmd, "segments", 0)
	opts.Progress = shown.round
	ctx, cancel := f.limits.limit(cmd.Context())
	defer cancel()
	r, err := segments.Optimize(ctx, series, opts)
	if shown.close(); err != nil {
		return err
	}
	var d segments.Details
	if err := r.DecodeExtra(&d); err != nil {
		return err
	}
	f.output.failLater(f.files.write(series, d))
	return planEmit(cmd, &f.output, r, false, func(w io.Writer) error { return segmentsDescribe(w, r, d) })
}

// options checks the flags that need no input.
func (f *segmentsFlags) options(cmd *cobra.Command) (segments.Options, error) {
	limits, err := f.limits.options()
	opts := f.opts
	opts.Gap, opts.MaxRounds, opts.Seed = limits.Gap, limits.MaxRounds, limits.Seed
	switch {
	case err != nil:
		return opts, err
	case opts.MaxSegments == 0:
		return opts, network.Invalidf("--max-segments 0 is not between 1 and %d", segments.MostSegments)
	case opts.Ranks < 0:
		return opts, network.Invalidf("--ranks %d is negative", opts.Ranks)
	case f.budget < 0:
		return opts, network.Invalidf("--budget %d is negative", f.budget)
	case opts.Ranks == 0 || f.scenario != "" && !cmd.Flags().Changed("ranks"):
		opts.Ranks = segments.AllRanks
	}
	if cmd.Flags().Changed("max-changes") {
		opts.MaxChanges = &f.maxChanges
	}
	return opts, nil
}

// readPlan reads the weights, the present policies and the scenario. A flag
// overrides what the scenario says.
func (f *segmentsFlags) readPlan(cmd *cobra.Command, series []*network.Instance, opts *segments.Options) (err error) {
	if opts.Weights, err = f.weights.load(series[0]); err != nil {
		return err
	}
	if f.present != "" {
		var weights []float64
		if opts.Present, weights, err = segments.LoadPolicies(series[0], f.present); err != nil {
			return err
		}
		if weights != nil && !cmd.Flags().Changed("weights") {
			opts.Weights = weights
		}
	}
	opts.Periods = make([]segments.Period, len(series))
	if f.scenario != "" {
		scenario, err := segments.LoadScenario(series, f.scenario)
		if err != nil {
			return err
		}
		if opts.Periods = scenario.Periods; scenario.MaxSegments > 0 && !cmd.Flags().Changed("max-segments") {
			opts.MaxSegments = scenario.MaxSegments
		}
	}
	if !cmd.Flags().Changed("budget") {
		return nil
	}
	if len(series) == 1 {
		return network.Invalidf("--budget is for a series of matrices, and the input has one; --max-changes limits the changes against --present")
	}
	for t := 1; t < len(series); t++ {
		opts.Periods[t].Budget = &f.budget
	}
	return nil
}

func segmentsDescribe(w io.Writer, r *network.Result, d segments.Details) error {
	facts := [][]string{
		{"congestion", display.Number(r.Congestion) + " (" + display.Number(d.ECMPCongestion) + " without waypoints)"},
		{"lower bound for " + display.Count(d.MaxSegments, "segment"), display.Number(r.LowerBound)},
	}
	gap := r.Gap
	if d.Forced != nil {
		facts = append(facts, []string{"load that one demand forces", display.Number(d.Forced.Load)})
		gap = r.Congestion/d.Forced.Load - 1
	}
	facts = append(facts, []string{"above the optimum by at most", display.Gap(gap)}, []string{"demands steered", strconv.Itoa(d.Steered)})
	if len(d.Present) > 0 {
		facts = append(facts, []string{"demands changed", strconv.Itoa(d.Changed)})
	}
	if len(d.Slots) > 1 {
		facts = append(facts, []string{"fullest slot", strconv.Itoa(d.PeakSlot)})
	}
	facts = append(facts, []string{"search", fmt.Sprintf("%s, %s (%s)", display.Count(r.Rounds, "round"), display.Seconds(r.Seconds), r.Status)})
	if err := planFacts(w, facts); err != nil {
		return err
	}
	if err := printLoadedLinks(w, r); err != nil {
		return err
	}
	if len(d.Slots) > 1 {
		return segmentsPrintSlots(w, d.Slots)
	}
	return segmentsPrintPolicies(w, d.Policies)
}

// segmentsShown is the most policies or slots that are listed on the terminal.
const segmentsShown = 24

func segmentsPrintSlots(w io.Writer, slots []segments.Slot) error {
	if len(slots) > segmentsShown {
		_, err := fmt.Fprintf(w, "\n--json lists the %d slots, and --policies-out FILE writes their policies.\n", len(slots))
		return err
	}
	var rows [][]string
	for t, slot := range slots {
		changes := strconv.Itoa(slot.Changes)
		if t == 0 {
			changes = "-"
		} else if slot.Budget != nil {
			changes += " of " + strconv.Itoa(*slot.Budget)
		}
		rows = append(rows, []string{strconv.Itoa(t), display.Number(slot.Congestion), strconv.Itoa(len(slot.Down)), changes})
	}
	fmt.Fprintln(w)
	return display.Table(w, []string{"slot", "congestion", "links down", "segments changed"}, rows)
}

func segmentsPrintPolicies(w io.Writer, policies []segments.Policy) error {
	if len(policies) == 0 {
		return nil
	}
	if len(policies) > segmentsShown {
		_, err := fmt.Fprintln(w, "\n--policies-out FILE writes the policies.")
		return err
	}
	var rows [][]string
	for _, p := range policies {
		name := p.From + " -> " + p.To
		if p.ID != "" {
			name += " [" + p.ID + "]"
		}
		rows = append(rows, []string{name, strings.Join(p.Waypoints, ", ")})
	}
	fmt.Fprintln(w)
	return display.Table(w, []string{"steered demands", "waypoints"}, rows)
}
