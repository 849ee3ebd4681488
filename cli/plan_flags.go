package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// planWeights is the flag that chooses link weights.
type planWeights struct{ source string }

func (f *planWeights) register(cmd *cobra.Command, what string) {
	cmd.Flags().StringVar(&f.source, "weights", "file", what+": file (the network's own), unit, inverse-capacity, or the `path` of a CSV or a result")
}

func (f *planWeights) load(in *network.Instance) ([]float64, error) {
	if weights := namedWeights(in, f.source); weights != nil {
		return weights, nil
	}
	weights, err := ecmp.LoadWeights(in, f.source)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, network.Invalidf("--weights %s is not file, unit, inverse-capacity or a path that exists", f.source)
	}
	return weights, err
}

// namedWeights returns the weights that a word stands for, or nil.
func namedWeights(in *network.Instance, word string) []float64 {
	switch word {
	case "file":
		return ecmp.OwnWeights(in)
	case "unit":
		return ecmp.UnitWeights(in)
	case "inverse-capacity":
		return ecmp.InverseCapacityWeights(in)
	}
	return nil
}

// planDefault changes the default and the help of a shared flag.
func planDefault(cmd *cobra.Command, name, value, usage string) {
	flag := cmd.Flags().Lookup(name)
	flag.DefValue, flag.Usage = value, usage
	_ = flag.Value.Set(value) // fails only for a default of the wrong type
}

// planSearchFlags registers the limits of a search, which ends by itself after 10 s.
func planSearchFlags(cmd *cobra.Command, f *solverFlags) {
	f.registerLimits(cmd)
	planDefault(cmd, "timeout", (10 * time.Second).String(), "search for this long; with --max-rounds the default is no limit")
}

// planSearchLimit lifts the default time limit from a search that is bounded
// by rounds, which makes it reproducible.
func planSearchLimit(cmd *cobra.Command, f *solverFlags) {
	if f.opts.MaxRounds > 0 && !cmd.Flags().Changed("timeout") {
		f.timeout = 0
	}
}

// planEmit is outputFlags.emit for a tool whose job is done however far from the
// optimum it is. With whole it must converge; otherwise only a signal stops it early.
func planEmit(cmd *cobra.Command, output *outputFlags, r *network.Result, whole bool, describe func(io.Writer) error) error {
	err := output.emit(cmd, r, describe)
	switch {
	case !errors.Is(err, errStopped):
		return err
	case whole || r.Status == network.Interrupted:
		return fmt.Errorf("%w (%s)", errStopped, r.Status)
	}
	return nil
}

// planFacts prints pairs of a name and a value in two columns.
func planFacts(w io.Writer, facts [][]string) error { return display.Table(w, facts[0], facts[1:]) }

// planDistance says how far a result is from the free optimum.
func planDistance(r *network.Result, optimum float64) [][]string {
	bracket := display.Number(optimum)
	if bound := display.Number(r.LowerBound); bound != bracket {
		bracket = bound + " to " + bracket
	}
	return [][]string{{"optimum with free splitting", bracket}, {"above the optimum by at most", display.Gap(r.Gap)}}
}

// planEffort says how a search ended.
func planEffort(r *network.Result, count int64, what string) []string {
	return []string{"search", fmt.Sprintf("%s, %s, %s (%s)", planCount(r.Rounds, "round"), planCount(count, what), display.Seconds(r.Seconds), r.Status)}
}

// planCount puts a number before a noun whose plural ends in s.
func planCount[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
