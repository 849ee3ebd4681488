package search

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/segment"
)

// A beam is the state of one search for the cheapest way between two stops.
type beam struct {
	start, end int32
	labels     []label
	// reach is the least cost so far from start to each node. tail is that of one
	// segment from the node to end, or negative until it is needed.
	reach, tail []float64
	// The best way so far costs best, and its last waypoint is labels[last].
	best float64
	last int
}

// A label is a way from the start to a waypoint.
type label struct {
	node     int32
	expanded bool
	parent   int
	cost     float64
	extent   segment.Extent
}

func newBeam(nodes int) beam {
	return beam{reach: make([]float64, nodes), tail: make([]float64, nodes)}
}

// goodEnough ends a search once the guide leaves at most this part of the gain
// that is already found.
const goodEnough = 0.05

// cheapest returns the waypoints of a way of at most so many segments that costs
// less than now. It tries every single waypoint, and extends a few of the most
// promising ways by one more segment at a time. used is the extent of the rest
// of the route.
func (p *proposer) cheapest(start, end int32, segments int, used segment.Extent, now float64) (between Route, found bool) {
	b := &p.beam
	b.start, b.end, b.best, b.last = start, end, now*(1-1e-9), -1
	least := p.guide.solve(p, start, end, b.best)
	if least >= b.best {
		return between, false
	}
	for v := range b.reach {
		b.reach[v], b.tail[v] = math.Inf(1), -1
	}
	b.reach[start], b.reach[end], b.reach[p.demand.From], b.reach[p.demand.To] = 0, 0, 0, 0
	b.labels = append(b.labels[:0], label{node: start, extent: used})
	p.finish(0)
	for level, lo := 1, 0; level < segments && lo < len(b.labels); level++ {
		hi := len(b.labels)
		for pick := 0; pick < beamWidth && b.best-least > goodEnough*(now-b.best); pick++ {
			if i := p.promising(lo, hi, pick); i >= 0 {
				p.expand(i)
			}
		}
		lo = hi
	}
	for i := b.last; i > 0; i = b.labels[i].parent {
		between.add(b.labels[i].node)
	}
	slices.Reverse(between.via[:between.count])
	return between, b.last >= 0
}

// promising returns a label from lo up to hi that is worth extending, or -1. The
// picks differ in how they estimate the rest of the way: by the guide, with a
// preference for progress; by a mix of that and one direct segment; or at random.
func (p *proposer) promising(lo, hi, pick int) int {
	b, chosen, lowest := &p.beam, -1, math.Inf(1)
	mix := p.random.Float64()
	for i := lo; i < hi; i++ {
		l := &b.labels[i]
		rest := p.guide.rest[l.node]
		if l.expanded || l.cost+rest >= b.best {
			continue
		}
		var score float64
		switch pick % 3 {
		case 0:
			score = l.cost + rest*(1+mix*mix)
		case 1:
			score = l.cost + rest + mix*mix*(min(b.tail[l.node], 2*b.best)-rest)
		default:
			score = p.random.Float64()
		}
		if score < lowest {
			chosen, lowest = i, score
		}
	}
	return chosen
}

// expand adds a label for every waypoint that may follow label i with a gain.
func (p *proposer) expand(i int) {
	b := &p.beam
	b.labels[i].expanded = true
	from := b.labels[i]
	spent := from.cost + waypointShare*p.penalty.policy
	for node, rest := range p.guide.rest {
		v := int32(node)
		room := min(b.best-rest, b.reach[v]) - spent
		if room <= 0 || p.g.NoTransit[v] {
			continue
		}
		cost := p.segmentCost(from.node, v, room)
		if cost >= room {
			continue
		}
		if extent := from.extent.Plus(p.extent(from.node, v)); extent.Within(p.demand.Limit) {
			b.reach[v] = spent + cost
			b.labels = append(b.labels, label{node: v, parent: i, cost: spent + cost, extent: extent})
			p.finish(len(b.labels) - 1)
		}
	}
}

// finish tries one last segment after label i.
func (p *proposer) finish(i int) {
	b := &p.beam
	l := &b.labels[i]
	if b.tail[l.node] < 0 {
		b.tail[l.node] = p.segmentCost(l.node, b.end, 2*b.best)
	}
	if cost := l.cost + b.tail[l.node]; cost < b.best && l.extent.Plus(p.extent(l.node, b.end)).Within(p.demand.Limit) {
		b.best, b.last = cost, i
	}
}
