// Package design finds the cheapest capacity to add to a network so that each
// of several scenarios can be routed, and a bound that proves how cheap it is.
//
// Here a link may be filled to its capacity. The caller scales capacities by the
// utilization that it aims at.
package design

import (
	"context"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A Problem is a linear program, or an integer one if Module is positive.
type Problem struct {
	// Capacity is what each link has already.
	Capacity []float64
	// Items lists what can be bought. A link is in one at most, and one that is
	// in none never overflows.
	Items []Item
	// Targets are the nodes at which demands end.
	Targets   []int32
	Scenarios []Scenario
	Module    float64
	// Gap ends the search once cost/bound - 1 is at most this, and MaxRounds
	// after so many rounds unless it is 0.
	Gap       float64
	MaxRounds int
	Seed      uint64
	// Progress is called with the best cost and bound whenever they are known.
	Progress func(round int, cost, bound float64)
}

// An Item is a set of links that all get the same capacity added.
type Item struct {
	Links []int32
	// Price is positive, and is that of adding 1 to all the links.
	Price float64
}

// A Scenario is one matrix on the links that one failure leaves.
type Scenario struct {
	Graph *graph.Graph
	// Demand[k][v] goes from node v to Targets[k], and is 0 if it has no path.
	Demand [][]float64
}

// A Flow is the traffic to one target, as the links that carry some. It never
// changes, so scenarios and snapshots share it.
type Flow []LinkValue

// A LinkValue is an entry of a sparse vector over the links.
type LinkValue struct {
	Link  int32
	Value float64
}

// An Inequality says that a scenario's demands pay at least their distances
// under some lengths, and so Σ length·capacity is at least as much (Iri;
// Onaga and Kakusho).
type Inequality struct {
	Scenario int
	Lengths  []LinkValue
	// Rounded says that the lengths are whole, and that what must be added is
	// rounded up to whole modules.
	Rounded bool
	// Need is the least Σ length·added.
	Need float64
	// Weight is its multiplier in the bound.
	Weight float64
}

// A Solution routes every scenario. What to buy follows from its flows.
type Solution struct {
	// Flows[s][k] goes to Targets[k] in scenario s. It may have cycles.
	Flows [][]Flow
	Cost  float64
	// Bound is Σ Weight·Need over Proof, rounded up to a cost that whole modules
	// can have. On no item do the weighted lengths exceed the price.
	Bound  float64
	Proof  []Inequality
	Rounds int
}

// Within reports whether the solution is proven to within a relative gap.
func (s *Solution) Within(gap float64) bool { return s.Cost <= s.Bound*(1+max(gap, 1e-12)) }

// Rounding is the share of a link's capacity by which its load may exceed it.
const Rounding = 1e-11

// Solve returns the best solution that it finds before a limit ends the search.
func Solve(ctx context.Context, p *Problem) *Solution {
	s := newSolver(p)
	if p.Module == 0 {
		s.solveFractional(ctx, p.Gap)
	} else {
		s.solveModular(ctx)
	}
	return &s.best
}

type solver struct {
	*Problem
	// itemOf is each link's index in Items, or -1.
	itemOf []int32
	// price shares each item's price among its links.
	price     []float64
	meanPrice float64
	routings  []*routing
	workers   []*workspace
	best      Solution
}

func newSolver(p *Problem) *solver {
	m := len(p.Capacity)
	s := &solver{Problem: p, itemOf: slices.Repeat([]int32{-1}, m), price: make([]float64, m), meanPrice: 1}
	var logs float64
	for i, item := range p.Items {
		for _, e := range item.Links {
			s.itemOf[e], s.price[e] = int32(i), item.Price/float64(len(item.Links))
		}
		logs += math.Log(s.price[item.Links[0]])
		s.meanPrice = math.Exp(logs / float64(i+1))
	}
	for range parallel.Workers() {
		s.workers = append(s.workers, newWorkspace(s))
	}
	for i := range p.Scenarios {
		s.routings = append(s.routings, &routing{Scenario: p.Scenarios[i], index: i, load: make([]float64, m), length: make([]float64, m)})
	}
	s.each(context.Background(), (*workspace).routeCheapest)
	s.best = Solution{Flows: s.snapshot(), Cost: s.cost(s.needed())}
	return s
}

// each visits the scenarios on all cores, until ctx ends.
func (s *solver) each(ctx context.Context, visit func(*workspace, *routing)) {
	s.eachOf(ctx, s.routings, func(w *workspace, i int) { visit(w, s.routings[i]) })
}

func (s *solver) eachOf(ctx context.Context, routings []*routing, visit func(w *workspace, i int)) {
	parallel.For(len(s.workers), len(routings), func(worker, i int) {
		if ctx.Err() == nil {
			visit(s.workers[worker], i)
		}
	})
}

func (s *solver) snapshot() [][]Flow {
	flows := make([][]Flow, len(s.routings))
	for i, r := range s.routings {
		flows[i] = slices.Clone(r.flows)
	}
	return flows
}

// needed returns how much of each item the present flows need.
func (s *solver) needed() []float64 {
	added := make([]float64, len(s.Items))
	for _, r := range s.routings {
		for e, i := range s.itemOf {
			if i >= 0 {
				added[i] = max(added[i], Shortfall(r.load[e], s.Capacity[e], s.Module))
			}
		}
	}
	return added
}

// Shortfall returns the capacity to add for a load, in whole modules if their
// size is positive.
func Shortfall(load, capacity, module float64) float64 {
	switch least := load * (1 - Rounding); {
	case least <= capacity:
		return 0
	case module > 0:
		return module * math.Ceil((least-capacity)/module)
	}
	return load - capacity
}

func (s *solver) cost(added []float64) (cost float64) {
	for i, item := range s.Items {
		cost += item.Price * added[i]
	}
	return cost
}

// keepFlows makes the present flows the best if they cost less.
func (s *solver) keepFlows() {
	if cost := s.cost(s.needed()); cost < s.best.Cost {
		s.best.Flows, s.best.Cost = s.snapshot(), cost
	}
}

// keepProof makes weighted inequalities the proof if they prove more. It scales
// the weights so that the most charged item is charged its price.
func (s *solver) keepProof(proof []Inequality) (bound float64) {
	charged := make([]float64, len(s.Items))
	var most float64
	for _, q := range proof {
		for _, length := range q.Lengths {
			i := s.itemOf[length.Link]
			charged[i] += q.Weight * length.Value
			most = max(most, charged[i]/s.Items[i].Price)
		}
	}
	for k := range proof {
		proof[k].Weight /= most
		bound += proof[k].Weight * proof[k].Need
	}
	if whole := s.roundUp(bound); whole > s.best.Bound {
		s.best.Bound, s.best.Proof = whole, proof
	}
	return bound
}

// roundUp raises a bound to a multiple of the cheapest module's price, if the
// prices of all modules are such multiples.
func (s *solver) roundUp(bound float64) float64 {
	cheapest := math.Inf(1)
	for _, item := range s.Items {
		cheapest = min(cheapest, item.Price)
	}
	uneven := func(item Item) bool { return math.Abs(math.Remainder(item.Price/cheapest, 1)) > 1e-13 }
	if s.Module == 0 || len(s.Items) == 0 || slices.ContainsFunc(s.Items, uneven) {
		return bound
	}
	step := cheapest * s.Module
	return max(bound, step*math.Ceil(bound/step*(1-1e-7)))
}

// work counts the nodes that all searches have settled, a measure of time that
// never varies.
func (s *solver) work() (work int64) {
	for _, w := range s.workers {
		work += w.work
	}
	return work
}

// stopped reports whether a limit has ended the search.
func (s *solver) stopped(ctx context.Context) bool {
	return ctx.Err() != nil || s.MaxRounds > 0 && s.best.Rounds >= s.MaxRounds
}

func (s *solver) report() {
	if s.Progress != nil {
		s.Progress(s.best.Rounds, s.best.Cost, s.best.Bound)
	}
}
