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
	"fmt"
	"github.com/mcfboard/mcfboard/internal/graph"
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
	metric *graph.Metric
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
	s.metric = graph.NewRouter(p.Graph, len(p.Sources)).NewMetric()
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
	s.metric.Set(s.length)
	neglect := neglectShare * gap * paid / s.p.TotalDemand
	s.eachOrigin(func(sc *scout, i int) {
		if save {
			s.origins[i].save()
		}
		sc.survey(&s.origins[i], s.metric, s.links, neglect)
	})
	return paid / volume, s.certify()
}

// settle balances the known detours, and sharpens the lengths as far as the
// last survey justifies.
func (s *state) settle(congestion, mean, bound float64) {
	// mean-bound is what rerouting could still gain under these lengths, and
	// congestion-mean is what their softness costs.
	aim := max(aimShare*(mean-bound), 0.3*s.p.Options.Gap*bound)
	soft := congestion - mean
	aim = max(aim, soft*minAim)
	sharpened, pass := 0, 0
	excess := mean - bound
	for pass < maxPasses && !s.m.Cancelled() {
		if excess < tune1*soft && soft > aim && sharpened < maxSharp {
			s.links.sharpen()
			sharpened++
		} else if pass > 0 && excess < innerShare*max(aim, soft) {
			break
		}
		pass++
		_, volume := s.links.totals()
		neglect := neglectShare * innerShare * max(aim, soft) * volume / s.p.TotalDemand
		excess = 0
		for i := range s.origins {
			o := &s.origins[i]
			for j := range o.detours {
				excess += s.links.balance(o, &o.detours[j], neglect)
			}
		}
		excess /= volume
		paid, volume := s.links.totals()
		soft = s.links.congestion() - paid/volume
	}
	if trace {
		n := 0
		for i := range s.origins {
			n += len(s.origins[i].detours)
		}
		fmt.Printf("U %.7f soft %.1e ex %.1e A %g det %d pass %d sharp %d -> soft %.1e ex %.1e\n", congestion, (congestion-mean)/mean, (mean-bound)/mean, s.links.sharpness, n, pass, sharpened, soft/mean, excess/mean)
	}
}

var tune1, aimShare, minAim, maxSharp = tune("RATIO", 1), tune("AIM", 0.3), tune("MINAIM", 0.1), int(tune("MS", 8))
