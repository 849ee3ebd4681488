package multipliers

import (
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// fit is the search for the least congestion. It is the whole task for that
// objective. A cost turns to it when no flow fits, to learn whether any can.
type fit struct {
	Active, Tried bool
	// Prices prove that no congestion is below Bound.
	Bound  float64
	Prices []float64
	// Overloaded says that the demands are proven not to fit.
	Overloaded bool
}

const (
	// overloaded is the least bound on congestion that rounding cannot explain.
	overloaded = 1 + network.Tolerance/10
	// brimful is the most congestion that counts as fitting where no flow has room
	// to spare, and exact sums therefore cannot be had.
	brimful = 1 + network.Tolerance/2
)

func (c *control) beginFit(flow []float64) {
	c.Fit.Active, c.Fit.Tried, c.Worth, c.Orders.Aim = true, true, c.g.Congestion(flow), 1.0/30
	earlier := c.Lagrangian.Multiplier
	c.Lagrangian = newLagrangian(c.g)
	c.Lagrangian.Target = c.Worth
	solver.Prices(c.g.Capacity, earlier, c.Lagrangian.Multiplier)
	c.newTask()
}

// concentration returns the mean of capacity·multiplier, weighted by itself. It is
// 1 over the number of links that bind.
func (c *control) concentration() (sum float64) {
	for e, multiplier := range c.Lagrangian.Multiplier {
		share := multiplier * c.g.Capacity[e]
		sum += share * share
	}
	return max(sum, 1/float64(c.g.Links))
}

func (c *control) judgeFit(flow []float64, t *tally) {
	congestion := c.g.Congestion(flow)
	if congestion < c.Congestion {
		c.Congestion, c.Worth, c.Orders.Keep = congestion, congestion, true
	}
	if bound := t.sums[sumPaid] / c.Rent; bound > c.Fit.Bound {
		c.Fit.Bound = bound
		solver.Prices(c.g.Capacity, c.Price, c.Fit.Prices)
	}
	gap := network.Sample{Congestion: c.Congestion, LowerBound: c.Fit.Bound}.Gap()
	c.Stalled = c.progress(gap)
	if c.Name == option.Congestion {
		c.Done = gap <= c.goal()
		c.aimAt(gap, c.goal())
		return
	}
	// This aim leaves no room between overloaded and brimful.
	c.aimAt(gap, network.Tolerance/8)
	c.Fit.Overloaded = c.Fit.Bound > overloaded
	// A proof of overload is worth more if it also says by how much.
	c.Done = c.Fit.Overloaded && (gap <= max(c.gap, 1e-6) || c.Stalled)
	// A flow will do if it has half the room that any can have, or if there is
	// next to none to be had.
	c.Cost.Room = 1 - congestion
	if c.linkCost().fits(congestion) && (c.Cost.Room >= (1-c.Fit.Bound)/2 || c.Fit.Bound >= 1-1e-6) {
		c.Congestion, c.Orders.Keep = congestion, true
		c.endFit(flow)
	}
}

// endFit goes back to the cost, with a flow that fits.
func (c *control) endFit(flow []float64) {
	c.Fit.Active, c.Stalled, c.Cost.Feasible, c.Lagrangian = false, false, true, newLagrangian(c.g)
	c.Classes[0].Value = c.costOf(flow)
	c.Cost.Headroom = min(firstHeadroom, c.Cost.Room)
	c.Worth, c.Rent, c.Orders.Aim = c.Classes[0].Value, 0, 1.0/30
	c.newTask()
}
