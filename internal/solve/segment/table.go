// Package segment models segment routing: a demand visits a list of waypoints,
// and follows ECMP from each to the next. It finds a demand's cheapest route of
// at most K segments under link prices.
package segment

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// MaxNodes limits a network, since memory grows with the square of its nodes
// and the time to price all routes with the cube.
const MaxNodes = 2000

// SplitKind is the kind of a result in which demands split over routes.
const SplitKind = "segments-split"

// A Table holds ECMP between all pairs of nodes. Goroutines may share it.
type Table struct {
	Graph *graph.Graph
	// Steps has the next hops towards each node, farthest first.
	Steps [][]spf.Step
	// hops and delay are those of a segment's longest branch, at from·nodes+to.
	// They are +Inf where there is no path. delay is nil if delays are unknown.
	hops, delay []float64
}

// NewTable routes on g under a metric, without the links that are down. down
// and delays are nil or have one entry per link.
func NewTable(g *graph.Graph, metric spf.Metric, down []bool, delays []float64) (*Table, error) {
	if g.Nodes > MaxNodes {
		return nil, network.Invalidf("segment routing takes at most %d nodes, and the network has %d", MaxNodes, g.Nodes)
	}
	if down == nil {
		down = make([]bool, g.Links)
	}
	tb := &Table{Graph: g, Steps: spf.AllSteps(g, metric, down)}
	tb.hops = tb.longest(slices.Repeat([]float64{1}, g.Links))
	if delays != nil {
		tb.delay = tb.longest(delays)
	}
	return tb, nil
}

// longest returns the length of every segment's longest branch.
func (tb *Table) longest(length []float64) []float64 {
	g := tb.Graph
	return tb.eachPair(func(column []float64, steps []spf.Step) {
		for _, step := range slices.Backward(steps) {
			from := g.From[step.Link]
			column[from] = max(column[from], length[step.Link]+column[g.To[step.Link]])
		}
	})
}

// eachPair returns a value for every segment, at from·nodes+to, and +Inf for
// those without a path. fill adds up those towards one node, starting from 0.
func (tb *Table) eachPair(fill func(column []float64, steps []spf.Step)) []float64 {
	n := tb.Graph.Nodes
	all, column := make([]float64, n*n), make([]float64, n)
	for to, steps := range tb.Steps {
		for v := range column {
			column[v] = math.Inf(1)
		}
		column[to] = 0
		for _, step := range steps {
			column[tb.Graph.From[step.Link]] = 0
		}
		fill(column, steps)
		for from, value := range column {
			all[from*n+to] = value
		}
	}
	return all
}

// An Extent is the number of links and the delay of a route's longest branch.
// As a limit, it has +Inf where there is none.
type Extent struct{ Hops, Delay float64 }

// NoLimit allows every route that exists.
func NoLimit() Extent { return Extent{math.Inf(1), math.Inf(1)} }

// Tightened returns a limit that also keeps two others, of which 0 is none.
func (a Extent) Tightened(hops int, delay float64) Extent {
	if hops > 0 {
		a.Hops = min(a.Hops, float64(hops))
	}
	if delay > 0 {
		a.Delay = min(a.Delay, delay)
	}
	return a
}

// Plus returns the extent of one route followed by another.
func (a Extent) Plus(b Extent) Extent { return Extent{a.Hops + b.Hops, a.Delay + b.Delay} }

// delaySlack keeps the order of a sum from deciding whether it meets a limit.
const delaySlack = 1 + network.Tolerance

// Within reports whether a route of this extent exists and keeps a limit.
func (a Extent) Within(limit Extent) bool {
	return a.Hops <= min(limit.Hops, math.MaxFloat64) && a.Delay <= limit.Delay*delaySlack
}

// Extent returns that of one segment. Its Hops are +Inf if it has no path.
func (tb *Table) Extent(from, to int32) Extent {
	pair := int(from)*tb.Graph.Nodes + int(to)
	if tb.delay == nil {
		return Extent{Hops: tb.hops[pair]}
	}
	return Extent{tb.hops[pair], tb.delay[pair]}
}

// RouteExtent returns the extent of a route through some waypoints.
func (tb *Table) RouteExtent(from int32, waypoints []int32, to int32) (sum Extent) {
	for _, via := range waypoints {
		sum, from = sum.Plus(tb.Extent(from, via)), via
	}
	return sum.Plus(tb.Extent(from, to))
}

// Traffic sums what routes send over each segment.
type Traffic struct {
	table *Table
	sent  []float64
}

// NewTraffic returns an empty sum.
func (tb *Table) NewTraffic() *Traffic {
	return &Traffic{tb, make([]float64, len(tb.hops))}
}

// Add sends an amount over a route.
func (t *Traffic) Add(from int32, waypoints []int32, to int32, amount float64) {
	n := t.table.Graph.Nodes
	for _, via := range waypoints {
		t.sent[int(via)*n+int(from)] += amount
		from = via
	}
	t.sent[int(to)*n+int(from)] += amount
}

// Flows returns the flow on each link.
func (t *Traffic) Flows() []float64 {
	g := t.table.Graph
	flow, held := make([]float64, g.Links), make([]float64, g.Nodes)
	for to, steps := range t.table.Steps {
		copy(held, t.sent[to*g.Nodes:])
		for _, step := range steps {
			share := held[g.From[step.Link]] / float64(step.Fan)
			flow[step.Link] += share
			held[g.To[step.Link]] += share
		}
	}
	return flow
}
