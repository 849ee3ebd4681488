package shift

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// The proposals are summed in lanes: moves in the first few, and momentum in the last.
const (
	moveLanes    = 8
	momentumLane = moveLanes
	lanes        = moveLanes + 1
)

// The scalars at the start of a notice.
const (
	// atAlpha is α, and 0 on the first notice, which asks only for a start.
	atAlpha = iota
	// A new path must save atMargin times the sum of its rival's length and
	// atMeanCost, the length of the average unit of demand.
	atMargin
	atMeanCost
	// An agent looks for a new path with a chance of atChance, plus
	// atChancePerWaste for each unit of amount·length that it would save.
	atChance
	atChancePerWaste
	// atNegligible is the amount, per unit of capacity, that a link does not notice.
	atNegligible
	// atSalt makes each round's draws differ.
	atSalt
	// atCostScale is the rounds.Scale of post.cost.
	atCostScale
	// atBlend is how much of the flow after this notice's steps goes into the best
	// flow: 0 leaves that as it is, and 1 replaces it.
	atBlend
	// Saved shares count atFade times before that blend, and atNextFade times after it.
	atFade
	atNextFade
	// atPrune is 0, pruneOffered or pruneAccepted.
	atPrune
	// atPostBest is 1 if agents post their best flow too.
	atPostBest
	// atPairwise is 1 if each agent searches from both its ends, and 0 if the
	// agents of a source read one tree.
	atPairwise
	// atShortening is 1 once the gap is met.
	atShortening
	// atCuts is 1 if agents post their demands across the cuts of the ranks.
	atCuts
	noticeHead
)

// A notice is what agents read, as views of one flat vector.
type notice struct {
	head []float64
	// step is how much of its last proposal each lane carries out.
	step []float64
	// length is each link's price, and steepness how far the logarithm of
	// that moves if the link's whole crowd does.
	length, steepness []float64
	// room is roughly the flow that each link can gain before it is the fullest.
	room []float64
	// ranks has each node's place in each order. probe is all zero, or other
	// lengths, at most 1, that may prove a better bound.
	ranks, probe []float64
}

func (m *method) noticeSize() int { return noticeHead + lanes + 4*m.g.Links + orders*m.g.Nodes }

func (m *method) notice(v []float64) *notice {
	return &notice{
		head: cut(&v, noticeHead), step: cut(&v, lanes),
		length: cut(&v, m.g.Links), steepness: cut(&v, m.g.Links), room: cut(&v, m.g.Links),
		ranks: cut(&v, orders*m.g.Nodes), probe: cut(&v, m.g.Links),
	}
}

// The purposes of draws.
const (
	drawLane = iota
	drawChance
	drawSide
	drawLink
	drawReceiver
	purposes
)

// draws returns the purpose under which a part draws apart from its siblings.
func (p part) draws(purpose int32) int32 { return purpose + purposes*p.index }

// draw returns a number in [0, 1) that looks random, and follows from the
// notice and its arguments.
func (n *notice) draw(purpose, a, b int32) float64 {
	x := (uint64(uint32(a))<<32 | uint64(uint32(b))) ^ (math.Float64bits(n.head[atSalt])+uint64(purpose))*0xd6e8feb86659fd93
	x = (x ^ x>>32) * 0x9e3779b97f4a7c15
	x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
	return float64(x>>11) * 0x1p-53
}

// cut takes the first n items off a vector.
func cut[T any](v *[]T, n int) []T {
	front := (*v)[:n:n]
	*v = (*v)[n:]
	return front
}

// A post is what agents add up, as views of one flat vector.
type post struct {
	// cost and probeCost are Σ amount·distance under the lengths and the probe.
	cost, probeCost *total
	// flow is the flow on each link, and crowd the flow that wants to enter or leave it.
	flow, crowd []int64
	// best is the best flow less the latest, times leastFade/fade, if the notice asks for it.
	best []int64
	// change holds, lane after lane, the proposed change of each link's flow.
	change []int64
	// crossing holds, order after order, how the demand across a prefix grows
	// with each node.
	crossing []int64
	// leaving counts the agents at each source, in the first round only.
	leaving []int64
}

func (p post) lane(i int) []int64 { return p.change[i*len(p.flow):][:len(p.flow)] }

func (m *method) Width() int { return 4 + (3+lanes)*m.g.Links + (orders+1)*m.g.Nodes }

func (m *method) post(v []int64) post {
	return post{
		cost: (*total)(cut(&v, 2)), probeCost: (*total)(cut(&v, 2)),
		flow: cut(&v, m.g.Links), crowd: cut(&v, m.g.Links), best: cut(&v, m.g.Links),
		change:   cut(&v, lanes*m.g.Links),
		crossing: cut(&v, orders*m.g.Nodes), leaving: cut(&v, m.g.Nodes),
	}
}

// A total is a sum in two words, whole units and 2⁻³⁰ units, since a lower bound
// must stay precise where its limit is known only loosely.
type total [2]int64

const fractions = 1 << 30

// add rounds down.
func (t *total) add(scale rounds.Scale, x float64) {
	units := x * float64(scale)
	whole := int64(units)
	t[0] += whole
	t[1] += int64((units - float64(whole)) * fractions)
}

func (t *total) value(scale rounds.Scale) float64 {
	return scale.Float(t[0]) + scale.Float(t[1])/fractions
}
