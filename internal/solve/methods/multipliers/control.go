package multipliers

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// A control steers a solve. It sees link flows and tallies, and no demand. Its
// exported fields are plain data, which a board stores.
type control struct {
	*model
	// pace has what differs between the two methods.
	pace pace

	Orders     orders
	Lagrangian lagrangian
	// Price has each link's in the present survey.
	Price []float64
	Round int
	// Done says that there is nothing left to do, and Stalled that nothing helps.
	Done, Stalled bool
	// Unsettled says that a class was left before its last max-min level.
	Unsettled bool
	// Mark is the gap when it last fell by a hundredth, in round Marked.
	Mark   float64
	Marked int
	// Worth is how much the objective, in the unit of price·flow, changes with the
	// value's logarithm. Rent is Σ capacity·Price.
	Worth, Rent float64

	// Congestion is that of the answer, and Fit is about lowering it.
	Congestion float64
	Fit        fit
	// Classes has one entry unless there are priorities.
	Classes []class
	Cost    costState
	Levels  levels
}

// A pace sets how a method's rounds are used.
type pace struct {
	// patience is how many rounds may pass without progress, and effort about how
	// many it takes to do what one does in one process.
	patience, effort int
	// drift is how far Σ capacity·price may be from 1 in a survey of congestion.
	drift float64
}

// A class is the demands of one priority, with the best that is known of them.
type class struct {
	Value, Bound float64
	// Prices prove the Bound, with the Weight that the orders then had.
	Prices []float64
	Weight float64
	// Count is the number of its demands, and Full their value if all are met.
	Count, Full float64
	// Dual, Slope, Secured and Reach are what the bound needs of the survey under Prices.
	Dual, Slope, Secured, Reach float64
	// Allowed is the gap that later classes may leave it with.
	Allowed float64
}

// newControl returns the control before the opening round. prices is nil, or has
// those of an earlier answer.
func (m *model) newControl(pace pace, prices []float64) *control {
	links, classes := m.g.Links, len(m.priorities)
	c := &control{
		model: m, pace: pace, Lagrangian: newLagrangian(m.g), Price: make([]float64, links), Classes: make([]class, classes),
		Orders: orders{Opening: true, Aim: 1, Weight: firstWeight, Offset: make([]float64, classes), Due: make([]float64, classes)},
		Fit:    fit{Active: m.Name == option.Congestion, Prices: make([]float64, links)}, Congestion: math.MaxFloat64, Mark: math.MaxFloat64,
		Cost: costState{Headroom: firstHeadroom, Room: 1},
	}
	for k := range c.Classes {
		c.Classes[k].Prices = make([]float64, links)
	}
	rent := 0.0
	if prices != nil && classes == 1 && m.Name != option.MaxMinFair {
		if rent = m.rent(prices); rent > 0 && rent <= math.MaxFloat64 {
			copy(c.Lagrangian.Multiplier, prices)
		}
	}
	c.Orders.Length, c.Orders.AtBase = slices.Clone(m.base), rent == 0 && !m.Elastic && !c.Fit.Active
	for e, inverse := range m.g.Inverse {
		if c.Orders.Length[e] += c.Lagrangian.Multiplier[e]; m.Elastic || c.Fit.Active {
			c.Orders.Length[e] += inverse * max(rent/float64(100*links), network.MinQuantity)
		}
	}
	return c
}

// pricing returns what prices the links at present.
func (c *control) pricing() pricing {
	switch {
	case c.Fit.Active:
	case c.Name == option.Delay:
		return queues{c.g, c.Cost.Headroom}
	case c.Name == option.Equilibrium:
		return c.roads
	}
	return &c.Lagrangian
}

// hard reports whether the lagrangian prices the links.
func (c *control) hard() bool {
	return c.Fit.Active || c.Name != option.Delay && c.Name != option.Equilibrium
}

// baseLengths returns the lengths that the prices come on top of.
func (c *control) baseLengths() []float64 {
	if c.Fit.Active {
		return make([]float64, c.g.Links)
	}
	return c.base
}

// highestPrice is beyond any that a problem needs, and leaves sums finite.
const highestPrice = 1e200

// publish sets the lengths for a survey of this flow.
func (c *control) publish(flow []float64) {
	o, pricing, base := &c.Orders, c.pricing(), c.baseLengths()
	if o.Baseless = c.Fit.Active; c.Fit.Active {
		c.Lagrangian.normalize(flow, c.pace.drift)
	}
	for e, inverse := range c.g.Inverse {
		if c.Price[e] = 0; inverse > 0 {
			c.Price[e], _ = pricing.price(int32(e), flow[e])
		}
		if !(c.Price[e] <= highestPrice) {
			c.Price[e], c.Stalled = highestPrice, true
		}
		o.Length[e] = base[e] + c.Price[e]
	}
	c.Rent, o.Overload = c.rent(c.Price), o.Overload[:0]
	if !c.Elastic || c.g.Congestion(flow) <= 1 {
		return
	}
	for e, capacity := range c.g.Capacity {
		if o.Overload = append(o.Overload, 1); capacity > 0 && flow[e] > capacity {
			// The margin is for the rounding of the link's sum.
			o.Overload[e] = flow[e] / capacity * (1 + 1e-12)
		}
	}
}

// obeyed sees the flow that follows from the orders, and withdraws those that hold
// only once.
func (c *control) obeyed(flow []float64) {
	o := &c.Orders
	if o.Secure > 0 || o.Restart && o.Class > 0 && c.Name != option.MaxFlow {
		c.Lagrangian.reserve(flow)
	}
	o.Keep, o.Restart, o.Proved, o.Secure, o.FreezeBelow = false, false, 0, 0, 0
}

// open reads the opening round.
func (c *control) open(flow []float64, t *tally) {
	c.Orders.Opening, c.Orders.AtBase = false, false
	switch {
	case c.Elastic:
		c.openRates(flow, t)
	case c.Fit.Active:
		c.beginFit(flow)
	default:
		c.openCost(flow, t)
	}
	c.rescale()
}

// judge reads the survey of a flow under the published lengths, and gives the
// next orders.
func (c *control) judge(flow []float64, t *tally) {
	c.Round++
	switch {
	case c.Stalled && c.Round > 1:
	case c.Elastic:
		c.judgeRates(flow, t)
	case c.Fit.Active:
		c.judgeFit(flow, t)
	default:
		c.judgeCost(flow, t)
	}
	c.rescale()
}

// progress notes how far the present task is from its end, and reports whether
// that has stood still for too long.
func (c *control) progress(gap float64) (stalled bool) {
	if gap < 0.99*c.Mark {
		c.Mark, c.Marked = gap, c.Round
	}
	return c.Round-c.Marked >= c.pace.patience
}

// newTask starts the count of rounds without progress afresh.
func (c *control) newTask() { c.Mark, c.Marked = math.MaxFloat64, c.Round }

// aimAt sets the gap that the next rounds work towards.
func (c *control) aimAt(gap, goal float64) { c.Orders.Aim = max(goal, min(gap, 1)/30) }

// goal is a little below the gap, since a result is measured afresh.
func (c *control) goal() float64 { return 0.99 * c.gap }

// negligible is an amount of waste that hardly widens the gap.
func (c *control) negligible() float64 { return c.Orders.Aim * c.Worth / 4 }

// follows reports whether a flow has followed the prices so far that what is left
// of the links' violations is the multipliers' doing.
func (c *control) follows(waste, imbalance float64) bool {
	return waste <= max(imbalance, c.negligible())
}

// tighten updates the multipliers. ceiling is nil, or has the most that each may be.
// Unless the flow follows, penalties only fall, since larger ones would slow it more.
func (c *control) tighten(flow, ceiling []float64, follows bool) {
	tolerance := math.Inf(1)
	if follows {
		tolerance = c.tolerance()
	}
	c.Lagrangian.update(flow, ceiling, tolerance)
	c.rescale()
}

// tolerance is a violation of a link's target that does no harm.
func (c *control) tolerance() float64 {
	if c.Fit.Active {
		return c.Orders.Aim * c.Lagrangian.Target / 4
	}
	if c.Cost.Loose {
		return 1
	}
	if c.Levels.Rising {
		// A level that is slow to settle needs the last of its overload gone.
		waited := float64(1 + (c.Round-c.Levels.Since)/c.pace.effort/4)
		return c.Levels.Margin / (waited * waited)
	}
	return (1 - c.Lagrangian.Target) / 2
}

// rescale fits the lagrangian to the present aim and prices.
func (c *control) rescale() {
	if !c.hard() {
		return
	}
	l, links := &c.Lagrangian, float64(c.g.Links)
	// The floor adds an eighth of the aim to the gap.
	l.Floor = c.Orders.Aim * c.Worth / 8 / links
	// The method nears a limit from above, so its flows would never fit without a
	// margin. Giving up a share of the capacities costs that share of the rent.
	margin := c.Orders.Aim * c.Worth / max(c.Rent, c.Worth, math.SmallestNonzeroFloat64)
	switch {
	case c.Fit.Active:
		l.Floor = c.Orders.Aim / 8 / links
		l.scale(2/c.Worth, 0, c.concentration())
	case !c.Elastic:
		l.Floor, l.Target = 0, 1-max(0, min(c.Cost.Room, margin))/2
		l.scale(1, 0.3*c.Cost.Typical, 0)
	case c.Name == option.ProportionalFair:
		l.Target = 1 - margin/8
		l.scale(2, 0, max(1, c.Classes[c.Orders.Class].Count/links))
	case c.Name == option.MaxMinFair:
		l.Floor, l.Target = c.levelFloor(), 1-c.Levels.Margin
		l.scale(1, 1, 0)
	default:
		l.Target = 1 - margin/8
		l.scale(1, 1, 0)
	}
}

// sample returns the figures of the answer: those of the class with the widest gap.
func (c *control) sample() network.Sample {
	s := network.Sample{Round: c.Round, Congestion: c.Congestion}
	if c.Name == option.Congestion || !c.Elastic && !c.Cost.Feasible && c.Fit.Bound > 0 {
		s.LowerBound = c.Fit.Bound
		return s
	}
	widest := -1.0
	for k, class := range c.Classes[:c.Orders.Class+1] {
		if gap := c.classGap(k, class.Value, class.Bound); gap > widest {
			widest, s.Value, s.Bound = gap, class.Value+c.Orders.Offset[k], class.Bound+c.Orders.Offset[k]
		}
	}
	return s
}

func (c *control) classGap(k int, value, bound float64) float64 {
	return gapOf(value+c.Orders.Offset[k], bound+c.Orders.Offset[k])
}

// status returns how the solve has ended, or "".
func (c *control) status() network.Status {
	switch {
	case c.Fit.Overloaded && c.Done:
		return network.Infeasible
	case c.Stalled:
		return network.Stalled
	case c.Done:
		return network.Converged
	}
	return ""
}
