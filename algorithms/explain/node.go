package explain

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/furcate"
	"github.com/mcfboard/mcfboard/network"
)

// A HotNode is the busiest node of a result of package furcate.
type HotNode struct {
	Node string  `json:"node"`
	Load float64 `json:"load"`
	// No routing loads every node below LeastLoad, because of the demands that
	// cannot avoid the nodes in Bottleneck.
	LeastLoad  float64  `json:"least_load"`
	Bottleneck []string `json:"bottleneck"`
	Traffic
}

// explainFurcation explains the load of nodes, which is what furcate minimizes.
func (o Options) explainFurcation(in *network.Instance, r *network.Result) (*Explanation, error) {
	var d furcate.Details
	if err := cmp.Or(furcate.Verify(in, r), r.DecodeExtra(&d)); err != nil {
		return nil, err
	}
	in, err := furcate.Towards(in, d.Sink)
	if err != nil {
		return nil, err
	}
	t := &tracer{in: in, r: r, listed: o.Demands}
	busiest := slices.MaxFunc(d.NextHops, func(a, b furcate.Hop) int { return cmp.Compare(a.Load, b.Load) })
	leaving := make([]bool, len(r.Links))
	for e, link := range r.Links {
		leaving[e] = link.From == busiest.Node
	}
	why := &Explanation{Basis: NodeLoad, Binding: []Link{}, HotNode: &HotNode{
		Node: busiest.Node, Load: busiest.Load, LeastLoad: d.FractionalNodeLoad, Bottleneck: d.Bottleneck, Traffic: t.traffic(leaving),
	}}
	for _, e := range o.Links {
		why.Hot = append(why.Hot, t.link(e))
	}
	return why, nil
}
