package incremental

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
)

// byMaxFlows returns k times the congestion of the commodity that is worst off
// alone, which is between 1 and k times the optimum.
func byMaxFlows(r *run) float64 {
	maxFlows := flows.NewSolver(r.p.Graph)
	var worst float64
	for _, c := range r.p.Commodities {
		worst = max(worst, c.Amount/maxFlows.MaxFlow(c.From, c.To, math.Inf(1), r.p.Graph.Capacity))
		if r.m.Cancelled() {
			return r.table.Least
		}
	}
	return worst * float64(len(r.p.Commodities))
}

// byWidestPaths is byMaxFlows with each commodity alone on its widest path,
// which is between 1 and k·m times the optimum.
func byWidestPaths(r *run) float64 {
	width := make([]float64, r.p.Graph.Nodes)
	var worst float64
	for _, span := range r.p.Sources {
		own := r.p.Commodities[span.Lo:span.Hi]
		flows.Widest(r.p.Graph, own[0].From, width)
		for _, c := range own {
			worst = max(worst, c.Amount/width[c.To])
		}
		if r.m.Cancelled() {
			return r.table.Least
		}
	}
	return worst * float64(len(r.p.Commodities))
}
