package objective

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// verifyRates checks the values and bounds of an elastic objective.
func (c *check) verifyRates() error {
	classes, err := c.classes()
	if err != nil {
		return err
	}
	var total Outcome
	var gap float64
	for k, class := range classes {
		actual := c.measureClass(class, c.pricesOf(k))
		if len(classes) > 1 {
			if err := class.matches(actual); err != nil {
				return fmt.Errorf("priority %d: %w", class.Priority, err)
			}
		}
		if gap = max(gap, class.Gap()); k == 0 || c.Name == option.MaxFlow {
			total.Value, total.Bound = total.Value+actual.Value, total.Bound+actual.Bound
		}
	}
	return cmp.Or(c.stated.matches(total), c.verifyGap(gap))
}

// matches compares figures that are differences, and so exact only beside the offset.
func (c Class) matches(actual Outcome) error {
	if near(c.Value+c.Offset, actual.Value+c.Offset) && near(c.Bound+c.Offset, actual.Bound+c.Offset) {
		return nil
	}
	return Outcome{Value: c.Value, Bound: c.Bound}.matches(actual)
}

// pricesOf returns the prices that prove the bound of the k-th class.
func (c *check) pricesOf(k int) []float64 {
	switch {
	case c.Name == option.MaxFlowUncapped:
		return c.normalized()
	case k == 0:
		return c.r.Prices()
	}
	return c.stated.Proof.Prices[k-1]
}

// mostOffset is the largest part of a class's total amount that may be its offset.
// A larger one would hide any gap.
const mostOffset = 0.1

// classes returns the stated classes once they are known to be those of the
// instance. Without priorities it makes one of the outcome.
func (c *check) classes() ([]Class, error) {
	amounts := map[int]float64{}
	for i, demand := range c.in.Demands {
		amounts[c.in.Priority(i)] += demand.Amount
	}
	priorities, stated, prices := slices.Sorted(maps.Keys(amounts)), c.stated.Classes, c.stated.Proof.Prices
	switch {
	case len(priorities) == 0 && len(stated)+len(prices) == 0:
		return nil, nil
	case len(priorities) == 1 && len(stated)+len(prices) == 0:
		return []Class{{Priority: priorities[0], Value: c.stated.Value, Bound: c.stated.Bound}}, nil
	case len(priorities) < 2 || len(stated) != len(priorities) || len(prices) != len(priorities)-1:
		return nil, fmt.Errorf("the demands have %d priorities, but the result has %d classes and prices for %d", len(priorities), len(stated), 1+len(prices))
	case c.Name == option.MaxFlowUncapped:
		return nil, errors.New("the demands have priorities, which uncapped flow does not heed")
	}
	for k, class := range stated {
		switch {
		case class.Priority != priorities[k]:
			return nil, fmt.Errorf("class %d has priority %d, but the result states %d", k+1, priorities[k], class.Priority)
		case class.Offset < 0 || class.Offset > mostOffset*amounts[class.Priority] || k == 0 && class.Offset != 0:
			return nil, fmt.Errorf("priority %d cannot have an offset of %v", class.Priority, class.Offset)
		case class.Weight < 0 || class.Weight != 0 && (k == 0 || c.Name != option.MaxFlow):
			return nil, fmt.Errorf("priority %d cannot have a weight of %v", class.Priority, class.Weight)
		case k > 0 && (len(prices[k-1]) != len(c.in.Links) || slices.Min(prices[k-1]) < 0):
			return nil, fmt.Errorf("priority %d does not have a price of at least 0 for each link", class.Priority)
		}
	}
	return stated, nil
}

// A member is a demand of the class that is being measured.
type member struct{ amount, rate, distance float64 }

// measureClass returns a class's value, and the bound that prices prove for it.
//
// A flow within the capacities pays at most the rent, and each unit at least its
// demand's distance. What earlier classes must pay to keep what they have is not
// there for this one.
func (c *check) measureClass(class Class, prices []float64) Outcome {
	var members []member
	budget := c.rent(prices)
	for i, distance := range c.allowed.distances(prices) {
		m := member{c.in.Demands[i].Amount, Rate(c.r.Demands[i]), distance}
		switch priority := c.in.Priority(i); {
		case priority == class.Priority:
			members = append(members, m)
		case priority > class.Priority:
		case c.Name == option.MaxFlow:
			worth := math.Pow(class.Weight, float64(c.rank(class.Priority)-c.rank(priority)))
			budget += m.amount*max(0, worth-distance) - worth*m.rate
		default:
			budget -= m.rate * distance
		}
	}
	switch c.Name {
	case option.ProportionalFair:
		return geometricMean(members, budget, class.Offset)
	case option.MaxMinFair:
		return lowestLevel(members, budget)
	case option.MaxFlowUncapped:
		nearest := slices.MinFunc(members, func(a, b member) int { return cmp.Compare(a.distance, b.distance) })
		return Outcome{Value: totalFlow(members, 0).Value, Bound: budget / nearest.distance}
	default:
		return totalFlow(members, budget)
	}
}

// rank returns how many classes are served before that of a priority.
func (c *check) rank(priority int) int {
	return slices.IndexFunc(c.stated.Classes, func(class Class) bool { return class.Priority == priority })
}

// totalFlow counts each unit as its distance, which the budget pays, and the rest
// up to 1, which its demand's amount limits.
func totalFlow(members []member, budget float64) (o Outcome) {
	var rest float64
	for _, m := range members {
		o.Value, rest = o.Value+m.rate, rest+m.amount*max(0, 1-m.distance)
	}
	o.Bound = max(0, budget+rest)
	return o
}

// geometricMean bounds Σ log(rate + offset) by the budget, and the most by which each
// logarithm can exceed what its rate pays.
func geometricMean(members []member, budget, offset float64) Outcome {
	var logs float64
	for _, m := range members {
		best := m.amount
		if m.distance*(m.amount+offset) > 1 {
			best = max(0, 1/m.distance-offset)
		}
		logs += math.Log(m.rate + offset)
		budget += math.Log(best+offset) - best*m.distance
	}
	mean := func(sum float64) float64 {
		return min(max(0, math.Exp(sum/float64(len(members)))-offset), math.MaxFloat64)
	}
	return Outcome{Value: mean(logs), Bound: mean(budget)}
}

// lowestLevel finds by bisection the highest level at which the budget pays for
// min(amount, level) of every demand. The value is the level times the least part
// of that which a demand gets.
func lowestLevel(members []member, budget float64) Outcome {
	affordable := func(level float64) bool {
		var paid float64
		for _, m := range members {
			paid += min(m.amount, level) * m.distance
		}
		return paid <= max(budget, 0)
	}
	level := slices.MaxFunc(members, func(a, b member) int { return cmp.Compare(a.amount, b.amount) }).amount
	if !affordable(level) {
		// Positive numbers are in the order of their bits.
		low, high := uint64(0), math.Float64bits(level)
		for high-low > 1 {
			if middle := low + (high-low)/2; affordable(math.Float64frombits(middle)) {
				low = middle
			} else {
				high = middle
			}
		}
		if level = math.Float64frombits(low); level < network.MinQuantity*network.MinQuantity {
			return Outcome{}
		}
	}
	part := 1.0
	for _, m := range members {
		part = min(part, m.rate/min(m.amount, level))
	}
	return Outcome{Value: part * level, Bound: level}
}
