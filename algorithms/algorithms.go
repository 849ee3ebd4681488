// Package algorithms solves maximum concurrent flow in one process. Every
// solver stops on a certified gap, and returns a flow with the prices that
// prove it; [network.Verify] rechecks both.
package algorithms

import (
	"cmp"
	"context"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/methods/multipliers"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Options steer a solve. The zero value runs [DefaultSequential] to a 1% gap.
type Options = option.Options

// The algorithms that run when none is named: in one process, and on a cluster.
const (
	DefaultSequential = registry.DefaultSequential
	DefaultBillboard  = registry.DefaultBillboard
)

// Info describes an algorithm.
type Info struct {
	Name    string `json:"name"`
	Family  string `json:"family"`
	Summary string `json:"summary"`
	Source  string `json:"source"`
	// Billboard says that it can run on a cluster too.
	Billboard bool `json:"billboard"`
	// WarmStart says that it takes Options.Start.
	WarmStart bool `json:"warm_start"`
}

// List returns every algorithm.
func List() []Info {
	var list []Info
	for _, e := range registry.Entries() {
		list = append(list, Info{e.Name, e.Family, e.Summary, e.Source, e.Method != nil, e.Features&registry.WarmStart != 0})
	}
	return list
}

// Solve routes every demand with as little congestion as opts ask for. With
// another Objective, or with limits on paths in the options or the instance, it
// returns a result of that Kind, which package objective reads and rechecks.
//
// An error means that nothing was solved; it matches [network.ErrInvalid] if the
// instance or the options are at fault. A solve that a limit or the context
// stops is no error: it returns its flow and bound so far, and says so in
// Result.Status. The same input gives the same flows on any number of cores.
func Solve(ctx context.Context, in *network.Instance, opts Options) (*network.Result, error) {
	opts.Algorithm = cmp.Or(opts.Algorithm, DefaultSequential)
	entry, err := registry.Find(opts.Algorithm)
	if err != nil {
		return nil, err
	}
	if err := entry.Accepts(opts); err != nil {
		return nil, err
	}
	p, err := solver.NewProblem(in, opts)
	if err != nil {
		return nil, err
	}
	switch err := entry.Takes(p); {
	case err != nil:
		return nil, err
	case !p.Plain() && entry.Method == nil:
		return multipliers.Solve(ctx, p)
	case !p.Plain():
		return multipliers.SolveInRounds(ctx, p)
	}
	m := solver.NewMonitor(ctx, p)
	routes, err := route(entry, p, m)
	if err != nil {
		return nil, err
	}
	return m.Result(routes), nil
}

func route(entry registry.Entry, p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	if len(p.Commodities) == 0 {
		return nil, nil
	}
	if entry.Method == nil {
		return entry.Solve(p, m)
	}
	method, err := entry.Method(rounds.CommonOf(p))
	if err != nil {
		return nil, err
	}
	var routes [][]network.Path
	err = rounds.Catch(func() { routes = rounds.Solve(method, p, m) })
	return routes, err
}
