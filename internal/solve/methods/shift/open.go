package shift

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// openGroup is the agents' first step. An agent without a start takes its shortest
// path or, if its demand is divided, all nearly shortest ones.
func (t *turn) openGroup(g *group) {
	w, n := t.w, t.n
	t.look(g.own)
	t.post.leaving[w.source] += int64(len(g.own))
	g.paths = slices.Grow(g.paths, min(len(g.own), t.g.Nodes)*5/4)
	w.paths.begin(g.paths)
	// The parts are written back in place, each after it has been read.
	whole, shares := g.whole, g.shares
	g.whole, g.shares = g.whole[:0], nil
	for i := range g.own {
		p, parts := t.divide(&g.own[i])
		switch mine := cut(&whole, int(parts)); {
		case mine[0] != 0:
			for _, path := range mine {
				if path == split {
					g.hold(cut(&shares, len(front(shares))))
				} else {
					g.whole = append(g.whole, path)
				}
			}
		case parts == 1:
			g.whole = append(g.whole, w.shortPath(n, p, noSlack))
		default:
			w.next = w.paths.deal(w.next[:0], p.amount, parts, w.spread(n, &g.own[i]))
			g.hold(w.next)
			w.makeRoom()
		}
	}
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
