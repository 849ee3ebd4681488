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
	// trial holds a detour's lengths while a step is tried.
	trial []float64
}

func newLinks(g *graph.Graph) *links {
	ls := &links{
		g: g, at: make([]link, g.Links), bias: make([]float64, g.Links), logCapacity: make([]float64, g.Links),
		sharpness: firstSharpness, trial: make([]float64, 2*g.Nodes),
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
	top := math.Inf(-1)
	for e, inverse := range ls.g.Inverse {
		l := &ls.at[e]
		if l.slope = ls.sharpness / congestion * inverse; inverse > 0 {
			top = max(top, ls.bias[e]+l.slope*l.flow)
		}
	}
	for e := range ls.at {
		l := &ls.at[e]
		l.offset = ls.bias[e] - top - ls.logCapacity[e]
		l.length = l.lengthAt(l.flow)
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

// publish writes the lengths with a floor that adds the given share to their
// volume. The floor keeps paths short and steady where all links are slack.
func (ls *links) publish(length []float64, share float64) (paid, volume float64) {
	paid, volume = ls.totals()
	floor := share * volume / float64(len(length))
	for e, inverse := range ls.g.Inverse {
		length[e] = ls.at[e].length + floor*inverse
	}
	return paid, volume
}

// softness returns congestion - mean, and Σ length·capacity.
func (ls *links) softness() (soft, volume float64) {
	paid, volume := ls.totals()
	return ls.congestion() - paid/volume, volume
}

const (
	// The sharpness reaches usualSharpness without any bias, and stays at least
	// there. Networks with many tight links want it low, and others high.
	firstSharpness, usualSharpness, mostSharpness = 4, 16, 4096
	// lowestBias leaves a link that was long slack a price that can still grow.
	lowestBias = -15
)

// tighten squares the lengths' dependence on the present flows. With sharpen it
// does so by doubling the sharpness, and otherwise through the bias.
func (ls *links) tighten(sharpen bool) {
	if ls.sharpness < usualSharpness || sharpen && ls.sharpness < mostSharpness {
		ls.sharpness *= 2
	} else {
		ls.absorb(1)
	}
	ls.reprice()
}

// soften halves the sharpness, and keeps the lengths as they are.
func (ls *links) soften() {
	if ls.sharpness > usualSharpness {
		ls.reprice()
		ls.absorb(0.5)
		ls.sharpness /= 2
	}
}

// absorb adds a part of each link's present exponent to its bias.
func (ls *links) absorb(part float64) {
	top := math.Inf(-1)
	for e, l := range ls.at {
		if ls.bias[e] += part * l.slope * l.flow; l.slope > 0 {
			top = max(top, ls.bias[e])
		}
	}
	for e := range ls.bias {
		ls.bias[e] = min(max(ls.bias[e]-top, lowestBias), 0)
	}
}
