package multipliers

import (
	"math"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// A pricing gives links their prices. A link's length is its base plus its price.
type pricing interface {
	// price returns the price at a flow, and its derivative. It never falls.
	price(e int32, flow float64) (price, slope float64)
}

// A linkCost is what a link costs beyond base·flow. It is convex.
type linkCost interface {
	// excess returns that cost.
	excess(e int, flow float64) float64
	// profit returns the most that price·flow - excess(flow) can be. Any routing
	// costs at least Σ amount·distance, less the profits of all links.
	profit(e int, price float64) float64
	// fits reports whether a routing of this congestion has a finite cost.
	fits(congestion float64) bool
}

// capacities cost nothing, and may not be exceeded. A [lagrangian] prices them.
type capacities struct {
	g *graph.Graph
	// brim is the most congestion that fits.
	brim float64
}

func (capacities) excess(int, float64) float64 { return 0 }

// profit has a margin that keeps huge prices from proving anything by rounding.
func (c capacities) profit(e int, price float64) float64 {
	return c.g.Capacity[e] * price * (1 + 1e-11)
}

func (c capacities) fits(congestion float64) bool { return congestion <= c.brim }

// queues cost flow/(capacity - flow), the mean number of packets in an M/M/1
// queue (Kleinrock). The base is 1/capacity.
type queues struct {
	g *graph.Graph
	// Beyond a utilization of 1 - headroom the price goes on in a straight line, so
	// that a solve can start from a flow that does not fit.
	headroom float64
}

func (q queues) price(e int32, flow float64) (price, slope float64) {
	inverse := q.g.Inverse[e]
	u := max(flow, 0) * inverse
	bent := min(u, 1-q.headroom)
	queue := 1 / (1 - bent)
	steepness := 2 * queue * queue * queue
	return inverse * (bent*(2-bent)*queue*queue + steepness*(u-bent)), inverse * inverse * steepness
}

func (q queues) excess(e int, flow float64) float64 {
	u := flow * q.g.Inverse[e]
	return u * u / (1 - u)
}

func (q queues) profit(e int, price float64) float64 {
	x := price * q.g.Capacity[e]
	root := x / (1 + math.Sqrt(1+x))
	return root * root
}

func (queues) fits(congestion float64) bool { return congestion < 1 }

// roads cost the integral of their travel time, whose least sum is the user
// equilibrium (Beckmann). The price is the time lost to traffic.
type roads []road

// A road loses delay·(flow·inverse)^power.
type road struct {
	delay, inverse, power float64
	// whole is power if that is a small integer, and otherwise 0.
	whole int
}

func newRoads(g *graph.Graph, times []network.BPR, opts option.Options) (r roads, base []float64) {
	for e, t := range times {
		next := road{delay: t.FreeFlowTime * t.B, inverse: g.Inverse[e], power: t.Power}
		base = append(base, t.FreeFlowTime+opts.TollFactor*t.Toll+opts.DistanceFactor*t.Length)
		if t.Power == 0 {
			base[e], next.delay = base[e]+next.delay, 0
		}
		if t.Power <= 8 && t.Power == math.Trunc(t.Power) {
			next.whole = int(t.Power)
		}
		r = append(r, next)
	}
	return r, base
}

func (r roads) price(e int32, flow float64) (price, slope float64) {
	link := &r[e]
	if link.delay == 0 || flow <= 0 {
		return 0, 0
	}
	u := flow * link.inverse
	if price = link.delay; link.whole == 0 {
		price *= math.Exp(link.power * math.Log(u))
	}
	for range link.whole {
		price *= u
	}
	return price, price * link.power / flow
}

func (r roads) excess(e int, flow float64) float64 {
	price, _ := r.price(int32(e), flow)
	return price * flow / (r[e].power + 1)
}

func (r roads) profit(e int, price float64) float64 {
	link := r[e]
	if price == 0 {
		return 0
	}
	return price * math.Pow(price/link.delay, 1/link.power) / link.inverse * link.power / (link.power + 1)
}

func (roads) fits(float64) bool { return true }
