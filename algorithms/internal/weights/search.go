package weights

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
)

// A Problem says what to search for. It has at least one target.
type Problem struct {
	Graph   *graph.Graph
	Targets []spf.Target
	// Start is within 1 and MaxWeight, and so are Hints, which are other weights
	// worth a try.
	Start []int32
	Hints [][]int32
	// Fixed marks the links that keep their Start weight, which Hints give them too.
	Fixed []bool
	// Prices are those of the free optimum.
	Prices    []float64
	MaxWeight int32
	// MaxChanges limits the links whose weight differs from Start.
	MaxChanges int
	// Goals has one entry for each chain.
	Goals []Goal
	Seed  uint64
}

// A Search anneals several chains side by side, in cycles that grow longer.
// Its course follows from the problem alone.
type Search struct {
	chains []*chain
	states []*state
	// records has the best weights so far for each goal.
	records [goals]Candidate
	schedule
}

// A schedule counts rounds. A cycle has one to begin, and then length to cool.
type schedule struct{ cycle, age, length int }

// progress goes from 0 to 1 as a cycle cools.
func (s *schedule) progress() float64 { return float64(s.age-1) / float64(s.length-1) }

// advance ends a round, and reports whether the chains should join their best.
func (s *schedule) advance() bool {
	if s.age++; s.age > s.length {
		s.cycle, s.age, s.length = s.cycle+1, 0, min(s.length+s.length/2, longestCycle)
	}
	return s.age%4 == 0 && 4*s.age > 3*s.length
}

// New prepares a search.
func New(p *Problem) *Search {
	s := &Search{chains: newChains(p), schedule: schedule{length: firstCycle}}
	targets := newTargets(p.Graph, p.Targets)
	for range min(parallel.Workers(), len(s.chains)) {
		s.states = append(s.states, newState(p.Graph, targets))
	}
	return s
}

func newChains(p *Problem) (chains []*chain) {
	g := p.Graph
	var usable []int32
	for e := range g.Links {
		if g.Usable(e) && !p.Fixed[e] {
			usable = append(usable, int32(e))
		}
	}
	for i, goal := range p.Goals {
		chains = append(chains, &chain{
			Problem: p, usable: usable, random: rand.New(rand.NewPCG(p.Seed, uint64(i))), surrogate: surrogate{goal: goal, g: g},
			current: slices.Clone(p.Start), moveWeight: make([]float64, g.Links), trialMoveWeight: make([]float64, g.Links),
		})
	}
	return chains
}

// A Candidate is a set of weights, and its value under a goal.
type Candidate struct {
	Weights []int32
	Goal    Goal
	Value   float64
}

// Round advances every chain, on all cores, and returns the records that they
// set. It returns early if ctx ends.
func (s *Search) Round(ctx context.Context) (records []Candidate) {
	parallel.For(len(s.states), len(s.chains), func(worker, i int) {
		c := s.chains[i]
		c.state, c.bestValue = s.states[worker], math.Inf(1)
		if s.age == 0 {
			s.begin(ctx, i)
		} else {
			c.anneal(ctx, s.progress())
		}
	})
	for goal := range goals {
		c := s.lowest(goal, func(c *chain) float64 { return c.bestValue })
		if record := &s.records[goal]; c != nil && (record.Weights == nil || c.bestValue < record.Value) {
			*record = Candidate{slices.Clone(c.best), goal, c.bestValue}
			records = append(records, *record)
		}
	}
	if s.advance() {
		s.follow()
	}
	return records
}

// begin starts a chain's cycle. Chains take turns to go on from the record and
// to start afresh.
func (s *Search) begin(ctx context.Context, i int) {
	c := s.chains[i]
	limited, record := c.MaxChanges < len(c.usable), s.records[c.surrogate.goal].Weights
	switch {
	case record != nil && (i+s.cycle)%2 == 0:
		c.begin(ctx, [][]int32{record}, false)
	case limited:
		c.begin(ctx, [][]int32{c.Start}, false)
	case s.cycle == 0:
		c.begin(ctx, append([][]int32{c.Start}, c.Hints...), true)
	default:
		c.begin(ctx, nil, true)
	}
}

// The lengths of cycles, in rounds.
const firstCycle, longestCycle = 8, 64

// lowest returns the chain with this goal whose measure is least and finite.
func (s *Search) lowest(goal Goal, measure func(*chain) float64) (lowest *chain) {
	least := math.Inf(1)
	for _, c := range s.chains {
		if c.surrogate.goal == goal && measure(c) < least {
			lowest, least = c, measure(c)
		}
	}
	return lowest
}

// follow moves every chain to where the lowest with its goal stands.
func (s *Search) follow() {
	for _, c := range s.chains {
		if leader := s.lowest(c.surrogate.goal, func(c *chain) float64 { return c.energy }); leader != nil {
			copy(c.current, leader.current)
		}
	}
}

// Evaluations returns how many sets of weights the search has tried.
func (s *Search) Evaluations() (n int64) {
	for _, c := range s.chains {
		n += c.evaluations
	}
	return n
}

// Revert gives links their start weights back wherever that leaves the goal no
// worse, so that an operator has fewer to change.
func (s *Search) Revert(ctx context.Context, found Candidate) []int32 {
	c, st := s.chains[0], s.states[0]
	if !st.reset(ctx, found.Weights) {
		return found.Weights
	}
	value := found.Goal.value(st.g, st.flow) * (1 + 1e-13)
	for _, e := range c.usable {
		if ctx.Err() != nil {
			break
		}
		if st.set(e, c.Start[e]); found.Goal.value(st.g, st.flow) <= value {
			st.commit()
		} else {
			st.undo()
		}
	}
	return slices.Clone(st.weight)
}
