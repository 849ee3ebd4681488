// Package equalize is the default sequential solver: rerouting under
// exponential lengths, with Newton steps.
//
// It keeps link flows per source, not paths per commodity, so a sweep costs the
// same for one demand per source as for thousands. A sweep grows one
// shortest-path tree per source, on all cores. The trees give the lower bound,
// and show where a source's flow takes a dearer way between two nodes than it
// could. Each such pair of ways is a detour, and the sweep then moves flow
// within the detours until their sides cost the same. Traffic assignment knows
// detours as paired alternative segments.
//
// The lengths are the gradient of Σ exp(bias + sharpness·flow/capacity). Once
// the flow is near that sum's minimum, the sharpness grows, and later the bias
// takes over the lengths, as in the exponential method of multipliers.
package equalize

import (
	"github.com/mcfboard/mcfboard/internal/parallel"
	"github.com/mcfboard/mcfboard/internal/solver"
	"github.com/mcfboard/mcfboard/network"
)

var (
	firstSharpness = tune("A0", 4)
	lastSharpness  = tune("A1", 64)
	// floorShare is the part of the gap that the floor under all lengths may cost.
	floorShare = tune("FLOOR", 0.02)
	// neglectShare is the part of the gap below which a saving is ignored.
	neglectShare = tune("NEG", 0.05)
	maxPasses    = int(tune("PASS", 20))
	innerShare   = tune("INNER", 0.1)
	grow         = tune("GROW", 2)
	trace        = tune("TRACE", 0) > 0
)

type state struct {
	p       *solver.Problem
	m       *solver.Monitor
	links   *links
	origins []origin
	scouts  []*scout
	// length is what the trees of this sweep are grown under.
	length []float64
	// best is the least congestion so far, which the origins have saved.
	best float64
}

// Solve is a [solver.Sequential].
func Solve(p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	s := newState(p, m)
	for gap := 1.0; ; {
		congestion := s.links.reprice()
		improved := s.best == 0 || congestion < s.best
		if improved {
			s.best = congestion
		}
		gap = min(gap, network.Sample{Congestion: s.best, LowerBound: m.Bound()}.Gap())
		if gap <= p.Options.Gap && improved && !s.finish() {
			break
		}
		mean, bound := s.survey(gap, improved)
		if !m.Round(s.best) {
			break
		}
		s.settle(congestion, mean, bound)
	}
	return s.routes(), nil
}

func (s *state) finish() bool {
	for i := range s.origins {
		s.origins[i].save()
	}
	return s.m.Round(s.best)
}

func newState(p *solver.Problem, m *solver.Monitor) *state {
	s := &state{p: p, m: m, links: newLinks(p.Graph), origins: make([]origin, len(p.Sources)), length: make([]float64, p.Graph.Links)}
	for range min(parallel.Workers(), len(p.Sources)) {
		s.scouts = append(s.scouts, newScout(p.Graph))
	}
	copy(s.length, p.Graph.Inverse)
	if p.StartPrices != nil {
		s.links.resume(p.StartPrices, s.length)
	}
	s.eachOrigin(func(sc *scout, i int) {
		span := p.Sources[i]
		var start [][]network.Path
		if p.Start != nil {
			start = p.Start[span.Lo:span.Hi]
		}
		s.origins[i].own = p.Commodities[span.Lo:span.Hi]
		sc.load(&s.origins[i], start, s.length)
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

// certify offers the bound that the latest trees prove, and returns it.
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

// survey grows all trees and collects detours. It returns the mean utilization,
// weighted by price, and the bound.
func (s *state) survey(gap float64, save bool) (mean, bound float64) {
	paid, volume := s.links.publish(s.length, floorShare*max(gap, 1e-9))
	neglect := neglectShare * gap * paid / s.p.TotalDemand
	s.eachOrigin(func(sc *scout, i int) {
		if save {
			s.origins[i].save()
		}
		sc.survey(&s.origins[i], s.length, s.links, neglect)
	})
	return paid / volume, s.certify()
}

// settle balances the known detours.
func (s *state) settle(congestion, mean, bound float64) {
	// mean-bound is what rerouting could still gain under these lengths, and
	// congestion-mean is what their softness costs.
	if mean-bound < tune1*(congestion-mean) {
		s.links.sharpen()
	}
	paid, volume := s.links.totals()
	goal := innerShare * max(mean-bound, 0.1*(congestion-mean)) * volume
	neglect := neglectShare * goal / s.p.TotalDemand
	_ = paid
	pass := 0
	for pass < maxPasses {
		pass++
		var excess float64
		for i := range s.origins {
			o := &s.origins[i]
			for j := range o.detours {
				excess += s.links.balance(o, &o.detours[j], neglect)
			}
		}
		if excess < goal || s.m.Cancelled() {
			break
		}
	}
	if trace {
		n := 0
		for i := range s.origins {
			n += len(s.origins[i].detours)
		}
		println("U", congestion, "U-mean", (congestion-mean)/mean, "mean-bound", (mean-bound)/mean, "A", s.links.sharpness, "detours", n, "passes", pass)
	}
}

var tune1 = tune("RATIO", 1)
