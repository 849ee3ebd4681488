package queues

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A ledger watches a simulation, and keeps the best flow and bound that it yields.
type ledger struct {
	routes     [][]network.Path
	congestion float64

	p *solver.Problem
	m *solver.Monitor
	// shortest serves the commodities of which nothing has arrived yet.
	shortest   [][]network.Path
	decomposer *flows.Decomposer
	flow       []float64
}

func newLedger(p *solver.Problem, m *solver.Monitor) *ledger {
	g := p.Graph
	l := &ledger{
		p: p, m: m, congestion: math.Inf(1), shortest: p.ShortestRouting(g.Inverse),
		decomposer: flows.NewDecomposer(g), flow: make([]float64, g.Links),
	}
	m.Certify(g.Inverse)
	l.offer(l.shortest)
	return l
}

// review turns the recent rounds into a bound and a flow, and lets them fade.
func (l *ledger) review(s *simulation) {
	for _, price := range [][]float64{s.priced, s.price} {
		if highest := slices.Max(price); highest > 0 {
			for e := range price {
				l.flow[e] = price[e] / highest
			}
			l.m.Certify(l.flow)
		}
	}
	routes := make([][]network.Path, len(l.p.Commodities))
	for i := range routes {
		if l.m.Cancelled() {
			return
		}
		routes[i] = l.delivered(s, i)
	}
	l.offer(routes)
	const fade = 0.5
	for e, carried := range s.carried {
		s.priced[e] *= fade
		for i := range carried {
			carried[i] *= fade
		}
	}
}

// delivered returns the paths over which commodity i has reached its target,
// scaled to its demand.
func (l *ledger) delivered(s *simulation, i int) []network.Path {
	c := l.p.Commodities[i]
	for e, carried := range s.carried {
		l.flow[e] = carried[i]
	}
	if paths := l.decomposer.Scaled(c.From, c.To, c.Amount, l.flow); len(paths) > 0 {
		return paths
	}
	return l.shortest[i]
}

func (l *ledger) offer(routes [][]network.Path) {
	clear(l.flow)
	for _, paths := range routes {
		for _, path := range paths {
			for _, e := range path.Links {
				l.flow[e] += path.Flow
			}
		}
	}
	if congestion := l.p.Graph.Congestion(l.flow); congestion < l.congestion {
		l.routes, l.congestion = routes, congestion
	}
}
