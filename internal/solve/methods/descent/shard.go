package descent

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A load is an agent's flow on one link.
type load struct {
	link int32
	flow float64
}

type agent struct {
	solver.Commodity
	// flow is in link order, and empty before round 1 unless a start was given.
	flow []load
	// routed is the value of flow. While it is 0, flow carries the whole demand
	// as a stand-in that the method does not count.
	routed float64
	// handed is flow without cycles, scaled to the demand. It follows from the above.
	handed []load
}

type shard struct {
	m      *method
	agents []agent
	w      *workspace
	probe  *graph.Tree
}

func (m *method) Agents(own []solver.Commodity, start [][]network.Path) rounds.Agents {
	s := &shard{m: m, agents: make([]agent, len(own)), w: newWorkspace(m.g), probe: graph.NewTree(m.g)}
	for i, c := range own {
		s.agents[i].Commodity = c
		if start != nil && len(start[i]) > 0 {
			s.w.adopt(&s.agents[i], start[i]...)
		}
	}
	return s
}

func (s *shard) Step(notice []float64, post []int64) {
	m, w := s.m, s.w
	t, total, probe := m.read(notice)
	s.look(t, total)
	late := m.late.Any() && t.sharpness > 0
	flow, handed, sums := m.split(post)
	flowScale, handedScale, costScale := m.flowScale(t.share), m.flowScale(1), rounds.ScaleFor(t.ceiling)
	for i := range s.agents {
		a := &s.agents[i]
		if i == 0 || a.From != s.agents[i-1].From {
			w.fromSource.Grow(a.From, w.length)
			s.probe.Grow(a.From, probe)
		}
		sums[sumCost] += costScale.Fix(a.Amount * w.fromSource.Dist[a.To])
		sums[sumProbeCost] += costScale.Fix(a.Amount * s.probe.Dist[a.To])
		switch {
		case t.sharpness == 0:
			s.begin(a)
		case late && m.framework.(*rerouting).wouldMove(w, a, t), !late && m.act(w, a, t):
			sums[sumBusy]++
		}
	}
	if late {
		s.actLate(notice)
	}
	for i := range s.agents {
		a := &s.agents[i]
		if a.routed > 0 {
			add(flow, a.flow, flowScale)
		}
		add(handed, a.handed, handedScale)
	}
}

// look makes a board the one that agents act on.
func (s *shard) look(t parameters, total []float64) {
	w := s.w
	s.m.lengths(w.length, total, t.sharpness)
	copy(w.open, w.length)
	w.seed, w.total, w.nonce = s.m.seed, total, 0
}

// begin is round 1. An agent that was given no flow takes its shortest path.
func (s *shard) begin(a *agent) {
	if len(a.flow) == 0 {
		s.w.adopt(a, network.Path{Links: s.w.fromSource.AppendPath(nil, a.To), Flow: a.Amount})
	}
	s.m.open(a)
}

func add(post []int64, loads []load, scale rounds.Scale) {
	for _, l := range loads {
		post[l.link] += scale.Fix(l.flow)
	}
}

func (s *shard) Routes([]float64) [][]network.Path {
	routes := make([][]network.Path, len(s.agents))
	for i, a := range s.agents {
		scatter(s.w.flow, a.handed)
		routes[i] = s.w.decomposer.Scaled(a.From, a.To, a.Amount, s.w.flow)
	}
	return routes
}

func scatter(dense []float64, loads []load) {
	clear(dense)
	for _, l := range loads {
		dense[l.link] = l.flow
	}
}

// gather lists the links that carry more than least, with their flows times factor.
func gather(loads []load, dense []float64, least, factor float64) []load {
	loads = loads[:0]
	for e, flow := range dense {
		if flow > least {
			loads = append(loads, load{int32(e), flow * factor})
		}
	}
	return loads
}

// adopt makes the paths, which carry its demand, the agent's flow.
func (w *workspace) adopt(a *agent, paths ...network.Path) {
	clear(w.flow)
	for _, path := range paths {
		for _, e := range path.Links {
			w.flow[e] += path.Flow
		}
	}
	a.flow = gather(a.flow, w.flow, 0, 1)
	w.handIn(a)
}

// dust is the share of an agent's flow that it forgets.
const dust = 0x1p-60

// store makes w.flow the agent's flow.
func (w *workspace) store(a *agent) {
	a.flow = gather(a.flow, w.flow, dust*a.routed, 1)
	w.handIn(a)
}

// handIn derives a.handed. It uses up w.flow.
func (w *workspace) handIn(a *agent) {
	factor := 1.0
	if a.routed > 0 {
		factor = a.Amount / a.routed
	}
	scatter(w.flow, a.flow)
	w.decomposer.CancelCycles(w.flow)
	a.handed = gather(a.handed, w.flow, 0, factor)
}

func isQuantity(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }
