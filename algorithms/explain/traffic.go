package explain

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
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
	Traffic
}

// Traffic is the demands on a link or at a node.
type Traffic struct {
	// Demands lists those with the most flow there, of DemandCount in all.
	DemandCount int      `json:"demand_count"`
	Demands     []Demand `json:"demands"`
}

// A Demand puts Flow, a part of its Amount, on a link or a node.
type Demand struct {
	// Index is into the result's demands.
	Index  int     `json:"demand"`
	From   string  `json:"from"`
	To     string  `json:"to"`
	Amount float64 `json:"amount"`
	Flow   float64 `json:"flow"`
	// Unavoidable says that the demand has no path without the link.
	Unavoidable bool `json:"unavoidable,omitempty"`
	// LeavesAbove is set under ECMP for a demand that can avoid the link. It does
	// so in full once the link's weight is higher than this.
	LeavesAbove float64 `json:"leaves_above_weight,omitempty"`
}

// A tracer finds the demands on a link, by a result's paths or by its weights.
type tracer struct {
	in     *network.Instance
	r      *network.Result
	listed int
	// weights and table are nil for a result that has paths.
	weights []float64
	table   *spf.Table
}

// newTracer checks the result's flows as far as an explanation rests on them.
func newTracer(in *network.Instance, r *network.Result, listed int) (*tracer, error) {
	t := &tracer{in: in, r: r, listed: listed}
	if r.Kind != ecmp.Kind {
		return t, network.VerifyPaths(in, r)
	}
	err := network.VerifyCertificate(in, r)
	if err != nil {
		return nil, err
	}
	for _, link := range r.Links {
		t.weights = append(t.weights, link.Weight)
	}
	if t.table, err = spf.NewTable(in, t.weights); err != nil {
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
	link, marked := t.r.Links[e], make([]bool, len(t.r.Links))
	marked[e] = true
	hot := HotLink{
		Index: e, From: link.From, To: link.To, ID: t.in.LinkID(e), Capacity: link.Capacity,
		Flow: link.Flow, Utilization: link.Utilization(), Weight: link.Weight, Traffic: t.traffic(marked),
	}
	t.noteDetours(e, hot.Demands)
	return hot
}

// traffic returns the demands that cross any of the marked links.
func (t *tracer) traffic(marked []bool) Traffic {
	demands := []Demand{}
	add := func(i int, flow float64) {
		routing := t.r.Demands[i]
		demands = append(demands, Demand{Index: i, From: routing.From, To: routing.To, Amount: routing.Amount, Flow: flow})
	}
	if t.table != nil {
		t.table.Crossing(marked, add)
	}
	for i, routing := range t.r.Demands {
		var flow float64
		for _, path := range routing.Paths {
			if t.table == nil && slices.ContainsFunc(path.Links, func(e int32) bool { return marked[e] }) {
				flow += path.Flow
			}
		}
		if flow > 0 {
			add(i, flow)
		}
	}
	slices.SortFunc(demands, func(a, b Demand) int { return cmp.Or(cmp.Compare(b.Flow, a.Flow), a.Index-b.Index) })
	return Traffic{DemandCount: len(demands), Demands: demands[:min(t.listed, len(demands))]}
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
		if demands[k].Unavoidable = math.IsInf(detour, 1); !demands[k].Unavoidable && t.table != nil {
			// Weights are decimals, and twelve digits drop what their sums have rounded.
			demands[k].LeavesAbove, _ = strconv.ParseFloat(strconv.FormatFloat(length[e]+detour-direct[k], 'e', 11, 64), 64)
		}
	}
}
