// Package ordering orders changes of link weights so that the highest congestion
// on the way is low.
package ordering

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/weights"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
)

// A Problem is to get from the Old weights to the New, one link at a time.
type Problem struct {
	Graph    *graph.Graph
	Targets  []spf.Target
	Old, New []int32
	// MostStates limits the sets of weights that the search for a bound evaluates
	// from each end.
	MostStates int
}

// A Solution lists the links whose weights differ, in the order to change them.
type Solution struct {
	Order []int32
	// No order has a Peak below Bound.
	Peak, Bound float64
	// Backward says that the bound was found from the new weights.
	Backward bool
}

func (s *Solution) proven() bool { return s.Peak <= s.Bound*(1+1e-10) }

// Solve returns the best order that it finds before ctx ends or it gives up.
func Solve(ctx context.Context, p *Problem) Solution {
	s := &solver{Problem: p, walk: weights.NewWalk(p.Graph, p.Targets, p.New), random: rand.New(rand.NewPCG(1, 0))}
	s.best.Bound = p.Graph.Congestion(s.walk.Flows())
	s.walk.Reset(p.Old)
	s.best.Bound = max(s.best.Bound, p.Graph.Congestion(s.walk.Flows()))
	s.best.Peak, s.scale = math.Inf(1), 1/cmp.Or(s.best.Bound, 1)
	for e := range p.Old {
		if p.Old[e] != p.New[e] {
			s.changes = append(s.changes, int32(e))
		}
	}
	s.adopt(s.greedy(ctx))
	s.improve(ctx, patience/10)
	s.bestFirst(ctx, false)
	s.bestFirst(ctx, true)
	s.improve(ctx, patience)
	s.best.Bound = min(s.best.Bound, s.best.Peak)
	return s.best
}

type solver struct {
	*Problem
	walk    weights.Walk
	random  *rand.Rand
	changes []int32
	// scale is 1 over the higher congestion of the two ends.
	scale float64
	// order is where the local search stands, and costs[i] is that after i changes.
	order []int32
	costs []float64
	best  Solution
}

// cost is Σ (utilization·scale)^32. Unlike congestion, it also rewards the relief
// of the links that are nearly the fullest.
func (s *solver) cost(flow []float64) (cost float64) {
	for e, inverse := range s.Graph.Inverse {
		x := min(flow[e]*inverse*s.scale, 1e8)
		for range 5 {
			x *= x
		}
		cost += x
	}
	return cost
}

func (s *solver) costWith(e, weight int32) (cost float64) {
	s.walk.Try(e, weight, func(flow []float64) { cost = s.cost(flow) })
	return cost
}

// greedy takes next the change that looks cheapest. It looks again only at those
// whose last look could beat the best so far. Once ctx ends, it stops looking.
func (s *solver) greedy(ctx context.Context) (order []int32) {
	left, ratio := slices.Clone(s.changes), make([]float64, len(s.Old))
	for len(left) > 0 && ctx.Err() == nil {
		now, best := s.cost(s.walk.Flows())+math.SmallestNonzeroFloat64, 0
		slices.SortStableFunc(left, func(a, b int32) int { return cmp.Compare(ratio[a], ratio[b]) })
		for i, e := range left {
			if i > 0 && ratio[e] >= ratio[left[best]] && ratio[left[best]] <= 1.5 {
				break
			}
			if ratio[e] = s.costWith(e, s.New[e]) / now; ratio[e] < ratio[left[best]] {
				best = i
			}
		}
		s.walk.Set(left[best], s.New[left[best]])
		order = append(order, left[best])
		left = slices.Delete(left, best, best+1)
	}
	return append(order, left...)
}

// adopt moves the local search to an order, and reports whether its peak is a record.
func (s *solver) adopt(order []int32) bool {
	s.walk.Reset(s.Old)
	s.order, s.costs = order, append(s.costs[:0], s.cost(s.walk.Flows()))
	peak := s.Graph.Congestion(s.walk.Flows())
	for _, e := range order {
		s.walk.Set(e, s.New[e])
		s.costs, peak = append(s.costs, s.cost(s.walk.Flows())), max(peak, s.Graph.Congestion(s.walk.Flows()))
	}
	record := peak < s.best.Peak*(1-1e-11)
	if record {
		s.best.Order, s.best.Peak = order, peak
	}
	return record
}

// The local search ends after so many tries without a record, and forces a move
// after so many without a gain.
const patience, forceAfter = 2000, 12

// improve takes a change that would relieve the dearest state out of the order,
// and puts it back where the sum of the costs is least.
func (s *solver) improve(ctx context.Context, tries int) {
	stuck := 0
	for idle := 0; idle < tries && len(s.order) > 1 && !s.best.proven() && ctx.Err() == nil; idle++ {
		inner := s.costs[1:len(s.order)]
		dearest := 1 + slices.Index(inner, slices.Max(inner))
		at := s.reliever(dearest)
		// A forced change must cross the dearest state.
		first, last := 0, len(s.order)-1
		if stuck++; stuck > forceAfter && at < dearest {
			first = dearest
		} else if stuck > forceAfter {
			last = dearest - 1
		}
		if order := s.reinsert(at, first, last); !slices.Equal(order, s.order) {
			if stuck = 0; s.adopt(order) {
				idle = 0
			}
		}
	}
}

// reliever returns the place in the order of a change whose opposite would lower
// the cost after so many changes, or else of any. It chooses at random.
func (s *solver) reliever(count int) (at int) {
	weight := slices.Clone(s.Old)
	for _, e := range s.order[:count] {
		weight[e] = s.New[e]
	}
	s.walk.Reset(weight)
	for _, at = range s.random.Perm(len(s.order)) {
		if e := s.order[at]; s.costWith(e, s.Old[e]+s.New[e]-weight[e]) < 0.9*s.costs[count] {
			break
		}
	}
	return at
}

// reinsert returns the order with one change moved to the best place from first to last.
func (s *solver) reinsert(at, first, last int) []int32 {
	e, rest := s.order[at], slices.Delete(slices.Clone(s.order), at, at+1)
	// These are the costs after i of the other changes, without e and with it.
	without, with := make([]float64, len(s.order)), make([]float64, len(s.order))
	s.walk.Reset(s.Old)
	for i := range s.order {
		if without[i], with[i] = s.cost(s.walk.Flows()), s.costs[i+1]; i < at {
			with[i] = s.costWith(e, s.New[e])
		}
		if i < len(rest) {
			s.walk.Set(rest[i], s.New[rest[i]])
		}
	}
	for i := 1; i < len(s.order); i++ {
		without[i] += without[i-1]
		with[len(rest)-i] += with[len(rest)-i+1]
	}
	best := min(max(at, first), last)
	for i := first; i <= last; i++ {
		if without[i]+with[i] < (without[best]+with[best])*(1-1e-6) {
			best = i
		}
	}
	return slices.Insert(rest, best, e)
}
