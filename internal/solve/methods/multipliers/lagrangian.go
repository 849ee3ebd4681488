package multipliers

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A lagrangian turns the limit flow ≤ Target·capacity into the price
// max(0, multiplier + penalty·(utilization - Target)), as in the method of
// multipliers. Each link has a penalty of its own, since prices can differ by
// orders of magnitude.
type lagrangian struct {
	Multiplier, Penalty []float64
	// Boost multiplies a link's penalty. It grows while the link's last Violation
	// hardly shrinks.
	Boost, Violation []float64
	Target           float64
	// Reserved is each link's utilization by the rates that may not fall any more.
	// It replaces a lower Target, so that the limits can always be met.
	Reserved []float64
	// Floor/capacity is added to every price. It keeps routes short where links
	// would be free.
	Floor float64

	inverse []float64
}

func newLagrangian(g *graph.Graph) lagrangian {
	return lagrangian{
		Multiplier: make([]float64, g.Links), Penalty: make([]float64, g.Links), Violation: make([]float64, g.Links),
		Boost: slices.Repeat([]float64{1}, g.Links), Target: 1, Reserved: make([]float64, g.Links), inverse: g.Inverse,
	}
}

// target returns the utilization that a link is held to.
func (l *lagrangian) target(e int) float64 {
	if reserved := l.Reserved[e]; reserved > l.Target && reserved > 0 {
		return reserved
	}
	return l.Target
}

// reserve notes a flow that no demand can lessen.
func (l *lagrangian) reserve(flow []float64) {
	for e, inverse := range l.inverse {
		l.Reserved[e] = flow[e] * inverse
	}
}

// overload returns the most by which a utilization exceeds both 1 and the reserved.
func (l *lagrangian) overload(flow []float64) (most float64) {
	for e, inverse := range l.inverse {
		most = max(most, flow[e]*inverse-max(1, l.Reserved[e]))
	}
	return most
}

func (l *lagrangian) price(e int32, flow float64) (price, slope float64) {
	inverse := l.inverse[e]
	if price = l.Multiplier[e] + l.Penalty[e]*(flow*inverse-l.target(int(e))); price > 0 {
		return price + l.Floor*inverse, l.Penalty[e] * inverse
	}
	return l.Floor * inverse, 0
}

// bare returns the price without its floor.
func (l *lagrangian) bare(e int, flow float64) float64 {
	return max(0, l.Multiplier[e]+l.Penalty[e]*(flow*l.inverse[e]-l.target(e)))
}

// imbalance returns Σ price·|flow - Target·capacity|, which is 0 at the optimum.
func (l *lagrangian) imbalance(flow []float64) (sum float64) {
	for e, inverse := range l.inverse {
		if price := l.bare(e, flow[e]); price > 0 && inverse > 0 {
			sum += price * math.Abs(flow[e]-l.target(e)/inverse)
		}
	}
	return sum
}

const (
	boostGrowth, boostDecay = 1.5, 1.5
	mostBoost               = 1e9
	// A violation that keeps more than this part of its size has hardly shrunk.
	slowShrink = 0.7
)

// update takes the prices as the new multipliers. Violations below the tolerance
// raise no penalty. ceiling is nil, or has the most that each multiplier may be.
func (l *lagrangian) update(flow, ceiling []float64, tolerance float64) {
	for e, inverse := range l.inverse {
		if inverse == 0 {
			continue
		}
		var violation float64
		if l.Multiplier[e] = l.bare(e, flow[e]); l.Multiplier[e] > 0 {
			violation = flow[e]*inverse - l.target(e)
		}
		switch kept := violation / l.Violation[e]; {
		case ceiling != nil && l.Multiplier[e] > ceiling[e]:
			l.Multiplier[e] = ceiling[e]
		case math.Abs(violation) > tolerance && kept > slowShrink && l.Violation[e] != 0:
			l.Boost[e] = min(l.Boost[e]*boostGrowth, mostBoost)
		case !(kept > 0) || math.Abs(violation) <= tolerance:
			l.Boost[e] = max(l.Boost[e]/boostDecay, 1)
		}
		l.Violation[e] = violation
	}
}

// scale sets each penalty to a multiple of the link's multiplier, or of the price
// flat + perCapacity/capacity if that is more.
func (l *lagrangian) scale(stiffness, flat, perCapacity float64) {
	for e, inverse := range l.inverse {
		if inverse > 0 {
			l.Penalty[e] = stiffness * l.Boost[e] * max(l.Multiplier[e], flat+perCapacity*inverse)
		}
	}
}

// exactly is the tolerance that normalize works to once it has begun.
const exactly = 1e-6

// normalize sets the Target at which Σ capacity·price is 1, unless the sum is within
// a tolerance of that. It is the best
// Target where it is the congestion, and so itself to be minimized. The sum is
// convex in it, so Newton's method needs no safeguard.
func (l *lagrangian) normalize(flow []float64, tolerance float64) {
	for range 50 {
		var volume, fall float64
		for e, inverse := range l.inverse {
			if price := l.bare(e, flow[e]); price > 0 && inverse > 0 {
				volume, fall = volume+price/inverse, fall+l.Penalty[e]/inverse
			}
		}
		switch {
		case math.Abs(volume-1) < tolerance:
			return
		case fall == 0:
			l.Target /= 2
		default:
			l.Target += (volume - 1) / fall
		}
		tolerance = exactly
	}
}
