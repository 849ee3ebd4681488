package design

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A routing is the present flow of one scenario.
type routing struct {
	Scenario
	index int
	flows []Flow
	load  []float64
	// length holds the multipliers of the scenario's capacity constraints.
	length []float64
	// cutsSought varies the targets from which cuts are grown.
	cutsSought int
}

// sum recomputes the loads, which drift as flow is shifted.
func (r *routing) sum() {
	clear(r.load)
	for _, flow := range r.flows {
		for _, f := range flow {
			r.load[f.Link] += f.Value
		}
	}
}

// A workspace lowers the penalty Σ penalties/2·(load - level)₊² of one routing
// at a time. It is for one goroutine.
type workspace struct {
	s                *solver
	level, penalties []float64
	work             int64

	// tree grows backward from a target, so Parent is a node's next hop.
	trees map[*graph.Graph]*graph.Tree
	tree  *graph.Tree
	// length is the penalty's gradient, plus tieBreak.
	length, tieBreak []float64
	// flow is the dense form of the Flow being changed, and is otherwise 0.
	flow    []float64
	through []float64

	// A stamp marks the nodes on the cheap and on the costly segment of one shift.
	onCheap, onCostly []int64
	stamp             int64
	cheap, costly     []int32
	packed            Flow
}

// tieShare is the part of its price that a link always has as length, so that
// among paths without penalty the short ones are taken.
const tieShare = 1e-10

func newWorkspace(s *solver) *workspace {
	n, m := s.Scenarios[0].Graph.Nodes, len(s.Capacity)
	w := &workspace{
		s: s, level: make([]float64, m), penalties: make([]float64, m), trees: map[*graph.Graph]*graph.Tree{},
		length: make([]float64, m), tieBreak: make([]float64, m), flow: make([]float64, m),
		through: make([]float64, n), onCheap: make([]int64, n), onCostly: make([]int64, n),
	}
	for e, price := range s.price {
		w.tieBreak[e] = tieShare * (price + s.meanPrice/1024)
	}
	return w
}

// grow finds the shortest paths to Targets[k].
func (w *workspace) grow(r *routing, k int, length []float64) {
	if w.tree = w.trees[r.Graph]; w.tree == nil {
		w.tree = graph.NewTree(r.Graph.Reverse())
		w.trees[r.Graph] = w.tree
	}
	w.tree.Grow(w.s.Targets[k], length)
	w.work += int64(r.Graph.Nodes)
}

// routeCheapest sends every demand along its path of least price.
func (w *workspace) routeCheapest(r *routing) {
	r.flows = make([]Flow, len(r.Demand))
	for k, demand := range r.Demand {
		w.grow(r, k, w.tieBreak)
		copy(w.through, demand)
		for _, v := range slices.Backward(w.tree.Order[1:]) {
			e := w.tree.Parent[v]
			w.flow[e] = w.through[v]
			w.through[r.Graph.To[e]] += w.through[v]
		}
		r.flows[k] = w.pack()
	}
	r.sum()
}

// pack returns the dense flow as a new Flow, and clears it.
func (w *workspace) pack() Flow {
	w.packed = w.packed[:0]
	for e, x := range w.flow {
		if x > 0 {
			w.packed = append(w.packed, LinkValue{int32(e), x})
		}
	}
	clear(w.flow)
	return slices.Clone(w.packed)
}

func (w *workspace) gradient(r *routing, e int32) float64 {
	return w.penalties[e] * max(0, r.load[e]-w.level[e])
}

// improve moves the flow to each target once towards its shortest paths under
// the gradient. It shifts between pairs of alternative segments, as Bar-Gera's
// TAPAS does for road traffic, and reports whether it has moved any.
func (w *workspace) improve(r *routing) (changed bool) {
	for e := range w.length {
		w.length[e] = w.gradient(r, int32(e)) + w.tieBreak[e]
	}
	for k, flow := range r.flows {
		if !slices.ContainsFunc(flow, func(f LinkValue) bool { return w.length[f.Link] > w.tieBreak[f.Link] }) {
			continue
		}
		w.grow(r, k, w.length)
		if w.improveFlow(r, flow) {
			r.flows[k], changed = w.pack(), true
		}
		clear(w.flow)
	}
	if changed {
		r.sum()
	}
	return changed
}

// mostShifts limits the segments over which one link is emptied in one pass.
const mostShifts = 4

func (w *workspace) improveFlow(r *routing, flow Flow) (changed bool) {
	for _, f := range flow {
		w.flow[f.Link] = f.Value
	}
	g, dist, least := r.Graph, w.tree.Dist, 100*tieShare*w.s.meanPrice
	for _, f := range flow {
		e := f.Link
		if w.tree.Parent[g.From[e]] == e || w.length[e]+dist[g.To[e]]-dist[g.From[e]] <= least {
			continue
		}
		for tries := 0; tries < mostShifts && w.flow[e] > 0; tries++ {
			moved, emptied := w.shift(r, e)
			if changed = changed || moved; !emptied {
				break
			}
		}
	}
	return changed
}

// shift moves flow from a segment that starts with link e to the tree. It
// reports whether it moved any, and whether it emptied a link.
func (w *workspace) shift(r *routing, e int32) (moved, emptied bool) {
	if !w.findSegments(r.Graph, e) {
		return false, false
	}
	most := math.Inf(1)
	for _, e := range w.costly {
		most = min(most, w.flow[e])
	}
	amount := w.lineSearch(r, most)
	if amount <= 0 {
		return false, false
	}
	w.add(r, w.costly, -amount)
	w.add(r, w.cheap, amount)
	return true, amount == most
}

func (w *workspace) add(r *routing, links []int32, amount float64) {
	for _, e := range links {
		if w.flow[e] += amount; w.flow[e] < -1e-14*amount {
			w.flow[e] = 0
		}
		r.load[e] += amount
		w.length[e] = w.gradient(r, e) + w.tieBreak[e]
	}
}

// findSegments follows the fullest links from e until they meet the tree path
// from e's start. If they close a cycle first, that is the costly segment and the
// cheap one is empty. It reports false if they end, as traces of rounding may.
func (w *workspace) findSegments(g *graph.Graph, e int32) bool {
	w.stamp++
	start, parent := g.From[e], w.tree.Parent
	for v := start; parent[v] >= 0; {
		v = g.To[parent[v]]
		w.onCheap[v] = w.stamp
	}
	w.cheap, w.costly, w.onCostly[start] = w.cheap[:0], append(w.costly[:0], e), w.stamp
	at := g.To[e]
	for w.onCheap[at] != w.stamp {
		if w.onCostly[at] == w.stamp {
			w.costly = slices.Delete(w.costly, 0, slices.IndexFunc(w.costly, func(e int32) bool { return g.From[e] == at }))
			return true
		}
		w.onCostly[at] = w.stamp
		fullest, most := int32(-1), 0.0
		for _, arc := range g.Out(at) {
			if w.flow[arc.Link] > most {
				fullest, most = arc.Link, w.flow[arc.Link]
			}
		}
		if fullest < 0 {
			return false
		}
		w.costly, at = append(w.costly, fullest), g.To[fullest]
	}
	for v := start; v != at; v = g.To[parent[v]] {
		w.cheap = append(w.cheap, parent[v])
	}
	return true
}

// lineSearch returns the amount up to most whose shift lowers the penalty most.
// The derivative is piecewise linear, so Newton's method soon finds its root.
func (w *workspace) lineSearch(r *routing, most float64) float64 {
	if len(w.cheap) == 0 {
		return most
	}
	first, curvature := w.derivative(r, 0)
	if first >= 0 {
		return 0
	}
	low, high, amount, slope := 0.0, math.Inf(1), 0.0, first
	for range 12 {
		if amount = min(most, amount-slope/curvature); !(amount > low && amount < high) {
			amount = (low + min(high, most)) / 2
		}
		slope, curvature = w.derivative(r, amount)
		switch {
		case math.Abs(slope) <= -1e-3*first, slope < 0 && amount == most:
			return amount
		case slope < 0:
			low = amount
		default:
			high = amount
		}
	}
	return low
}

func (w *workspace) derivative(r *routing, amount float64) (slope, curvature float64) {
	for _, e := range w.cheap {
		if over := r.load[e] + amount - w.level[e]; over > 0 {
			slope += w.penalties[e] * over
			curvature += w.penalties[e]
		}
	}
	for _, e := range w.costly {
		if over := r.load[e] - amount - w.level[e]; over > 0 {
			slope -= w.penalties[e] * over
			curvature += w.penalties[e]
		}
	}
	return slope, curvature
}

// inequality returns the one that some lengths give for a scenario. It needs a
// little less than it could, so that rounding never makes it false.
func (w *workspace) inequality(r *routing, length []float64) Inequality {
	q := Inequality{Scenario: r.index, Weight: 1}
	for e, l := range length {
		if l > 0 {
			q.Lengths = append(q.Lengths, LinkValue{int32(e), l})
			q.Need -= l * w.s.Capacity[e] * (1 + 1e-13)
		}
	}
	for k, flow := range r.flows {
		if !slices.ContainsFunc(flow, func(f LinkValue) bool { return length[f.Link] > 0 }) {
			continue
		}
		w.grow(r, k, length)
		var paid float64
		for v, amount := range r.Demand[k] {
			if amount > 0 {
				paid += amount * w.tree.Dist[v]
			}
		}
		q.Need += paid
	}
	return q
}
