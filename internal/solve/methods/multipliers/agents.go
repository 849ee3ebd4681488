package multipliers

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// agents are the demands of one shard.
type agents struct {
	*billboard
	demands []demand

	differ differ
	links  []int32
	shares []float32
}

func (b *billboard) Agents(own []solver.Commodity, start [][]network.Path) rounds.Agents {
	return b.AgentsWith(own, network.DemandAttributes{}, start)
}

func (b *billboard) AgentsWith(own []solver.Commodity, attributes network.DemandAttributes, start [][]network.Path) rounds.Agents {
	a, rows := &agents{billboard: b, differ: newDiffer(b.g.Links)}, &network.Instance{DemandAttrs: attributes}
	for i, c := range own {
		var earlier []network.Path
		if start != nil {
			earlier = start[i]
		}
		a.demands = append(a.demands, b.newDemand(c, rows, i, earlier))
	}
	return a
}

func (a *agents) Step(numbers []float64, vector []int64) {
	news, p, t := unflat(numbers, new(bulletin)), a.post(vector), a.newTally()
	n := a.read(&news.Orders)
	var finder paths.Finder
	if !news.Recount {
		finder = a.finderFor(n.Length)
	}
	for i := range a.demands {
		d := &a.demands[i]
		d.carryOut(news.Step)
		switch d.obey(n); {
		case n.Opening:
			d.open(n, finder, t)
			if !n.Elastic {
				d.keepFlow()
			}
		case !news.Recount:
			d.survey(n, finder, t)
			a.propose(d, n, news, p, t)
		}
		for j := range d.columns {
			c := &d.columns[j]
			a.addColumn(p.flow, c, c.flow)
			a.addColumn(p.candidate, c, c.candidate)
			a.addColumn(p.change, c, c.move)
		}
		p.add(t)
		t.clear()
	}
}

// keepFlow makes the first flow the answer, so that a run may end on any board.
func (d *demand) keepFlow() {
	for i := range d.columns {
		d.columns[i].kept = d.columns[i].flow
	}
}

func (d *demand) carryOut(step float64) {
	for i := range d.columns {
		c := &d.columns[i]
		c.flow, c.move = max(0, c.flow+step*c.move), 0
	}
}

// propose sets the moves of a demand's columns.
func (a *agents) propose(d *demand, n *notice, news *bulletin, p post, t *tally) {
	if len(d.columns) == 0 || len(d.columns) == 1 && d.least == d.most {
		return
	}
	cheapest, least := &d.columns[0], math.Inf(1)
	for j := range d.columns {
		if length := d.columns[j].length(n.Length); length < least {
			cheapest, least = &d.columns[j], length
		}
	}
	rate := d.rate()
	for j := range d.columns {
		c := &d.columns[j]
		if c == cheapest || c.flow == 0 {
			continue
		}
		a.links, a.shares = a.differ.append(a.links[:0], a.shares[:0], c, cheapest)
		var saving, stiffness float64
		for k, e := range a.links {
			saving -= float64(a.shares[k]) * n.Length[e]
			stiffness += news.Stiffness[e]
		}
		if saving > 0 {
			a.addAlong(p.crowd, a.links, c.flow)
			c.move = -c.flow * min(1, saving/stiffness)
			cheapest.move -= c.move
		}
	}
	if d.least < d.most {
		a.proposeRate(d, n, news, p, t, cheapest, least, rate)
	}
}

// proposeRate adds to the cheapest column, or takes from all in proportion.
func (a *agents) proposeRate(d *demand, n *notice, news *bulletin, p post, t *tally, cheapest *column, length, rate float64) {
	g := n.gains[d.class]
	want := clamp(g.response(length), d.least, d.most) - rate
	marginal, fall := g.marginal(rate)
	if want*(marginal-length) <= 0 {
		return
	}
	// The demand counts in the crowd with the most that it may move. If its gain is
	// curved, that vanishes near the optimum, and its rate stands in.
	most := min(math.Abs(want), cheapest.narrowest(a.g.Capacity))
	if _, steep := g.(logarithmic); steep {
		most = min(most, 0.5/marginal)
	}
	weight := most
	if fall > 0 {
		weight = max(most, rate)
	}
	a.addAlong(p.crowd, cheapest.links, weight)
	change := clamp((marginal-length)/(fall+cheapest.length(news.Stiffness)/weight), -most, most)
	if change > 0 {
		cheapest.move += change
	}
	for j := 0; change < 0 && j < len(d.columns); j++ {
		c := &d.columns[j]
		c.move += (c.flow + c.move) * change / rate
	}
	for i, step := range [3]float64{0, 0.5, 1} {
		marginal, _ := g.marginal(rate + step*change)
		t.sums[sumRise+i] += marginal * change
	}
}

func (a *agents) Routes(numbers []float64) [][]network.Path {
	keep := unflat(numbers, new(bulletin)).Orders.Keep
	routes := make([][]network.Path, len(a.demands))
	for i := range a.demands {
		routes[i] = a.demands[i].simplePaths(keep)
	}
	return routes
}
