package equalize

import (
	"cmp"
	"slices"
	"sync"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A Warm is a solved problem from which to solve it again with links down. It
// keeps the flows by source, so that no path but a broken one is looked at.
// Goroutines may share it.
type Warm struct {
	solved *state
	routes [][]network.Path
	// over lists the paths that use each link.
	over [][]pathIndex
	// spare holds states whose memory can be used again.
	spare sync.Pool
}

type pathIndex struct{ commodity, path int32 }

// SolveWarm is [Solve] that keeps its state.
func SolveWarm(p *solver.Problem, m *solver.Monitor) ([][]network.Path, *Warm) {
	s := newState(p, m)
	s.run()
	w := &Warm{solved: s, routes: s.routes(), over: make([][]pathIndex, p.Graph.Links)}
	// The flows are summed again, so that they are exactly those of the paths.
	ws := s.workspaces[0]
	for i, span := range p.Sources {
		o := &s.origins[i]
		ws.enter(o)
		clear(o.flow)
		for c := span.Lo; c < span.Hi; c++ {
			for j, path := range w.routes[c] {
				for _, e := range path.Links {
					slot := ws.slotOf(o, e)
					o.flow[slot] += path.Flow
					w.over[e] = append(w.over[e], pathIndex{int32(c), int32(j)})
				}
			}
		}
		ws.leave(o)
	}
	return w.routes, w
}

// A resumed solve skips the softest lengths, and begins with some passes over the
// known detours, which often absorb a failure without any shortest path.
const resumeSharpness, resumePasses = 32, 2

// Resume solves p on one core, and returns the congestion. p is the solved
// problem with capacity 0 on some links, and without the commodities that then
// have no path; it has at least one. The link flows are added to flow.
func (w *Warm) Resume(p *solver.Problem, m *solver.Monitor, flow []float64) float64 {
	old, _ := w.spare.Get().(*state)
	if old == nil {
		old = &state{origins: make([]origin, len(w.solved.origins)), hops: &hopStore{}, oldHops: &hopStore{}}
	}
	s := &state{
		p: p, m: m, links: newLinks(p.Graph), origins: old.origins[:len(p.Sources)], workspaces: []*workspace{newWorkspace(p.Graph)},
		length: make([]float64, p.Graph.Links), metric: graph.NewIndex(p.Graph, len(p.Sources)).NewMetric(),
		hops: old.hops, oldHops: old.oldHops,
	}
	defer w.spare.Put(s)
	w.carryOver(s)
	s.links.sharpness = resumeSharpness
	for pass := 0; pass < resumePasses && s.links.reprice() > m.Bound()*(1+p.Options.Gap); pass++ {
		for i := range s.origins {
			s.links.pass(&s.origins[i], 0)
		}
	}
	s.run()
	for _, o := range s.origins {
		for slot, x := range o.saved {
			flow[o.link[slot]] += x
		}
	}
	return s.best
}

// carryOver gives s the solved flows, repaired, and the detours that are intact.
func (w *Warm) carryOver(s *state) {
	g, broken, i := s.p.Graph, w.broken(s.p.Graph), 0
	s.metric.Set(w.solved.length)
	isDown := func(st hop) bool { return g.Capacity[st.link] == 0 }
	for was, span := range w.solved.p.Sources {
		n, _ := slices.BinarySearchFunc(broken, span.Hi, func(at pathIndex, end int) int { return int(at.commodity) - end })
		own, old := broken[:n], &w.solved.origins[was]
		if broken = broken[n:]; i == len(s.origins) || s.p.Commodities[s.p.Sources[i].Lo].From != old.source() {
			continue
		}
		o := &s.origins[i]
		*o = origin{
			own:  s.p.Commodities[s.p.Sources[i].Lo:s.p.Sources[i].Hi],
			link: append(o.link[:0], old.link...), flow: append(o.flow[:0], old.flow...), saved: o.saved[:0],
			detours: slices.DeleteFunc(append(o.detours[:0], old.detours...), func(d detour) bool { return slices.ContainsFunc(d.hops, isDown) }),
		}
		if i++; len(own) > 0 {
			w.repair(o, own, s.workspaces[0], s.metric)
		}
		for slot, e := range o.link {
			s.links.at[e].flow += o.flow[slot]
		}
	}
}

// broken lists, in order, the paths over links that g cannot use.
func (w *Warm) broken(g *graph.Graph) (paths []pathIndex) {
	for e, over := range w.over {
		if !g.Usable(e) {
			paths = append(paths, over...)
		}
	}
	slices.SortFunc(paths, func(a, b pathIndex) int { return int(cmp.Or(a.commodity-b.commodity, a.path-b.path)) })
	return slices.Compact(paths)
}

// repair moves the flow of an origin's broken paths to shortest ones, or drops
// it if there is none.
func (w *Warm) repair(o *origin, broken []pathIndex, ws *workspace, metric *graph.Metric) {
	ws.enter(o)
	ws.view.Look(metric, o.source())
	for _, at := range broken {
		path, target := w.routes[at.commodity][at.path], w.solved.p.Commodities[at.commodity].To
		for _, e := range path.Links {
			// What is left of a link's only paths is rounding.
			flow := &o.flow[ws.slot[e]-1]
			if *flow -= path.Flow; *flow < residue*path.Flow || !ws.g.Usable(int(e)) {
				*flow = 0
			}
		}
		for e := ws.view.Parent(target); e >= 0; e = ws.view.Parent(ws.g.From[e]) {
			slot := ws.slotOf(o, e)
			o.flow[slot] += path.Flow
		}
	}
	ws.leave(o)
}
