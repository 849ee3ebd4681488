package spf

import (
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// AllSteps returns, for every node as a target, the next hops of all nodes that
// have a path to it, in the order of [Target.Steps]. down marks the links that
// have failed. It uses all cores.
func AllSteps(g *graph.Graph, metric Metric, down []bool) [][]Step {
	everyone := make([]Source, g.Nodes)
	for v := range everyone {
		everyone[v].Node = int32(v)
	}
	steps, searches := make([][]Step, g.Nodes), make([]*search, parallel.Workers())
	parallel.For(len(searches), g.Nodes, func(worker, v int) {
		if searches[worker] == nil {
			searches[worker] = newSearch(g, metric, down)
		}
		steps[v] = searches[worker].appendSteps(make([]Step, 0, g.Nodes), &Target{Node: int32(v), Sources: everyone})
	})
	return steps
}
