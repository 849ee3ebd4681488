package incremental

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// GargKoenemann saturates one shortest path a step (§5.2.2).
func GargKoenemann() Method {
	return Method{estimate: byMaxFlows, newPhase: func(r *run) (func() bool, error) {
		return r.byCommodity(r.exactPaths(), r.saturate), nil
	}}
}

// Exponential is [GargKoenemann] with lengths that are a function of the flow,
// δ·exp(ε·flow/capacity)/capacity (chapter 6, Algorithm 1).
func Exponential() Method {
	method := GargKoenemann()
	method.exponential, method.estimate = true, byWidestPaths
	return method
}

// Young sends a fixed unit a step, however wide the path is (§5.2.1). The text
// gives no constants, so those of [GargKoenemann] apply. With paper constants the
// unit is the network's least capacity. With tuned ones it is the least that the
// commodity has met in this stage. Either way the time grows with the ratio of
// the capacities.
func Young() Method {
	return Method{estimate: byWidestPaths, newPhase: func(r *run) (func() bool, error) {
		return r.byCommodity(r.exactPaths(), r.fixedUnit()), nil
	}}
}

// Fleischer guesses the optimum from widest paths in place of maximum flows
// (§5.2.3). With tuned constants, which need no guess, it adds the device of
// Fleischer's maximum multicommodity flow algorithm: a source's tree serves until
// the path at hand has grown by a set factor.
func Fleischer() Method {
	return Method{estimate: byWidestPaths, newPhase: func(r *run) (func() bool, error) {
		if !r.tuned {
			return r.byCommodity(r.exactPaths(), r.saturate), nil
		}
		find := r.agingPaths()
		return r.bySource(func(span solver.Span) bool {
			for i := span.Lo; i < span.Hi; i++ {
				if !r.route(i, find, r.saturate) {
					return false
				}
			}
			return true
		}), nil
	}}
}

// A finder returns a short path, which is valid until its next call.
type finder func(c solver.Commodity) []int32

// A stepSize returns the most that one step may send for commodity i.
type stepSize func(i int, path []int32) float64

// route sends commodity i once, and reports whether it got to the end.
func (r *run) route(i int, find finder, most stepSize) bool {
	c := r.p.Commodities[i]
	for left := c.Amount; left > 0; {
		path := find(c)
		amount := min(left, most(i, path))
		for _, e := range path {
			r.load(e, amount)
		}
		r.table.Add(i, path, amount)
		left -= amount
		if !r.endStep() {
			return false
		}
	}
	return true
}

func (r *run) byCommodity(find finder, most stepSize) func() bool {
	order, shuffle := r.order(len(r.p.Commodities))
	return func() bool {
		shuffle()
		for _, i := range order {
			if !r.route(int(i), find, most) {
				return false
			}
		}
		return true
	}
}

func (r *run) bySource(route func(solver.Span) bool) func() bool {
	order, shuffle := r.order(len(r.p.Sources))
	return func() bool {
		shuffle()
		for _, s := range order {
			if !route(r.p.Sources[s]) {
				return false
			}
		}
		return true
	}
}

func (r *run) saturate(_ int, path []int32) float64 { return r.bottleneck(path) }

func (r *run) fixedUnit() stepSize {
	g := r.p.Graph
	if !r.tuned {
		thinnest := math.MaxFloat64
		for e, capacity := range g.Capacity {
			if g.Usable(e) {
				thinnest = min(thinnest, capacity)
			}
		}
		return func(int, []int32) float64 { return thinnest / r.scale }
	}
	unit, stage := make([]float64, len(r.p.Commodities)), make([]int, len(r.p.Commodities))
	return func(i int, path []int32) float64 {
		if width := r.bottleneck(path) * r.scale; stage[i] != r.restarts || width < unit[i] {
			unit[i], stage[i] = width, r.restarts
		}
		return unit[i] / r.scale
	}
}

// exactPaths runs Dijkstra's algorithm for every step.
func (r *run) exactPaths() finder {
	tree := graph.NewTree(r.p.Graph)
	var path []int32
	return func(c solver.Commodity) []int32 {
		r.m.Work.ShortestPaths++
		tree.GrowTo(c.From, c.To, r.lengths.of)
		path = tree.AppendPath(path[:0], c.To)
		return path
	}
}
