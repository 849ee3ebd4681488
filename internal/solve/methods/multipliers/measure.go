package multipliers

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// measureClasses fills in the values and bounds, and returns the widest gap.
func (m *model) measureClasses(p *solver.Problem, r *network.Result, routes [][]network.Path, last proof, f *fields) (gap float64) {
	if len(p.Commodities) == 0 {
		return 0
	}
	demands := make([]rated, len(p.Commodities))
	for i, c := range p.Commodities {
		demands[i] = rated{class: int(m.classOf(p.Instance, int(c.ID))), amount: c.Amount}
		for _, path := range routes[i] {
			demands[i].rate += path.Flow
		}
	}
	for k, class := range last.Classes {
		for i, distance := range m.distances(p, class.Prices) {
			demands[i].distance = distance
		}
		own := classFields{Priority: m.priorities[k], Offset: class.Offset}
		if k > 0 && m.Name == option.MaxFlow {
			own.Weight = class.Weight
		}
		prices := class.Prices
		if m.Name == option.MaxFlow {
			prices = rescaled(k, own.Weight, prices, m.rent(prices), demands)
		}
		own.Value, own.Bound = m.measureClass(k, own, m.rent(prices), demands)
		if full := m.unpriced(k, own, demands); full.Bound < own.Bound {
			own, prices = full, make([]float64, len(prices))
		}
		gap = max(gap, gapOf(own.Value+own.Offset, own.Bound+own.Offset))
		if k == 0 || m.Name == option.MaxFlow {
			f.Value, f.Bound = f.Value+own.Value, f.Bound+own.Bound
		}
		if len(last.Classes) > 1 {
			f.Classes = append(f.Classes, own)
		}
		if k > 0 {
			f.Proof.Prices = append(f.Proof.Prices, prices)
			continue
		}
		for e, price := range prices {
			r.Links[e].Price = price
		}
	}
	return gap
}

// unpriced returns class k with the bound of its amounts alone, which takes no prices.
func (m *model) unpriced(k int, f classFields, demands []rated) classFields {
	if m.Name == option.MaxFlowUncapped {
		return f
	}
	for i := range demands {
		demands[i].distance = 0
	}
	f.Weight = 0
	f.Value, f.Bound = m.measureClass(k, f, 0, demands)
	return f
}

// rated is a demand with the rate that it gets, and its distance under some prices.
type rated struct {
	class                  int
	amount, rate, distance float64
}

// measureClass returns the value and the bound of class k.
func (m *model) measureClass(k int, f classFields, rent float64, demands []rated) (value, bound float64) {
	var own []rated
	for _, d := range demands {
		switch {
		case d.class == k:
			own = append(own, d)
		case d.class < k && m.Name == option.MaxFlow:
			weight := math.Pow(f.Weight, float64(k-d.class))
			rent += d.amount*max(0, weight-d.distance) - weight*d.rate
		case d.class < k:
			rent -= d.rate * d.distance
		}
	}
	switch m.Name {
	case option.MaxMinFair:
		return lowestLevel(own, rent)
	case option.ProportionalFair:
		g, count := logarithmic{f.Offset}, float64(len(own))
		for _, d := range own {
			best := clamp(g.response(d.distance), 0, d.amount)
			value, rent = value+g.total(d.rate), rent+g.total(best)-best*d.distance
		}
		return max(0, math.Exp(value/count)-f.Offset), clamp(math.Exp(rent/count)-f.Offset, 0, math.MaxFloat64)
	default:
		nearest, surplus := math.Inf(1), 0.0
		for _, d := range own {
			value, nearest, surplus = value+d.rate, min(nearest, d.distance), surplus+d.amount*max(0, 1-d.distance)
		}
		if m.Name == option.MaxFlowUncapped {
			return value, rent / nearest
		}
		return value, max(0, rent+surplus)
	}
}

// lowestLevel returns the highest level, up to the largest amount, at which the
// demands can pay for min(amount, level) from a budget. The value is the part of
// it that they all get.
func lowestLevel(own []rated, budget float64) (value, level float64) {
	slices.SortFunc(own, func(a, b rated) int { return cmp.Compare(a.amount, b.amount) })
	slopes := make([]float64, len(own)+1)
	for i, d := range slices.Backward(own) {
		slopes[i] = slopes[i+1] + d.distance
	}
	for i, d := range own {
		if level = d.amount; slopes[i] > 0 && slopes[i]*d.amount > budget {
			level = max(0, budget/slopes[i])
			break
		}
		budget -= d.amount * d.distance
	}
	value = level
	for _, d := range own {
		value = min(value, d.rate*max(1, level/d.amount))
	}
	return value, level
}

// rescaled returns the multiple of the prices that best bounds the flow of class k,
// and multiplies the distances likewise. Without it, a demand far above the
// capacities would make the bound hang on the last bits of its distance.
func rescaled(k int, weight float64, prices []float64, rent float64, demands []rated) []float64 {
	// A demand adds to the bound while the factor is below its own.
	type corner struct{ factor, pays float64 }
	var corners []corner
	for _, d := range demands {
		if d.class <= k && d.distance > 0 {
			corners = append(corners, corner{math.Pow(weight, float64(k-d.class)) / d.distance, d.amount * d.distance})
		}
	}
	slices.SortFunc(corners, func(a, b corner) int { return cmp.Compare(b.factor, a.factor) })
	factor := 0.0
	for _, c := range corners {
		if rent -= c.pays; rent < 0 {
			factor = c.factor * (1 + 1e-12)
			break
		}
	}
	prices = slices.Clone(prices)
	for e := range prices {
		prices[e] *= factor
	}
	for i := range demands {
		demands[i].distance *= factor
	}
	return prices
}
