package incremental

import (
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/methods/routing"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// agingPaths keeps the last tree. Lengths only grow, so its distances stay lower
// bounds, and a path that has stretched little is still nearly the
// shortest. Tuned epsilons are large, so the stretch allowed is a third of one.
func (r *run) agingPaths() finder {
	tree := graph.NewTree(r.p.Graph)
	source, epoch := int32(-1), 0
	var path []int32
	return func(c solver.Commodity) []int32 {
		if source == c.From && epoch == r.lengths.epoch {
			path = tree.AppendPath(path[:0], c.To)
			if routing.Length(path, r.lengths.of) < (1+r.epsilon/3)*tree.Dist[c.To] {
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
