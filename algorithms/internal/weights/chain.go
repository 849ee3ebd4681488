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
	usable []int32
	random *rand.Rand
	land   landscape

	// current is where the chain stands between rounds, at this height.
	current []int32
	height  float64
	// best has the least value of the goal that the chain met in its last round.
	best        []int32
	bestValue   float64
	evaluations int64

	heat, trialHeat, sums []float64
	changed               []int32
}

// roundWork is a round's length in visits of nodes. It takes some tens of
// milliseconds, on a network of any size.
const roundWork = 1_000_000

// note keeps the state's weights if they are the round's best.
func (c *chain) note() {
	if value := c.land.goal.value(c.g, c.flow); value < c.bestValue {
		c.best, c.bestValue = append(c.best[:0], c.weight...), value
	}
}

// anneal runs one round. progress goes from 0 to 1 as a cycle cools.
func (c *chain) anneal(ctx context.Context, progress float64) {
	if !c.reset(ctx, c.current) {
		return
	}
	c.note()
	c.land.sharpness = sharp0 * math.Pow(sharp1/sharp0, progress)
	temperature := heat0 * math.Pow(heat1/heat0, progress)
	if c.land.goal == Cost {
		// A move changes a sum over all links by less than it changes a maximum.
		temperature *= min(1, 4/float64(len(c.usable)))
	}
	c.height = c.land.survey(c.flow, c.heat)
	work := max(min(roundWork, 2000*len(c.usable)), 8*len(c.targets)*c.g.Nodes)
	for end := c.work + int64(work); c.work < end && ctx.Err() == nil; {
		c.move()
		c.keepWithinLimit()
		c.work += int64(c.g.Links)/8 + 8
		c.evaluations++
		c.note()
		if height := c.land.survey(c.flow, c.trialHeat); height <= c.height+temperature*c.random.ExpFloat64() {
			c.height, c.heat, c.trialHeat = height, c.trialHeat, c.heat
			c.commit()
		} else {
			c.undo()
		}
	}
	copy(c.current, c.weight)
}

// begin moves the chain to the lowest of several starts. Under the optimum's
// prices every optimal path is a shortest one, but most prices are near 0, so
// each start adds them to a base and is then nudged away from its hot links.
func (c *chain) begin(ctx context.Context) {
	c.land.sharpness, c.height = sharp0, math.Inf(1)
	try := func(weight []int32) bool {
		if !c.reset(ctx, weight) {
			return false
		}
		c.evaluations++
		c.note()
		if height := c.land.survey(c.flow, c.heat); height < c.height {
			c.height = height
			copy(c.current, weight)
		}
		return true
	}
	if !try(c.Start) || c.MaxChanges < len(c.usable) {
		return
	}
	for _, hint := range c.Hints {
		try(hint)
	}
	// Large networks can afford fewer full evaluations.
	steps := min(nudges, 1+4*roundWork/(len(c.targets)*c.g.Nodes))
	for _, byCapacity := range []float64{0, 0.5, 1} {
		length := c.priced(byCapacity, math.Pow(4, 2*c.random.Float64()))
		for step := 0; step < steps && try(c.rounded(length)); step++ {
			landscape{c.land.goal, c.g, 8}.survey(c.flow, c.heat)
			hottest := max(slices.Max(c.heat), math.SmallestNonzeroFloat64)
			for e := range length {
				length[e] *= 1 + c.heat[e]/hottest/math.Sqrt(float64(4*step+4))
			}
		}
	}
}

// priced returns lengths capacity^-byCapacity with mean 1, plus the prices
// scaled so that the highest is emphasis.
func (c *chain) priced(byCapacity, emphasis float64) []float64 {
	length := make([]float64, c.g.Links)
	var sum float64
	for _, e := range c.usable {
		length[e] = math.Pow(c.g.Inverse[e], byCapacity)
		sum += length[e]
	}
	highest := max(slices.Max(c.Prices), math.SmallestNonzeroFloat64)
	for _, e := range c.usable {
		length[e] = length[e]/sum*float64(len(c.usable)) + emphasis*(c.Prices[e]/highest)
	}
	return length
}

// rounded turns lengths with a mean of about 1 into weights.
func (c *chain) rounded(length []float64) []int32 {
	weight, scale := slices.Clone(c.Start), min(grain, float64(c.MaxWeight)/4)
	for _, e := range c.usable {
		weight[e] = int32(min(max(math.Round(scale*length[e]), 1), float64(c.MaxWeight)))
	}
	return weight
}
