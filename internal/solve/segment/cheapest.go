package segment

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/spf"
)

// Costs holds what one unit pays on every segment. Goroutines may share it.
type Costs struct {
	table *Table
	pair  []float64
}

// Costs takes one non-negative price per link, and O(nodes·links) steps.
func (tb *Table) Costs(price []float64) *Costs {
	g := tb.Graph
	return &Costs{tb, tb.eachPair(func(column []float64, steps []spf.Step) {
		for _, step := range slices.Backward(steps) {
			column[g.From[step.Link]] += (price[step.Link] + column[g.To[step.Link]]) / float64(step.Fan)
		}
	})}
}

// A Finder finds cheapest routes. It is for one goroutine.
type Finder struct {
	costs    *Costs
	segments int
	source   int32
	// price has the cheapest routes from source. hops and delay have the shortest,
	// and are only computed once a limit is in the way.
	price, hops, delay layers
	extentsKnown       bool
	limited            labelSearch
}

// NewFinder returns a finder for routes of at most so many segments.
func (c *Costs) NewFinder(segments int) *Finder {
	return &Finder{costs: c, segments: segments, source: -1}
}

// Cheapest returns the cost and the waypoints of the cheapest route that keeps a
// limit. The cost is +Inf if there is none. The waypoints overwrite buffer.
//
// Each new source takes O(segments·nodes²), for Bellman's recursion over the
// number of segments, so calls for one source should come in a row.
func (f *Finder) Cheapest(from, to int32, limit Extent, buffer []int32) (cost float64, waypoints []int32) {
	if from != f.source {
		f.source, f.extentsKnown = from, false
		f.price.solve(f.costs.table.Graph.NoTransit, f.costs.pair, from, f.segments)
	}
	if cost = f.price.least(f.segments, to); math.IsInf(cost, 1) {
		return cost, buffer[:0]
	}
	waypoints = f.price.route(buffer[:0], from, to)
	if f.costs.table.RouteExtent(from, waypoints, to).Within(limit) {
		return cost, waypoints
	}
	return f.cheapestWithin(to, limit, waypoints[:0])
}

// layers has, for each k, every node's least cost from a source in at most k+1
// segments, and the start of the last of them, or -1 if k segments do as well.
type layers struct {
	cost [][]float64
	last [][]int32
	// used counts the layers up to the last that differs from the one before.
	used int
}

// clearGain is the factor by which one more segment must lower a cost, so that
// rounding alone never adds a waypoint.
const clearGain = 1 - 1e-13

func (l *layers) solve(noTransit []bool, pair []float64, source int32, segments int) {
	n := len(noTransit)
	for len(l.cost) < segments {
		l.cost, l.last = append(l.cost, make([]float64, n)), append(l.last, make([]int32, n))
	}
	copy(l.cost[0], pair[int(source)*n:])
	for v := range l.last[0] {
		l.last[0][v] = source
	}
	l.used = 1
	for l.used < segments && l.extend(noTransit, pair, source) {
		l.used++
	}
}

// extend fills the next layer, and reports whether any node gains by it.
func (l *layers) extend(noTransit []bool, pair []float64, source int32) (gained bool) {
	k, n := l.used, len(noTransit)
	before, cost, last := l.cost[k-1], l.cost[k][:n], l.last[k][:n]
	for v := range cost {
		cost[v], last[v] = before[v]*clearGain, -1
	}
	for via, sofar := range before {
		// A waypoint that did not gain in the last layer was tried in that layer.
		if l.last[k-1][via] < 0 || noTransit[via] || via == int(source) || math.IsInf(sofar, 1) {
			continue
		}
		for v, segment := range pair[via*n:][:n] {
			if sofar+segment < cost[v] {
				cost[v], last[v], gained = sofar+segment, int32(via), true
			}
		}
	}
	for v := range cost {
		if last[v] < 0 {
			cost[v] = before[v]
		}
	}
	return gained
}

func (l *layers) least(segments int, to int32) float64 {
	return l.cost[min(segments, l.used)-1][to]
}

func (l *layers) route(waypoints []int32, source, to int32) []int32 {
	for k := l.used - 1; k > 0; k-- {
		if via := l.last[k][to]; via >= 0 && via != source {
			waypoints, to = append(waypoints, via), via
		}
	}
	slices.Reverse(waypoints)
	return waypoints
}
