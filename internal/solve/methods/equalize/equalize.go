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
// After each pass over the detours the bias takes over a part of the present
// lengths, as in the exponential method of multipliers.
package equalize

import (
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

type state struct {
	p          *solver.Problem
	m          *solver.Monitor
	links      *links
	origins    []origin
	workspaces []*workspace
	// length is what this sweep's shortest paths are under, as is metric.
	length []float64
	metric *graph.Metric
	// A survey moves the detours that it keeps from oldHops to hops.
	hops, oldHops *hopStore
	// best is the congestion of the flows that the origins have saved. Until the
	// gap is met, it is the least so far.
	best float64
	// stale counts the sweeps since the gap last fell by progressShare of markedGap.
	stale     int
	markedGap float64
	// hard says that the last sweep used all its passes, and hardSweeps counts such.
	hard       bool
	hardSweeps int
	mean       average
	// work estimates the time spent, in visits to a link.
	work int
}

// Solve is a [solver.Sequential].
func Solve(p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	s := newState(p, m)
	if s.run(); m.Converged() && !p.Options.NoShorten {
		s.shorten()
	}
	return s.routes(), nil
}

// patience is the least number of sweeps without progress that make a stall.
const patience = 200

// run sweeps until the monitor stops it.
func (s *state) run() {
	s.m.Patience = patience
	for {
		if congestion := s.links.reprice(); s.best == 0 || congestion < s.best {
			s.save(congestion)
		}
		now := network.Sample{Congestion: s.best, LowerBound: s.m.Bound()}
		gap := min(max(now.Gap(), finestGap), 1)
		s.noteProgress(now.Gap())
		var excess float64
		if solver.Verdict(s.p.Options, now) != network.Converged {
			paid, volume := s.links.totals()
			if cost, done := s.survey(floorShare*gap, gap*paid); done {
				excess = max(paid/volume-s.certify(cost), 0)
			}
		}
		if !s.m.Round(s.best) {
			return
		}
		s.settle(excess, max(s.p.Options.Gap, finestGap)*s.m.Bound())
	}
}

func (s *state) save(congestion float64) {
	s.best = congestion
	s.eachOrigin(func(_ *workspace, i int) { s.origins[i].save() })
}

func newState(p *solver.Problem, m *solver.Monitor) *state {
	s := &state{
		p: p, m: m, links: newLinks(p.Graph), origins: make([]origin, len(p.Sources)),
		length: make([]float64, p.Graph.Links), metric: graph.NewIndex(p.Graph, len(p.Sources)).NewMetric(),
		hops: &hopStore{}, oldHops: &hopStore{},
	}
	for range min(parallel.Workers(), len(p.Sources)) {
		s.workspaces = append(s.workspaces, newWorkspace(p.Graph))
	}
	for i, span := range p.Sources {
		s.origins[i].own = p.Commodities[span.Lo:span.Hi]
	}
	copy(s.length, p.Graph.Inverse)
	if p.StartPrices != nil {
		s.links.resume(p.StartPrices, s.length)
	}
	s.certify(s.load())
	return s
}

// load gives every origin its first flow, and returns Σ amount·distance under s.length.
func (s *state) load() float64 {
	start, large := s.p.Start, solver.LargeDemand(s.p.Graph, s.p.TotalDemand)
	s.metric.Set(s.length)
	s.eachOrigin(func(ws *workspace, i int) {
		var own [][]network.Path
		if span := s.p.Sources[i]; start != nil {
			own = start[span.Lo:span.Hi]
		}
		ws.load(&s.origins[i], own, s.metric, large)
	})
	for _, o := range s.origins {
		for slot, e := range o.link {
			s.links.at[e].flow += o.flow[slot]
		}
	}
	return s.shortestCost()
}

func (s *state) eachOrigin(do func(ws *workspace, i int)) {
	parallel.For(len(s.workspaces), len(s.origins), func(worker, i int) { do(s.workspaces[worker], i) })
}

// treeWork is about what one source's shortest paths cost for each link, in visits.
const treeWork = 1

// shortestCost accounts for the trees that the origins have just grown, and
// returns Σ amount·distance in them.
func (s *state) shortestCost() (cost float64) {
	for i := range s.origins {
		cost += s.origins[i].cost
	}
	s.m.Work.ShortestPaths += int64(len(s.origins))
	s.work += treeWork * len(s.origins) * s.p.Graph.Links
	return cost
}

// certify offers the bound that s.length proves at this Σ amount·distance, and returns it.
func (s *state) certify(cost float64) float64 {
	bound := cost / s.p.Graph.Volume(s.length)
	s.m.Offer(bound, s.length)
	return bound
}
