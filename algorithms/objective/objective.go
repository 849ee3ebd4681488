// Package objective reads and rechecks the results of every problem but least
// congestion on any paths: another objective, or limits on paths. Solve in package
// algorithms returns them, and so does a cluster. Every result has link prices
// that prove a bound, and [Verify] rechecks both.
package objective

import (
	"context"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// A Kind is an [option.Objective], as the Kind of a result.
type Kind string

// The objectives that [Solve] takes. [option.Objectives] lists all.
const (
	// MaxFlow routes as much as fits, and of each demand at most its amount.
	MaxFlow = Kind(option.MaxFlow)
	// MaxFlowUncapped routes as much as fits between the demands' ends.
	MaxFlowUncapped = Kind(option.MaxFlowUncapped)
	// MinCost routes every demand in full, with the least Σ weight·flow.
	MinCost = Kind(option.MinCost)
)

// Kinds returns the objectives that [Solve] takes.
func Kinds() []Kind { return []Kind{MaxFlow, MaxFlowUncapped, MinCost} }

// Infeasible is the status of a result whose prices prove that demands which must
// be routed in full do not fit.
const Infeasible = network.Infeasible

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

// Solve is short for [algorithms.Solve] with one of the [Kinds] as its Objective.
// Demands that do not fit are no error but the status [Infeasible]. In the result,
// Gap is that of the [Outcome], and LowerBound is 0.
func Solve(ctx context.Context, in *network.Instance, kind Kind, opts Options) (*network.Result, error) {
	if kind != MaxFlow && kind != MaxFlowUncapped && kind != MinCost {
		return nil, network.Invalidf("there is no objective %q; choose from %v", kind, Kinds())
	}
	all := algorithms.Options{Objective: option.Objective(kind), Gap: opts.Gap, MaxRounds: opts.MaxRounds}
	if opts.Progress != nil {
		all.Progress = func(s network.Sample) {
			if s.LowerBound == 0 && s.Congestion <= 1+network.Tolerance {
				opts.Progress(s.Round, Outcome{Feasible: true, Value: s.Value, Bound: s.Bound})
			}
		}
	}
	return algorithms.Solve(ctx, in, all)
}

// An Outcome is what a result adds to those of least congestion.
type Outcome struct {
	// Feasible says that the flow has a value. A result of min-cost or delay lacks
	// that if its flow does not fit. Its flow, prices, bound and gap are then those of
	// a least-congestion result, and Value and Bound are 0. A result of congestion
	// does not state it.
	Feasible bool `json:"feasible"`
	// Value is the figure that [option.ObjectiveInfo] names. The prices prove that
	// no flow is better than Bound. With priorities, both are the sums over the
	// classes for max-flow, and otherwise those of the first class.
	Value float64 `json:"value"`
	Bound float64 `json:"bound"`
}

// Gap returns the larger of Value and Bound over the smaller, less 1.
func (o Outcome) Gap() float64 { return network.Sample{Value: o.Value, Bound: o.Bound}.Gap() }

// OutcomeOf reads the outcome from a result of this package.
func OutcomeOf(r *network.Result) (Outcome, error) {
	var outcome Outcome
	err := r.DecodeExtra(&outcome)
	return outcome, err
}

// Details are all the fields that a result adds to those of least congestion.
type Details struct {
	Outcome
	// Classes is empty unless the demands differ in priority, and the objective is
	// elastic. The result's Gap is then the widest of theirs.
	Classes []Class `json:"classes,omitempty"`
	Proof   struct {
		// Prices has those of each class but the first, whose are on the links.
		Prices [][]float64 `json:"prices"`
	} `json:"proof,omitzero"`
	Limits Limits `json:"limits,omitzero"`
	// TollFactor and DistanceFactor are as in [option.Options].
	TollFactor     float64 `json:"toll_factor,omitempty"`
	DistanceFactor float64 `json:"distance_factor,omitempty"`
}

// Limits are those on every demand's paths, as in [option.Options].
type Limits struct {
	MaxHops    int     `json:"max_hops,omitempty"`
	MaxStretch float64 `json:"max_stretch,omitempty"`
	MaxPaths   int     `json:"max_paths,omitempty"`
	MinShare   float64 `json:"min_share,omitempty"`
}

// A Class is the demands of one priority. No flow gives them more than Bound, if
// it leaves each earlier class its total (max-flow) or its rates (fairness).
type Class struct {
	Priority int     `json:"priority"`
	Value    float64 `json:"value"`
	Bound    float64 `json:"bound"`
	// Offset is added to a later class's figures before their ratio is taken, since
	// it may get nothing. Proportional fairness adds it to each of its rates.
	Offset float64 `json:"offset,omitempty"`
	// Weight is part of the proof for max-flow: what a unit of each class is worth
	// in units of the next.
	Weight float64 `json:"weight,omitempty"`
}

// Gap returns the ratio of Bound and Value, each with the Offset, less 1.
func (c Class) Gap() float64 {
	return Outcome{Value: c.Value + c.Offset, Bound: c.Bound + c.Offset}.Gap()
}

// DetailsOf reads the details from a result of this package.
func DetailsOf(r *network.Result) (Details, error) {
	var details Details
	err := r.DecodeExtra(&details)
	return details, err
}

// Rate returns what a demand gets: the sum of its paths.
func Rate(routing network.Routing) (rate float64) {
	for _, path := range routing.Paths {
		rate += path.Flow
	}
	return rate
}
