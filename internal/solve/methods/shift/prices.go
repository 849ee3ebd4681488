package shift

import (
	"math"
	"slices"
)

// exponents returns bias + alpha·flow/capacity for the latest flow, less its largest
// value, and the toll on that scale.
func (t *update) exponents(alpha float64) (exponent []float64, toll float64) {
	exponent, top := make([]float64, t.g.Links), math.Inf(-1)
	for e, inverse := range t.g.Inverse {
		if exponent[e] = t.bias[e] + alpha*t.flow[e]*inverse; inverse > 0 {
			top = max(top, exponent[e])
		}
	}
	if *t.target > 0 {
		top = max(top, alpha**t.target)
		toll = math.Exp(max(alpha**t.target-top, -300)) / *t.tollUnit
	}
	for e := range exponent {
		exponent[e] = min(exponent[e]-top, 0)
	}
	return exponent, toll
}

// weigh returns each link's capacity·price, their sum, the mean utilization that
// they weight, and the toll.
func (t *update) weigh(alpha float64) (weight []float64, volume, mean, toll float64) {
	weight, toll = t.exponents(alpha)
	for e, inverse := range t.g.Inverse {
		if weight[e] = math.Exp(max(weight[e], -600)); inverse > 0 {
			volume += weight[e]
			mean += weight[e] * t.flow[e] * inverse
		}
	}
	return weight, volume, mean / volume, toll
}

// evenness is about the fraction of the links that share the average price. It is 0
// while paths are shortened.
//
// Where it is high, the optimal prices are all near one another, and lengths that
// follow the flow as sharply as elsewhere would only swing about them.
func (t *update) evenness() float64 {
	var sum, squares float64
	for e, c := range t.g.Capacity {
		weight := t.average[e] * c
		sum, squares = sum+weight, squares+weight*weight
	}
	if squares == 0 || *t.target > 0 {
		return 0
	}
	return sum * sum / squares / float64(t.g.Links)
}

// alpha returns α until the gap is met. It follows the best congestion: under the
// latest, one overfull link would soften all lengths, and so let the next overfill.
func (t *update) alpha() float64 {
	return *t.sharpness / (1 + evenSoftening*t.evenness()) / t.Congestion
}

// tighten raises the sharpness at first. Then it moves the bias, and lets the
// sharpness follow the drive.
func (t *update) tighten(drive, gap float64) {
	if *t.sharpness < usualSharpness {
		*t.sharpness = min(*t.sharpness*(1+sharpening*drive), usualSharpness)
		return
	}
	rate := max(biasRate/(1+float64(t.Round)/biasHalving), leastBiasRate) / (1 + evenDrag*t.evenness())
	t.moveBias(t.old.head[atAlpha], drive*rate, gap)
	growth := 1 + max(drive-steadyDrive, -mostSoftening)
	*t.sharpness = min(max(*t.sharpness*growth, usualSharpness), mostSharpness)
}

// moveBias multiplies each link's multiplier by a power of its exponential. The
// multiplier of a link above the mean also gains a constant: one that has sunk
// while the link was slack would otherwise notice an overload too late. A narrow link
// gains less, since the same multiplier makes it much longer.
func (t *update) moveBias(alpha, rate, gap float64) {
	least := t.leastBias(alpha, gap)
	_, _, mean, _ := t.weigh(alpha)
	wide := t.usualCapacity()
	top := math.Inf(-1)
	for e, inverse := range t.g.Inverse {
		t.bias[e] += min(max(rate*alpha*(t.flow[e]*inverse-mean), -mostFall), mostRise)
		if inverse > 0 {
			top = max(top, t.bias[e])
		}
	}
	for e, inverse := range t.g.Inverse {
		t.bias[e] = max(t.bias[e]-top, least)
		if over := t.flow[e]*inverse - mean; over > 0 {
			t.bias[e] = math.Log(math.Exp(t.bias[e]) + revival*rate*alpha*over*min(t.g.Capacity[e]/wide, 1))
		}
		t.bias[e] = min(t.bias[e], 0)
	}
}

// usualCapacity is the mean of the links' capacities, weighted by utilization.
func (t *update) usualCapacity() float64 {
	var carried, utilization float64
	for e, inverse := range t.g.Inverse {
		carried += t.flow[e]
		utilization += t.flow[e] * inverse
	}
	return carried / utilization
}

// leastBias keeps every link's multiplier within reach of the highest. It is
// as high as it can be while the price that it leaves on slack links widens the
// gap by only a share.
func (t *update) leastBias(alpha, gap float64) float64 {
	congestion := t.g.Congestion(t.flow)
	var slack, volume float64
	for e, inverse := range t.g.Inverse {
		if below := congestion - t.flow[e]*inverse; inverse > 0 {
			weight := math.Exp(-alpha * below)
			slack += weight * below / congestion
			volume += weight * math.Exp(t.bias[e])
		}
	}
	return min(math.Log(biasShare*gap*min(volume/slack/2, 1)), -2)
}

// publish writes the lengths and all else that agents need into the notice.
func (t *update) publish(gap float64) {
	g, n, congestion := t.g, t.notice, *t.congestion
	alpha := t.alpha()
	weight, volume, mean, _ := t.weigh(alpha)
	*t.paid, *t.soft = mean, max(congestion-mean, finestGap*mean)
	// The floor keeps paths short and steady where all links are slack.
	lenience := min(lenientRounds/float64(t.Round), 1)
	floor := max(lenience*firstFloorShare, floorShare) * truncated(gap, 0) / float64(g.Links)
	bits := lengthBits(gap)
	recent := min(max(averageSpan/float64(t.Round), 1/longestAverage), 1)
	for e, inverse := range g.Inverse {
		n.length[e] = truncated((weight[e]/volume+floor)*inverse, bits)
		t.average[e] += recent * (n.length[e] - t.average[e])
	}
	t.publishCrowd(alpha, gap, n.length)
	n.head[atMargin], n.head[atChance] = max(lenience*firstMarginShare, marginShare)*gap, (searchShare+evenSearchShare*t.evenness())*gap
	n.head[atNegligible] = negligibleShare * gap * congestion
	// The lengths swing about the optimal prices, so their average proves more.
	// It is worth the agents' time once the softness no longer dominates the gap,
	// and the less often the longer the average.
	if due := t.Round%int(1+1/recent/probesPerSpan) == 0; due && !n.probing() && recent < 1 && *t.soft < probeSoftness*max(t.Options.Gap, gap/10)*mean {
		highest := slices.Max(t.average)
		for e, length := range t.average {
			n.probe[e] = truncated(length/highest, bits)
		}
	}
	if t.Round%int(1+evenCutPause*t.evenness()+float64(t.Round)/cutRounds) == 0 {
		t.rank(n, n.length, t.Round)
	} else {
		copy(n.ranks, t.old.ranks)
	}
}
