// Package objective solves the multicommodity flow problems whose aim is not
// least congestion: the most flow, and the least cost, within the capacities.
// Every result has link prices that prove a bound, and [Verify] rechecks both.
package objective

import (
	"context"
	"math"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// A Kind is an objective. It is also the Kind of its results.
type Kind string

// The objectives.
const (
	// MaxFlow routes as much as fits, and of each demand at most its amount.
	MaxFlow Kind = "max-flow"
	// MaxFlowUncapped routes as much as fits between the demands' ends.
	MaxFlowUncapped Kind = "max-flow-uncapped"
	// MinCost routes every demand in full, with the least Σ weight·flow.
	MinCost Kind = "min-cost"
)

// Kinds returns every objective.
func Kinds() []Kind { return []Kind{MaxFlow, MaxFlowUncapped, MinCost} }

// Infeasible is the status of a [MinCost] result whose prices prove that the
// demands do not fit.
const Infeasible network.Status = "infeasible"

// Options steer a solve, and the zero value is ready to use. A time limit comes
// from the context.
type Options struct {
	// Gap stops the solve once [Outcome.Gap] is at most this. 0 means 0.01.
	Gap float64
	// MaxRounds stops it after so many rounds; 0 sets no limit.
	MaxRounds int
	// Progress, if set, is called after every round that has a flow which fits.
	Progress func(round int, best Outcome)
}

// An Outcome is what a result adds to those of least congestion.
type Outcome struct {
	// Feasible says that the flow is within the capacities. Only a [MinCost]
	// result can lack that. Its flow, prices, bound and gap are then those of a
	// least-congestion result, and Value and Bound are 0.
	Feasible bool `json:"feasible"`
	// Value is the total flow or the cost. The prices prove that no flow within
	// the capacities is better than Bound.
	Value float64 `json:"value"`
	Bound float64 `json:"bound"`
}

// Gap returns the larger of Value and Bound over the smaller, less 1.
func (o Outcome) Gap() float64 {
	return network.Sample{Congestion: max(o.Value, o.Bound), LowerBound: min(o.Value, o.Bound)}.Gap()
}

// OutcomeOf reads the outcome from a result of this package.
func OutcomeOf(r *network.Result) (Outcome, error) {
	var outcome Outcome
	err := r.DecodeExtra(&outcome)
	return outcome, err
}

// roundingGap is the gap below which only rounding is left.
const roundingGap = 1e-9

// Solve optimizes one objective. Errors and limits are as for algorithms.Solve,
// and demands that do not fit are no error but the status [Infeasible]. In the
// result, Gap is that of the [Outcome], and LowerBound is 0.
//
// The method is that of multipliers, on paths: each link charges a price that
// rises with its overload, and commodities move flow to their cheapest paths.
func Solve(ctx context.Context, in *network.Instance, kind Kind, opts Options) (*network.Result, error) {
	began := time.Now()
	checked, err := option.Options{Gap: opts.Gap, MaxRounds: opts.MaxRounds}.Complete()
	if err != nil {
		return nil, err
	}
	opts.Gap = max(checked.Gap, roundingGap)
	if err := validate(in, kind); err != nil {
		return nil, err
	}
	solve := solveMaxFlow
	if kind == MinCost {
		solve = solveMinCost
	}
	r, err := solve(ctx, in, kind, opts)
	if err != nil {
		return nil, err
	}
	r.Algorithm, r.Kind, r.Seconds, r.History = "multipliers", string(kind), time.Since(began).Seconds(), nil
	return r, nil
}

func validate(in *network.Instance, kind Kind) error {
	if kind != MaxFlow && kind != MaxFlowUncapped && kind != MinCost {
		return network.Invalidf("there is no objective %q; choose from %v", kind, Kinds())
	}
	if err := in.Validate(); err != nil {
		return err
	}
	for e, link := range in.Links {
		if w := link.Weight; kind == MinCost && w != 0 && math.Abs(math.Log10(w)) > 30 {
			return network.Invalidf("link %d: weight %g is not 0 or between %g and %g", e, w, network.MinQuantity, network.MaxQuantity)
		}
	}
	return nil
}
