package equalize

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// Shortening is the same method of multipliers for another problem: the least
// Σ weight·flow with no link above a target. The flow may pass the target on the
// way, and is saved whenever it is cheaper and within the gap. Every survey also
// bounds the least cost from below, which says when to stop.

const (
	// costGap is how near the least cost at its congestion a flow must be.
	costGap = 0.03
	// At first, flows pay tollShare as much in tolls as in prices. The tolls may
	// outgrow that by a factor of e^tollGrowth.
	tollShare, tollGrowth = 0.3, 3
	shortenSharpness      = 32
	// Without proof, shortening ends after workFactor times the work that the gap
	// took and spareWork more. It gets as much again to return within the gap.
	// Each of the two lasts mostSweeps at most, however little those do.
	workFactor, spareWork, mostSweeps = 2, 4e6, 100
)

// A ceiling holds links to a utilization, by prices that are not relative to each
// other alone but to the tolls.
type ceiling struct {
	// cost is Σ weight·flow at the start.
	target, cost float64
	// logToll is the logarithm of the toll per weight, where a link without bias
	// has a capacity·length of 1 at the target.
	logToll, mostLogToll float64
}

// shorten lowers Σ weight·flow, and keeps the congestion within the gap.
func (s *state) shorten() {
	s.restore()
	ls, cost, limit := s.links, s.links.cost(), solver.Limit(s.p.Options, s.m.Bound())
	if !(cost > 0 && cost < math.MaxFloat64) {
		return
	}
	began, budget := s.work, workFactor*s.work+spareWork
	s.impose(&ceiling{target: min(s.best, (s.m.Bound()+limit)/2), cost: cost})
	var floor solver.CostFloor
	for finishing := false; ; {
		now, spent := ls.cost(), s.work-began
		paid, volume := ls.totals()
		loss := costGap * ls.toll * now
		lift := floorShare * min(loss/volume/s.best, 1)
		shortest, done := s.survey(lift, loss)
		if done {
			floor.Add(shortest, volume*(1+lift), ls.toll)
		}
		if cost <= floor.At(s.best)*(1+costGap) {
			s.m.Polish(s.best)
			return
		}
		// Once the cost is near the least, only the congestion is left to mend.
		_, whole := ls.softness()
		excess := max(paid+ls.toll*now-shortest, 0)
		if !finishing && (excess < loss || spent > budget) {
			finishing, s.hard = true, false
		}
		if room := limit - ls.ceiling.target; finishing {
			ls.leniency = min(max(room, finestGap*limit)*whole/loss, 1)
		}
		s.settle(ls.leniency*excess/whole, ls.leniency*loss/whole)
		congestion := ls.reprice()
		if now = ls.cost(); congestion <= limit && now < cost {
			s.save(congestion)
			cost = now
		}
		s.work = max(s.work, began+spent+budget/mostSweeps)
		spent = s.work - began
		if !s.m.Polish(s.best) || cost <= floor.At(s.best)*(1+costGap) || spent > budget && congestion <= limit || spent > 2*budget {
			return
		}
	}
}

// impose turns the lengths of the solved problem into the first prices under c.
func (s *state) impose(c *ceiling) {
	ls := s.links
	for ls.sharpness > shortenSharpness {
		ls.soften()
	}
	ls.sharpness, ls.ceiling, s.stale, s.hard = shortenSharpness, c, 0, false
	s.mean = average{}
	ls.reprice()
	_, volume := ls.totals()
	c.logToll = math.Log(tollShare * s.best * volume / c.cost / ls.toll)
	c.mostLogToll = c.logToll + tollGrowth
	ls.reprice()
}

// restore goes back to the saved flows.
func (s *state) restore() {
	for e := range s.links.at {
		s.links.at[e].flow = 0
	}
	for _, o := range s.origins {
		clear(o.flow[copy(o.flow, o.saved):])
		for slot, flow := range o.saved {
			s.links.at[o.link[slot]].flow += flow
		}
	}
}
