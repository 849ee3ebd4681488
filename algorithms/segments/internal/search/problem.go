// Package search gives each demand one list of waypoints in every slot of a
// series, so that the fullest links are as empty as it can make them.
//
// It is a local search with constraint weights. Every link in every slot has a
// limit, a little under the best load so far, and a convex penalty that is steep
// near that limit. Demands on costly links move to the cheapest route that a
// beam search finds. A link that stays over its limit gains weight, until a
// demand leaves it even at the price of overloading another. When no link is
// over its limit there is a new record, and the limits fall.
//
// Routes are proposed in batches, on all cores, from one frozen state. They are
// judged and applied in order, so the number of cores never changes the answer.
package search

import (
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/segment"
)

// MaxSegments is the most segments that a [Route] holds.
const MaxSegments = option.MostSegments

// A Problem is a series of slots on one graph.
type Problem struct {
	Slots    []Slot
	Demands  []Demand
	Segments int
	// MaxChanges is the most demands that may leave their present route.
	MaxChanges int
}

// A Slot is one period. Slots with the same links down share a table.
type Slot struct {
	Table *segment.Table
	// Budget is the most segments that may come or go since the slot before.
	Budget int
}

// A Demand has one amount for each slot, which may be 0.
type Demand struct {
	From, To int32
	Amounts  []float64
	Limit    segment.Extent
	Present  Route
}

// A Route is a list of waypoints. The zero value is the shortest path.
type Route struct {
	count uint16
	via   [MaxSegments - 1]uint16
}

// NewRoute returns the route through at most MaxSegments-1 waypoints.
func NewRoute(waypoints []int32) (r Route) {
	for _, v := range waypoints {
		r.add(v)
	}
	return r
}

func (r *Route) add(v int32) {
	r.via[r.count] = uint16(v)
	r.count++
}

// Waypoints returns the route's nodes, without the ends.
func (r Route) Waypoints() []int32 {
	waypoints := make([]int32, r.count)
	for i := range waypoints {
		waypoints[i] = int32(r.via[i])
	}
	return waypoints
}

func (r *Route) segments() int { return int(r.count) + 1 }

// stop returns the i-th node of a route, counting the source as 0.
func (d *Demand) stop(r *Route, i int) int32 {
	switch {
	case i == 0:
		return d.From
	case i > int(r.count):
		return d.To
	}
	return int32(r.via[i-1])
}

// Difference counts the segments that are in only one of two routes.
func (d *Demand) Difference(a, b Route) int {
	if a == b {
		return 0
	}
	count := a.segments() + b.segments()
	for i := range a.segments() {
		for j := range b.segments() {
			if d.stop(&a, i) == d.stop(&b, j) && d.stop(&a, i+1) == d.stop(&b, j+1) {
				count -= 2
			}
		}
	}
	return count
}

// Allows reports whether demand i may take a route in the slots from lo up to hi.
func (p *Problem) Allows(i int, r Route, lo, hi int) bool {
	d := &p.Demands[i]
	if r.segments() > p.Segments {
		return false
	}
	for k, v := range r.via[:r.count] {
		if int32(v) == d.From || int32(v) == d.To || p.Slots[0].Table.Graph.NoTransit[v] || slices.Contains(r.via[:k], v) {
			return false
		}
	}
	for t := lo; t < hi; t++ {
		var extent segment.Extent
		for k := range r.segments() {
			extent = extent.Plus(p.Slots[t].Table.Extent(d.stop(&r, k), d.stop(&r, k+1)))
		}
		if d.Amounts[t] > 0 && !extent.Within(d.Limit) {
			return false
		}
	}
	return true
}
