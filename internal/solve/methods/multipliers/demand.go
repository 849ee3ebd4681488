package multipliers

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A demand is the state of one commodity. It acts on orders alone.
type demand struct {
	paths.Demand
	class int32
	// Its rate must stay between least and most.
	least, most float64
	// distance is that of the last survey. nearest is that under the base lengths.
	distance, nearest float64
	// proved has its distance under the prices that prove each later class's bound.
	proved  []float64
	columns []column
}

// A column is a route that a demand holds.
type column struct {
	links []int32
	// spread is nil for a simple path.
	spread *paths.Route
	// flow may overload links. candidate is the part of it that fitted in the last
	// survey, and kept is the column's flow in the best answer so far.
	flow, candidate, kept float64
	// move is the change of flow that it has proposed to the board.
	move float64
}

func (c *column) route() paths.Route {
	if c.spread != nil {
		return *c.spread
	}
	return paths.Route{Links: c.links}
}

func (c *column) length(length []float64) (sum float64) {
	if c.spread != nil {
		return c.spread.Length(length)
	}
	for _, e := range c.links {
		sum += length[e]
	}
	return sum
}

// narrowest returns the least capacity on the column.
func (c *column) narrowest(capacity []float64) float64 {
	least := uint64(math.MaxUint64)
	for _, e := range c.links {
		least = min(least, math.Float64bits(capacity[e]))
	}
	return math.Float64frombits(least)
}

// newDemand returns commodity c, which has this row in the attributes, on those of
// its earlier paths that are still allowed.
func (m *model) newDemand(c solver.Commodity, attributes *network.Instance, row int, start []network.Path) demand {
	d := demand{Demand: paths.DemandOf(c, attributes, row), class: m.classOf(attributes, row), least: c.Amount, most: c.Amount}
	if m.Elastic {
		d.least = 0
	}
	if m.Name == option.MaxFlowUncapped {
		d.most = math.Inf(1)
	}
	if int(d.class) < len(m.priorities)-1 {
		d.proved = make([]float64, len(m.priorities))
	}
	for _, path := range start {
		if d.class == 0 && path.Flow > 0 && m.rule.Allows(d.Demand, path.Links) {
			d.columns = append(d.columns, column{links: path.Links, flow: path.Flow})
		}
	}
	if len(d.columns) > 0 && len(d.columns) < len(start) {
		d.scale(c.Amount / d.rate())
	}
	return d
}

func (d *demand) rate() (rate float64) {
	for i := range d.columns {
		rate += d.columns[i].flow
	}
	return rate
}

func (d *demand) scale(factor float64) {
	for i := range d.columns {
		d.columns[i].flow *= factor
	}
}

// hold adds a route without flow, unless the demand has it.
func (d *demand) hold(route paths.Route) {
	next := column{links: route.Links}
	if route.Shares != nil || route.Label != nil {
		next.spread = new(route)
	}
	if !slices.ContainsFunc(d.columns, func(c column) bool {
		return slices.Equal(c.links, route.Links) && slices.Equal(c.route().Shares, route.Shares)
	}) {
		d.columns = append(d.columns, next)
	}
}

// open gives a demand of the first class its first flow, and reports its size.
func (d *demand) open(n *notice, finder paths.Finder, t *tally) {
	k := int(d.class)
	t.class(k)[classCount]++
	t.class(k)[classGain] += n.measure(k).total(d.Amount)
	t.raise(peakClass+k, d.Amount/n.TotalDemand)
	if k > 0 {
		return
	}
	d.distance = finder.Distance(d.Demand)
	if t.sums[sumPaid] += d.Amount * d.distance; n.AtBase {
		d.nearest = d.distance
	}
	if len(d.columns) == 0 {
		d.hold(finder.Route())
		d.columns[0].flow = d.Amount
	}
	for i := range d.columns {
		if c := &d.columns[i]; n.Elastic {
			c.flow = min(c.flow, c.narrowest(n.g.Capacity))
		}
	}
}

// obey carries out the orders that follow from the last survey.
func (d *demand) obey(n *notice) {
	if int(d.class) > n.Class {
		return
	}
	var kept float64
	for i := range d.columns {
		c := &d.columns[i]
		if n.Keep {
			c.kept = c.candidate
		}
		if n.Restart {
			c.flow = c.kept
		}
		kept += c.kept
	}
	if int(d.class) < n.Proved {
		d.proved[n.Proved] = d.distance
	}
	switch {
	case int(d.class) < n.Class && n.Restart && n.Name != option.MaxFlow:
		d.least, d.most = kept, kept
	case n.Secure > 0 && d.least < d.most:
		rate := d.rate()
		d.least = clamp(min(kept, n.Secure), d.least, d.most)
		if rate < min(n.FreezeBelow, d.Amount*(1-1e-9)) {
			d.most = d.least
		}
		if kept >= d.least {
			d.restore()
		}
		if rate = d.rate(); rate > 0 {
			d.scale(d.least / rate)
		}
	}
}

// restore goes back to the kept flow.
func (d *demand) restore() {
	for i := range d.columns {
		d.columns[i].flow = d.columns[i].kept
	}
}

// survey takes up the cheapest allowed route, and adds the demand to the tally.
func (d *demand) survey(n *notice, finder paths.Finder, t *tally) {
	if int(d.class) > n.Class {
		return
	}
	rate, candidate, spent, held := d.price(n)
	if d.distance = held; held > d.nearest || n.Baseless {
		if d.distance = finder.Distance(d.Demand); d.distance < held*(1-n.leastSaving()) && d.wantsRoute(n, rate) {
			d.hold(finder.Route())
		}
	}
	t.sums[sumWaste] += max(0, spent-rate*d.distance)
	if n.Elastic {
		d.tallyRate(n, t, rate, candidate)
	} else {
		t.sums[sumPaid] += d.Amount * d.distance
	}
}

// wantsRoute reports whether the demand would send anything at its distance.
func (d *demand) wantsRoute(n *notice, rate float64) bool {
	return rate > 0 || d.most > 0 && n.gains[d.class].response(d.distance) > 0
}

// price sets the candidates and lets go of idle columns. It returns the rate, the
// candidate rate, what the flow pays, and the length of the cheapest column.
func (d *demand) price(n *notice) (rate, candidate, spent, held float64) {
	held = math.Inf(1)
	used := 0
	for i := range d.columns {
		c := &d.columns[i]
		if c.flow == 0 && c.kept == 0 && c.candidate == 0 {
			continue
		}
		length := c.length(n.Length)
		if c.candidate = c.flow; len(n.Overload) > 0 && c.flow > 0 {
			var worst uint64
			for _, e := range c.links {
				worst = max(worst, math.Float64bits(n.Overload[e]))
			}
			c.candidate /= math.Float64frombits(worst)
		}
		rate, candidate, spent, held = rate+c.flow, candidate+c.candidate, spent+c.flow*length, min(held, length)
		if used != i {
			d.columns[used] = *c
		}
		used++
	}
	clear(d.columns[used:])
	d.columns = d.columns[:used]
	return rate, candidate, spent, held
}

// tallyRate adds what the control must know of a demand whose rate is not given.
func (d *demand) tallyRate(n *notice, t *tally, rate, candidate float64) {
	k, g := int(d.class), n.gains[d.class]
	t.class(k)[classGain] += n.measure(k).total(candidate)
	for later := k + 1; later <= n.Class; later++ {
		t.class(later)[classEarlier] += candidate * d.proved[later]
	}
	if k < n.Class {
		t.sums[sumPaid] += candidate * d.distance
	}
	if d.least < d.most {
		t.sums[sumWaste] += d.regret(n, rate)
	}
	switch n.Name {
	case option.MaxFlowUncapped:
		t.raise(peakShort, 1-d.distance)
	case option.MaxMinFair:
		d.tallyLevel(n, t, rate, candidate)
	case option.MaxFlow:
		for i, markup := range n.markups() {
			t.sums[sumSurplus+i] += d.surplus(g, markup*d.distance)
		}
	default:
		if k == n.Class {
			t.sums[sumSurplus] += d.surplus(g, d.distance)
		}
	}
}

// surplus returns the most that the demand can gain at a price, less what it pays.
func (d *demand) surplus(g gain, price float64) float64 {
	rate := clamp(g.response(price), 0, d.Amount)
	return g.total(rate) - rate*price
}

// regret returns about what the demand could gain by another rate. It counts no
// more of a rise than one route could carry.
func (d *demand) regret(n *notice, rate float64) float64 {
	g := n.gains[d.class]
	change := clamp(g.response(d.distance), d.least, d.most) - rate
	if change == 0 {
		return 0
	}
	marginal, fall := g.marginal(rate)
	if change > rate && len(d.columns) > 0 {
		change = min(change, d.columns[len(d.columns)-1].narrowest(n.g.Capacity))
	}
	if fall > 0 {
		change /= 2
	}
	return max(0, (marginal-d.distance)*change)
}

// tallyLevel adds what max-min fairness needs.
func (d *demand) tallyLevel(n *notice, t *tally, rate, candidate float64) {
	k := int(d.class)
	if due := min(d.Amount, n.Due[k]); candidate < due {
		t.raise(peakClass+k, 1-candidate/due)
	}
	if k < n.Class {
		return
	}
	t.sums[sumTrial] += min(d.Amount/n.trial(), 1) * d.distance
	if d.Amount <= n.Secured {
		t.sums[sumSurplus] -= d.Amount * d.distance
	} else {
		t.sums[sumSlope] += min(d.Amount/n.Reach, 1) * d.distance
	}
	if d.least == d.most {
		return
	}
	span := n.span()
	t.raise(peakResidual, math.Abs(clamp(n.gains[k].response(d.distance), d.least, d.most)-rate)/span)
	if short := n.Level - rate; rate < d.Amount*(1-1e-9) {
		t.sums[sumOpen]++
		t.sums[sumSignal] += short * short / span
		t.raise(peakShort, short/span)
	}
}

// answer returns the demand's part of the best answer so far.
func (d *demand) answer(keep bool) (flows []paths.Flow) {
	for i := range d.columns {
		c := &d.columns[i]
		amount := c.kept
		if keep {
			amount = c.candidate
		}
		if amount > 0 {
			flows = append(flows, paths.Flow{Route: c.route(), Amount: amount})
		}
	}
	return flows
}

// simplePaths is answer as paths. A route that is none gives its label.
func (d *demand) simplePaths(keep bool) (routes []network.Path) {
	for _, flow := range d.answer(keep) {
		if flow.Label != nil {
			flow.Links = flow.Label
		}
		routes = append(routes, network.Path{Links: flow.Links, Flow: flow.Amount})
	}
	return routes
}
