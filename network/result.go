package network

import (
	"encoding/json"
	"maps"
	"math"

	"github.com/mcfboard/mcfboard/internal/base/jsonerr"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
)

// Status says how a solve ended. A result is a true flow with a true bound
// whatever its status.
type Status string

// The ways in which a solve ends.
const (
	Converged   Status = "converged"   // the requested gap is certified
	TimedOut    Status = "timeout"     // the deadline passed first
	RoundLimit  Status = "max-rounds"  // the limit on rounds came first
	Interrupted Status = "interrupted" // the caller or a signal stopped it
	Exhausted   Status = "exhausted"   // the method's own stopping rule came first
	Infeasible  Status = "infeasible"  // the prices prove that the demands do not fit
	Stalled     Status = "stalled"     // neither the flow nor the bound improves any more
)

// A Result is a routing of every demand, with prices that prove how near the
// optimum it is.
type Result struct {
	Algorithm string `json:"algorithm"`
	// Kind is empty for a least-congestion flow. Other objectives and the
	// planning tools name themselves here, and keep their fields in Extra.
	Kind   string `json:"kind,omitempty"`
	Status Status `json:"status"`
	// Congestion is the largest flow/capacity. No routing gets below
	// LowerBound, and Gap is Congestion/LowerBound - 1.
	Congestion float64 `json:"congestion"`
	LowerBound float64 `json:"lower_bound"`
	Gap        float64 `json:"gap"`
	// Cost is Σ weight·flow over the links, under the instance's weights. It is
	// nil where a result states none.
	Cost    *float64 `json:"cost,omitempty"`
	Rounds  int      `json:"rounds"`
	Seconds float64  `json:"seconds"`
	Work    Work     `json:"work,omitzero"`
	// Unit is that of the instance. DemandIDs is nil, or has the id of each demand.
	Unit      Unit     `json:"display_unit,omitempty"`
	DemandIDs []string `json:"demand_ids,omitempty"`
	// History samples the rounds in order, and ends with the last.
	History []Sample `json:"history,omitempty"`
	// Links and Demands are in the order of the instance.
	Links   []LinkFlow `json:"-"`
	Demands []Routing  `json:"-"`
	// Extra holds the file's other top-level fields.
	Extra map[string]json.RawMessage `json:"-"`
}

// Work counts a solver's calls of its subroutines.
type Work struct {
	ShortestPaths int64 `json:"shortest_paths,omitempty"`
	MinCostFlows  int64 `json:"min_cost_flows,omitempty"`
}

// A Sample is the state of a solve after one round.
type Sample struct {
	Round      int     `json:"round"`
	Seconds    float64 `json:"seconds"`
	Congestion float64 `json:"congestion"`
	LowerBound float64 `json:"lower_bound"`
	// Value and Bound are those of an objective other than congestion.
	Value float64 `json:"value,omitempty"`
	Bound float64 `json:"bound,omitempty"`
}

// Gap returns Congestion/LowerBound - 1, which is never negative. While there
// is no bound it is [math.MaxFloat64], since JSON has no infinity. If the sample
// has a Value or a Bound, it is the larger of those over the smaller, less 1.
func (s Sample) Gap() float64 {
	if s.Value != 0 || s.Bound != 0 {
		return min(max(s.Value, s.Bound)/min(s.Value, s.Bound)-1, math.MaxFloat64)
	}
	if s.Congestion <= s.LowerBound {
		return 0
	}
	return min(s.Congestion/s.LowerBound-1, math.MaxFloat64)
}

// A LinkFlow is one link's part of a result.
type LinkFlow struct {
	From     string  `json:"from"`
	To       string  `json:"to"`
	Capacity float64 `json:"capacity"`
	Flow     float64 `json:"flow"`
	// Price is the link's length in the proof of the lower bound.
	Price float64 `json:"price"`
	// Weight is set only where a result routes by link weights.
	Weight float64 `json:"weight,omitempty"`
	// ID is the link's circuit id, if it has one.
	ID string `json:"id,omitempty"`
	// Added is the capacity that an upgrade adds to Capacity, and otherwise nil.
	Added *float64 `json:"added,omitempty"`
}

// Name returns "A -> B", or with a circuit id "A -> B [id]".
func (l LinkFlow) Name() string {
	if l.ID == "" {
		return l.From + " -> " + l.To
	}
	return l.From + " -> " + l.To + " [" + l.ID + "]"
}

// Utilization returns Flow over Capacity and anything Added, or 0 for a link
// without capacity.
func (l LinkFlow) Utilization() float64 {
	if l.Added != nil {
		l.Capacity += *l.Added
	}
	if l.Capacity == 0 {
		return 0
	}
	return l.Flow / l.Capacity
}

// A Routing is one demand's part of a result.
type Routing struct {
	From   string  `json:"from"`
	To     string  `json:"to"`
	Amount float64 `json:"amount"`
	Paths  []Path  `json:"paths,omitempty"`
	// Waypoints is nil but under segment routing. There it names the nodes to
	// visit between the ends, and is empty for the shortest path.
	Waypoints []string `json:"waypoints,omitzero"`
}

// A Path carries Flow over a chain of links that visits no node twice.
type Path struct {
	// Links are indices into Instance.Links, from the source on.
	Links []int32 `json:"links"`
	Flow  float64 `json:"flow"`
}

// NewResult assembles the result in which demand i takes paths[i], and sums
// its link flows, congestion and cost. Either slice may be nil. The caller names
// the algorithm and the status, and vouches that the prices prove lowerBound.
func NewResult(in *Instance, paths [][]Path, prices []float64, lowerBound float64) *Result {
	r := &Result{
		LowerBound: lowerBound,
		Unit:       in.Unit,
		DemandIDs:  aligned(in.DemandAttrs.ID, len(in.Demands)),
		Links:      make([]LinkFlow, len(in.Links)),
		Demands:    make([]Routing, len(in.Demands)),
	}
	sums := make([][]float64, piecesOf(len(in.Demands)))
	parallel.For(parallel.Workers(), len(sums), func(_, piece int) {
		sums[piece] = r.route(in, paths, piece*len(in.Demands)/len(sums), (piece+1)*len(in.Demands)/len(sums))
	})
	flow := sums[0]
	for _, sum := range sums[1:] {
		for e, x := range sum {
			flow[e] += x
		}
	}
	for e, link := range in.Links {
		r.Links[e] = LinkFlow{From: in.Nodes[link.From].ID, To: in.Nodes[link.To].ID, Capacity: link.Capacity, ID: in.LinkID(e)}
		if prices != nil {
			r.Links[e].Price = prices[e]
		}
	}
	r.SetFlows(flow)
	if paths != nil {
		r.SetCost(in)
	}
	return r
}

// piecesOf returns in how many pieces the flows of so many demands are summed. That
// does not depend on the number of cores, so neither do the sums.
func piecesOf(demands int) int { return min(1+demands>>13, 32) }

func addFlows(flow []float64, paths []Path) {
	for _, path := range paths {
		for _, e := range path.Links {
			flow[e] += path.Flow
		}
	}
}

// route fills in the demands from lo up to hi, and returns their link flows.
func (r *Result) route(in *Instance, paths [][]Path, lo, hi int) []float64 {
	flow := make([]float64, len(in.Links))
	for i := lo; i < hi; i++ {
		demand := in.Demands[i]
		r.Demands[i] = Routing{From: in.Nodes[demand.From].ID, To: in.Nodes[demand.To].ID, Amount: demand.Amount}
		if paths == nil {
			continue
		}
		r.Demands[i].Paths = paths[i]
		addFlows(flow, paths[i])
	}
	return flow
}

// SetFlows replaces the link flows, and the congestion and gap that follow. It
// clears Cost, which [Result.SetCost] fills in again.
func (r *Result) SetFlows(flow []float64) {
	r.Congestion, r.Cost = 0, nil
	for e := range r.Links {
		r.Links[e].Flow = flow[e]
		r.Congestion = max(r.Congestion, r.Links[e].Utilization())
	}
	r.Gap = Sample{Congestion: r.Congestion, LowerBound: r.LowerBound}.Gap()
}

// SetCost sums Cost from the link flows. It stops at [math.MaxFloat64].
func (r *Result) SetCost(in *Instance) {
	var cost float64
	for e, link := range in.Links {
		cost += link.Weight * r.Links[e].Flow
	}
	r.Cost = new(min(cost, math.MaxFloat64))
}

// Prices returns the price of every link.
func (r *Result) Prices() []float64 {
	prices := make([]float64, len(r.Links))
	for e, link := range r.Links {
		prices[e] = link.Price
	}
	return prices
}

// SetExtra adds the JSON fields of the struct v to Extra.
func (r *Result) SetExtra(v any) error {
	data, err := json.Marshal(v)
	if err != nil {
		return err
	}
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(data, &fields); err != nil {
		return err
	}
	if r.Extra == nil {
		r.Extra = fields
	} else {
		maps.Copy(r.Extra, fields)
	}
	return nil
}

// DecodeExtra fills the struct that v points to from Extra.
func (r *Result) DecodeExtra(v any) error {
	data, err := json.Marshal(r.Extra)
	if err != nil {
		return err
	}
	return jsonerr.Plain(json.Unmarshal(data, v))
}
