package queues

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// A request is what one commodity wants to send over a link.
type request struct {
	commodity int32
	// flow is positive, and is what it sends if there is room for all.
	flow float64
	// sent is what it sends at the price last tried.
	sent float64
	// sensitivity is the rate at which sent first falls with the price, and alpha is α of
	// the exponential potential.
	sensitivity, alpha float64
}

// A potential is what a link minimizes over its queues.
type potential interface {
	// requests appends the commodities that want to cross a link with these queues at
	// its ends and these flows in the round before.
	requests(requests []request, tail, head, before []float64) []request
	// weigh fills in the sensitivity and alpha of requests, for demands divided by divisor.
	weigh(requests []request, tail []float64, divisor float64)
	// sourceLimit is the greatest height of a source's queue, in rounds of demand.
	sourceLimit() float64
}

// at returns what is sent at a price per unit of capacity, which may be negative,
// and how fast that falls with the price. It is convex in the price.
func (r *request) at(price float64) (flow, slope float64) {
	if r.alpha == 0 {
		return r.flow - price*r.sensitivity, r.sensitivity
	}
	x := price * r.sensitivity * r.alpha
	// As asinh(x) ≥ x/(1+x), this is enough to tell that nothing is sent.
	if x >= (1+x)*r.flow*r.alpha {
		return 0, 0
	}
	root := math.Sqrt(1 + x*x)
	return r.flow - math.Log1p(x+x*x/(1+root))/r.alpha, r.sensitivity / root
}

// A simulation is the state of all nodes. Its tables have a row for each node or
// link, and a column for each commodity.
type simulation struct {
	potential
	g           *graph.Graph
	commodities []solver.Commodity
	// narrow is ε/m with paper constants, and otherwise 0. A commodity avoids the
	// links whose capacity is at most this share of its demand.
	narrow float64

	// height is that of each queue at a node, and queues is their number.
	height [][]float64
	queues []float64
	// arrived is the round's net change at each node.
	arrived [][]float64
	// overflow is what waits at each commodity's source for room in its queues.
	overflow []float64
	// sent and price are those of the last round.
	sent  [][]float64
	price []float64
	// carried and priced are their sums, in which the observer lets old rounds fade.
	carried [][]float64
	priced  []float64

	buffer []request
}

func table(rows, columns int) [][]float64 {
	cells, t := make([]float64, rows*columns), make([][]float64, rows)
	for i := range t {
		t[i] = cells[i*columns:][:columns]
	}
	return t
}

func newSimulation(p *solver.Problem, potential potential) *simulation {
	g, k := p.Graph, len(p.Commodities)
	s := &simulation{
		potential: potential, g: g, commodities: p.Commodities,
		height: table(g.Nodes, k), arrived: table(g.Nodes, k), queues: make([]float64, g.Nodes), overflow: make([]float64, k),
		sent: table(g.Links, k), carried: table(g.Links, k), price: make([]float64, g.Links), priced: make([]float64, g.Links),
	}
	for v := range int32(g.Nodes) {
		s.queues[v] = float64(max(1, len(g.In(v))+len(g.Out(v))))
	}
	if isPaper(p) {
		s.narrow = p.Options.Epsilon / float64(g.Links)
	}
	return s
}

// round plays the four phases, for demands divided by divisor.
func (s *simulation) round(divisor float64) {
	s.addAtSources(divisor)
	for e := range s.g.Links {
		if s.g.Usable(e) {
			s.push(e, divisor)
		}
	}
	s.rebalance()
	for i, c := range s.commodities {
		s.height[c.To][i] = 0
	}
}

func (s *simulation) addAtSources(divisor float64) {
	for i, c := range s.commodities {
		demand, height := c.Amount/divisor, &s.height[c.From][i]
		*height += (demand + s.overflow[i]) / s.queues[c.From]
		s.overflow[i] = 0
		if most := s.sourceLimit() * demand; *height > most {
			s.overflow[i], *height = (*height-most)*s.queues[c.From], most
		}
	}
}

// push is one link's decision. It reads only the queues at its two ends.
func (s *simulation) push(e int, divisor float64) {
	u, v := s.g.From[e], s.g.To[e]
	requests := s.requests(s.buffer[:0], s.height[u], s.height[v], s.sent[e])
	s.buffer = requests
	var refusedPrice float64
	if s.narrow > 0 || s.g.NoTransit[u] || s.g.NoTransit[v] {
		requests, refusedPrice = s.admit(requests, e, divisor)
	}
	price := s.multiplier(requests, e, divisor)
	s.price[e] = price
	s.priced[e] += max(price, refusedPrice)
	sent, carried, left, entered := s.sent[e], s.carried[e], s.arrived[u], s.arrived[v]
	clear(sent)
	for j := range requests {
		i, flow := requests[j].commodity, requests[j].flow
		if price > 0 {
			flow = requests[j].sent
		}
		sent[i] = flow
		carried[i] += flow
		left[i] -= flow
		entered[i] += flow
	}
}

// admit drops the requests that link e must refuse. So that the certificate sees a
// link that is too narrow, it returns the highest price that such a request implies.
func (s *simulation) admit(requests []request, e int, divisor float64) (kept []request, refusedPrice float64) {
	u, v := s.g.From[e], s.g.To[e]
	kept = requests[:0]
	for j, b := range requests {
		switch c := s.commodities[b.commodity]; {
		case s.g.NoTransit[u] && u != c.From, s.g.NoTransit[v] && v != c.To:
		case s.g.Capacity[e] <= s.narrow*c.Amount/divisor:
			refusedPrice = max(refusedPrice, s.multiplier(requests[j:j+1], e, divisor))
		default:
			kept = append(kept, b)
		}
	}
	return kept, refusedPrice
}

// A link's price is found once its flow is within priceTolerance of its capacity.
const (
	priceTolerance = 1e-4
	maxNewtonSteps = 200
)

// multiplier returns the least price at which the requests fit link e, by Newton's
// method from the last round's. Their sum is convex in the price, so after a step
// that goes too far down the method only rises.
func (s *simulation) multiplier(requests []request, e int, divisor float64) float64 {
	capacity, wanted := s.g.Capacity[e], 0.0
	for j := range requests {
		wanted += requests[j].flow
	}
	if wanted <= capacity {
		return 0
	}
	s.weigh(requests, s.height[s.g.From[e]], divisor)
	price := s.price[e]
	for step := 0; ; step++ {
		var sum, slope float64
		for j := range requests {
			flow, fall := requests[j].at(price)
			if requests[j].sent = max(0, flow); flow > 0 {
				sum, slope = sum+flow, slope+fall
			}
		}
		var next float64
		if slope > 0 {
			next = max(0, price+(sum-capacity)/slope)
		}
		if math.Abs(sum-capacity) <= priceTolerance*capacity || next == price || step == maxNewtonSteps {
			return price
		}
		price = next
	}
}

func (s *simulation) rebalance() {
	for v, arrived := range s.arrived {
		height, each := s.height[v], 1/s.queues[v]
		for i, flow := range arrived {
			height[i] += flow * each
		}
		clear(arrived)
	}
}
