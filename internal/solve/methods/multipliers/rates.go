package multipliers

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
)

// The control serves the classes one after another. While it serves one, those
// before it may be rerouted but keep their rates. For maximum flow they keep only
// their totals, by a weight that grows until they do.
//
// Any flow yields a candidate answer: each route's flow, divided by the worst
// overload on it.

const (
	firstWeight = 4
	// A class that others follow is solved to this part of the gap, which leaves
	// the rest for what they take from it.
	reserve = 0.25
	// A later class may get nothing, and a ratio to nothing says nothing. So its
	// rates count from an offset: this part of the value of an earlier class, or of
	// its own full value. It is smaller for proportional fairness, whose rates it shifts.
	offsetShare, fairOffsetShare = 0.1, 0.01
	// polishRounds is how long a flow may take to fit without trimming, where
	// every demand might be met in full.
	polishRounds = 20
)

func (c *control) openRates(flow []float64, t *tally) {
	for k := range c.Classes {
		class := &c.Classes[k]
		class.Count = t.class(k)[classCount]
		if class.Full = c.valueOf(k, t); c.Name == option.MaxMinFair {
			class.Full = t.peaks[peakClass+k] * c.TotalDemand * (1 + 1e-12)
		}
		if class.Bound = class.Full; c.Name == option.MaxFlowUncapped {
			for e := range class.Prices {
				class.Prices[e] = 1
			}
			class.Full, class.Bound = math.MaxFloat64, c.rent(class.Prices)
		}
	}
	c.Congestion, c.Worth = 0, slices.Max(flow)
	c.beginClass()
}

// valueOf returns a class's total or geometric mean, from its gain.
func (c *control) valueOf(k int, t *tally) float64 {
	switch sum := t.class(k)[classGain]; c.Name {
	case option.ProportionalFair:
		return max(0, math.Exp(sum/c.Classes[k].Count)-c.Orders.Offset[k])
	case option.MaxMinFair:
		return c.Orders.Due[k] * (1 - t.peaks[peakClass+k])
	default:
		return sum
	}
}

func (c *control) beginClass() {
	k := c.Orders.Class
	if c.Name == option.ProportionalFair {
		c.Worth = c.Classes[k].Count
	}
	c.aimAt(1, c.classGoal())
	c.newTask()
	c.Levels = levels{Since: c.Round}
	if c.Name == option.MaxMinFair {
		c.beginLevels()
	}
}

// classGoal is the gap that the present class is solved to.
func (c *control) classGoal() float64 {
	if c.Orders.Class < len(c.Classes)-1 || c.Name == option.MaxMinFair {
		return reserve * c.goal()
	}
	return c.goal()
}

// proofOf returns the present class with the proof that the survey gives.
func (c *control) proofOf(t *tally) (proof class, markup float64) {
	o := &c.Orders
	proof, markup = c.Classes[o.Class], 1
	proof.Weight, proof.Dual = o.Weight, c.Rent+t.sums[sumSurplus]
	switch c.Name {
	case option.MaxFlowUncapped:
		proof.Dual = c.Rent / (1 - t.peaks[peakShort])
	case option.MaxFlow:
		for i, factor := range o.markups() {
			if dual := factor*c.Rent + t.sums[sumSurplus+i]; dual < proof.Dual {
				proof.Dual, markup = dual, factor
			}
		}
	case option.MaxMinFair:
		proof.Slope, proof.Secured, proof.Reach = t.sums[sumSlope], o.Secured, o.Reach
		trial := proof
		trial.Dual, trial.Slope, trial.Secured, trial.Reach = c.Rent, t.sums[sumTrial], 0, o.trial()
		if paid := t.sums[sumPaid]; c.boundOf(o.Class, &trial, nil, paid) < c.boundOf(o.Class, &proof, nil, paid) {
			proof = trial
		}
	default:
	}
	return proof, markup
}

// boundOf returns what a proof says of class k, if the classes before it have these
// values and pay so much.
func (c *control) boundOf(k int, proof *class, values []float64, paid float64) float64 {
	bound := proof.Dual - paid
	switch c.Name {
	case option.ProportionalFair:
		bound = math.Exp(bound/proof.Count) - c.Orders.Offset[k]
	case option.MaxMinFair:
		if bound = max(bound/proof.Slope, proof.Secured); !(bound <= proof.Reach) {
			return proof.Full
		}
	default:
		bound = proof.Dual
		for j, value := range values[:k] {
			bound -= math.Pow(proof.Weight, float64(k-j)) * value
		}
	}
	if !(bound < proof.Full) {
		return proof.Full
	}
	return max(bound, 0)
}

// A standing is the value and the bound of each class so far, for one candidate.
type standing struct{ values, bounds []float64 }

// assess returns the candidate's standing under the kept proofs of the classes
// before upTo.
func (c *control) assess(t *tally, upTo int) (s standing) {
	for k := range c.Orders.Class + 1 {
		s.values, s.bounds = append(s.values, c.valueOf(k, t)), append(s.bounds, c.Classes[k].Bound)
		if k > 0 && k < upTo && c.Classes[k].Weight > 0 {
			paid := t.class(k)[classEarlier]
			s.bounds[k] = c.boundOf(k, &c.Classes[k], s.values, paid)
		}
		if k < upTo {
			s.values[k] = c.valueUnder(s.values[k], c.Orders.Due[k], s.bounds[k])
		}
	}
	return s
}

// valueUnder returns the value that is left when a bound falls. That of max-min
// fairness is the part of the bound that every demand gets.
func (c *control) valueUnder(value, was, bound float64) float64 {
	if c.Name == option.MaxMinFair && bound < was {
		return value * (bound / was)
	}
	return value
}

// spares reports whether a standing leaves the classes before upTo their due.
func (c *control) spares(s standing, upTo int) bool {
	for k := range upTo {
		if s.values[k] < s.bounds[k] && c.classGap(k, s.values[k], s.bounds[k]) > c.Classes[k].Allowed {
			return false
		}
	}
	return true
}

func (c *control) keep(s standing, flow []float64) {
	for k := range s.values {
		c.Classes[k].Value, c.Classes[k].Bound = s.values[k], max(s.values[k], s.bounds[k])
	}
	c.Congestion, c.Orders.Keep = min(c.g.Congestion(flow), 1), true
}

func (c *control) adopt(proof class, markup float64) {
	best := &c.Classes[c.Orders.Class]
	proof.Value, proof.Bound = best.Value, best.Bound
	*best, c.Orders.Proved = proof, c.Orders.Class
	for e, price := range c.Price {
		best.Prices[e] = markup * price
	}
}

func (c *control) judgeRates(flow []float64, t *tally) {
	if c.Levels.Rising {
		c.judgeLevel(flow, t)
		return
	}
	o, k := &c.Orders, c.Orders.Class
	best, now := &c.Classes[k], c.assess(t, k)
	proof, markup := c.proofOf(t)
	now.bounds[k] = c.boundOf(k, &proof, now.values, t.sums[sumPaid])
	if k == 0 {
		now.values[0] = c.valueUnder(now.values[0], o.Due[0], min(now.bounds[0], best.Bound))
	} else {
		now.values[k] = c.valueUnder(now.values[k], o.Due[k], now.bounds[k])
	}
	bound, gap := now.bounds[k], c.classGap(k, now.values[k], max(now.values[k], now.bounds[k]))
	switch spared := c.spares(now, k); {
	case k == 0:
		// No other class bears on this bound, so the best of each kind go together.
		if bound < best.Bound {
			c.adopt(proof, markup)
			best.Value, best.Bound = c.valueUnder(best.Value, best.Bound, bound), bound
		}
		if now.bounds[0] = best.Bound; now.values[0] >= best.Value {
			c.keep(now, flow)
		}
	case spared && gap <= c.classGap(k, best.Value, best.Bound):
		c.adopt(proof, markup)
		c.keep(now, flow)
	case !spared && c.Name == option.MaxFlow && gap <= c.classGoal() && c.Round > c.Levels.Since+5*c.pace.effort:
		o.Weight, c.Levels.Since = 2*o.Weight, c.Round
	}
	if c.Round == 1 {
		o.Restart = true
	}
	c.steerRates(flow, t, bound, gap)
}

// steerRates sets the next aim, or ends the class.
func (c *control) steerRates(flow []float64, t *tally, bound, lastGap float64) {
	o, k := &c.Orders, c.Orders.Class
	best := &c.Classes[k]
	gap := c.classGap(k, best.Value, best.Bound)
	c.aimAt(min(gap, lastGap), c.classGoal())
	switch c.Name {
	case option.MaxMinFair:
		c.narrowLevel(t, bound)
	case option.ProportionalFair:
	default:
		c.Worth = max(best.Value+o.Offset[k], c.Worth/1e3)
	}
	if stalled := c.progress(gap); gap > c.classGoal() && !stalled {
		return
	}
	if c.Name == option.MaxMinFair {
		c.beginRising()
		return
	}
	if best.Bound >= best.Full && gap > finestGap && c.Levels.Polished < polishRounds*c.pace.effort {
		c.Levels.Polished++
		return
	}
	c.endClass()
}

// endClass goes on to the next class, if there is one.
func (c *control) endClass() {
	o := &c.Orders
	if o.Class == len(c.Classes)-1 {
		c.Done, c.Stalled = true, c.sample().Gap() > c.gap || c.Unsettled
		return
	}
	o.Class++
	o.Restart, o.Weight = true, firstWeight
	var largest float64
	for k, class := range c.Classes[:o.Class] {
		largest = max(largest, class.Value+o.Offset[k])
		gap := c.classGap(k, class.Value, class.Bound)
		if c.Classes[k].Allowed = gap + (c.goal()-gap)/float64(len(c.Classes)-o.Class); gap >= c.goal() {
			c.Classes[k].Allowed = 1.5 * gap
		}
	}
	share, next := offsetShare, &c.Classes[o.Class]
	if c.Name == option.ProportionalFair {
		share = fairOffsetShare
	}
	o.Offset[o.Class] = share * min(largest, next.Full/2)
	if c.Name == option.ProportionalFair {
		// The offset raises the full value, but not beyond this.
		next.Full, next.Bound = c.TotalDemand, c.TotalDemand
	}
	c.Worth = o.Offset[o.Class]
	c.beginClass()
}
