package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/algorithms/study"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/view/chart"
	"github.com/mcfboard/mcfboard/network"
)

type studyFlags struct {
	opts    study.Options
	timeout time.Duration
	out     string
	plots   plotFlags
	json    bool
}

// studyFile is the JSON form of the rows.
type studyFile struct {
	Format  string      `json:"format"`
	Version int         `json:"version"`
	Rows    []study.Row `json:"rows"`
}

func newStudyCommand() *cobra.Command {
	var f studyFlags
	cmd := &cobra.Command{
		Use:   "study [first-phase] [rerouting] [decrease]",
		Short: "Count rounds against the path length L on the thesis's worst cases",
		Long: `Study counts the billboard algorithms' rounds on the worst-case networks of
Christofi's thesis, and sets them against its bounds. With no name it runs the
first two of:

  first-phase  the first phase of dgd and bd on Υ_L (Theorem 11, Lemma 15);
               on request also dgd-shortest and bd-randomized
  rerouting    gdr, gdr-plus, bdr and shift on Υ'_L, to congestion 1+ε (Theorems
               13 and 14); on request also gdr-min-cost, gdr-plus-min-cost,
               gdr-plus-original and bdr-randomized
  decrease     gdr, gdr-plus and shift on Υ_L, from the first shared path (Lemma
               19); on request also bdr, which needs a smaller --step

All constants are as printed, but for the rerouting methods' step β, which is
about a millionth. --step sets it, and --constants paper keeps it as printed.
With too large a step a method oscillates, and runs until --max-rounds.`,
		Example: `  mcfboard study --out rounds.csv --plot rounds.svg
  mcfboard study first-phase --epsilon 0.5 --sizes 8,16,32,64,128
  mcfboard study rerouting --algorithms gdr-plus,bdr --constants paper --epsilon 0.5 --sizes 4,8`,
		RunE: f.run,
	}
	cmd.AddCommand(newAsynchronyCommand())
	flags := cmd.Flags()
	flags.IntSliceVar(&f.opts.Sizes, "sizes", []int{4, 8, 16, 32, 64}, "the values of L")
	flags.StringSliceVar(&f.opts.Algorithms, "algorithms", nil, "the `names` to run (default: each study's own)")
	flags.Float64Var(&f.opts.Epsilon, "epsilon", study.DefaultEpsilon, "the thesis's accuracy parameter ε")
	flags.Float64Var(&f.opts.Step, "step", 0, fmt.Sprintf("the rerouting methods' step β (default %v)", study.DefaultStep))
	flags.StringVar((*string)(&f.opts.Constants), "constants", string(option.Tuned), "tuned, or paper for the printed β")
	flags.IntVar(&f.opts.MaxRounds, "max-rounds", study.DefaultMaxRounds, "give up a run after so many rounds")
	flags.DurationVar(&f.timeout, "timeout", 0, "stop after this time, such as 30s (default: no limit)")
	flags.Uint64Var(&f.opts.Seed, "seed", option.DefaultSeed, "seed of every random choice")
	flags.StringVar(&f.out, "out", "", "write the rows to this `file`: CSV, or JSON if it ends in .json")
	markOutput(cmd, "out", ".csv", ".json")
	f.plots.register(cmd, "the rounds")
	flags.BoolVar(&f.json, "json", false, "print the rows as JSON")
	return cmd
}

func (f *studyFlags) run(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		args = []string{string(study.FirstPhase), string(study.Rerouting)}
	}
	plan, err := f.check(cmd, args)
	if err != nil {
		return err
	}
	ctx, cancel := (&solverFlags{timeout: f.timeout}).limit(cmd.Context())
	defer cancel()
	rows := []study.Row{}
	for _, part := range plan {
		part.opts.Progress = func(r study.Row) {
			notice(cmd, "%s, L = %d: %s took %s rounds", r.Study, r.L, r.Algorithm, studyRounds(r))
		}
		var more []study.Row
		more, err = part.study.Run(ctx, part.opts)
		if rows = append(rows, more...); err != nil {
			break
		}
	}
	stopped := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	if err != nil && !stopped {
		return err
	}
	if err := f.emit(cmd.OutOrStdout(), rows); err != nil {
		return err
	}
	if stopped {
		return fmt.Errorf("%w after %d runs", errStopped, len(rows))
	}
	if slices.ContainsFunc(rows, func(r study.Row) bool { return !r.Reached }) {
		return fmt.Errorf("%w: some runs did not reach their goal", errStopped)
	}
	return nil
}

type studyPart struct {
	study study.Study
	opts  study.Options
}

// check fails before the work starts, and gives each study its share of --algorithms.
func (f *studyFlags) check(cmd *cobra.Command, names []string) (plan []studyPart, err error) {
	if f.timeout < 0 {
		return nil, network.Invalidf("--timeout %v is negative", f.timeout)
	}
	if err := f.plots.check(cmd); err != nil {
		return nil, err
	}
	var known []string
	for i, name := range names {
		part := studyPart{study.Study(name), f.opts}
		all, _ := part.study.Algorithms()
		if all == nil {
			return nil, network.Invalidf("there is no study %q; choose from %s, %s, %s, or asynchrony alone", name, study.FirstPhase, study.Rerouting, study.Decrease)
		}
		known = append(known, all...)
		part.opts.Algorithms = slices.DeleteFunc(all, func(a string) bool { return !slices.Contains(f.opts.Algorithms, a) })
		if (len(part.opts.Algorithms) > 0 || len(f.opts.Algorithms) == 0) && !slices.Contains(names[:i], name) {
			plan = append(plan, part)
		}
	}
	for _, name := range f.opts.Algorithms {
		if !slices.Contains(known, name) {
			slices.Sort(known)
			return nil, network.Invalidf("no such study has an algorithm %q; choose from %s", name, strings.Join(slices.Compact(known), ", "))
		}
	}
	return plan, nil
}

func (f *studyFlags) emit(w io.Writer, rows []study.Row) error {
	file := studyFile{"mcfboard-study", 1, rows}
	fill := func(w io.Writer) error { return study.WriteCSV(w, rows) }
	if strings.HasSuffix(f.out, ".json") {
		fill = func(w io.Writer) error { return printJSON(w, file) }
	}
	return errors.Join(saveResult(f.out, fill), f.print(w, file, rows), f.plots.save(chart.Figure{Plots: studyPlots(rows)}))
}

func (f *studyFlags) print(w io.Writer, file studyFile, rows []study.Row) error {
	if f.json {
		return printJSON(w, file)
	}
	var cells [][]string
	for _, r := range rows {
		theory := ""
		if r.Source != "" {
			theory = fmt.Sprintf("%.1f (%s)", r.Theory, r.Source)
		}
		cells = append(cells, []string{string(r.Study), r.Algorithm, strconv.Itoa(r.L), studyRounds(r), theory})
	}
	return display.Table(w, []string{"study", "algorithm", "L", "rounds", "theory"}, cells)
}

func studyRounds(r study.Row) string {
	if r.Reached {
		return strconv.Itoa(r.Rounds)
	}
	return "over " + strconv.Itoa(r.Rounds)
}

// studyPlots returns a panel for each study: the measured curves, and then the
// theory's, dashed. Runs that did not reach their goal are left out.
func studyPlots(rows []study.Row) (plots []chart.Plot) {
	for len(rows) > 0 {
		first := rows[0]
		var measured, theory []chart.Series
		for ; len(rows) > 0 && rows[0].Study == first.Study; rows = rows[1:] {
			r := rows[0]
			count := float64(r.Rounds)
			if !r.Reached {
				count = math.NaN()
			}
			measured = studyExtend(measured, chart.Series{Name: r.Algorithm, Markers: true}, r.L, count)
			if r.Source != "" {
				theory = studyExtend(theory, chart.Series{Name: r.Source + " (" + r.Algorithm + ")", Dashed: true, Like: r.Algorithm}, r.L, r.Theory)
			}
		}
		plots = append(plots, chart.Plot{
			Title: fmt.Sprintf("%s, ε = %v", first.Study, first.Epsilon),
			X:     chart.Axis{Label: "L", Log: true}, Y: chart.Axis{Label: "rounds", Log: true},
			Series: append(measured, theory...),
		})
	}
	return plots
}

// studyExtend adds a point to the series with line's name, which it adds if need be.
func studyExtend(series []chart.Series, line chart.Series, l int, y float64) []chart.Series {
	i := slices.IndexFunc(series, func(s chart.Series) bool { return s.Name == line.Name })
	if i < 0 {
		i, series = len(series), append(series, line)
	}
	series[i].Points = append(series[i].Points, chart.Point{X: float64(l), Y: y})
	return series
}
