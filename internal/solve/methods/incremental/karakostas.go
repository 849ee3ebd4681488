package incremental

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// Karakostas serves all commodities of a source with one tree a step, each with
// the same share of its demand, as large as the tree's capacities allow (§5.2.3).
// It records every commodity's paths, which is the variant in Õ(ε⁻²(m² + kn)).
func Karakostas() Method {
	return Method{estimate: byWidestPaths, newPhase: func(r *run) (func() bool, error) {
		t := &sourceTree{run: r, tree: graph.NewTree(r.p.Graph), below: make([]float64, r.p.Graph.Nodes)}
		return r.bySource(t.route), nil
	}}
}

type sourceTree struct {
	*run
	tree *graph.Tree
	// below is the demand in each node's subtree.
	below []float64
	path  []int32
}

func (t *sourceTree) route(span solver.Span) bool {
	own := t.p.Commodities[span.Lo:span.Hi]
	for left := 1.0; left > 0; {
		share := min(left, 1/(t.grow(own)*t.scale))
		for _, v := range t.tree.Order[1:] {
			if t.below[v] > 0 {
				t.load(t.tree.Parent[v], share*t.below[v])
			}
		}
		for i, c := range own {
			t.path = t.tree.AppendPath(t.path[:0], c.To)
			t.table.Add(span.Lo+i, t.path, share*c.Amount)
		}
		left -= share
		if !t.endStep() || t.m.Cancelled() {
			return false
		}
	}
	return true
}

// grow builds the source's tree, and returns the congestion of its demands on it.
func (t *sourceTree) grow(own []solver.Commodity) float64 {
	g := t.p.Graph
	t.m.Work.ShortestPaths++
	t.tree.Grow(own[0].From, t.lengths.of)
	clear(t.below)
	for _, c := range own {
		t.below[c.To] += c.Amount
	}
	var congestion float64
	for _, v := range slices.Backward(t.tree.Order[1:]) {
		e := t.tree.Parent[v]
		t.below[g.From[e]] += t.below[v]
		congestion = max(congestion, t.below[v]*g.Inverse[e])
	}
	return congestion
}
