package multipliers

import "math"

// A gain is what a demand gets from its rate. It is concave. A demand that must
// be routed in full needs none: its least and its most rate are the same.
type gain interface {
	// total returns the gain at a rate.
	total(rate float64) float64
	// marginal returns its derivative, and how fast that falls.
	marginal(rate float64) (gain, fall float64)
	// response returns the rate that gains most at a price. It may be infinite.
	response(price float64) float64
}

// linear is the gain of maximum flow.
type linear struct{ weight float64 }

func (l linear) total(rate float64) float64            { return l.weight * rate }
func (l linear) marginal(float64) (gain, fall float64) { return l.weight, 0 }

func (l linear) response(price float64) float64 {
	if price < l.weight {
		return math.Inf(1)
	}
	return 0
}

// logarithmic is the gain of proportional fairness (Kelly).
type logarithmic struct{ offset float64 }

func (l logarithmic) total(rate float64) float64     { return math.Log(rate + l.offset) }
func (l logarithmic) response(price float64) float64 { return 1/price - l.offset }

func (l logarithmic) marginal(rate float64) (gain, fall float64) {
	gain = 1 / (rate + l.offset)
	return gain, gain * gain
}

// shortfall draws every rate towards one level, for max-min fairness. Demands
// behind the same bottleneck fall short of it by the same amount.
type shortfall struct{ level, span float64 }

func (s shortfall) total(rate float64) float64 {
	return -(s.level - rate) * (s.level - rate) / (2 * s.span)
}

func (s shortfall) response(price float64) float64 { return s.level - price*s.span }

func (s shortfall) marginal(rate float64) (gain, fall float64) {
	return (s.level - rate) / s.span, 1 / s.span
}
