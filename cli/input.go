package cli

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// inputFlags are the flags of every command that reads INPUT: a network's file
// and any files of demands, hosts or coordinates.
type inputFlags struct {
	options format.Options
	whatIf  whatIf
}

func (f *inputFlags) register(cmd *cobra.Command) {
	f.registerNetwork(cmd)
	f.registerDemands(cmd, "matrix")
}

// registerDemands takes the name of the flag that chooses from a series.
func (f *inputFlags) registerDemands(cmd *cobra.Command, matrixFlag string) {
	flags := cmd.Flags()
	flags.Var((*inputGravity)(&f.options.Gravity), "demands", "make demands for all pairs by this `model`: gravity")
	flags.BoolVar(&f.options.DropUnreachable, "drop-unreachable", false, "leave out the demands that have no path")
	flags.BoolVar(&f.options.SeparateDemands, "separate-demands", false, "keep demands with the same ends apart instead of adding them up")
	flags.Var((*inputMatrix)(&f.options.Matrix), matrixFlag, "use matrix `N` of a series, counting from 1")
	f.registerDemandReading(cmd)
	f.whatIf.registerScale(cmd)
}

// registerNetwork adds only the flags that concern links.
func (f *inputFlags) registerNetwork(cmd *cobra.Command) {
	f.registerLinks(cmd)
	f.whatIf.registerFailures(cmd)
}

func (f *inputFlags) registerLinks(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var((*inputCapacity)(&f.options), "default-capacity", "give this `capacity`, such as 100 or 10G, to links that have none")
	flags.BoolVar(&f.options.Undirected, "undirected", false, "read each directed link as two, one each way")
	f.registerReading(cmd)
}

// given reports whether any of the flags is set.
func (f *inputFlags) given() bool { return !reflect.ValueOf(*f).IsZero() }

// load reads an instance that has demands, and prints the notices.
func (f *inputFlags) load(cmd *cobra.Command, args []string) (*network.Instance, error) {
	return f.read(cmd, f.options, args)
}

// loadNetwork is load for a command that can do without demands.
func (f *inputFlags) loadNetwork(cmd *cobra.Command, args []string) (*network.Instance, error) {
	options := f.options
	options.AllowNoDemands = true
	return f.read(cmd, options, args)
}

// loadTopology is load for a command that uses neither demands nor capacities.
// A link without a capacity gets 1.
func (f *inputFlags) loadTopology(cmd *cobra.Command, args []string) (*network.Instance, error) {
	options := f.options
	options.AllowNoDemands, options.DropUnreachable, options.Matrix = true, true, max(1, options.Matrix)
	if options.DefaultCapacity == 0 {
		options.DefaultCapacity = 1
	}
	return f.read(cmd, options, args)
}

// loadSeries returns an instance for each matrix, or for the one that --matrix
// chooses. They share their nodes and links.
func (f *inputFlags) loadSeries(cmd *cobra.Command, args []string) ([]*network.Instance, error) {
	found, err := f.inspect(cmd, f.options, args)
	if err != nil {
		return nil, err
	}
	return found.Series, nil
}

// inspect is loadSeries, and also tells how the files were read.
func (f *inputFlags) inspect(cmd *cobra.Command, options format.Options, args []string) (*format.Input, error) {
	return f.inspectWithin(cmd.Context(), cmd, options, args)
}

func (f *inputFlags) inspectWithin(ctx context.Context, cmd *cobra.Command, options format.Options, args []string) (*format.Input, error) {
	found, _, err := inputAwait(ctx, cmd, func(*activity) (*format.Input, []string, error) {
		found, err := format.Inspect(options, args...)
		return found, nil, err
	})
	if err != nil {
		return nil, err
	}
	inputNotices(cmd, found.Notices)
	series, more, err := f.whatIf.apply(options, found.Series)
	inputNotices(cmd, more)
	found.Series, found.Notices = series, append(found.Notices, more...)
	return found, err
}

func (f *inputFlags) read(cmd *cobra.Command, options format.Options, args []string) (*network.Instance, error) {
	in, _, err := inputAwait(cmd.Context(), cmd, func(*activity) (*network.Instance, []string, error) { return format.Load(options, args...) })
	if err != nil {
		return nil, err
	}
	changed, notices, err := f.whatIf.apply(options, []*network.Instance{in})
	if inputNotices(cmd, notices); err != nil {
		return nil, err
	}
	return changed[0], nil
}

// loadStream is load for demands that may not fit in memory.
func (f *inputFlags) loadStream(ctx context.Context, cmd *cobra.Command, args []string) (*network.Stream, error) {
	in, _, err := inputAwait(ctx, cmd, func(a *activity) (*network.Stream, []string, error) {
		in, notices, err := format.LoadStream(f.options, a.reading, args...)
		if err != nil {
			return nil, nil, err
		}
		in, more, err := f.whatIf.applyToStream(ctx, f.options, in)
		return in, append(notices, more...), err
	})
	return in, err
}

// inputAwait calls read and prints its notices. It stops waiting when ctx ends,
// since nothing can interrupt a read from a pipe or a terminal.
func inputAwait[T any](ctx context.Context, cmd *cobra.Command, read func(*activity) (T, []string, error)) (T, []string, error) {
	a := newProgress(cmd, "", 0).begin("reading the input")
	type outcome struct {
		value   T
		notices []string
		err     error
	}
	done := make(chan outcome, 1)
	go func() {
		value, notices, err := read(a)
		done <- outcome{value, notices, err}
	}()
	var o outcome
	select {
	case o = <-done:
	case <-ctx.Done():
		o.err = ctx.Err()
	}
	if a.end(); ctx.Err() != nil && errors.Is(o.err, ctx.Err()) {
		o.err = stoppedWhile(ctx, "reading the input")
	}
	inputNotices(cmd, o.notices)
	return o.value, o.notices, o.err
}

// stoppedWhile returns the error of work that a signal or --timeout has ended.
func stoppedWhile(ctx context.Context, work string) error {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("%w by --timeout while %s", errStopped, work)
	}
	return fmt.Errorf("%w while %s", errStopped, work)
}

func inputNotices(cmd *cobra.Command, notices []string) {
	for _, text := range notices {
		notice(cmd, "%s", text)
	}
}

// noteLookalikes tells of nodes whose names differ only in spelling, for a file
// that package format does not read.
func noteLookalikes(cmd *cobra.Command, nodes []network.Node) {
	names := make([]string, len(nodes))
	for v, node := range nodes {
		names[v] = node.ID
	}
	if text := textfile.Lookalikes(slices.Values(names), "nodes"); text != "" {
		notice(cmd, "%s", text)
	}
}

// inputGravity is the value of --demands.
type inputGravity bool

func (g *inputGravity) Type() string { return "model" }

func (g *inputGravity) String() string {
	if *g {
		return "gravity"
	}
	return ""
}

func (g *inputGravity) Set(model string) error {
	if model != "gravity" {
		return errors.New("the only model is gravity; give a file of demands as a second argument")
	}
	*g = true
	return nil
}

// inputCapacity is the value of --default-capacity.
type inputCapacity format.Options

func (c *inputCapacity) Type() string { return "capacity" }
func (c *inputCapacity) String() string {
	return strconv.FormatFloat(c.DefaultCapacity, 'g', -1, 64) + string(c.DefaultCapacityUnit)
}

func (c *inputCapacity) Set(text string) error {
	x, size, err := textfile.Measure([]byte(text))
	if err == nil && x <= 0 {
		return errors.New("it must be positive")
	}
	c.DefaultCapacityUnit = textfile.RateUnit(size)
	c.DefaultCapacity = c.DefaultCapacityUnit.Of(x)
	return err
}

// inputMatrix is the value of --matrix.
type inputMatrix int

func (m *inputMatrix) Type() string   { return "int" }
func (m *inputMatrix) String() string { return strconv.Itoa(int(*m)) }

func (m *inputMatrix) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return errors.New("matrices are numbered from 1")
	}
	*m = inputMatrix(n)
	return nil
}
