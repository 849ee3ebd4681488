package multipliers

import (
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// costState is about routing every demand in full at the least cost.
type costState struct {
	// Feasible says that the answer fits.
	Feasible bool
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
	case c.Cost.Room < network.Tolerance:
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

func (c *control) openCost(t *tally) {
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
	best, cost, congestion := &c.Classes[0], c.linkCost(), c.g.Congestion(flow)
	if fits := cost.fits(congestion); fits {
		if value := c.costOf(flow); !c.Cost.Feasible || value <= best.Value {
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
	c.aimAt(gap, c.goal())
}

// seekFit follows a round in which no flow has fitted yet.
func (c *control) seekFit(flow []float64, t *tally) {
	c.progress(c.Congestion - 1)
	c.aimAt(min(c.Congestion-1, (t.sums[sumWaste]+c.Lagrangian.imbalance(flow))/c.Worth), c.goal())
	inDoubt := c.Cost.Headroom < doubtfulHeadroom || c.hard() && c.Rent > doubtfulRent*max(c.g.Cost(flow), c.Cost.Typical*c.TotalDemand)
	if inDoubt || c.Round-c.Marked > doubtfulRounds*c.pace.effort {
		c.beginFit(flow)
	}
}
