package unsplit

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// An assignment gives each demand one path. A path is replaced, never changed.
type assignment struct {
	g       *graph.Graph
	demands []network.Demand
	paths   [][]int32
	flow    []float64
	// on lists the demands on each link.
	on [][]int32
	// allowed lists, by target, the links that a path may use. If it is nil,
	// every link may be used.
	allowed [][]spf.Step
	// reroutes counts the changes of path.
	reroutes int64

	tree *graph.Tree
	// length is +Inf between searches if allowed is set.
	length []float64
	every  []spf.Step
}

func newAssignment(g *graph.Graph, demands []network.Demand, paths [][]int32) *assignment {
	a := &assignment{
		g: g, demands: demands, flow: make([]float64, g.Links), on: make([][]int32, g.Links),
		tree: graph.NewTree(g), length: slices.Repeat([]float64{math.Inf(1)}, g.Links),
	}
	for e := range g.Links {
		if g.Usable(e) {
			a.every = append(a.every, spf.Step{Link: int32(e)})
		}
	}
	a.reset(paths)
	return a
}

// reset takes these paths, and sums the flows afresh.
func (a *assignment) reset(paths [][]int32) {
	a.paths = append(a.paths[:0], paths...)
	clear(a.flow)
	for e := range a.on {
		a.on[e] = a.on[e][:0]
	}
	for i, path := range a.paths {
		for _, e := range path {
			a.flow[e] += a.demands[i].Amount
			a.on[e] = append(a.on[e], int32(i))
		}
	}
}

func (a *assignment) congestion() float64 { return a.g.Congestion(a.flow) }

func (a *assignment) utilization(e int32) float64 { return a.flow[e] * a.g.Inverse[e] }

// move puts demand i on another path.
func (a *assignment) move(i int32, path []int32) {
	old, amount := a.paths[i], a.demands[i].Amount
	for _, e := range old {
		if !slices.Contains(path, e) {
			on := a.on[e]
			on[slices.Index(on, i)] = on[len(on)-1]
			a.on[e] = on[:len(on)-1]
			// Taking a large demand off would leave its rounding error behind.
			if a.flow[e] -= amount; a.flow[e] < amount/16 {
				a.flow[e] = 0
				for _, j := range a.on[e] {
					a.flow[e] += a.demands[j].Amount
				}
			}
		}
	}
	for _, e := range path {
		if !slices.Contains(old, e) {
			a.flow[e] += amount
			a.on[e] = append(a.on[e], i)
		}
	}
	a.paths[i] = path
	a.reroutes++
}

// A penalty prices a link for a demand by the rise in (utilization/top)^(2^steepness).
type penalty struct {
	top       float64
	steepness int
	// With ceiling, a link may not go above top, and reaching top costs more
	// than any path that stays below.
	ceiling bool
	// barred is a link that may not be used, or -1.
	barred int32
}

// tie is the relative difference below which two utilizations count as equal.
const tie = 1e-12

// length prices a link that the demand would take from before to after.
func (t penalty) length(before, after float64, links int) float64 {
	before, after = before/t.top, after/t.top
	switch {
	case t.ceiling && after > 1+tie:
		return math.Inf(1)
	case t.ceiling && after >= 1-tie:
		return float64(2 * links)
	}
	// The floor keeps paths short where all links are slack.
	floor := 1e-4 * (after - before)
	for range t.steepness {
		before, after = before*before, after*after
		// Subnormal numbers are slow, and infinite ones have no difference.
		if after < 1e-9 {
			return floor
		} else if after > 1e100 {
			return 1e100
		}
	}
	return after - before + floor
}

// cheapest returns demand i's cheapest allowed path if that beats its present
// one, or else nil.
func (a *assignment) cheapest(i int32, t penalty) []int32 {
	demand, g, links := a.demands[i], a.g, a.every
	if a.allowed != nil {
		links = a.allowed[demand.To]
	}
	for _, step := range links {
		e := step.Link
		a.length[e] = t.length(a.flow[e]*g.Inverse[e], (a.flow[e]+demand.Amount)*g.Inverse[e], g.Links)
	}
	for _, e := range a.paths[i] {
		a.length[e] = t.length(max(0, a.flow[e]-demand.Amount)*g.Inverse[e], a.flow[e]*g.Inverse[e], g.Links)
	}
	if t.barred >= 0 {
		a.length[t.barred] = math.Inf(1)
	}
	var present float64
	for _, e := range a.paths[i] {
		present += a.length[e]
	}
	a.tree.GrowTo(int32(demand.From), int32(demand.To), a.length)
	if a.allowed != nil {
		for _, step := range links {
			a.length[step.Link] = math.Inf(1)
		}
	}
	if !(a.tree.Dist[demand.To] < present*(1-1e-9)) {
		return nil
	}
	return a.tree.AppendPath(nil, int32(demand.To))
}
