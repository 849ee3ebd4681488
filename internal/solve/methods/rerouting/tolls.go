package rerouting

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// certify turns the papers' bound, Σ least cost / Σ capacity·length (5.10), into
// one that shortest paths can check. A commodity too large for its shortest path
// pays more than its distance, and the duals of its minimum-cost flow say where.
// Lengths plus the largest such toll on each link prove at least as much.
func (cm *commodityMover) certify() float64 {
	length := cm.mover.Length
	cm.limit(cm.congestion)
	var tolled []float64
	var cost float64
	for _, span := range cm.p.Sources {
		cm.m.Work.ShortestPaths++
		cm.tree.Grow(cm.p.Commodities[span.Lo].From, length)
		for _, c := range cm.p.Commodities[span.Lo:span.Hi] {
			cost += c.Amount * cm.tree.Dist[c.To]
			if cm.fitsTree(c) || cm.m.Cancelled() {
				continue
			}
			if tolled == nil {
				tolled = slices.Clone(length)
			}
			cm.minCost(c, c.Amount, cm.capacity)
			for _, e := range cm.flowSolver.Links() {
				tolled[e] = max(tolled[e], length[e]+cm.flowSolver.Toll(e, length))
			}
		}
	}
	bound := cost / cm.p.Graph.Volume(length)
	cm.m.Offer(bound, length)
	if tolled != nil {
		bound = max(bound, cm.m.Certify(tolled))
	}
	return bound
}

func (cm *commodityMover) fitsTree(c solver.Commodity) bool {
	for e := cm.tree.Parent[c.To]; e >= 0; e = cm.tree.Parent[cm.p.Graph.From[e]] {
		if cm.capacity[e] < c.Amount {
			return false
		}
	}
	return true
}
