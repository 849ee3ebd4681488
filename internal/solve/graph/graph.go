// Package graph holds a network in flat arrays, and finds shortest paths in it.
package graph

import "github.com/mcfboard/mcfboard/network"

// A Graph is an instance without its demands. It never changes, so goroutines
// may share it. Links keep the instance's indices.
type Graph struct {
	Nodes, Links int
	From, To     []int32
	Capacity     []float64
	// Inverse is 1/Capacity, and 0 for a link without capacity.
	Inverse []float64
	// Weight is each link's routing metric, and its cost per unit of flow.
	Weight    []float64
	NoTransit []bool

	out, in adjacency
}

// An Arc is a link and the node at its other end.
type Arc struct{ Link, Node int32 }

// adjacency lists node v's arcs at arcs[first[v]:first[v+1]].
type adjacency struct {
	first []int32
	arcs  []Arc
}

// New indexes the nodes and links of a valid instance.
func New(in *network.Instance) *Graph {
	n, m := len(in.Nodes), len(in.Links)
	g := &Graph{
		Nodes: n, Links: m,
		From: make([]int32, m), To: make([]int32, m),
		Capacity: make([]float64, m), Inverse: make([]float64, m), Weight: make([]float64, m),
		NoTransit: make([]bool, n),
	}
	for v, node := range in.Nodes {
		g.NoTransit[v] = node.NoTransit
	}
	for e, link := range in.Links {
		g.From[e], g.To[e], g.Capacity[e], g.Weight[e] = int32(link.From), int32(link.To), link.Capacity, link.Weight
		if link.Capacity > 0 {
			g.Inverse[e] = 1 / link.Capacity
		}
	}
	g.out, g.in = g.index(g.From, g.To), g.index(g.To, g.From)
	return g
}

func (g *Graph) index(near, far []int32) adjacency {
	first := make([]int32, g.Nodes+2)
	for e, v := range near {
		if g.Usable(e) {
			first[v+2]++
		}
	}
	for v := 2; v < len(first); v++ {
		first[v] += first[v-1]
	}
	arcs := make([]Arc, first[g.Nodes+1])
	for e, v := range near {
		if g.Usable(e) {
			arcs[first[v+1]] = Arc{int32(e), far[e]}
			first[v+1]++
		}
	}
	return adjacency{first[:g.Nodes+1], arcs}
}

// Usable reports whether a simple path can contain link e.
func (g *Graph) Usable(e int) bool { return g.Capacity[e] > 0 && g.From[e] != g.To[e] }

// Out returns the usable links that leave v, in link order.
func (g *Graph) Out(v int32) []Arc { return g.out.arcs[g.out.first[v]:g.out.first[v+1]] }

// In returns the usable links that enter v, in link order.
func (g *Graph) In(v int32) []Arc { return g.in.arcs[g.in.first[v]:g.in.first[v+1]] }

// Reverse returns the graph with every link turned around. Its trees are trees
// towards a target in g.
func (g *Graph) Reverse() *Graph {
	r := *g
	r.From, r.To, r.out, r.in = g.To, g.From, g.in, g.out
	return &r
}

// Congestion returns the largest flow/capacity.
func (g *Graph) Congestion(flow []float64) float64 {
	var congestion float64
	for e, inverse := range g.Inverse {
		if u := flow[e] * inverse; u > congestion {
			congestion = u
		}
	}
	return congestion
}

// Volume returns Σ capacity·length, the denominator of the lower bound.
func (g *Graph) Volume(length []float64) float64 {
	var volume float64
	for e, capacity := range g.Capacity {
		if capacity > 0 {
			volume += capacity * length[e]
		}
	}
	return volume
}

// Cost returns Σ weight·flow.
func (g *Graph) Cost(flow []float64) float64 {
	var cost float64
	for e, weight := range g.Weight {
		cost += weight * flow[e]
	}
	return cost
}
