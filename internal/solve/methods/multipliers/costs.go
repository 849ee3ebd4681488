package multipliers

import (
	"math"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// costState is about routing every demand in full at the least cost.
type costState struct {
	// Feasible says that the answer fits.
	Feasible bool
	// Loose says that the routes are too far from the best for a fit to be of use.
	// Stiff links would only keep the demands from finding them.
	Loose bool
	// Brimful says that some links seem to be full in every flow.
	Brimful bool
	// Room is a share of every capacity that the demands may not need.
	Room float64
	// Typical is the cost of a unit of demand, and Headroom that of [queues].
	Typical, Headroom float64
}

const (
	firstHeadroom, leastHeadroom = 0.1, 1e-12
	// Until a flow fits, the demands are in doubt once the rent exceeds doubtfulRent
	// times the cost, the headroom is below doubtfulHeadroom, or the congestion has
	// stood still for doubtfulRounds.
	doubtfulRent, doubtfulHeadroom, doubtfulRounds = 20, 1e-3, 30
)

func (c *control) linkCost() linkCost {
	switch {
	case c.Name == option.Delay:
		return queues{c.g, c.Cost.Headroom}
	case c.Name == option.Equilibrium:
		return c.roads
	case c.Cost.Room < network.Tolerance || c.Cost.Brimful:
		return capacities{c.g, brimful}
	}
	return capacities{c.g, 1}
}

func (c *control) costOf(flow []float64) (sum float64) {
	cost := c.linkCost()
	for e, f := range flow {
		if f > 0 {
			sum += c.base[e]*f + cost.excess(e, f)
		}
	}
	return sum
}

func (c *control) openCost(flow []float64, t *tally) {
	if congestion := c.g.Congestion(flow); c.linkCost().fits(congestion) {
		c.Cost.Feasible, c.Classes[0].Value, c.Congestion = true, c.costOf(flow), congestion
	}
	if c.Cost.Typical = t.sums[sumPaid] / c.TotalDemand; c.Cost.Typical == 0 {
		c.Cost.Typical = 1
		for _, base := range c.base {
			if base > 0 {
				c.Cost.Typical = base
			}
		}
	}
	c.Worth = c.Cost.Typical * c.TotalDemand
	c.aimAt(1, c.goal())
}

func (c *control) judgeCost(flow []float64, t *tally) {
	congestion := c.g.Congestion(flow)
	c.findRoom(flow, congestion)
	best, cost := &c.Classes[0], c.linkCost()
	if fits := cost.fits(congestion); fits {
		// A brimful flow can cost less than the bound.
		if value := c.costOf(flow); !c.Cost.Feasible || math.Abs(value-best.Bound) <= math.Abs(best.Value-best.Bound) {
			c.Cost.Feasible, best.Value, c.Congestion, c.Orders.Keep = true, value, congestion, true
		}
	} else if !c.Cost.Feasible && congestion < c.Congestion {
		c.Congestion, c.Orders.Keep = congestion, true
	}
	var profit float64
	for e, price := range c.Price {
		if price > 0 {
			profit += cost.profit(e, price)
		}
	}
	if bound := t.sums[sumPaid] - profit; bound > best.Bound {
		best.Bound = bound
		copy(best.Prices, c.Price)
	}
	if best.Bound > 0 || best.Value > 0 {
		c.Worth = max(best.Bound, best.Value/2)
	}
	if c.Name == option.Delay && congestion > 1-c.Cost.Headroom && t.sums[sumWaste] < t.sums[sumPaid]/10 {
		c.Cost.Headroom = max(c.Cost.Headroom/2, leastHeadroom)
	}
	if !c.Cost.Feasible {
		c.seekFit(flow, t)
		return
	}
	gap := gapOf(best.Value, best.Bound)
	if c.Done = gap <= c.goal(); !c.Done {
		c.Stalled = c.progress(gap)
	}
	waste := t.sums[sumWaste] / c.Worth
	c.Cost.Loose = c.hard() && waste > looseUntil*c.goal() && c.Round-c.Marked < looseRounds*c.pace.effort
	c.aimAt(min(gap, waste+c.Lagrangian.imbalance(flow)/c.Worth), c.goal())
	if c.Cost.Loose {
		for e := range c.Lagrangian.Boost {
			c.Lagrangian.Boost[e] = 1
		}
	}
}

// findRoom withdraws a margin that the demands cannot leave, since its prices would
// grow without end.
func (c *control) findRoom(flow []float64, congestion float64) {
	if best := c.Classes[0].Prices; c.hard() && c.Cost.Feasible && c.Rent > doubtfulRent*(c.Worth+c.rent(best)) {
		c.Cost.Room = min(c.Cost.Room, max(1-c.Congestion, (1-c.Lagrangian.Target)/4))
		c.Lagrangian = newLagrangian(c.g)
		copy(c.Lagrangian.Multiplier, best)
	}
	if c.Cost.Brimful && c.Round-c.Marked > looseRounds*c.pace.effort {
		c.Cost.Room = 0
	}
	if !c.hard() || c.Round <= 2*c.pace.effort || math.Abs(congestion-1) > brimful-1 {
		return
	}
	c.Cost.Brimful = true
	for e, inverse := range c.g.Inverse {
		if flow[e]*inverse >= 2-brimful {
			c.Lagrangian.Reserved[e] = 1
		}
	}
}

// Links are loose until the waste is below looseUntil times the goal, or the gap has
// stood still for looseRounds.
const looseUntil, looseRounds = 3, 10

// seekFit follows a round in which no flow has fitted yet.
func (c *control) seekFit(flow []float64, t *tally) {
	c.progress(c.Congestion - 1)
	c.aimAt(min(c.Congestion-1, (t.sums[sumWaste]+c.Lagrangian.imbalance(flow))/c.Worth), c.goal())
	inDoubt := c.Cost.Headroom < doubtfulHeadroom || c.hard() && c.Rent > doubtfulRent*max(c.g.Cost(flow), c.Cost.Typical*c.TotalDemand)
	if inDoubt || c.Round-c.Marked > doubtfulRounds*c.pace.effort {
		c.beginFit(flow)
	}
}
