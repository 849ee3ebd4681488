package objective

import (
	"math"

	"github.com/mcfboard/mcfboard/algorithms/option"
)

// measureCost returns the cost of the flow, and the bound of the prices.
//
// A link's length is its cost for a first unit, plus its price. Every flow pays at
// least Σ amount·distance under those lengths, and on no link can it pay more above
// its cost than that link's rebate.
func (c *check) measureCost() (actual Outcome) {
	var rebates float64
	length := c.r.Prices()
	for e, link := range c.r.Links {
		if link.Capacity > 0 {
			first, cost, rebate := c.linkCost(e, link.Flow, link.Price)
			actual.Value, rebates, length[e] = actual.Value+cost, rebates+rebate, first+link.Price
		}
	}
	actual.Bound = max(0, c.paid(length)-rebates)
	return actual
}

// linkCost returns a link's cost for a first unit, its cost at a flow, and the most
// that (first + price)·x - cost(x) can be for any flow x.
func (c *check) linkCost(e int, flow, price float64) (first, cost, rebate float64) {
	link := c.in.Links[e]
	switch c.Name {
	case option.Delay:
		// This is (√(1 + rent) - 1)², without the cancellation.
		rent := price * link.Capacity
		return 1 / link.Capacity, flow / (link.Capacity - flow), math.Pow(math.Expm1(math.Log1p(rent)/2), 2)
	case option.Equilibrium:
		road := c.in.BPR()[e]
		first = road.FreeFlowTime + c.stated.TollFactor*road.Toll + c.stated.DistanceFactor*road.Length
		slowing := road.FreeFlowTime * road.B
		if road.Power == 0 {
			first, slowing = first+slowing, 0
		}
		if cost = first * flow; slowing > 0 {
			cost += slowing * flow * math.Pow(flow/link.Capacity, road.Power) / (road.Power + 1)
		}
		switch {
		case price > 0 && slowing == 0:
			rebate = math.Inf(1)
		case price > 0:
			// At this flow, the time lost to traffic equals the price.
			at := link.Capacity * math.Pow(price/slowing, 1/road.Power)
			rebate = price*at - price*at/(road.Power+1)
		}
		return first, cost, rebate
	default:
		// The margin keeps huge prices from proving anything by rounding.
		return link.Weight, link.Weight * flow, price * link.Capacity * (1 + 1e-11)
	}
}
