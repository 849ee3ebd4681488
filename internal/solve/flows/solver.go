// Package flows finds single-commodity flows, and cuts link flows into paths.
// Nothing here crosses a node that forbids transit or a link that the graph
// calls unusable. Quantities may be in any unit.
package flows

import (
	"github.com/mcfboard/mcfboard/internal/base/minheap"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// dust is the share of a quantity below which a remainder is rounding.
const dust = 1e-13

// A Solver is a reusable workspace for maximum and minimum-cost flows. It is
// for one goroutine, and stops allocating after its first calls.
type Solver struct {
	// Flow is the last call's flow on each link. Callers only read it.
	Flow []float64
	// Searches counts the shortest-path searches of all MinCost calls.
	Searches int64

	g              *graph.Graph
	source, target int32
	capacity       []float64
	// touched lists once each link whose Flow may not be zero.
	touched   []int32
	isTouched []bool

	level, cursor, queue []int32

	dist, potential []float64
	via             []step
	settled         []bool
	heap            minheap.Heap[float64, int32]
}

// A step is a residual arc: link e forwards, or ^e backwards.
type step int32

// NewSolver returns a workspace for g.
func NewSolver(g *graph.Graph) *Solver {
	n := g.Nodes
	return &Solver{
		g: g, Flow: make([]float64, g.Links), isTouched: make([]bool, g.Links),
		level: make([]int32, n), cursor: make([]int32, n), queue: make([]int32, 0, n),
		dist: make([]float64, n), potential: make([]float64, n), via: make([]step, n), settled: make([]bool, n),
	}
}

// Links lists the links on which Flow may be positive, until the next call.
func (r *Solver) Links() []int32 { return r.touched }

func (r *Solver) begin(source, target int32, capacity []float64) {
	for _, e := range r.touched {
		r.Flow[e], r.isTouched[e] = 0, false
	}
	r.touched = r.touched[:0]
	r.source, r.target, r.capacity = source, target, capacity
}

// open reports whether the flow may touch v.
func (r *Solver) open(v int32) bool { return !r.g.NoTransit[v] || v == r.target || v == r.source }

// room returns the residual capacity of s.
func (r *Solver) room(s step) float64 {
	if s < 0 {
		return r.Flow[^s]
	}
	return r.capacity[s] - r.Flow[s]
}

// tail returns the node that s leaves.
func (r *Solver) tail(s step) int32 {
	if s < 0 {
		return r.g.To[^s]
	}
	return r.g.From[s]
}

// push sends amount over s. An arc that it fills is left exactly full, so that
// rounding cannot keep a search alive.
func (r *Solver) push(s step, amount float64) {
	full := amount >= r.room(s)*(1-dust)
	switch {
	case s < 0 && full:
		r.Flow[^s] = 0
	case s < 0:
		r.Flow[^s] -= amount
	case full:
		r.Flow[s] = r.capacity[s]
	default:
		r.Flow[s] += amount
	}
	if s >= 0 && !r.isTouched[s] {
		r.isTouched[s] = true
		r.touched = append(r.touched, int32(s))
	}
}
