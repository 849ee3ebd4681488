package weights

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// A chain is one run of simulated annealing.
type chain struct {
	*Problem
	// state is lent to the chain for a round.
	*state
	usable    []int32
	random    *rand.Rand
	surrogate surrogate
	// firstTemperature is the temperature at which the present cycle began.
	firstTemperature float64

	// current is where the chain stands between rounds, at this energy.
	current []int32
	energy  float64
	// best has the least value of the goal that the chain met in its last round.
	best        []int32
	bestValue   float64
	evaluations int64

	moveWeight, trialMoveWeight, sums []float64
	changed                           []int32
}

// roundWork is a round's length in visits of nodes. It takes some tens of
// milliseconds, on a network of any size.
const roundWork = 1_000_000

const (
	// Over a cycle the surrogate sharpens, and the temperature falls from
	// somewhere between the low and the high one to the last.
	softest, sharpest                                = 24.0, 200.0
	highTemperature, lowTemperature, lastTemperature = 2e-2, 1e-3, 1e-4
	// A fresh start has a mean weight between coarse and fine, and gets so many reweightings.
	coarseWeight, fineWeight = 3, 30
	reweightings             = 40
)

// note keeps the state's weights if they are the round's best.
func (c *chain) note() {
	if value := c.surrogate.goal.value(c.g, c.flow); value < c.bestValue {
		c.best, c.bestValue = append(c.best[:0], c.weight...), value
	}
}

// anneal runs one round. progress goes from 0 to 1 as a cycle cools.
func (c *chain) anneal(ctx context.Context, progress float64) {
	if !c.reset(ctx, c.current) {
		return
	}
	c.note()
	c.surrogate.sharpness = softest * math.Pow(sharpest/softest, progress)
	temperature := c.firstTemperature * math.Pow(lastTemperature/c.firstTemperature, progress)
	if c.surrogate.goal == Cost {
		// A move changes a sum over all links by less than it changes a maximum.
		temperature *= min(1, 4/float64(len(c.usable)))
	}
	c.energy = c.surrogate.evaluate(c.flow, c.moveWeight)
	work := max(min(roundWork, 2000*len(c.usable)), 8*len(c.targets)*c.g.Nodes)
	for end := c.work + int64(work); c.work < end && ctx.Err() == nil; {
		c.move()
		c.keepWithinLimit()
		c.work += int64(c.g.Links)/8 + 8
		c.evaluations++
		c.note()
		if energy := c.surrogate.evaluate(c.flow, c.trialMoveWeight); energy <= c.energy+temperature*c.random.ExpFloat64() {
			c.energy, c.moveWeight, c.trialMoveWeight = energy, c.trialMoveWeight, c.moveWeight
			c.commit()
		} else {
			c.undo()
		}
	}
	copy(c.current, c.weight)
}

// try moves the chain to these weights if they are lower than where it stands.
// It reports false if ctx has ended.
func (c *chain) try(ctx context.Context, weight []int32) bool {
	if !c.reset(ctx, weight) {
		return false
	}
	c.evaluations++
	c.note()
	if energy := c.surrogate.evaluate(c.flow, c.moveWeight); energy < c.energy {
		c.energy = energy
		copy(c.current, weight)
	}
	return true
}

// begin starts a cycle from the lowest of the given weights, and with fresh also
// of some made from the prices.
//
// Under the optimum's prices every optimal path is a shortest one, but most
// prices are near 0. So they are added to a base, and the sum is then reweighted
// away from its hot links. Coarse weights tie often and split much, and fine
// ones allow small moves; which is better depends on the network.
func (c *chain) begin(ctx context.Context, given [][]int32, fresh bool) {
	c.surrogate.sharpness, c.energy, c.firstTemperature = softest, math.Inf(1), c.between(lowTemperature, highTemperature)
	for _, weight := range given {
		c.try(ctx, weight)
	}
	if !fresh {
		return
	}
	meanWeight := min(c.between(coarseWeight, fineWeight), float64(c.MaxWeight)/4)
	// Large networks can afford fewer full evaluations.
	steps := min(reweightings, 1+roundWork/(len(c.targets)*c.g.Nodes))
	for _, byCapacity := range []float64{0, 0.5, 1} {
		length := c.priced(byCapacity, c.between(1, 16))
		for step := 0; step < steps && c.try(ctx, c.rounded(length, meanWeight)); step++ {
			surrogate{c.surrogate.goal, c.g, 8}.evaluate(c.flow, c.moveWeight)
			most := max(slices.Max(c.moveWeight), math.SmallestNonzeroFloat64)
			for e := range length {
				length[e] *= 1 + c.moveWeight[e]/most/math.Sqrt(float64(4*step+4))
			}
		}
	}
}

// between draws a number whose logarithm is uniform.
func (c *chain) between(low, high float64) float64 {
	return low * math.Pow(high/low, c.random.Float64())
}

// priced returns lengths capacity^-byCapacity with mean 1, plus the prices
// scaled so that the highest is emphasis.
func (c *chain) priced(byCapacity, emphasis float64) []float64 {
	length := make([]float64, c.Graph.Links)
	var sum float64
	for _, e := range c.usable {
		length[e] = math.Pow(c.Graph.Inverse[e], byCapacity)
		sum += length[e]
	}
	highest := max(slices.Max(c.Prices), math.SmallestNonzeroFloat64)
	for _, e := range c.usable {
		length[e] = length[e]/sum*float64(len(c.usable)) + emphasis*(c.Prices[e]/highest)
	}
	return length
}

// rounded turns lengths with a mean of about 1 into weights with a mean of about meanWeight.
func (c *chain) rounded(length []float64, meanWeight float64) []int32 {
	weight := slices.Clone(c.Start)
	for _, e := range c.usable {
		weight[e] = int32(min(max(math.Round(meanWeight*length[e]), 1), float64(c.MaxWeight)))
	}
	return weight
}
