package search

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A guide estimates what the rest of a route must cost, by the cheapest path
// that needs no waypoints to be followed.
type guide struct {
	// into lists each node's incoming links that some segment crosses.
	into [][]graph.Arc
	// rest is the estimate from each node.
	rest  []float64
	queue []queued
}

type queued struct {
	cost float64
	node int32
}

func newGuide(s *state) guide {
	g := guide{into: make([][]graph.Arc, s.g.Nodes), rest: make([]float64, s.g.Nodes)}
	for v := range int32(s.g.Nodes) {
		for _, arc := range s.g.In(v) {
			if s.crossable(arc.Link) {
				g.into[v] = append(g.into[v], arc)
			}
		}
	}
	return g
}

// crossable reports whether a link is a shortest path between its own ends in
// some slot. No segment crosses a link that is not.
func (s *state) crossable(link int32) bool {
	for _, table := range s.tables {
		for _, sh := range table[s.g.From[link]].of(s.g.To[link]) {
			if sh.link == link {
				return true
			}
		}
	}
	return false
}

// solve runs Dijkstra's algorithm backward from end, until it reaches start or a
// cost of enough. It returns the estimate from start.
//
// ECMP may split a demand and so pay less than any one path. To find such routes
// too, a search now and then prices every link as if it took only a part.
func (g *guide) solve(p *proposer, start, end int32, enough float64) float64 {
	part := p.somePart(start, end)
	for v := range g.rest {
		g.rest[v] = math.Inf(1)
	}
	g.rest[end], g.queue = 0, append(g.queue[:0], queued{node: end})
	for len(g.queue) > 0 {
		at := g.pop()
		if at.node == start {
			enough = at.cost
			break
		}
		if at.cost > g.rest[at.node] || at.node != end && p.g.NoTransit[at.node] {
			continue
		}
		for _, arc := range g.into[at.node] {
			if g.rest[arc.Node] <= at.cost {
				continue
			}
			price := p.all.price[arc.Link]
			if part < 1 {
				price = p.partPrice(&p.all, arc.Link, part) / part
			}
			if cost := at.cost + max(price, 0); cost < g.rest[arc.Node] && cost < enough {
				g.rest[arc.Node] = cost
				g.push(queued{cost, arc.Node})
			}
		}
	}
	for v, rest := range g.rest {
		g.rest[v] = min(rest, enough)
	}
	return enough
}

// somePart draws a share of a segment at either stop, so that parts below 1 are
// about as common as they are in the network.
func (p *proposer) somePart(start, end int32) float64 {
	if p.random.IntN(16) == 0 {
		return 0.25
	}
	other := int32(p.random.IntN(p.g.Nodes))
	list := p.all.shares[start].of(other)
	if p.random.IntN(2) == 0 {
		list = p.all.shares[other].of(end)
	}
	if len(list) == 0 {
		return 1
	}
	return max(float64(list[p.random.IntN(len(list))].part), 0.1)
}

func (g *guide) push(item queued) {
	g.queue = append(g.queue, item)
	q, i := g.queue, len(g.queue)-1
	for ; i > 0 && item.cost < q[(i-1)/2].cost; i = (i - 1) / 2 {
		q[i] = q[(i-1)/2]
	}
	q[i] = item
}

func (g *guide) pop() queued {
	q, n := g.queue, len(g.queue)-1
	top, last, i := q[0], q[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		var right int
		if q[child+1].cost < q[child].cost {
			right = 1
		}
		if child += right; q[child].cost >= last.cost {
			break
		}
		q[i], i = q[child], child
	}
	q[i], g.queue = last, q[:n]
	return top
}
