package queues

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// An observer watches a simulation, and keeps the best flow and bound that it yields.
type observer struct {
	routes     [][]network.Path
	congestion float64

	p *solver.Problem
	m *solver.Monitor
	// shortest serves the commodities of which nothing has arrived yet.
	shortest   [][]network.Path
	decomposer *flows.Decomposer
	flow       []float64
}

func newObserver(p *solver.Problem, m *solver.Monitor) *observer {
	g := p.Graph
	o := &observer{
		p: p, m: m, congestion: math.Inf(1), shortest: p.ShortestRouting(g.Inverse),
		decomposer: flows.NewDecomposer(g), flow: make([]float64, g.Links),
	}
	m.Certify(g.Inverse)
	o.offer(o.shortest)
	return o
}

// review turns the recent rounds into a bound and a flow, and lets them fade.
func (o *observer) review(s *simulation) {
	for _, price := range [][]float64{s.priced, s.price} {
		if highest := slices.Max(price); highest > 0 {
			for e := range price {
				o.flow[e] = price[e] / highest
			}
			o.m.Certify(o.flow)
		}
	}
	routes := make([][]network.Path, len(o.p.Commodities))
	for i := range routes {
		if o.m.Cancelled() {
			return
		}
		routes[i] = o.delivered(s, i)
	}
	o.offer(routes)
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
func (o *observer) delivered(s *simulation, i int) []network.Path {
	c := o.p.Commodities[i]
	for e, carried := range s.carried {
		o.flow[e] = carried[i]
	}
	if paths := o.decomposer.Scaled(c.From, c.To, c.Amount, o.flow); len(paths) > 0 {
		return paths
	}
	return o.shortest[i]
}

func (o *observer) offer(routes [][]network.Path) {
	clear(o.flow)
	for _, paths := range routes {
		for _, path := range paths {
			for _, e := range path.Links {
				o.flow[e] += path.Flow
			}
		}
	}
	if congestion := o.p.Graph.Congestion(o.flow); congestion < o.congestion {
		o.routes, o.congestion = routes, congestion
	}
}
