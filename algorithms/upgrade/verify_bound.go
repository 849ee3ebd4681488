package upgrade

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/network"
)

// checkBound adds up the weighted inequalities Σ length·added ≥ need. If their
// sum charges no link more than its price, every upgrade costs at least the sum
// of the weighted needs.
func (c *checker) checkBound(ctx context.Context) error {
	list := c.Proof.Inequalities
	needs, errs := make([]float64, len(list)), make([]error, len(list))
	parallel.For(parallel.Workers(), len(list), func(_, k int) {
		if errs[k] = ctx.Err(); errs[k] == nil {
			needs[k], errs[k] = c.need(list[k])
		}
	})
	charged := make([]float64, len(c.open.Links))
	var bound float64
	for k, q := range list {
		if errs[k] != nil {
			return fmt.Errorf("inequality %d: %w", k, errs[k])
		}
		for i, e := range q.Links {
			charged[e] += q.Weight * q.Lengths[i]
		}
		bound += q.Weight * needs[k]
	}
	for e, charge := range charged {
		if c.partner[e] != e {
			charge += charged[c.partner[e]]
		}
		if !(charge <= c.price(e)*(1+network.Tolerance)) {
			return fmt.Errorf("the bound charges link %d (%s) %v, more than its price of %v", e, c.open.LinkName(e), charge, c.price(e))
		}
	}
	if bound = c.roundToModules(bound); !(c.Bound >= 0 && c.Bound <= bound*(1+network.Tolerance) && bound <= math.MaxFloat64) {
		return fmt.Errorf("the inequalities prove a bound of %v, but the result states %v", bound, c.Bound)
	}
	gap := network.Sample{Congestion: c.Value, LowerBound: c.Bound}.Gap()
	return recheck.Equal("1 + gap", 1+c.r.Gap, 1+gap)
}

// price is that of adding 1 to a link and its partner.
func (c *checker) price(e int) float64 {
	if c.partner[e] == e {
		return c.open.UpgradePrice(e)
	}
	return c.open.UpgradePrice(e) + c.open.UpgradePrice(c.partner[e])
}

// need returns the least Σ length·added. Any routing pays Σ amount·distance or
// more, and one within the target pays at most target·Σ length·(capacity + added).
func (c *checker) need(q inequality) (float64, error) {
	if q.Scenario < 0 || q.Scenario >= c.Scenarios || len(q.Links) != len(q.Lengths) || !(q.Weight >= 0) || q.Rounded && c.Module == 0 {
		return 0, errors.New("its scenario, links, weight or rounding are not valid")
	}
	in, _, err := c.scenario(q.Scenario)
	if err != nil {
		return 0, err
	}
	length := make([]float64, len(in.Links))
	var paid, present float64
	for i, e := range q.Links {
		l := q.Lengths[i]
		if e < 0 || int(e) >= len(length) || !(l >= 0 && l <= 1e200) || q.Rounded && l != math.Floor(l) {
			return 0, fmt.Errorf("link %d cannot have length %v", e, l)
		}
		length[e] += l
		present += l * c.series[0].Links[e].Capacity
	}
	for i, distance := range in.Distances(length) {
		paid += in.Demands[i].Amount * distance
	}
	need := paid/c.Target - present
	if q.Rounded {
		// The margin keeps rounding errors from adding a module.
		need = c.Module * math.Ceil((need-1e-10*paid/c.Target)/c.Module)
	}
	return need, nil
}

// roundToModules raises a bound to the next price that whole modules can sum to,
// if each costs a multiple of the cheapest.
func (c *checker) roundToModules(bound float64) float64 {
	cheapest := math.Inf(1)
	for e := range c.open.Links {
		if c.forSale(e) && c.price(e) > 0 {
			cheapest = min(cheapest, c.price(e))
		}
	}
	if c.Module == 0 || math.IsInf(cheapest, 1) {
		return bound
	}
	for e := range c.open.Links {
		if times := c.price(e) / cheapest; c.forSale(e) && math.Abs(times-math.Round(times)) > 1e-12*times {
			return bound
		}
	}
	step := cheapest * c.Module
	return max(bound, step*math.Ceil(bound/step*(1-1e-8)))
}
