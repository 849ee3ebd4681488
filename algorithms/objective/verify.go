package objective

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// Verify rechecks a result of [Solve] from the instance alone: the paths are
// allowed and fit, they have the stated value, and the prices prove the stated
// bound, or that the demands do not fit.
func Verify(in *network.Instance, r *network.Result) error {
	kind := Kind(r.Kind)
	if err := validate(in, kind); err != nil {
		return err
	}
	stated, err := OutcomeOf(r)
	if err != nil {
		return err
	}
	if !stated.Feasible {
		return verifyOverload(in, r, stated)
	}
	if err := network.VerifyPaths(in, r); err != nil {
		return err
	}
	if err := errors.Join(verifyAmounts(in, r), verifyCapacities(r)); err != nil {
		return err
	}
	switch actual := measure(in, kind, r); {
	case !near(actual.Value, stated.Value):
		return fmt.Errorf("the paths have a value of %v, but the result states %v", actual.Value, stated.Value)
	case !near(actual.Bound, stated.Bound):
		return fmt.Errorf("the prices prove a bound of %v, but the result states %v", actual.Bound, stated.Bound)
	case !near(1+stated.Gap(), 1+r.Gap):
		return fmt.Errorf("value and bound give a gap of %v, but the result states %v", stated.Gap(), r.Gap)
	case r.LowerBound != 0:
		return fmt.Errorf("the result states a lower bound of %v on congestion, which its prices are not for", r.LowerBound)
	case r.Status == Infeasible:
		return errors.New("the result says that the demands do not fit, but its flow does")
	}
	return nil
}

func near(a, b float64) bool {
	return max(a, b) <= math.MaxFloat64 && math.Abs(a-b) <= network.Tolerance*max(a, b)
}

// overloaded is the least bound on congestion that rounding cannot explain.
const overloaded = 1 + network.Tolerance/10

func verifyOverload(in *network.Instance, r *network.Result, stated Outcome) error {
	switch {
	case Kind(r.Kind) != MinCost:
		return errors.New("the result does not claim to be within the capacities")
	case stated != Outcome{} || r.Status == network.Converged:
		return errors.New("the result claims a cost without a flow that fits")
	}
	if err := network.Verify(in, r); err != nil {
		return err
	}
	if bound := in.Bound(r.Prices()); r.Status == Infeasible && bound <= (1+overloaded)/2 {
		return fmt.Errorf("the result says that the demands do not fit, but its prices prove a congestion of only %v", bound)
	}
	return nil
}

func verifyAmounts(in *network.Instance, r *network.Result) error {
	for i, routing := range r.Demands {
		routed, amount := carried(routing.Paths), in.Demands[i].Amount
		if !near(routed, amount) && (Kind(r.Kind) == MinCost || Kind(r.Kind) == MaxFlow && routed > amount) {
			return fmt.Errorf("demand %d (%q to %q) has amount %v, but its paths carry %v", i, routing.From, routing.To, amount, routed)
		}
	}
	return nil
}

func verifyCapacities(r *network.Result) error {
	var congestion float64
	for e, link := range r.Links {
		if congestion = max(congestion, link.Utilization()); congestion > 1+network.Tolerance {
			return fmt.Errorf("link %d (%q to %q) carries %v, over its capacity of %v", e, link.From, link.To, link.Flow, link.Capacity)
		}
	}
	if !near(congestion, r.Congestion) {
		return fmt.Errorf("the link flows give congestion %v, but the result states %v", congestion, r.Congestion)
	}
	return nil
}

func carried(paths []network.Path) float64 {
	var sum float64
	for _, path := range paths {
		sum += path.Flow
	}
	return sum
}

// measure returns the value of a result's flow and the bound of its prices.
func measure(in *network.Instance, kind Kind, r *network.Result) Outcome {
	outcome, length := Outcome{Feasible: true}, r.Prices()
	if highest := slices.Max(append(length, 0)); kind == MaxFlowUncapped && highest > 0 {
		// This bound ignores a common factor. Removing it rules out underflow.
		for e := range length {
			length[e] /= highest
		}
	}
	var rent float64
	for e, link := range in.Links {
		rent += link.Capacity * length[e]
		if kind == MinCost {
			outcome.Value += link.Weight * r.Links[e].Flow
			length[e] += link.Weight
		}
	}
	if kind != MinCost {
		for _, routing := range r.Demands {
			outcome.Value += carried(routing.Paths)
		}
	}
	outcome.Bound = boundOf(kind, rent, in.Distances(length), func(i int) float64 { return in.Demands[i].Amount })
	return outcome
}

// boundOf returns what prices prove by LP duality. rent is Σ capacity·price, and
// the distances are under the prices, for MinCost plus the weights.
func boundOf(kind Kind, rent float64, distances []float64, amount func(i int) float64) float64 {
	var sum float64
	switch kind {
	case MaxFlow:
		// A unit of flow pays its distance, and its demand makes up the rest to 1.
		for i, distance := range distances {
			sum += amount(i) * max(0, 1-distance)
		}
		return rent + sum
	case MaxFlowUncapped:
		// A unit of flow pays at least the least distance.
		if len(distances) == 0 {
			return 0
		}
		return rent / slices.Min(distances)
	}
	// A flow pays at least the distances, and at most the rent goes on prices. The
	// margin keeps huge prices from proving anything by rounding.
	for i, distance := range distances {
		sum += amount(i) * distance
	}
	return max(0, sum-rent*(1+1e-11))
}
