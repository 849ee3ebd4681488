package objective

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// A check is a result that is being rechecked. It shares no code with the solvers.
type check struct {
	option.ObjectiveInfo
	in      *network.Instance
	r       *network.Result
	stated  Details
	allowed *allowedPaths
}

// Verify rechecks a result from the instance alone: the paths are allowed and
// fit, they have the stated value, and the prices prove the stated bound, or that
// the demands do not fit. The limits are the instance's and those that the result
// states. Of max-min fairness it proves the lowest level of each class.
func Verify(in *network.Instance, r *network.Result) error {
	c, err := newCheck(in, r)
	if err != nil {
		return err
	}
	if err := cmp.Or(c.verifyFields(), c.allowed.verify(r), c.verifyAmounts(), c.verifyCongestion(), network.VerifyCost(in, r)); err != nil {
		return err
	}
	if !c.stated.Feasible {
		return c.verifyLeastCongestion()
	}
	switch {
	case r.LowerBound != 0:
		return fmt.Errorf("the result states a lower bound of %v on congestion, which its prices are not for", r.LowerBound)
	case r.Status == Infeasible:
		return errors.New("the result says that the demands do not fit, but its flow does")
	case c.Elastic:
		return c.verifyRates()
	}
	return cmp.Or(c.stated.matches(c.measureCost()), c.verifyGap(c.stated.Gap()))
}

func newCheck(in *network.Instance, r *network.Result) (*check, error) {
	if r.Kind == "" {
		return nil, network.Invalidf("the result is one of least congestion on any paths, which network.Verify checks")
	}
	stated, err := DetailsOf(r)
	if err != nil {
		return nil, err
	}
	limits := stated.Limits
	opts := option.Options{
		Objective: option.Objective(r.Kind), TollFactor: stated.TollFactor, DistanceFactor: stated.DistanceFactor,
		MaxHops: limits.MaxHops, MaxStretch: limits.MaxStretch, MaxPaths: limits.MaxPaths, MinShare: limits.MinShare,
	}
	if _, err := opts.Complete(); err != nil {
		return nil, err
	}
	if err := network.VerifyPaths(in, r); err != nil {
		return nil, err
	}
	c := &check{in: in, r: r, stated: stated}
	c.ObjectiveInfo, _ = opts.Objective.Info()
	if c.Name == option.Equilibrium && len(in.BPR()) != len(in.Links) {
		return nil, errors.New("the result is an equilibrium, but the input has no BPR parameters")
	}
	c.allowed, err = newAllowedPaths(in, limits)
	return c, err
}

// verifyFields rejects fields that the objective does not have.
func (c *check) verifyFields() error {
	switch stated := c.stated; {
	case !c.Elastic && len(stated.Classes)+len(stated.Proof.Prices) > 0:
		return fmt.Errorf("the result has classes, which %s does not", c.Name)
	case c.Name == option.Congestion:
		if c.r.Extra["feasible"] != nil || c.r.Status == Infeasible {
			return errors.New("the result says whether its flow fits, which one of least congestion does not")
		}
	case stated.Feasible:
	case c.Name != option.MinCost && c.Name != option.Delay:
		return errors.New("the result does not claim to be within the capacities")
	case stated.Outcome != Outcome{} || c.r.Status == network.Converged:
		return errors.New("the result claims a cost without a flow that fits")
	}
	return nil
}

func near(a, b float64) bool {
	return max(a, b) <= math.MaxFloat64 && math.Abs(a-b) <= network.Tolerance*max(a, b)
}

func (c *check) verifyAmounts() error {
	for i, routing := range c.r.Demands {
		rate, amount := Rate(routing), c.in.Demands[i].Amount
		if !near(rate, amount) && (!c.Elastic || c.Name != option.MaxFlowUncapped && rate > amount) {
			return fmt.Errorf("demand %d (%q to %q) has amount %v, but its paths carry %v", i, routing.From, routing.To, amount, rate)
		}
	}
	return nil
}

func (c *check) verifyCongestion() error {
	var congestion float64
	for e, link := range c.r.Links {
		congestion = max(congestion, link.Utilization())
		over := congestion > 1+network.Tolerance || c.Name == option.Delay && congestion >= 1
		if over && c.stated.Feasible && c.Name != option.Equilibrium {
			return fmt.Errorf("link %d (%q to %q) carries %v, over its capacity of %v", e, link.From, link.To, link.Flow, link.Capacity)
		}
	}
	if !near(congestion, c.r.Congestion) {
		return fmt.Errorf("the link flows give congestion %v, but the result states %v", congestion, c.r.Congestion)
	}
	return nil
}

// matches compares a stated outcome with the true one.
func (o Outcome) matches(actual Outcome) error {
	switch {
	case !near(actual.Value, o.Value):
		return fmt.Errorf("the paths have a value of %v, but the result states %v", actual.Value, o.Value)
	case !near(actual.Bound, o.Bound):
		return fmt.Errorf("the prices prove a bound of %v, but the result states %v", actual.Bound, o.Bound)
	}
	return nil
}

func (c *check) verifyGap(gap float64) error {
	if !near(1+gap, 1+c.r.Gap) {
		return fmt.Errorf("value and bound give a gap of %v, but the result states %v", gap, c.r.Gap)
	}
	return nil
}

// rent returns Σ capacity·price.
func (c *check) rent(prices []float64) (sum float64) {
	for e, link := range c.in.Links {
		sum += link.Capacity * prices[e]
	}
	return sum
}

// paid returns Σ amount·distance, the least that a flow of all demands pays.
func (c *check) paid(length []float64) (sum float64) {
	for i, distance := range c.allowed.distances(length) {
		sum += c.in.Demands[i].Amount * distance
	}
	return sum
}

// normalized returns the link prices over the highest, for a bound that ignores a
// common factor. That rules out overflow and underflow.
func (c *check) normalized() []float64 {
	prices := c.r.Prices()
	for e, link := range c.in.Links {
		if link.Capacity == 0 {
			prices[e] = 0
		}
	}
	if highest := slices.Max(append(prices, 0)); highest > 0 {
		for e := range prices {
			prices[e] /= highest
		}
	}
	return prices
}

// overloaded is the least bound on congestion that rounding cannot explain.
const overloaded = 1 + network.Tolerance/20

// verifyLeastCongestion checks a result whose prices are about congestion.
func (c *check) verifyLeastCongestion() error {
	var bound float64
	r, prices := c.r, c.normalized()
	if rent := c.rent(prices); rent > 0 {
		bound = c.paid(prices) / rent
	}
	switch {
	case !near(bound, r.LowerBound):
		return fmt.Errorf("the prices prove a lower bound of %v, but the result states %v", bound, r.LowerBound)
	case r.Status == Infeasible && bound <= overloaded:
		return fmt.Errorf("the result says that the demands do not fit, but its prices prove a congestion of only %v", bound)
	case r.Status == network.Converged && bound == 0 && r.Congestion > 0:
		return errors.New("the result has converged, but has no lower bound")
	case c.Name == option.Congestion:
		if err := c.stated.matches(Outcome{Value: r.Congestion, Bound: bound}); err != nil {
			return err
		}
	}
	return c.verifyGap(network.Sample{Congestion: r.Congestion, LowerBound: r.LowerBound}.Gap())
}
