package shift

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// finestGap is about where rounding takes over, so nothing aims lower.
const finestGap = 1e-12

// memory is what the board keeps for itself, as views of one flat vector.
type memory struct {
	// The sharpness is α·congestion. The gain multiplies every proposal.
	sharpness, gain *float64
	// These describe the latest flow under the latest lengths: its congestion, what
	// it pays, and the part of the gap that only other lengths can close.
	congestion, paid, soft *float64
	shortening
	// crowd and average follow the posted crowd and the lengths.
	bias, crowd, average []float64
}

const memoryScalars = 5 + shorteningScalars

func (m *method) memory(v []float64) memory {
	return memory{
		sharpness: one(&v), gain: one(&v), congestion: one(&v), paid: one(&v), soft: one(&v),
		shortening: cutShortening(&v),
		bias:       cut(&v, m.g.Links), crowd: cut(&v, m.g.Links), average: cut(&v, m.g.Links),
	}
}

func one(v *[]float64) *float64 { return &cut(v, 1)[0] }

func (m *method) First(prices []float64) *rounds.Board {
	b := &rounds.Board{Notice: make([]float64, m.noticeSize()), Memory: make([]float64, memoryScalars+3*m.g.Links)}
	n, memory := m.notice(b.Notice), m.memory(b.Memory)
	*memory.sharpness, *memory.gain = firstSharpness, firstGain
	n.head[atFade], n.head[atNextFade] = 1, 1
	copy(n.length, m.g.Inverse)
	if prices != nil && m.g.Volume(prices) > 0 {
		// What proved the last bound is likely to prove a good one now, and new
		// demands should avoid it.
		*memory.sharpness = usualSharpness
		highest, volume := slices.Max(prices), m.g.Volume(prices)
		for e, price := range prices {
			n.probe[e] = price / highest
			n.length[e] = price/volume + floorShare*m.g.Inverse[e]/float64(m.g.Links)
			memory.bias[e] = max(warmBias, math.Log(price*m.g.Capacity[e]/volume))
		}
	}
	m.finish(n, 0)
	m.rank(n, n.length, 0)
	return b
}

// finish fills in what every notice has, given its lengths.
func (m *method) finish(n *notice, round int) {
	var longest float64
	for _, length := range n.length {
		longest += length
	}
	n.head[atCostScale] = float64(rounds.ScaleFor(longest * m.TotalDemand))
	n.head[atSalt] = float64(rand.NewPCG(m.Options.Seed, uint64(round)).Uint64() >> 11)
}

// An update is the board's step in the making.
type update struct {
	*method
	*rounds.Board
	memory
	old, notice *notice
	post        post
	// flow is the latest flow, where the board's Flow is the best.
	flow []float64
	// excess is what rerouting could save under the last lengths.
	excess float64
}

func (m *method) Next(b *rounds.Board, sum []int64) *rounds.Board {
	next := &rounds.Board{
		Round: b.Round + 1, Congestion: b.Congestion, Flow: b.Flow, LowerBound: b.LowerBound, Price: b.Price,
		Notice: make([]float64, m.noticeSize()), Memory: slices.Clone(b.Memory),
	}
	t := &update{
		method: m, Board: next, memory: m.memory(next.Memory),
		old: m.notice(b.Notice), notice: m.notice(next.Notice), post: m.post(sum), flow: make([]float64, m.g.Links),
	}
	for e, units := range t.post.flow {
		t.flow[e] = m.scale.Float(units)
	}
	t.notice.head[atPairwise] = t.old.head[atPairwise]
	shortest := t.post.cost.value(rounds.Scale(t.old.head[atCostScale]))
	if t.old.head[atShortening] != 0 {
		t.shorten(shortest)
	} else {
		t.relieve(shortest)
	}
	t.publishFade()
	m.finish(t.notice, next.Round)
	return next
}

// relieve is the board's step until the gap is met. shortest is Σ amount·distance.
func (t *update) relieve(shortest float64) {
	bound := t.offer(shortest, t.old.length)
	if t.old.probing() {
		t.offer(t.post.probeCost.value(t.probeScale()), t.old.probe)
	}
	known := t.probeCut(t.old, t.notice, t.post, t.LowerBound)
	if t.Round == 1 {
		// Nobody has said yet what they want to move, so everybody might.
		t.post.crowd = t.post.flow
		t.excess = firstExcess * t.g.Congestion(t.flow)
		t.chooseSearch()
	} else {
		t.tighten(t.step(max(*t.paid-bound, 0)), gapBetween(*t.congestion, known))
	}
	*t.congestion = t.g.Congestion(t.flow)
	t.keepLeastCongested(known)
	if !t.beginShortening() {
		t.publish(gapBetween(*t.congestion, known))
	}
}

// pairsPerTree is about how many searches between two nodes cost as much as a tree.
const pairsPerTree = 4

// chooseSearch has agents search one by one where trees are slow and little shared.
func (t *update) chooseSearch() {
	var sources int
	for _, agents := range t.post.leaving {
		sources += int(min(agents, 1))
	}
	if t.Commodities <= pairsPerTree*sources && !t.index().Fast() {
		t.notice.head[atPairwise] = 1
	}
}

// gapBetween is relative to the congestion, as the agents' savings are. One
// relative to the bound could set a margin that no saving reaches.
func gapBetween(congestion, bound float64) float64 {
	return max(1-bound/congestion, finestGap)
}

// offer returns the bound that lengths prove at this cost, and keeps the best.
func (t *update) offer(cost float64, length []float64) float64 {
	bound := cost / t.g.Volume(length)
	if bound > t.LowerBound {
		t.LowerBound, t.Price = bound, length
	}
	return bound
}

// step sets the steps and the gain, and returns how hard to drive the prices, from
// 0 to 1.
//
// The gap under the last lengths has two parts. The excess is what rerouting can
// still gain. The softness is what only other lengths can, and its part of the two
// is the drive.
func (t *update) step(excess float64) (drive float64) {
	t.excess = excess
	if t.Round == 2 {
		t.excess = max(excess, secondExcess**t.paid)
	}
	step := t.search(t.old.head[atAlpha] * (1 + evenCaution*t.evenness()))
	if step >= longStep {
		*t.gain = min(*t.gain*gainGrowth, mostGain)
	} else {
		*t.gain = max(*t.gain*max(step/longStep, 0.5), leastGain)
	}
	// While only short steps are safe, the lengths would run away from the flow.
	return *t.soft / (*t.soft + excessDrag*excess/min(max(2*step, leastPace), 1))
}

// publishCrowd tells agents how much each link's length depends on their moves.
// exponential is the part of each length that does.
func (t *update) publishCrowd(alpha, gap float64, exponential []float64) {
	n := t.notice
	for e, inverse := range t.g.Inverse {
		crowd := t.scale.Float(t.post.crowd[e])
		t.crowd[e] = max(crowd, crowd+crowdMemory*(t.crowd[e]-crowd))
		if inverse > 0 {
			swing := alpha * (inverse*t.crowd[e] + leastCrowd*gap**t.congestion) / *t.gain
			n.steepness[e] = truncated(swing*exponential[e]/n.length[e], steepnessBits)
			n.room[e] = truncated((max(t.Congestion-t.flow[e]*inverse, 0)+leastRoom*gap*t.Congestion)/inverse, 0)
		}
	}
	n.head[atAlpha], n.head[atMeanCost] = alpha, *t.paid/t.TotalDemand
	n.head[atChancePerWaste] = searchersPerLink * float64(t.g.Links) / max(t.excess, finestGap**t.paid)
}
