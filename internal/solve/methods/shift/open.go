package shift

import (
	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// open is an agent's first step. It posts its start, which is at the front of
// shares, and returns the rest. An agent without one takes its shortest path or,
// if its demand is divided, all nearly shortest ones.
func (m *method) open(w *workspace, t *trie, n *notice, c *solver.Commodity, shares []share) (rest []share) {
	first := len(w.next)
	p, parts := m.divide(c)
	for left := parts; left > 0; shares = shares[1:] {
		w.next = append(w.next, shares[0])
		if !shares[0].more {
			left--
		}
	}
	switch {
	case w.next[first].path != 0:
	case parts == 1:
		w.next[first].path = w.shortPath(t, n, p, noSlack)
	default:
		w.next = t.deal(w.next[:first], p.amount, parts, w.spread(n, c))
		w.makeRoom(len(t.nodes))
	}
	for _, s := range w.next[first:] {
		w.load[s.path] += m.scale.Fix(s.flow)
	}
	return shares
}

// spread returns a commodity's logit loading, as paths.
func (w *workspace) spread(n *notice, c *solver.Commodity) []network.Path {
	if w.logit == nil {
		w.logit, w.decomposer = flows.NewLogit(w.g, w.view), flows.NewDecomposer(w.g)
		w.linkFlow = make([]float64, w.g.Links)
	}
	var used []int32
	w.logit.Begin(c.From, n.length)
	w.logit.Add(c.To, c.Amount)
	w.logit.Load(func(e int32, flow float64) {
		w.linkFlow[e] = flow
		used = append(used, e)
	})
	paths := w.decomposer.Paths(c.From, c.To, c.Amount, w.linkFlow)
	for _, e := range used {
		w.linkFlow[e] = 0
	}
	return paths
}
