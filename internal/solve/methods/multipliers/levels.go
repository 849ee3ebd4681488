package multipliers

import "math"

// levels is about max-min fairness, by progressive filling. All rates of a class
// are drawn towards one level. That first falls onto the lowest level that a
// bottleneck allows, until the prices prove it. It then rises. Wherever demands
// fall short of it, they have met their bottleneck, and are frozen.
//
// Bottlenecks within one width of each other are found together. That bounds the
// number of levels, and may shift a rate behind two of them by that width.
type levels struct {
	// Rising says that the lowest level is proven.
	Rising bool
	// Passed is a level that all demands which are not frozen have reached. The next
	// is Stride above it, relative to the span.
	Passed, Stride float64
	// Margin is the share of each capacity that the lagrangian aims to leave.
	Margin float64
	// Since is the round in which the task last changed. Polished counts rounds
	// after the gap was met. Both serve the other gains too.
	Since, Polished int
}

const (
	// A level has settled once each rate is within residualShare widths of its
	// response, and the waste is within signalShare of the squared shortfalls.
	residualShare, signalShare = 0.125, 0.5
	// A demand is frozen if it is freezeShare widths short.
	freezeShare = 0.25
	// levelRounds is the most rounds that a level gets to settle.
	levelRounds = 40
	widthScale  = 0.5
)

// width is the resolution of the levels above the lowest.
func (c *control) width() float64 { return widthScale * math.Sqrt(min(c.gap, 0.1)) }

// levelFloor returns a Floor that is small beside the prices of a bottleneck.
func (c *control) levelFloor() float64 {
	o := &c.Orders
	if c.Levels.Rising {
		return c.width() * o.span() / 1000
	}
	return o.Aim * c.Worth / 8 / float64(c.g.Links)
}

func (c *control) beginLevels() {
	o := &c.Orders
	full := c.Classes[o.Class].Full
	o.Level, o.Secured, o.Due[o.Class] = full*(1+o.Aim), 0, full
	o.Reach, c.Worth = o.Level, o.Aim*o.span()
	clear(c.Lagrangian.Multiplier)
}

// narrowLevel lowers the level to just above the least bound so far.
func (c *control) narrowLevel(t *tally, bound float64) {
	o := &c.Orders
	best, offset := &c.Classes[o.Class], o.Offset[o.Class]
	c.Worth = max(t.sums[sumSlope], o.Aim/8) * o.span()
	c.Levels.Margin = o.Aim / 8 * c.Worth / max(c.Rent, c.Worth, math.SmallestNonzeroFloat64)
	least := min(bound, best.Bound)
	o.Due[o.Class] = least
	o.Level = min(o.Level, least+(least+offset)*o.Aim/2)
	o.Secured, o.Reach = min(best.Value, least), o.Level+o.span()*c.gap
}

func (c *control) beginRising() {
	o, l := &c.Orders, &c.Levels
	best := &c.Classes[o.Class]
	l.Rising, l.Passed, l.Stride, l.Margin = true, best.Value, c.width(), c.goal()/16
	o.Restart, o.Secure = true, max(best.Bound, math.SmallestNonzeroFloat64)
	best.Allowed = max(c.goal(), 1.5*c.classGap(o.Class, best.Value, best.Bound))
	if o.Class < len(c.Classes)-1 {
		best.Allowed /= 2
	}
	o.Due[o.Class] = best.Bound
	c.setLevel(l.Passed + l.Stride*(l.Passed+o.Offset[o.Class]))
}

func (c *control) setLevel(level float64) {
	c.Orders.Level, c.Levels.Since = level, c.Round
	c.Orders.Aim, c.Worth = c.gap, signalShare*c.Orders.span()*c.width()*c.width()/c.gap
	c.newTask()
}

// judgeLevel follows a survey at a level above the lowest.
func (c *control) judgeLevel(flow []float64, t *tally) {
	o, l := &c.Orders, &c.Levels
	span, width, short := o.span(), c.width(), t.peaks[peakShort]
	rounds := c.Round - l.Since
	late := rounds >= levelRounds*c.pace.effort
	narrowest := l.Passed + width*(l.Passed+o.Offset[o.Class])
	overshot := short > width && o.Level > narrowest*(1+1e-9)
	scale := max(width, short)
	allowed := signalShare * max(t.sums[sumSignal], span*width*width)
	c.Worth = allowed / o.Aim
	settled := t.peaks[peakResidual] <= residualShare*scale && t.sums[sumWaste]+c.Lagrangian.imbalance(flow) <= allowed
	switch now := c.assess(t, o.Class+1); {
	case overshot && (settled || late || rounds >= 3*c.pace.effort):
		l.Stride = width
		c.setLevel(max(narrowest, o.Level-span*(short-width/2)))
	case overshot:
	case (settled && c.Lagrangian.overload(flow) <= l.Margin*min(float64(1+rounds/c.pace.effort)/16, 1) || late) && c.spares(now, o.Class+1):
		c.keep(now, flow)
		c.pass(t)
	case rounds >= c.pace.patience:
		c.Unsettled = true
		c.endClass()
	}
}

// pass secures the rates at a level that has settled, and goes on to the next.
func (c *control) pass(t *tally) {
	o, l := &c.Orders, &c.Levels
	width := c.width()
	if t.sums[sumOpen] == 0 {
		c.endClass()
		return
	}
	o.Secure, o.FreezeBelow = o.Level, o.Level-freezeShare*width*o.span()
	if l.Stride *= 2; t.peaks[peakShort] > freezeShare*width {
		l.Stride = width
	}
	l.Passed = max(l.Passed, o.FreezeBelow)
	c.setLevel(l.Passed + l.Stride*(l.Passed+o.Offset[o.Class]))
}
