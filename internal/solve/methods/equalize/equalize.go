// Package equalize is the default sequential solver: rerouting under
// exponential lengths, with Newton steps.
//
// It keeps link flows per source, not paths per commodity, so a sweep costs
// about the same for one demand per source as for thousands. A sweep finds every
// source's shortest paths, on all cores. They give the lower bound, and show
// where a source's flow takes a dearer way between two nodes than it could. Each
// such pair of ways is a detour, and the sweep then moves flow within the
// detours until their sides cost the same. Traffic assignment knows detours as
// paired alternative segments.
//
// The lengths are the gradient of Σ exp(bias + sharpness·flow/congestion/capacity).
// Whenever the flow is near that sum's minimum, the bias takes over the present
// lengths, as in the exponential method of multipliers. The sharpness rises
// while minima are easy to reach, and falls when they are not.
package equalize

import (
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

const (
	// floorShare is the part of the gap that the floor under all lengths may cost.
	floorShare = 0.02
	// neglectShare is the part of a gap below which savings are ignored.
	neglectShare = 0.05
	// A sweep tightens until the softness is aimShare of the surveyed excess or
	// of the requested gap, but at most to settledShare of what it was. It then
	// balances until the excess is settledShare of the softness.
	aimShare, settledShare = 0.3, 0.1
	// maxPasses limits a sweep's passes over the detours. A minimum is easy if
	// it takes at most easyPasses, and hard if it takes more than hardPasses.
	maxPasses, easyPasses, hardPasses = 30, 2, 15
	// finestGap is about where rounding takes over, so nothing aims lower.
	finestGap = 1e-13
)

type state struct {
	p       *solver.Problem
	m       *solver.Monitor
	links   *links
	origins []origin
	scouts  []*scout
	// length is what this sweep's shortest paths are under, as is metric.
	length []float64
	metric *graph.Metric
	// A survey moves the detours that it keeps from oldSteps to steps.
	steps, oldSteps *stepStore
	// best is the least congestion so far, whose flows the origins have saved.
	best float64
}

// Solve is a [solver.Sequential].
func Solve(p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	s := newState(p, m)
	s.run()
	return s.routes(), nil
}

// run sweeps until the monitor stops it.
func (s *state) run() {
	for {
		congestion := s.links.reprice()
		if s.best == 0 || congestion < s.best {
			s.best = congestion
			s.eachOrigin(func(_ *scout, i int) { s.origins[i].save() })
		}
		now := network.Sample{Congestion: s.best, LowerBound: s.m.Bound()}
		var excess float64
		if solver.Verdict(s.p.Options, now) != network.Converged {
			excess = s.survey(min(max(now.Gap(), finestGap), 1))
		}
		if !s.m.Round(s.best) {
			return
		}
		s.settle(excess)
	}
}

func newState(p *solver.Problem, m *solver.Monitor) *state {
	s := &state{
		p: p, m: m, links: newLinks(p.Graph), origins: make([]origin, len(p.Sources)),
		length: make([]float64, p.Graph.Links), metric: graph.NewIndex(p.Graph, len(p.Sources)).NewMetric(),
		steps: &stepStore{}, oldSteps: &stepStore{},
	}
	for range min(parallel.Workers(), len(p.Sources)) {
		s.scouts = append(s.scouts, newScout(p.Graph))
	}
	copy(s.length, p.Graph.Inverse)
	if p.StartPrices != nil {
		s.links.resume(p.StartPrices, s.length)
	}
	s.metric.Set(s.length)
	s.eachOrigin(func(sc *scout, i int) {
		span := p.Sources[i]
		var start [][]network.Path
		if p.Start != nil {
			start = p.Start[span.Lo:span.Hi]
		}
		s.origins[i].own = p.Commodities[span.Lo:span.Hi]
		sc.load(&s.origins[i], start, s.metric)
	})
	for _, o := range s.origins {
		for slot, e := range o.link {
			s.links.at[e].flow += o.flow[slot]
		}
	}
	s.certify()
	return s
}

func (s *state) eachOrigin(do func(sc *scout, i int)) {
	parallel.For(len(s.scouts), len(s.origins), func(worker, i int) { do(s.scouts[worker], i) })
}

// certify offers the bound that the latest shortest paths prove, and returns it.
func (s *state) certify() float64 {
	var cost float64
	for i := range s.origins {
		cost += s.origins[i].cost
	}
	bound := cost / s.p.Graph.Volume(s.length)
	s.m.Work.ShortestPaths += int64(len(s.origins))
	s.m.Offer(bound, s.length)
	return bound
}

// survey finds all shortest paths and collects detours. It returns the excess.
//
// The gap under one set of lengths has two parts. With mean the utilization
// weighted by price, the excess mean - bound is what rerouting can still gain,
// and the softness congestion - mean is what only other lengths can.
func (s *state) survey(gap float64) (excess float64) {
	paid, volume := s.links.publish(s.length, floorShare*gap)
	s.metric.Set(s.length)
	neglect := neglectShare * gap * paid / s.p.TotalDemand
	s.steps, s.oldSteps = s.oldSteps, s.steps
	s.steps.clear()
	for _, sc := range s.scouts {
		sc.store, sc.room = s.steps, nil
	}
	s.eachOrigin(func(sc *scout, i int) { sc.survey(&s.origins[i], s.metric, s.links, neglect) })
	return paid/volume - s.certify()
}

// settle balances the known detours, and tightens the lengths whenever the
// excess within them falls below the softness. It stops tightening once the
// softness is small beside the excess that the survey found, since detours that
// are still unknown then matter more.
func (s *state) settle(excess float64) {
	soft, volume := s.links.softness()
	aim := max(aimShare*excess, settledShare*soft, aimShare*max(s.p.Options.Gap, finestGap)*s.m.Bound())
	pass, effort := 0, easyPasses
	for ; pass < maxPasses && !s.m.Cancelled(); pass++ {
		if excess < soft && soft > aim {
			s.links.tighten(effort <= easyPasses)
			_, volume = s.links.softness()
			effort = 0
		} else if pass > 0 && excess < settledShare*max(aim, soft) {
			break
		}
		neglect := neglectShare * settledShare * max(aim, soft) * volume / s.p.TotalDemand
		excess = 0
		for i := range s.origins {
			excess += s.links.pass(&s.origins[i], neglect) / volume
		}
		soft, volume = s.links.softness()
		effort++
	}
	if pass == maxPasses && effort > hardPasses {
		s.links.soften()
	}
}
