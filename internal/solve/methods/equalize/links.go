package equalize

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A link's length is exp(offset + slope·flow).
type link struct {
	length, flow, slope, offset float64
}

func (l *link) lengthAt(flow float64) float64 {
	// The clamp keeps every sum and ratio of lengths finite and positive.
	x := l.offset + l.slope*flow
	if x < -300 {
		x = -300
	} else if x > 300 {
		x = 300
	}
	return math.Exp(x)
}

// links holds the total flows and the lengths that follow from them.
type links struct {
	g  *graph.Graph
	at []link
	// bias is each link's multiplier, as a logarithm that is at most 0.
	bias        []float64
	logCapacity []float64
	// sharpness is the exponent's rise from an empty link to the fullest.
	sharpness float64
	// ceiling is nil until paths are shortened. A link is then toll·weight longer.
	ceiling *ceiling
	toll    float64
	// leniency is 1, or less where the cost need not be as exact as the congestion.
	// It weighs all that counts against a flow other than its congestion.
	leniency float64
	// visits counts the links looked at in passes.
	visits int
	// trial holds a detour's lengths while a step is tried.
	trial []float64
}

func newLinks(g *graph.Graph) *links {
	ls := &links{
		g: g, at: make([]link, g.Links), bias: make([]float64, g.Links), logCapacity: make([]float64, g.Links),
		sharpness: firstSharpness, leniency: 1, trial: make([]float64, 2*g.Nodes),
	}
	for e, capacity := range g.Capacity {
		if capacity > 0 {
			ls.logCapacity[e] = math.Log(capacity)
		}
	}
	return ls
}

// resume adds an earlier result's prices to the lengths of the first trees, so
// that new demands avoid the links that were tight, and skips the softest stages.
func (ls *links) resume(prices, length []float64) {
	ls.sharpness = usualSharpness
	if volume := ls.g.Volume(prices); volume > 0 {
		for e := range length {
			length[e] = prices[e]/volume + length[e]*1e-3/float64(len(length))
		}
	}
}

// reprice sets all lengths afresh, so that the largest capacity·length is 1,
// and returns the congestion.
func (ls *links) reprice() float64 {
	congestion := ls.congestion()
	full, top := congestion, math.Inf(-1)
	if ls.ceiling != nil {
		full = ls.ceiling.target
	}
	for e, inverse := range ls.g.Inverse {
		l := &ls.at[e]
		if l.slope = ls.sharpness / full * inverse; inverse > 0 {
			top = max(top, ls.bias[e]+l.slope*l.flow)
		}
	}
	for e := range ls.at {
		l := &ls.at[e]
		l.offset = ls.bias[e] - top - ls.logCapacity[e]
		l.length = l.lengthAt(l.flow)
	}
	if ls.ceiling != nil {
		ls.toll = math.Exp(min(max(ls.ceiling.logToll+ls.sharpness-top, -300), 300))
	}
	return congestion
}

func (ls *links) congestion() float64 {
	var congestion float64
	for e, inverse := range ls.g.Inverse {
		if u := ls.at[e].flow * inverse; u > congestion {
			congestion = u
		}
	}
	return congestion
}

// totals returns Σ length·flow and Σ length·capacity.
func (ls *links) totals() (paid, volume float64) {
	for e, capacity := range ls.g.Capacity {
		paid += ls.at[e].length * ls.at[e].flow
		volume += ls.at[e].length * capacity
	}
	return paid, volume
}

// carried returns the sum of all link flows.
func (ls *links) carried() (sum float64) {
	for e := range ls.at {
		sum += ls.at[e].flow
	}
	return sum
}

// cost returns Σ weight·flow.
func (ls *links) cost() (cost float64) {
	for e, weight := range ls.g.Weight {
		cost += weight * ls.at[e].flow
	}
	return cost
}

// publish writes the lengths with their tolls, and with a floor that adds the given
// share to their volume. The floor keeps paths steady where all links are slack.
func (ls *links) publish(length []float64, share float64) {
	_, volume := ls.totals()
	floor := share * volume / float64(len(length))
	for e, inverse := range ls.g.Inverse {
		length[e] = ls.at[e].length + floor*inverse + ls.toll*ls.g.Weight[e]
	}
}

// softness returns congestion - mean, and Σ length·capacity. Under a ceiling, it
// returns the overload plus the slack on priced links, and counts the tolls too.
func (ls *links) softness() (soft, volume float64) {
	paid, volume := ls.totals()
	c := ls.ceiling
	if c == nil {
		return max(ls.congestion()-paid/volume, 0), volume
	}
	whole := volume + ls.toll*c.cost/c.target
	return max(ls.congestion()-c.target, 0) + ls.leniency*max(c.target*volume-paid, 0)/whole, whole
}

const (
	// The sharpness reaches usualSharpness without any bias, and stays at least
	// there. Networks with many tight links want it low, and others high.
	firstSharpness, usualSharpness, mostSharpness = 4, 16, 4096
	// lowestBias leaves slack links too little price to show in the finest gap.
	lowestBias = -35
)

// moveBias multiplies each link's multiplier by a power of its exponential. The
// multiplier of a link above the mean also gains a constant: one that has sunk
// while the link was slack would otherwise notice an overload too late.
func (ls *links) moveBias(rate, revival float64) {
	paid, volume := ls.totals()
	full := paid / volume
	if ls.ceiling != nil {
		full = ls.ceiling.target
		// Nothing else keeps prices from outgrowing the tolls by far in one pass.
		rate /= max(rate*ls.sharpness*(ls.congestion()/full-1), 1)
	}
	ls.absorb(rate)
	for e, inverse := range ls.g.Inverse {
		if over := ls.at[e].flow*inverse/full - 1; over > 0 {
			ls.bias[e] = math.Log(math.Exp(ls.bias[e]) + revival*rate*min(ls.sharpness*over, 1))
		}
	}
	ls.reprice()
}

// sharpen doubles the sharpness, which squares the lengths' dependence on the flows.
func (ls *links) sharpen() {
	ls.sharpness *= 2
	ls.reprice()
}

// soften halves the sharpness, and keeps the lengths as they are.
func (ls *links) soften() {
	ls.reprice()
	ls.absorb(0.5)
	ls.sharpness /= 2
}

// absorb adds a part of each link's present exponent to its bias.
func (ls *links) absorb(part float64) {
	top := math.Inf(-1)
	for e, l := range ls.at {
		if ls.bias[e] += part * l.slope * l.flow; l.slope > 0 {
			top = max(top, ls.bias[e])
		}
	}
	if c := ls.ceiling; c != nil {
		c.logToll = min(c.logToll+part*ls.sharpness-top, c.mostLogToll)
	}
	for e := range ls.bias {
		ls.bias[e] = min(max(ls.bias[e]-top, lowestBias), 0)
	}
}
