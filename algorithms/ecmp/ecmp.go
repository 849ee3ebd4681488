// Package ecmp evaluates and optimizes link weights for equal-cost multipath
// routing, in the model of Chiesa, Kindler and Schapira, "Traffic Engineering
// with Equal-Cost-MultiPath: An Algorithmic Perspective", §II.
//
// Traffic follows shortest paths and splits equally at each hop, over links, so
// two parallel links are two next hops. Unlike the paper's, links are directed
// and each direction has its own weight. A weight counts as the decimal number
// that prints it and path lengths are added exactly, so 0.1 + 0.2 ties with 0.3.
package ecmp

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// Kind is the Kind of this package's results.
const Kind = "ecmp"

// Objectives are the paper's three measures of a set of weights.
type Objectives struct {
	// Congestion is the largest flow/capacity.
	Congestion float64 `json:"congestion"`
	// SumCost is Σ 2^(flow/capacity) over the links that have capacity. It
	// stops at [math.MaxFloat64], and Log2SumCost does not.
	SumCost     float64 `json:"sum_cost"`
	Log2SumCost float64 `json:"log2_sum_cost"`
	// MaxFlow can be carried within the capacities and the demands, and no more
	// than MaxFlowBound can.
	MaxFlow      float64 `json:"max_flow"`
	MaxFlowBound float64 `json:"max_flow_bound"`
}

// Details are the fields that a result has in Extra; see
// [network.Result.DecodeExtra].
type Details struct {
	// Optimum is the congestion of the best freely split flow found. The true
	// optimum lies between Result.LowerBound and it.
	Optimum     float64 `json:"optimum"`
	TotalDemand float64 `json:"total_demand"`
	// The result's own objectives, as in [Objectives].
	SumCost      float64 `json:"sum_cost"`
	Log2SumCost  float64 `json:"log2_sum_cost"`
	MaxFlow      float64 `json:"max_flow"`
	MaxFlowBound float64 `json:"max_flow_bound"`

	// These are set by [Optimize] only.
	Objective   Objective   `json:"objective,omitempty"`
	Start       *Objectives `json:"start,omitempty"`
	Evaluations int64       `json:"evaluations,omitempty"`
	Changes     []Change    `json:"changes,omitempty"`

	// These are set by [EvaluateWorstCase] and [OptimizeWorstCase] only. All other
	// fields are then about the first matrix on the intact network.
	WorstCase      *WorstCase `json:"worst_case,omitempty"`
	WorstScenarios []Outcome  `json:"worst_scenarios,omitempty"`
	// Matrices and FirstMatrix are set if there are several matrices.
	Matrices    int `json:"matrices,omitempty"`
	FirstMatrix int `json:"first_matrix,omitempty"`
}

// A Change is a link whose weight differs from the start.
type Change struct {
	Link int     `json:"link"`
	From string  `json:"from"`
	To   string  `json:"to"`
	Old  float64 `json:"old"`
	New  float64 `json:"new"`
}

// proof is the stored form of an [spf.Admission], which proves MaxFlow and
// MaxFlowBound.
type proof struct {
	Admission struct {
		Softness float64 `json:"softness"`
		Tolls    []toll  `json:"tolls,omitempty"`
	} `json:"admission"`
}

type toll struct {
	Link int     `json:"link"`
	Toll float64 `json:"toll"`
}

// Loads returns the flow on each link under one positive weight per link.
func Loads(in *network.Instance, weights []float64) ([]float64, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	table, err := spf.NewTable(in, weights)
	if err != nil {
		return nil, err
	}
	return table.Flows(), nil
}

// Evaluate returns ECMP's flows and objectives under the weights, and a lower
// bound on the congestion of any routing. The result has no paths.
//
// The bound is within gap of the free optimum, or within 0.1% if gap is 0.
// Status says whether that was reached before ctx ended.
func Evaluate(ctx context.Context, in *network.Instance, weights []float64, gap float64) (*network.Result, error) {
	began := time.Now()
	if err := planning.Check("ECMP", in); err != nil {
		return nil, err
	}
	routing, err := route(in, weights)
	if err != nil {
		return nil, err
	}
	optimum, err := algorithms.Solve(ctx, in, algorithms.Options{Gap: cmp.Or(gap, planning.DefaultGap), NoShorten: true})
	if err != nil {
		return nil, err
	}
	routing.admit(ctx)
	r, err := routing.result(in, optimum, Details{})
	if err != nil {
		return nil, err
	}
	r.Algorithm, r.Status, r.Seconds = "ecmp-eval", cmp.Or(planning.Stopped(ctx), optimum.Status), time.Since(began).Seconds()
	return r, nil
}

// A routing is ECMP under one set of weights.
type routing struct {
	weights []float64
	table   *spf.Table
	flow    []float64
	// admission has no tolls until admit is called.
	admission spf.Admission
}

func route(in *network.Instance, weights []float64) (*routing, error) {
	table, err := spf.NewTable(in, weights)
	if err != nil {
		return nil, err
	}
	return &routing{weights: weights, table: table, flow: table.Flows()}, nil
}

func (rt *routing) admit(ctx context.Context) {
	if rt.admission.Toll == nil {
		rt.admission = rt.table.Admit(ctx)
	}
}

func (rt *routing) objectives() Objectives {
	g := rt.table.Graph
	o := Objectives{Congestion: g.Congestion(rt.flow), Log2SumCost: spf.Log2Cost(g, rt.flow), MaxFlow: rt.admission.Flow, MaxFlowBound: rt.admission.Bound}
	for e, capacity := range g.Capacity {
		if capacity > 0 {
			o.SumCost = min(o.SumCost+math.Exp2(rt.flow[e]/capacity), math.MaxFloat64)
		}
	}
	return o
}

func (rt *routing) result(in *network.Instance, optimum *network.Result, d Details) (*network.Result, error) {
	r := network.NewResult(in, nil, optimum.Prices(), optimum.LowerBound)
	r.Kind = Kind
	r.SetFlows(rt.flow)
	r.SetCost(in)
	var p proof
	p.Admission.Softness = rt.admission.Softness
	for e, weight := range rt.weights {
		r.Links[e].Weight = weight
		if price := rt.admission.Toll[e]; price > 0 {
			p.Admission.Tolls = append(p.Admission.Tolls, toll{e, price})
		}
	}
	o := rt.objectives()
	d.Optimum, d.TotalDemand = min(optimum.Congestion, r.Congestion), totalDemand(in)
	d.SumCost, d.Log2SumCost, d.MaxFlow, d.MaxFlowBound = o.SumCost, o.Log2SumCost, o.MaxFlow, o.MaxFlowBound
	return r, cmp.Or(r.SetExtra(d), r.SetExtra(p))
}

func totalDemand(in *network.Instance) (total float64) {
	for _, demand := range in.Demands {
		total += demand.Amount
	}
	return total
}
