package rerouting

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Leighton moves a share of an ε-bad commodity onto its minimum-cost flow, until
// no commodity is bad (§5.1.3). It looks for them in the order of their costs or,
// if randomized, draws them in proportion to their costs.
func Leighton() Method {
	return Method{sharpness: logSharpness, renewal: onHalving, newRerouter: func(r *run) (rerouter, error) {
		cm := newCommodityMover(r, 8)
		cm.isBad = func(cost, least float64) bool {
			return cost-least > r.epsilon*(cost+r.congestion*r.mover.Volume/float64(len(r.p.Commodities)))
		}
		cm.sweep = func() bool {
			// Only a full search can show that no commodity is bad.
			return r.p.Options.Randomized && byCost(r, cm.try) || dearestFirst(r, cm.try)
		}
		return cm, nil
	}}
}

// Goldberg draws commodities uniformly, and moves one if that lowers the
// potential (§5.1.4). It ends on condition R3.2, with the bound that the
// minimum-cost flows prove in place of their sum, which is no larger.
func Goldberg() Method {
	return Method{sharpness: logSharpness, renewal: onHalving, newRerouter: func(r *run) (rerouter, error) {
		cm := newCommodityMover(r, 8)
		cm.isBad = func(cost, least float64) bool { return cost > least }
		cm.sweep = func() bool {
			if !r.tuned && r.bound >= (1-2*r.epsilon)*r.mean {
				return false
			}
			uniformly(r, cm.try)
			return true
		}
		return cm, nil
	}}
}

// Radzik takes the commodities in turn, and moves each whose cost is more than a
// share ε above its least (§5.1.5). The loop and the step are those of Algorithm
// 3. The text does not give this method's α, so that of [Leighton] applies.
func Radzik() Method {
	return roundRobin(logSharpness, func(cm *commodityMover) {
		cm.headroom = func() float64 { return cm.epsilon / 3 }
	})
}

// MRR is [Radzik] with approximate minimum-cost flows, found by successive
// shortest paths on capacities rounded to multiples of ε·demand/m (chapter 7).
// The flow for (1-ε)·demand is divided by 1-ε, where the text says "scale by".
func MRR() Method {
	return roundRobin(func(r *run) float64 { return logSharpness(r) / 4 }, func(cm *commodityMover) {
		cm.headroom = func() float64 { return cm.epsilon / 2 }
		cm.rounded = make([]float64, cm.p.Graph.Links)
	})
}

func roundRobin(sharpness func(*run) float64, adapt func(*commodityMover)) Method {
	renewal := func(epsilon float64) float64 { return 1 - epsilon/3 }
	return Method{sharpness: sharpness, renewal: renewal, newRerouter: func(r *run) (rerouter, error) {
		cm := newCommodityMover(r, 4)
		adapt(cm)
		cm.isBad = func(cost, least float64) bool { return cost-least >= r.epsilon*cost }
		cm.sweep = func() bool {
			potential := r.mover.Volume
			inTurn(r, cm.try)
			return potential-r.mover.Volume >= r.epsilon*r.epsilon/8*potential
		}
		return cm, nil
	}}
}

// A commodityMover moves a share of a whole commodity onto a minimum-cost flow.
type commodityMover struct {
	*run
	// isBad compares a commodity's cost with its least, and sweep makes a round.
	isBad func(cost, least float64) bool
	sweep func() bool
	// headroom, if set, widens the capacities beyond the reference congestion.
	headroom func() float64
	// The paper's step is ε/(damping·α·reference).
	damping float64

	flowSolver *flows.Solver
	decomposer *flows.Decomposer
	tree       *graph.Tree
	// capacity bounds one commodity's flow. rounded is nil but for MRR.
	capacity, rounded []float64
	// scratch is zero between uses.
	scratch []float64
}

func newCommodityMover(r *run, damping float64) *commodityMover {
	g := r.p.Graph
	cm := &commodityMover{
		run: r, damping: damping, flowSolver: flows.NewSolver(g), decomposer: flows.NewDecomposer(g), tree: graph.NewTree(g),
		capacity: make([]float64, g.Links), scratch: make([]float64, g.Links),
	}
	// The papers start from each commodity's maximum flow, scaled to its demand.
	for i := 0; !r.tuned && i < len(r.p.Commodities) && !r.m.Cancelled(); i++ {
		c := r.p.Commodities[i]
		cm.flowSolver.MaxFlow(c.From, c.To, math.Inf(1), g.Capacity)
		r.table.Paths[i] = cm.paths(c)
	}
	return cm
}

// paths returns the flow solver's flow, scaled to c's demand.
func (cm *commodityMover) paths(c solver.Commodity) []network.Path {
	for _, e := range cm.flowSolver.Links() {
		cm.scratch[e] = cm.flowSolver.Flow[e]
	}
	paths := cm.decomposer.Scaled(c.From, c.To, c.Amount, cm.scratch)
	for _, e := range cm.flowSolver.Links() {
		cm.scratch[e] = 0
	}
	return paths
}

// limit lets one commodity load a link up to that utilization.
func (cm *commodityMover) limit(utilization float64) {
	for e, capacity := range cm.p.Graph.Capacity {
		cm.capacity[e] = utilization * capacity
	}
}

func (cm *commodityMover) round() bool {
	if cm.headroom != nil {
		cm.limit(cm.reference * (1 + cm.headroom()))
	} else {
		cm.limit(cm.congestion)
	}
	return cm.sweep()
}

// minCost leaves a minimum-cost flow in the flow solver, and returns its cost per unit.
func (cm *commodityMover) minCost(c solver.Commodity, amount float64, capacity []float64) float64 {
	searches := cm.flowSolver.Searches
	sent := cm.flowSolver.MinCost(c.From, c.To, amount, capacity, cm.mover.Length)
	cm.m.Work.MinCostFlows++
	cm.m.Work.ShortestPaths += cm.flowSolver.Searches - searches
	var cost float64
	for _, e := range cm.flowSolver.Links() {
		cost += cm.flowSolver.Flow[e] * cm.mover.Length[e]
	}
	return cost / sent
}

// cheapest is minCost for the whole of c, exact or rounded.
func (cm *commodityMover) cheapest(c solver.Commodity) float64 {
	if cm.rounded == nil {
		return c.Amount * cm.minCost(c, c.Amount, cm.capacity)
	}
	unit := cm.epsilon * c.Amount / cm.links
	for e, capacity := range cm.capacity {
		cm.rounded[e] = math.Floor(capacity/unit) * unit
	}
	return c.Amount * cm.minCost(c, (1-cm.epsilon)*c.Amount, cm.rounded)
}

func (cm *commodityMover) try(i int) bool {
	c, cost := cm.p.Commodities[i], cm.table.Cost(i, cm.mover.Length)
	if !cm.isBad(cost, 0) || !cm.isBad(cost, cm.cheapest(c)) {
		return false
	}
	paths := cm.paths(c)
	cm.mover.Withdraw(cm.table.Paths[i])
	for _, path := range paths {
		cm.mover.Propose(path.Links, path.Flow)
	}
	share := min(1, cm.epsilon/(cm.damping*cm.alpha*cm.reference))
	if cm.tuned {
		share = cm.mover.Search()
	} else if !cm.mover.Descends(share) {
		share = 0
	}
	cm.mover.Apply(share)
	cm.table.Blend(i, share, paths)
	return share > 0
}
