package incremental

import (
	"github.com/mcfboard/mcfboard/algorithms/internal/routing"
	"github.com/mcfboard/mcfboard/internal/graph"
	"github.com/mcfboard/mcfboard/internal/solver"
)

// stretch is how much longer than the shortest a path may be. Tuned epsilons are
// large, and would cost their whole size in gap, so a tenth applies. The last
// term allows for rounding.
func (r *run) stretch() float64 {
	if r.tuned {
		return 1 + r.epsilon/10 + 1e-12
	}
	return 1 + r.epsilon + 1e-12
}

// agingPaths keeps the last tree. Lengths only grow, so its distances stay lower
// bounds, and a path that has stretched little is still nearly the shortest.
func (r *run) agingPaths() finder {
	tree := graph.NewTree(r.p.Graph)
	source, epoch := int32(-1), 0
	var path []int32
	return func(c solver.Commodity) []int32 {
		if source == c.From && epoch == r.lengths.epoch {
			path = tree.AppendPath(path[:0], c.To)
			if routing.Length(path, r.lengths.of) < r.stretch()*tree.Dist[c.To] {
				return path
			}
		}
		r.m.Work.ShortestPaths++
		tree.Grow(c.From, r.lengths.of)
		source, epoch = c.From, r.lengths.epoch
		path = tree.AppendPath(path[:0], c.To)
		return path
	}
}
