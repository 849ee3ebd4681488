package weights

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
)

// A Robust search lowers the highest congestion in a working set of scenarios,
// which the caller changes between rounds. Its course follows from the problem
// and those changes alone.
type Robust struct {
	chains []*robustChain
	// states has, for each core, one state for every scenario.
	states [][]*state
	// sample is like states, for the scenarios of [Robust.LowerMean].
	sample [][]*state
	schedule
}

// NewRobust prepares a search whose working set is empty. The problem's Graph is
// the intact one, its Targets are not read, and its Goals only count the chains.
func NewRobust(p *Problem) *Robust {
	r := &Robust{schedule: schedule{length: firstCycle}}
	for _, c := range newChains(p) {
		r.chains = append(r.chains, &robustChain{chain: c})
	}
	r.states = make([][]*state, min(parallel.Workers(), len(r.chains)))
	r.sample = make([][]*state, len(r.states))
	return r
}

// Room returns how many scenarios with so many targets the working set should
// hold at most.
func Room(g *graph.Graph, targets int) int {
	return min(max(largestState/max(1, targets*(g.Links+g.Nodes)), 2), 48)
}

// Put makes a scenario entry slot of the working set. The slot may be the first
// unused one. The graph has no capacity on the links that are down.
func (r *Robust) Put(slot int, g *graph.Graph, demands []spf.Target) {
	targets := newTargets(g, demands)
	for i, states := range r.states {
		r.states[i] = slices.Replace(states, slot, min(slot+1, len(states)), newState(g, targets))
	}
}

// LowerMean changes the goal for good. The search then lowers the mean congestion
// of the scenarios given to [Robust.Sample], and keeps all within a ceiling.
func (r *Robust) LowerMean(ceiling float64) {
	r.schedule = schedule{length: firstCycle}
	for _, c := range r.chains {
		c.ceiling = ceiling
	}
}

// Sample adds a scenario to those whose mean is lowered.
func (r *Robust) Sample(g *graph.Graph, demands []spf.Target) {
	targets := newTargets(g, demands)
	for i := range r.sample {
		s := newState(g, targets)
		s.sampled, r.sample[i] = true, append(r.sample[i], s)
	}
}

// Round advances every chain, on all cores, and returns the best weights that
// one of them met. Their Value is the highest congestion in the working set, or
// the sum of the sample's. record holds the best weights over all scenarios so far.
func (r *Robust) Round(ctx context.Context, record []int32) Candidate {
	parallel.For(len(r.states), len(r.chains), func(worker, i int) {
		c := r.chains[i]
		c.states, c.bestValue = slices.Concat(r.states[worker], r.sample[worker]), math.Inf(1)
		switch {
		case r.age > 0:
			c.anneal(ctx, r.progress(), record)
		case (i+r.cycle)%2 == 0 || c.MaxChanges < len(c.usable) || c.ceiling > 0:
			c.begin(ctx, [][]int32{record})
		default:
			c.begin(ctx, c.freshStarts())
		}
	})
	best := slices.MinFunc(r.chains, func(a, b *robustChain) int { return cmp.Compare(a.bestValue, b.bestValue) })
	if r.advance() {
		for _, c := range r.chains {
			copy(c.current, best.current)
		}
	}
	return Candidate{slices.Clone(best.best), Congestion, best.bestValue}
}

// Evaluations returns how many sets of weights the search has tried.
func (r *Robust) Evaluations() (n int64) {
	for _, c := range r.chains {
		n += c.evaluations
	}
	return n
}

// Revert gives links their start weights back wherever that leaves the working set
// within a congestion, and the sample's mean no higher.
func (r *Robust) Revert(ctx context.Context, weight []int32, congestion float64) []int32 {
	c := r.chains[0]
	if c.states = slices.Concat(r.states[0], r.sample[0]); !c.load(ctx, weight) {
		return weight
	}
	sum := c.sampleSum()
	for _, e := range c.usable {
		if ctx.Err() != nil {
			break
		}
		exceeds := slices.ContainsFunc(c.states, func(s *state) bool {
			s.set(e, c.Start[e])
			return s.g.Congestion(s.flow) > congestion*(1+1e-13)
		})
		c.finish(!exceeds && c.sampleSum() <= sum*(1+1e-13))
	}
	return slices.Clone(c.states[0].weight)
}

// A robustChain anneals on the soft maximum over all links of all scenarios. Its
// chain makes each move in one hot scenario, and the others then follow.
type robustChain struct {
	*chain
	states []*state
	// potential holds each scenario's Σ exp(sharpness·(utilization/top - 1)), where top
	// is the congestion when the chain was last weighed.
	potential []float64
	top       float64
	// ceiling is positive once the goal is the mean. A potential is then infinite above
	// it, and otherwise a sampled scenario's soft congestion, or 0.
	ceiling float64
}

// load routes every scenario afresh, and puts the most congested first.
func (c *robustChain) load(ctx context.Context, weight []int32) bool {
	for _, s := range c.states {
		if !s.reset(ctx, weight) {
			return false
		}
	}
	slices.SortStableFunc(c.states, func(a, b *state) int { return cmp.Compare(b.g.Congestion(b.flow), a.g.Congestion(a.flow)) })
	c.weigh()
	return true
}

// weigh sets top and the potentials, and notes the weights if they are the round's best.
func (c *robustChain) weigh() {
	c.top, c.potential = math.SmallestNonzeroFloat64, c.potential[:0]
	for _, s := range c.states {
		c.top = max(c.top, s.g.Congestion(s.flow))
	}
	for _, s := range c.states {
		c.potential = append(c.potential, c.potentialOf(s))
	}
	value := c.top
	if c.ceiling > 0 {
		value = c.sampleSum()
	}
	if value < c.bestValue && !math.IsInf(c.totalPotential(), 1) {
		c.best, c.bestValue = append(c.best[:0], c.states[0].weight...), value
	}
}

func (c *robustChain) sampleSum() (sum float64) {
	for _, s := range c.states {
		if s.sampled {
			sum += s.g.Congestion(s.flow)
		}
	}
	return sum
}

func (c *robustChain) potentialOf(s *state) (potential float64) {
	s.work += int64(s.g.Links) / 16
	if c.ceiling > 0 {
		switch congestion := s.g.Congestion(s.flow); {
		case congestion > c.ceiling:
			return math.Inf(1)
		case s.sampled && congestion > 0:
			return math.Exp(surrogate{Congestion, s.g, c.surrogate.sharpness}.evaluate(s.flow, c.trialMoveWeight))
		}
		return 0
	}
	for e, inverse := range s.g.Inverse {
		if x := c.surrogate.sharpness * (s.flow[e]*inverse/c.top - 1); x > negligible {
			potential += math.Exp(x)
		}
	}
	return potential
}

func (c *robustChain) totalPotential() (total float64) {
	for _, potential := range c.potential {
		total += potential
	}
	return total
}

func (c *robustChain) totalWork() (work int64) {
	for _, s := range c.states {
		work += s.work
	}
	return work
}

// finish commits or undoes the changes in every scenario.
func (c *robustChain) finish(keep bool) {
	for _, s := range c.states {
		switch {
		case len(s.oldWeights) == 0:
		case keep:
			s.commit()
		default:
			s.undo()
		}
	}
}

// freshStarts returns the hints, and weights made from capacities and prices.
func (c *robustChain) freshStarts() [][]int32 {
	starts := slices.Clone(c.Hints)
	meanWeight := min(c.between(coarseWeight, fineWeight), float64(c.MaxWeight)/4)
	for _, byCapacity := range []float64{0, 0.5, 1} {
		starts = append(starts, c.rounded(c.priced(byCapacity, c.between(0.25, 4)), meanWeight))
	}
	return starts
}

// begin starts a cycle from the lowest of some weights.
func (c *robustChain) begin(ctx context.Context, starts [][]int32) {
	c.surrogate.sharpness, c.firstTemperature = softest, c.between(lowTemperature, highTemperature)
	lowest := math.Inf(1)
	copy(c.current, starts[0])
	for _, weight := range starts {
		if !c.load(ctx, weight) {
			return
		}
		c.evaluations++
		if energy := c.top * (1 + math.Log(c.totalPotential())/softest); energy < lowest {
			lowest = energy
			copy(c.current, weight)
		}
	}
}

// anneal runs one round. progress goes from 0 to 1 as a cycle cools.
func (c *robustChain) anneal(ctx context.Context, progress float64, record []int32) {
	c.surrogate.sharpness = softest * math.Pow(sharpest/softest, progress)
	temperature := c.firstTemperature * math.Pow(lastTemperature/c.firstTemperature, progress)
	// A scenario that has just joined may put the chain above the ceiling.
	if !c.load(ctx, c.current) || math.IsInf(c.totalPotential(), 1) && !c.load(ctx, record) {
		return
	}
	rate, kept := c.surrogate.sharpness, 0.5
	if c.ceiling > 0 {
		rate, kept = 0.25, 0.98
	}
	work := max(min(2*roundWork, 1000*len(c.usable)*len(c.states)), 8*len(c.states)*len(c.states[0].targets)*c.Graph.Nodes)
	for end := c.totalWork() + int64(work); c.totalWork() < end && ctx.Err() == nil; c.evaluations++ {
		hot := max(0, c.draw(len(c.potential), func(i int) float64 { return c.potential[i] }))
		c.state = c.states[hot]
		c.work += int64(c.g.Links)/8 + 8
		surrogate{Congestion, c.g, c.surrogate.sharpness}.evaluate(c.flow, c.moveWeight)
		c.move()
		c.keepWithinLimit()
		keep := c.follow(hot, c.totalPotential()*math.Exp(rate*temperature*c.random.ExpFloat64()), kept)
		if c.finish(keep); keep {
			c.weigh()
		}
	}
	copy(c.current, c.states[0].weight)
}

// follow repeats a move in the other scenarios, and reports whether their total
// potential stays within a limit. It gives up once the remaining ones would have to
// fall below the share kept of theirs.
func (c *robustChain) follow(hot int, limit, kept float64) bool {
	c.changed = c.changed[:0]
	for _, e := range c.usable {
		if c.weight[e] != c.states[(hot+1)%len(c.states)].weight[e] {
			c.changed = append(c.changed, e)
		}
	}
	total, rest := c.potentialOf(c.state), c.totalPotential()-c.potential[hot]
	for i, s := range c.states {
		if total+rest*kept > limit {
			return false
		}
		if i == hot {
			continue
		}
		for _, e := range c.changed {
			s.set(e, c.weight[e])
		}
		total, rest = total+c.potentialOf(s), rest-c.potential[i]
	}
	return total <= limit
}
