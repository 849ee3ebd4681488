package explain

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// A HotLink is a link and the demands that load it.
type HotLink struct {
	// Index is into Instance.Links.
	Index       int     `json:"link"`
	From        string  `json:"from"`
	To          string  `json:"to"`
	ID          string  `json:"id,omitempty"`
	Capacity    float64 `json:"capacity"`
	Flow        float64 `json:"flow"`
	Utilization float64 `json:"utilization"`
	// Weight is set only where the result routes by link weights.
	Weight float64 `json:"weight,omitempty"`
	// For an upgrade, Utilization counts Added as capacity, and Flow is the highest
	// in any scenario, which is in Scenario.
	Added    float64 `json:"added,omitempty"`
	Scenario string  `json:"scenario,omitempty"`
	Traffic
}

func newHotLink(r *network.Result, e int) HotLink {
	link := r.Links[e]
	return HotLink{
		Index: e, From: link.From, To: link.To, ID: link.ID, Capacity: link.Capacity, Flow: link.Flow,
		Utilization: link.Utilization(), Weight: link.Weight, Added: *cmp.Or(link.Added, new(float64)),
	}
}

// Traffic is the demands on a link or at a node.
type Traffic struct {
	// Demands lists those with the most flow there, of DemandCount in all.
	DemandCount int      `json:"demand_count"`
	Demands     []Demand `json:"demands"`
}

// A Demand puts Flow, a part of its Amount, on a link or a node.
type Demand struct {
	// Index is into the result's demands, or for an upgrade those of the scenario's matrix.
	Index  int     `json:"demand"`
	From   string  `json:"from"`
	To     string  `json:"to"`
	Amount float64 `json:"amount"`
	Flow   float64 `json:"flow"`
	// Waypoints are those of a steered demand, whose segments may cross a link twice.
	Waypoints []string `json:"waypoints,omitempty"`
	// Unavoidable says that the demand has no path without the link.
	Unavoidable bool `json:"unavoidable,omitempty"`
	// LeavesAbove is set under ECMP for a demand without waypoints that can avoid
	// the link. It does so in full once the link's weight is higher than this.
	LeavesAbove float64 `json:"leaves_above_weight,omitempty"`
}

// A tracer finds the demands on a link, by a result's paths or by its weights.
type tracer struct {
	in     *network.Instance
	r      *network.Result
	listed int
	// These are nil for a result that has paths. The table routes the legs of
	// [spf.Legs], and firstLeg has each demand's first.
	weights  []float64
	table    *spf.Table
	firstLeg []int
}

// newTracer checks the result's flows as far as an explanation rests on them.
func newTracer(in *network.Instance, r *network.Result, listed int) (*tracer, error) {
	t := &tracer{in: in, r: r, listed: listed}
	if r.Kind != ecmp.Kind && r.Kind != segments.Kind && r.Kind != segments.SplitKind {
		return t, network.VerifyPaths(in, r)
	}
	routes, err := segments.RoutesOf(r)
	if err != nil {
		return nil, err
	}
	legs, first, err := spf.Legs(in, routes)
	if t.firstLeg = first; err != nil {
		return nil, err
	}
	for _, link := range r.Links {
		t.weights = append(t.weights, link.Weight)
	}
	if t.table, err = spf.NewTable(legs, t.weights); err != nil {
		return nil, err
	}
	for e, flow := range t.table.Flows() {
		if err := recheck.Equal("the flow on "+in.LinkName(e), r.Links[e].Flow, flow); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (t *tracer) link(e int) HotLink {
	hot, marked := newHotLink(t.r, e), make([]bool, len(t.r.Links))
	marked[e] = true
	hot.ID, hot.Traffic = t.in.LinkID(e), t.traffic(marked)
	t.noteDetours(e, hot.Demands)
	return hot
}

// traffic returns the demands that cross any of the marked links.
func (t *tracer) traffic(marked []bool) Traffic {
	flows := make([]float64, len(t.r.Demands))
	if t.table != nil {
		t.table.Crossing(marked, func(leg int, flow float64) {
			next, _ := slices.BinarySearch(t.firstLeg, leg+1)
			flows[next-1] += flow
		})
	}
	demands := []Demand{}
	for i, routing := range t.r.Demands {
		for _, path := range routing.Paths {
			if t.table == nil && slices.ContainsFunc(path.Links, func(e int32) bool { return marked[e] }) {
				flows[i] += path.Flow
			}
		}
		if flows[i] > 0 {
			demands = append(demands, Demand{Index: i, From: routing.From, To: routing.To, Amount: routing.Amount, Flow: flows[i], Waypoints: routing.Waypoints})
		}
	}
	return newTraffic(demands, t.listed)
}

func newTraffic(demands []Demand, listed int) Traffic {
	slices.SortFunc(demands, func(a, b Demand) int { return cmp.Or(cmp.Compare(b.Flow, a.Flow), a.Index-b.Index) })
	return Traffic{DemandCount: len(demands), Demands: demands[:min(listed, len(demands))]}
}

// noteDetours finds how the demands would go without link e.
func (t *tracer) noteDetours(e int, demands []Demand) {
	var indices []int
	for _, d := range demands {
		indices = append(indices, d.Index)
	}
	length := t.weights
	if length == nil {
		length = make([]float64, len(t.in.Links))
	}
	few := t.in.SelectDemands(indices)
	direct := few.Distances(length)
	few.Links = slices.Clone(few.Links)
	few.Links[e].Capacity = 0
	for k, detour := range few.Distances(length) {
		if demands[k].Unavoidable = math.IsInf(detour, 1); !demands[k].Unavoidable && t.table != nil && t.firstLeg[indices[k]+1]-t.firstLeg[indices[k]] == 1 {
			// Weights are decimals, and twelve digits drop what their sums have rounded.
			demands[k].LeavesAbove, _ = strconv.ParseFloat(strconv.FormatFloat(length[e]+detour-direct[k], 'e', 11, 64), 64)
		}
	}
}
