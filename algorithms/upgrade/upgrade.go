// Package upgrade finds the cheapest capacity to add so that no link exceeds a
// target utilization: on the intact network and after each of a set of failures,
// under one matrix or several, in any amounts or in whole modules.
//
// Traffic may split freely, and is routed afresh in every scenario. A result
// holds those routings, and metric inequalities that bound the price from below.
// [Verify] rechecks both.
package upgrade

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/upgrade/internal/design"
	"github.com/mcfboard/mcfboard/network"
)

// Kind is the Kind of this package's results.
const Kind = "upgrade"

// Requirements say what the upgraded network must do, and how capacity is sold.
// Prices come from [network.Instance.UpgradePrice].
type Requirements struct {
	// Target is the highest utilization allowed.
	Target float64 `json:"target"`
	// Failures are survived one at a time. A demand that a failure leaves
	// without a path is left out of that scenario.
	Failures failures.Set `json:"failures,omitzero"`
	// Module, unless it is 0, is the capacity of which only whole multiples are sold.
	Module float64 `json:"module,omitempty"`
	// Duplex adds the same to a link and its reverse, at the sum of their prices.
	Duplex bool `json:"duplex,omitempty"`
	// NewLinks lets links of capacity 0 be bought. Otherwise they stay down.
	NewLinks bool `json:"new_links,omitempty"`
}

// Options steer [Plan]. A time limit comes from the context.
type Options struct {
	Requirements
	// FirstMatrix is the number by which the first matrix is known, or 0 for 1.
	FirstMatrix int
	// Gap ends the search once value/bound - 1 is at most this. It is 1% if 0.
	Gap float64
	// MaxRounds limits the rounds; 0 sets no limit.
	MaxRounds int
	// Seed steers the search for whole modules.
	Seed uint64
	// Progress, if set, is called every few rounds with the best so far.
	Progress func(round int, value, bound float64)
}

// Details are the fields that a result has in Extra; see
// [network.Result.DecodeExtra].
type Details struct {
	Requirements
	// Value is Σ price·added. No upgrade that meets the requirements costs less
	// than Bound.
	Value float64 `json:"value"`
	Bound float64 `json:"bound"`
	// Matrices and FirstMatrix are set if there are several matrices.
	Matrices    int `json:"matrices,omitempty"`
	FirstMatrix int `json:"first_matrix,omitempty"`
	// Scenarios counts the pairs of a matrix and a failure or the intact network.
	Scenarios int `json:"scenario_count"`
	// CutOff names the failures that leave a demand between two working nodes
	// without a path. No capacity helps it.
	CutOff []string `json:"cut_off,omitempty"`
	// Purchases lists the links with capacity added, dearest first.
	Purchases []Purchase `json:"purchases"`
}

// A Purchase is the capacity to add to one link.
type Purchase struct {
	Link     int     `json:"link"`
	From     string  `json:"from"`
	To       string  `json:"to"`
	ID       string  `json:"id,omitempty"`
	Capacity float64 `json:"capacity"`
	Added    float64 `json:"added"`
	Modules  float64 `json:"modules,omitempty"`
	Cost     float64 `json:"cost"`
	// Scenario is the one that loads the link most.
	Scenario string `json:"scenario"`
}

// Plan returns the cheapest upgrade that it finds for one or more matrices on
// the same network. Each of the result's links has its present Capacity, what is
// Added, and its highest Flow in any scenario. Gap is that of the price, and
// there are no paths and no LowerBound.
//
// The end of ctx is no error, and the upgrade found by then meets the target.
// Whole modules are NP-hard, so their search may end as [network.Exhausted]
// outside the gap. The result does not depend on the number of cores.
func Plan(ctx context.Context, series []*network.Instance, opts Options) (*network.Result, error) {
	began := time.Now()
	limits, err := algorithms.Options{Gap: opts.Gap, MaxRounds: opts.MaxRounds, Seed: opts.Seed}.Complete()
	if err = cmp.Or(err, opts.validate(), planning.CheckSeries(Kind, series)); err != nil {
		return nil, err
	}
	m, err := newModel(series, opts)
	if err != nil {
		return nil, err
	}
	m.Gap, m.MaxRounds, m.Seed, m.Progress = limits.Gap, limits.MaxRounds, limits.Seed, opts.Progress
	solution := design.Solve(ctx, &m.Problem)
	r, err := m.result(solution)
	if err != nil {
		return nil, err
	}
	switch {
	case solution.Within(limits.Gap):
		r.Status = network.Converged
	case ctx.Err() != nil:
		r.Status = planning.Stopped(ctx)
	case limits.MaxRounds > 0 && solution.Rounds >= limits.MaxRounds:
		r.Status = network.RoundLimit
	case opts.Module > 0:
		r.Status = network.Exhausted
	default:
		r.Status = network.Stalled
	}
	r.Seconds = time.Since(began).Seconds()
	return r, nil
}

func (q Requirements) validate() error {
	switch {
	case !(q.Target >= 1e-9 && q.Target <= 1e9):
		return network.Invalidf("the target utilization %g is not between 1e-9 and 1e9; 0.8 is 80%%", q.Target)
	case q.Module != 0 && !(q.Module >= network.MinQuantity && q.Module < network.MaxQuantity):
		return network.Invalidf("the module size %g is not between %g and %g", q.Module, network.MinQuantity, network.MaxQuantity)
	}
	return nil
}

// Apply returns the instance with a result's capacity added.
func Apply(in *network.Instance, r *network.Result) (*network.Instance, error) {
	if r.Kind != Kind || len(r.Links) != len(in.Links) {
		return nil, network.Invalidf("the result is no upgrade of this network")
	}
	upgraded := *in
	upgraded.Links = nil
	for e, link := range in.Links {
		link.Capacity = math.Min(link.Capacity+added(r.Links[e]), network.MaxQuantity)
		upgraded.Links = append(upgraded.Links, link)
	}
	return &upgraded, nil
}

func added(link network.LinkFlow) float64 {
	if link.Added == nil {
		return 0
	}
	return *link.Added
}
