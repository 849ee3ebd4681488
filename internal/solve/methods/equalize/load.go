package equalize

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// load gives an origin its first flow: each commodity's start paths, or else its
// shortest path, or all nearly shortest ones if its amount is above large.
func (ws *workspace) load(o *origin, start [][]network.Path, metric *graph.Metric, large float64) {
	ws.grow(o, metric)
	room := min(ws.g.Nodes+ws.g.Nodes/4, 64*len(o.own))
	o.link, o.flow = make([]int32, 0, room), make([]float64, 0, room)
	add := func(e int32, flow float64) {
		slot := ws.slotOf(o, e)
		o.flow[slot] += flow
	}
	clear(ws.amount)
	ws.stamp += 2
	ws.mark[o.source()] = ws.stamp
	// order lists the nodes on shortest paths, parents first.
	order, spread := ws.order[:0], false
	for i, c := range o.own {
		switch {
		case start != nil && len(start[i]) > 0:
			for _, path := range start[i] {
				for _, e := range path.Links {
					add(e, path.Flow)
				}
			}
		case c.Amount > large:
			if !spread {
				spread = true
				if ws.logit == nil {
					ws.logit = flows.NewLogit(ws.g, ws.view)
				}
				ws.logit.Begin(c.From, metric.Length)
			}
			ws.logit.Add(c.To, c.Amount)
		default:
			ws.amount[c.To] += c.Amount
			known := len(order)
			for v := c.To; ws.mark[v] != ws.stamp; v = ws.g.From[ws.view.Parent(v)] {
				ws.mark[v], order = ws.stamp, append(order, v)
			}
			slices.Reverse(order[known:])
		}
	}
	for _, v := range slices.Backward(order) {
		e := ws.view.Parent(v)
		add(e, ws.amount[v])
		ws.amount[ws.g.From[e]] += ws.amount[v]
	}
	if spread {
		ws.logit.Load(add)
	}
	ws.order = order
	ws.leave(o)
}
