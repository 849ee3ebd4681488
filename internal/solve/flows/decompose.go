package flows

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// A Decomposer is a reusable workspace that turns link flows into simple paths.
// It is for one goroutine.
type Decomposer struct {
	g *graph.Graph
	// walk holds links backwards from where the walk began. depth[v] is one more
	// than the length that walk had on reaching v, and 0 off the walk.
	walk  []int32
	depth []int32
	done  []bool
}

// NewDecomposer returns a workspace for g.
func NewDecomposer(g *graph.Graph) *Decomposer {
	return &Decomposer{g: g, depth: make([]int32, g.Nodes), done: make([]bool, g.Nodes)}
}

// Paths takes up to amount out of flow, as simple paths from source to target.
// flow must leave from source alone, but may serve many targets: call Paths once
// for each. Cycles that it meets are cancelled. The paths sum to amount but for
// rounding, or to less if flow brings less; amount may be +Inf.
func (d *Decomposer) Paths(source, target int32, amount float64, flow []float64) []network.Path {
	var paths []network.Path
	d.Each(source, target, amount, flow, func(links []int32, flow float64) {
		paths = append(paths, network.Path{Links: slices.Clone(links), Flow: flow})
	})
	return paths
}

// Scaled takes all that flow brings from source to target, as paths that are
// scaled to sum to amount. It returns none if flow brings nothing.
func (d *Decomposer) Scaled(source, target int32, amount float64, flow []float64) []network.Path {
	paths := d.Paths(source, target, math.Inf(1), flow)
	var sum float64
	for _, path := range paths {
		sum += path.Flow
	}
	for j := range paths {
		paths[j].Flow = paths[j].Flow / sum * amount
	}
	return paths
}

// Each is Paths without allocation. links is valid only during the call of visit.
func (d *Decomposer) Each(source, target int32, amount float64, flow []float64, visit func(links []int32, flow float64)) {
	var taken float64
	for taken < amount*(1-dust) && d.trace(source, target, flow) {
		most := drain(d.walk, amount-taken, flow)
		slices.Reverse(d.walk)
		visit(d.walk, most)
		taken += most
	}
}

// trace walks from target back to source over the fullest links.
func (d *Decomposer) trace(source, target int32, flow []float64) bool {
	d.walk, d.depth[target] = d.walk[:0], 1
	at := target
	for at != source {
		fullest := graph.Arc{Link: -1}
		var most float64
		for _, arc := range d.g.In(at) {
			if flow[arc.Link] > most && (arc.Node == source || !d.g.NoTransit[arc.Node]) {
				fullest, most = arc, flow[arc.Link]
			}
		}
		if fullest.Link >= 0 {
			at = d.extend(fullest, flow)
			continue
		}
		if at == target {
			break
		}
		// Nothing feeds this node, so what leaves it is rounding.
		flow[d.walk[len(d.walk)-1]] = 0
		at = d.retreat(at)
	}
	d.depth[target] = 0
	for _, e := range d.walk {
		d.depth[d.g.From[e]] = 0
	}
	return len(d.walk) > 0
}

// extend adds an entering arc to the walk, cancels the cycle if that closes one,
// and returns the node at which the walk then stands.
func (d *Decomposer) extend(arc graph.Arc, flow []float64) int32 {
	d.walk = append(d.walk, arc.Link)
	if depth := d.depth[arc.Node]; depth > 0 {
		cycle := d.walk[depth-1:]
		drain(cycle, flow[arc.Link], flow)
		for _, e := range cycle {
			d.depth[d.g.From[e]] = 0
		}
		d.walk = d.walk[:depth-1]
	}
	d.depth[arc.Node] = int32(len(d.walk)) + 1
	return arc.Node
}

// retreat undoes the step that reached at, and returns the node before it.
func (d *Decomposer) retreat(at int32) int32 {
	last := d.walk[len(d.walk)-1]
	d.walk, d.depth[at] = d.walk[:len(d.walk)-1], 0
	return d.g.To[last]
}

// drain removes as much as all the links carry, up to most, and returns it.
func drain(links []int32, most float64, flow []float64) float64 {
	for _, e := range links {
		most = min(most, flow[e])
	}
	for _, e := range links {
		if flow[e] -= most; flow[e] <= most*dust {
			flow[e] = 0
		}
	}
	return most
}

// CancelCycles lowers flow until its links form no cycle. Every node keeps its
// balance, so the flow may have any sources and targets.
func (d *Decomposer) CancelCycles(flow []float64) {
	clear(d.done)
	for root := range int32(d.g.Nodes) {
		d.walk, d.depth[root] = d.walk[:0], 1
		for at := root; !d.done[root]; {
			in := d.g.In(at)
			if i := slices.IndexFunc(in, func(a graph.Arc) bool { return flow[a.Link] > 0 && !d.done[a.Node] }); i >= 0 {
				at = d.extend(in[i], flow)
			} else if d.done[at] = true; at != root {
				at = d.retreat(at)
			}
		}
		d.depth[root] = 0
	}
}
