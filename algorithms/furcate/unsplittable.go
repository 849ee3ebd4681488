package furcate

import (
	"errors"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// A rounder runs the method of Dinitz, Garg and Goemans, "On the single-source
// unsplittable flow problem" (1999), with every link turned around: the demands
// walk from their sources to the sink, and use up the flow as they go. No arc
// ends up with more than its flow plus the largest demand.
//
// Node v is an arc from 2v to 2v+1, so that the bound holds for node loads.
// Flows are integers, because the method tests them for equality.
type rounder struct {
	arcs []arc
	// out and in list each node's arcs that still have flow.
	out, in [][]int32
	// order is topological.
	order   []int32
	walkers []walker
	// waiting lists the walkers at each node.
	waiting [][]int32
	// singular marks the nodes that have, like all nodes that lead to them, at
	// most one arc in. An arc is singular if its tail is.
	singular []bool
}

type arc struct {
	from, to int32
	// link is -1 on the arc of a node.
	link int32
	flow int64
}

type walker struct {
	amount int64
	links  []int32
}

var errStuck = errors.New("furcate: the rounding to single paths found no alternating cycle; please report this input")

// singlePaths gives each demand one path within an acyclic flow.
func (n *sinkNet) singlePaths(flow []float64) ([][]network.Path, error) {
	r := newRounder(n, flow)
	for r.advance(); ; r.advance() {
		r.order = slices.DeleteFunc(r.order, func(v int32) bool { return len(r.out[v]) == 0 })
		if len(r.order) == 0 {
			break
		}
		for _, v := range r.order {
			r.singular[v] = len(r.in[v]) == 0 || len(r.in[v]) == 1 && r.singular[r.arcs[r.in[v][0]].from]
		}
		cycle := r.alternatingCycle()
		if cycle == nil {
			return nil, errStuck
		}
		r.augment(cycle)
	}
	paths := make([][]network.Path, len(r.walkers))
	for i, w := range r.walkers {
		paths[i] = []network.Path{{Links: w.links, Flow: n.in.Demands[i].Amount}}
	}
	return paths, nil
}

func newRounder(n *sinkNet, flow []float64) *rounder {
	size := 2 * n.g.Nodes
	r := &rounder{
		out: make([][]int32, size), in: make([][]int32, size), waiting: make([][]int32, size), singular: make([]bool, size),
	}
	_, exponent := math.Frexp(n.total)
	load, sent := make([]int64, n.g.Nodes), n.sent(flow)
	for i, demand := range n.in.Demands {
		amount := max(1, int64(math.Ldexp(demand.Amount, 60-exponent)))
		load[demand.From] += amount
		r.walkers, r.waiting[2*demand.From] = append(r.walkers, walker{amount: amount}), append(r.waiting[2*demand.From], int32(i))
	}
	for _, v := range n.topological(flow) {
		if v == n.sink {
			continue
		}
		r.order = append(r.order, 2*v, 2*v+1)
		r.add(arc{2 * v, 2*v + 1, -1, load[v]})
		left, rest := load[v], 0
		for _, hop := range n.g.Out(v) {
			if flow[hop.Link] > 0 {
				rest++
			}
		}
		for _, hop := range n.g.Out(v) {
			if flow[hop.Link] == 0 {
				continue
			}
			part := min(left, int64(float64(load[v])*(flow[hop.Link]/sent[v])))
			if rest--; rest == 0 {
				part = left
			}
			left -= part
			load[hop.Node] += part
			r.add(arc{2*v + 1, 2 * hop.Node, hop.Link, part})
		}
	}
	return r
}

func (r *rounder) add(a arc) {
	if a.flow > 0 {
		id := int32(len(r.arcs))
		r.arcs, r.out[a.from], r.in[a.to] = append(r.arcs, a), append(r.out[a.from], id), append(r.in[a.to], id)
	}
}

// shift changes an arc's flow, and removes the arc if none is left.
func (r *rounder) shift(id int32, by int64) {
	a := &r.arcs[id]
	if a.flow += by; a.flow == 0 {
		same := func(other int32) bool { return other == id }
		r.out[a.from], r.in[a.to] = slices.DeleteFunc(r.out[a.from], same), slices.DeleteFunc(r.in[a.to], same)
	}
}

// advance moves walkers as far as they can go: over a singular arc whose flow
// is exactly their amount, or over another arc that has at least as much.
func (r *rounder) advance() {
	for _, v := range r.order {
		// Exact fits go first, and the other rule may then create more of them.
		for _, exact := range []bool{true, false} {
			if !exact && r.singular[v] {
				break
			}
			r.waiting[v] = slices.DeleteFunc(r.waiting[v], func(i int32) bool {
				w := &r.walkers[i]
				at := slices.IndexFunc(r.out[v], func(id int32) bool { return r.arcs[id].flow == w.amount || !exact && r.arcs[id].flow > w.amount })
				if at >= 0 {
					r.step(i, r.out[v][at])
				}
				return at >= 0
			})
		}
		// Whoever waits at a node with one way on has no choice to make.
		if len(r.out[v]) == 1 {
			id := r.out[v][0]
			for _, i := range r.waiting[v] {
				r.step(i, id)
			}
			r.waiting[v] = r.waiting[v][:0]
		}
	}
}

func (r *rounder) step(i, id int32) {
	w, a := &r.walkers[i], r.arcs[id]
	if a.link >= 0 {
		w.links = append(w.links, a.link)
	}
	r.shift(id, -w.amount)
	r.waiting[a.to] = append(r.waiting[a.to], i)
}

// A turn is an arc on an alternating cycle.
type turn struct {
	arc   int32
	gains bool
}

// alternatingCycle walks upstream as far as it can, and then downstream on
// another arc for as long as the arcs are singular, until it meets itself. The
// arcs that it takes downstream are to gain flow.
func (r *rounder) alternatingCycle() []turn {
	var walk []turn
	seen := map[int32]int{}
	last, downstream := int32(-1), false
	for v := r.order[len(r.order)-1]; ; {
		if at, ok := seen[v]; ok {
			return walk[at:]
		}
		seen[v] = len(walk)
		if len(r.in[v]) == 0 {
			downstream = true
		} else if len(r.in[v]) > 1 {
			downstream = false
		}
		choices := r.in[v]
		if downstream {
			choices = r.out[v]
		}
		i := slices.IndexFunc(choices, func(id int32) bool { return id != last })
		if i < 0 {
			return nil
		}
		last = choices[i]
		walk, v = append(walk, turn{last, downstream}), r.arcs[last].from+r.arcs[last].to-v
	}
}

// augment moves flow around the cycle until an arc is empty, or one that gains
// fits a walker that waits at its tail.
func (r *rounder) augment(cycle []turn) {
	most := int64(math.MaxInt64)
	for _, t := range cycle {
		a := r.arcs[t.arc]
		if !t.gains {
			most = min(most, a.flow)
			continue
		}
		for _, i := range r.waiting[a.from] {
			if missing := r.walkers[i].amount - a.flow; missing > 0 {
				most = min(most, missing)
			}
		}
	}
	for _, t := range cycle {
		if t.gains {
			r.shift(t.arc, most)
		} else {
			r.shift(t.arc, -most)
		}
	}
}
