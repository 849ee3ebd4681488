package shift

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

const (
	// The sharpness is α·congestion. It stays low, since agents then take long
	// steps, and the bias does the rest.
	firstSharpness = 4
	lastSharpness  = 8
	// biasRate is the most of the exponent that the bias takes on in a round.
	biasRate = 0.4
	// leastPace keeps the lengths tightening while no step is taken.
	leastPace = 0.05
	// revival lets a link with next to no price gain one quickly when it fills.
	revival = 0.2
	// These are the parts of the gap that the least bias, the floor under all
	// lengths and the margin for new paths may cost, and the part of it by which
	// one agent may round a link's flow.
	biasShare   = 0.3
	floorShare  = 0.02
	marginShare = 0.3
	grainShare  = 0.01
	// The gain multiplies every proposal. It grows while nearly whole steps are
	// taken.
	leastGain, mostGain = 1, 16
	gainGrowth          = 1.2
	wholeStep           = 0.9
	// warmBias is the least bias that earlier prices leave a link with.
	warmBias = -2.0
	// lookersPerLink sets how many agents still look for paths near the optimum.
	lookersPerLink = 25
	// crowdMemory is how much of a link's crowd is still expected a round later.
	crowdMemory = 0.7
	// The average lengths span the last 1/averageSpan of the rounds, but at most
	// longestAverage of them.
	averageSpan, longestAverage = 8.0, 50.0
)

// finestGap is about where rounding takes over, so nothing aims lower.
const finestGap = 1e-12

// memory is what the board keeps for itself, as views of one flat vector.
type memory struct {
	sharpness, gain *float64
	// bias is at most 0. crowd and average follow the posted crowd and the lengths.
	bias, crowd, average []float64
}

func (m *method) memory(v []float64) memory {
	return memory{&cut(&v, 1)[0], &cut(&v, 1)[0], cut(&v, m.g.Links), cut(&v, m.g.Links), cut(&v, m.g.Links)}
}

func (m *method) First(prices []float64) *rounds.Board {
	b := &rounds.Board{Notice: make([]float64, m.noticeSize()), Memory: make([]float64, 2+3*m.g.Links)}
	n, memory := m.notice(b.Notice), m.memory(b.Memory)
	*memory.sharpness, *memory.gain = firstSharpness, 1
	copy(n.length, m.g.Inverse)
	guide := n.length
	if prices != nil && m.g.Volume(prices) > 0 {
		// What proved the last bound is likely to prove a good one now, and new
		// demands should avoid it.
		*memory.sharpness = lastSharpness
		highest, volume := slices.Max(prices), m.g.Volume(prices)
		for e, price := range prices {
			n.probe[e] = price / highest
			n.length[e] = price/volume + floorShare*m.g.Inverse[e]/float64(m.g.Links)
			memory.bias[e] = max(warmBias, math.Log(price*m.g.Capacity[e]/volume))
		}
	}
	m.finish(n, guide, 0)
	return b
}

// finish fills in what every notice has, given its lengths.
func (m *method) finish(n *notice, guide []float64, round int) {
	var longest float64
	for _, length := range n.length {
		longest += length
	}
	n.head[atCostScale] = float64(rounds.ScaleFor(longest * m.TotalDemand))
	n.head[atSalt] = float64(rand.NewPCG(m.Options.Seed, uint64(round)).Uint64() >> 11)
	m.rank(n, guide, round)
}

// A turn is the board's step in the making.
type turn struct {
	*method
	*rounds.Board
	memory
	old, notice *notice
	post        post
}

func (m *method) Next(b *rounds.Board, sum []int64) *rounds.Board {
	next := &rounds.Board{
		Round: b.Round + 1, LowerBound: b.LowerBound, Price: b.Price,
		Flow: make([]float64, m.g.Links), Notice: make([]float64, m.noticeSize()), Memory: slices.Clone(b.Memory),
	}
	t := &turn{m, next, m.memory(next.Memory), m.notice(b.Notice), m.notice(next.Notice), m.post(sum)}
	for e, units := range t.post.flow {
		t.Flow[e] = m.scale.Float(units)
	}
	bound := t.offer(t.post.cost.value(rounds.Scale(t.old.head[atCostScale])), t.old.length)
	if t.old.probing() {
		t.offer(t.post.probeCost.value(m.probeScale()), t.old.probe)
	}
	known := m.nominate(t.old, t.notice, t.post, t.LowerBound)
	if b.Round == 0 {
		// Nobody has said yet what they want to move, so everybody might.
		t.post.crowd = t.post.flow
	} else {
		t.steer(b, bound, gapBetween(b.Congestion, known))
	}
	t.Congestion = m.g.Congestion(t.Flow)
	t.publish(gapBetween(t.Congestion, known))
	return next
}

// gapBetween is relative to the congestion, as the agents' savings are. One
// relative to the bound could set a margin that no saving reaches.
func gapBetween(congestion, bound float64) float64 {
	return max(1-bound/congestion, finestGap)
}

// offer returns the bound that lengths prove at this cost, and keeps the best.
func (t *turn) offer(cost float64, length []float64) float64 {
	bound := cost / t.g.Volume(length)
	if bound > t.LowerBound {
		t.LowerBound, t.Price = bound, length
	}
	return bound
}

// exponents returns bias + alpha·flow/capacity, less its largest value.
func (t *turn) exponents(flow []float64, alpha float64) []float64 {
	exponent, top := make([]float64, len(flow)), math.Inf(-1)
	for e, inverse := range t.g.Inverse {
		if exponent[e] = t.bias[e] + alpha*flow[e]*inverse; inverse > 0 {
			top = max(top, exponent[e])
		}
	}
	for e := range exponent {
		exponent[e] = min(exponent[e]-top, 0)
	}
	return exponent
}

// weigh returns each link's capacity·length, their sum, and the mean utilization
// that they weight.
func (t *turn) weigh(flow []float64, alpha float64) (weight []float64, volume, mean float64) {
	weight = t.exponents(flow, alpha)
	for e, inverse := range t.g.Inverse {
		if weight[e] = math.Exp(weight[e]); inverse > 0 {
			volume += weight[e]
			mean += weight[e] * flow[e] * inverse
		}
	}
	return weight, volume, mean / volume
}

// steer sets the steps, and tightens the lengths as far as the flow has followed.
//
// The gap under the last lengths has two parts. The excess, mean - bound, is what
// rerouting can still gain. The softness, congestion - mean, is what only other
// lengths can, and its part of the two drives the tightening.
func (t *turn) steer(last *rounds.Board, bound, gap float64) {
	alpha := t.old.head[atAlpha]
	_, _, mean := t.weigh(last.Flow, alpha)
	excess, soft := max(mean-bound, 0), max(last.Congestion-mean, finestGap*mean)
	step := t.search(alpha)
	if step >= wholeStep {
		*t.gain = min(*t.gain*gainGrowth, mostGain)
	} else {
		*t.gain = max(*t.gain*max(step/wholeStep, 0.5), leastGain)
	}
	// While only short steps are safe, the lengths would run away from the flow.
	drive := soft / (soft + excess/min(max(2*step, leastPace), 1))
	if *t.sharpness < lastSharpness {
		*t.sharpness = min(*t.sharpness*(1+drive), lastSharpness)
	} else {
		t.moveBias(alpha, biasRate*drive, gap)
	}
}

// moveBias multiplies each link's multiplier by a power of its exponential. The
// multiplier of a link above the mean also gains a constant: one that has sunk
// while the link was slack would otherwise notice an overload too late.
func (t *turn) moveBias(alpha, rate, gap float64) {
	least := t.leastBias(alpha, gap)
	for e, exponent := range t.exponents(t.Flow, rate*alpha) {
		t.bias[e] = max(exponent, least)
	}
	_, _, mean := t.weigh(t.Flow, alpha)
	for e, inverse := range t.g.Inverse {
		if over := t.Flow[e]*inverse - mean; over > 0 {
			t.bias[e] = min(math.Log(math.Exp(t.bias[e])+revival*rate*alpha*over), 0)
		}
	}
}

// publish writes the lengths and all else that agents need into the notice.
func (t *turn) publish(gap float64) {
	g, n := t.g, t.notice
	alpha := *t.sharpness / t.Congestion
	weight, volume, mean := t.weigh(t.Flow, alpha)
	// The floor keeps paths short and steady where all links are slack.
	floor := floorShare * gap / float64(g.Links)
	recent := min(max(averageSpan/float64(t.Round), 1/longestAverage), 1)
	for e, inverse := range g.Inverse {
		crowd := t.scale.Float(t.post.crowd[e])
		t.crowd[e] = max(crowd, crowd+crowdMemory*(t.crowd[e]-crowd))
		n.length[e] = (weight[e]/volume + floor) * inverse
		n.stiffness[e] = alpha * inverse * t.crowd[e] / *t.gain
		t.average[e] += recent * (n.length[e] - t.average[e])
	}
	n.head[atAlpha], n.head[atMargin], n.head[atMeanCost] = alpha, marginShare*gap, mean/t.TotalDemand
	n.head[atGrain] = grainShare * gap * t.Congestion
	n.head[atChance], n.head[atChancePerUnit] = gap/2, lookersPerLink*float64(g.Links)/t.TotalDemand
	// The lengths swing about the optimal prices, so their average proves more.
	// It is worth the agents' time once the softness no longer dominates the gap.
	if !n.probing() && recent < 1 && t.Congestion-mean < 3*max(t.Options.Gap, gap/10)*mean {
		highest := slices.Max(t.average)
		for e, length := range t.average {
			n.probe[e] = length / highest
		}
	}
	t.finish(n, t.average, t.Round)
}

// leastBias keeps every link's multiplier within reach of the highest. It is
// as high as it can be while the price that it leaves on slack links widens the
// gap by only a share.
func (t *turn) leastBias(alpha, gap float64) float64 {
	congestion := t.g.Congestion(t.Flow)
	var slack, volume float64
	for e, inverse := range t.g.Inverse {
		if below := congestion - t.Flow[e]*inverse; inverse > 0 {
			weight := math.Exp(-alpha * below)
			slack += weight * below / congestion
			volume += weight * math.Exp(t.bias[e])
		}
	}
	return min(math.Log(biasShare*gap*min(volume/slack/2, 1)), -2)
}
