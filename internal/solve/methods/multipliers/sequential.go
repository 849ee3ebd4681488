package multipliers

import (
	"context"
	"sync/atomic"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Name is the algorithm that a result of [Solve] names.
const Name = "multipliers"

var sequentialPace = pace{patience: 300, effort: 1, drift: 0.5}

// A sequential is a solve in one process.
type sequential struct {
	*control
	p         *solver.Problem
	cancelled func() bool
	demands   []demand
	// pieces cuts the sources into runs, whatever the number of cores.
	pieces []solver.Span
	flow   []float64
	mover  *mover
}

// Solve solves a problem that passes [Check] in one process. However it is
// stopped, it returns a true flow and bound.
func Solve(ctx context.Context, p *solver.Problem) (*network.Result, error) {
	m, err := newModel(rounds.CommonOf(p))
	if err != nil {
		return nil, err
	}
	history := newHistory(p)
	if p, err = m.withPlainStart(ctx, p); err != nil {
		return nil, err
	}
	thins := p.Options.MaxPaths > 0 || p.Options.MinShare > 0
	if thins {
		m.gap = max(m.gap*reserve, finestGap)
	}
	answer := m.solve(ctx, p, history.add)
	if thins {
		answer = m.thin(ctx, p, answer)
	}
	r, err := m.result(p, answer.routes, answer.proof, answer.status)
	if err != nil {
		return nil, err
	}
	r.Algorithm = Name
	history.describe(r, answer.rounds)
	r.Work.ShortestPaths = int64((1 + answer.rounds) * len(p.Sources))
	return r, nil
}

// An answer is what a solve in one process ends with.
type answer struct {
	routes [][]network.Path
	proof  proof
	status network.Status
	rounds int
}

func (m *model) solve(ctx context.Context, p *solver.Problem, report func(network.Sample)) answer {
	a := answer{routes: make([][]network.Path, len(p.Commodities)), proof: m.emptyProof(), status: network.Converged}
	if len(p.Commodities) == 0 {
		return a
	}
	s := m.newSequential(p, func() bool { return ctx.Err() != nil })
	s.run(func() bool {
		report(s.sample())
		return s.Round != p.Options.MaxRounds
	})
	for i := range s.demands {
		a.routes[i] = s.demands[i].simplePaths(s.Orders.Keep)
	}
	switch a.proof, a.status, a.rounds = s.proof(), s.status(), s.Round; {
	case a.status != "":
	case s.Round == p.Options.MaxRounds:
		a.status = network.RoundLimit
	default:
		a.status = solver.StatusOf(ctx)
	}
	return a
}

// LeastCongestion routes every commodity on the routes that a rule allows, which
// must be at least one each. It reports its rounds and its bound to the monitor.
func LeastCongestion(p *solver.Problem, monitor *solver.Monitor, rule paths.Rule) ([][]paths.Flow, error) {
	m, err := newModel(rounds.CommonOf(p))
	if err != nil || len(p.Commodities) == 0 {
		return nil, err
	}
	m.rule = rule
	s := m.newSequential(p, monitor.Cancelled)
	s.run(func() bool {
		monitor.Offer(s.Fit.Bound, s.Fit.Prices)
		return monitor.Round(s.Congestion)
	})
	flows := make([][]paths.Flow, len(s.demands))
	for i := range s.demands {
		flows[i] = s.demands[i].answer(s.Orders.Keep)
	}
	return flows, nil
}

// mostPieces is enough to share the work among the cores.
const mostPieces = 16

func (m *model) newSequential(p *solver.Problem, cancelled func() bool) *sequential {
	s := &sequential{
		control: m.newControl(sequentialPace, p.StartPrices), p: p, cancelled: cancelled,
		demands: make([]demand, len(p.Commodities)), flow: make([]float64, m.g.Links),
		pieces: rounds.Split(p, min(mostPieces, len(p.Sources), 1+len(p.Commodities)/m.g.Links)),
	}
	for i, c := range p.Commodities {
		var start []network.Path
		if p.Start != nil {
			start = p.Start[i]
		}
		s.demands[i] = m.newDemand(c, p.Instance, int(c.ID), start)
	}
	s.mover = newMover(s)
	return s
}

// run plays rounds while goOn says so. The opening and the first round are never
// cut short, since there is no answer before them.
func (s *sequential) run(goOn func() bool) {
	t := s.survey((*demand).open)
	s.sumFlows()
	s.open(s.flow, t)
	for {
		s.publish(s.flow)
		if t = s.survey((*demand).survey); t == nil {
			return
		}
		s.judge(s.flow, t)
		if !goOn() || s.status() != "" || s.cancelled() {
			return
		}
		s.obey()
		s.mover.balance(t.sums[sumWaste])
		s.sumFlows()
	}
}

func (s *sequential) obey() {
	n := s.read(&s.Orders)
	parallel.For(parallel.Workers(), len(s.pieces), func(_, piece int) {
		for i := s.pieces[piece].Lo; i < s.pieces[piece].Hi; i++ {
			s.demands[i].obey(n)
		}
	})
	if s.Orders.movesFlow() {
		s.sumFlows()
	}
	s.obeyed(s.flow)
}

// survey visits every demand on all cores. It returns nil if it was cancelled.
func (s *sequential) survey(visit func(*demand, *notice, paths.Finder, *tally)) *tally {
	n, tallies := s.read(&s.Orders), make([]*tally, len(s.p.Sources))
	var cancelled atomic.Bool
	eachSource(s.p.Sources, s.rule.Under(n.Length), func(k int, source solver.Span, finder paths.Finder) {
		if s.Round > 0 && s.cancelled() {
			cancelled.Store(true)
			return
		}
		tallies[k] = s.newTally()
		for i := source.Lo; i < source.Hi; i++ {
			visit(&s.demands[i], n, finder, tallies[k])
		}
	})
	if cancelled.Load() {
		return nil
	}
	for _, t := range tallies[1:] {
		tallies[0].add(t)
	}
	return tallies[0]
}

// eachSource visits the sources on all cores, each core with a finder of its own.
func eachSource(sources []solver.Span, newFinder func() paths.Finder, visit func(k int, source solver.Span, finder paths.Finder)) {
	finders := make([]paths.Finder, parallel.Workers())
	parallel.For(len(finders), len(sources), func(worker, k int) {
		if finders[worker] == nil {
			finders[worker] = newFinder()
		}
		visit(k, sources[k], finders[worker])
	})
}

// sumFlows sums the link flows afresh, so that no rounding error lasts.
func (s *sequential) sumFlows() {
	sums := make([][]float64, len(s.pieces))
	parallel.For(parallel.Workers(), len(s.pieces), func(_, piece int) {
		sum := make([]float64, s.g.Links)
		for i := s.pieces[piece].Lo; i < s.pieces[piece].Hi; i++ {
			for j := range s.demands[i].columns {
				s.demands[i].columns[j].addTo(sum)
			}
		}
		sums[piece] = sum
	})
	copy(s.flow, sums[0])
	for _, sum := range sums[1:] {
		for e, x := range sum {
			s.flow[e] += x
		}
	}
}

func (c *column) addTo(sum []float64) {
	switch flow := c.flow; {
	case flow == 0:
	case c.spread == nil:
		for _, e := range c.links {
			sum[e] += flow
		}
	default:
		for k, e := range c.links {
			sum[e] += flow * c.spread.Share(k)
		}
	}
}
