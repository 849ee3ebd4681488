package shift

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A shard hosts agents, grouped by source.
type shard struct {
	m      *method
	groups []group
	size   int
}

// A group is the agents of a shard that have one source.
type group struct {
	own   []solver.Commodity
	paths trie
	// shares lists the parts' shares in order. Before the first step, a part
	// without a start has one share on the empty path.
	shares []share
	// saved has the best flow of the parts that may have changed since.
	saved []saved
	// compactAt is the size at which paths is next cleared of unused nodes.
	compactAt int
}

func (m *method) Agents(own []solver.Commodity, start [][]network.Path) rounds.Agents {
	s := &shard{m: m, size: len(own)}
	for _, span := range solver.BySource(own) {
		count := span.Hi - span.Lo
		g := group{own: own[span.Lo:span.Hi], paths: newTrie(count + count/4), shares: make([]share, 0, count+count/4)}
		for i := span.Lo; i < span.Hi; i++ {
			var paths []network.Path
			if start != nil {
				paths = start[i]
			}
			p, parts := m.divide(&own[i])
			g.shares = g.paths.deal(g.shares, p.amount, parts, paths)
		}
		s.groups = append(s.groups, g)
	}
	return s
}

func (s *shard) Step(vector []float64, sums []int64) {
	w := s.m.workspaces.Get().(*workspace)
	defer s.m.workspaces.Put(w)
	n, p := s.m.notice(vector), s.m.post(sums)
	metrics := s.m.metricsFor(n)
	for i := range s.groups {
		g := &s.groups[i]
		if n.head[atShortening] == 0 {
			s.m.postCrossings(n, g.own, p)
		}
		w.begin(g, n)
		if n.head[atAlpha] == 0 {
			s.m.openGroup(w, g, n, metrics, p)
		} else {
			s.m.stepGroup(w, g, n, metrics, p)
		}
		w.end(g, p)
		if n.head[atPostBest] != 0 {
			s.m.postBest(w, g, p)
		}
	}
}

func (m *method) openGroup(w *workspace, g *group, n *notice, metrics metrics, p post) {
	m.look(w, n, metrics, g.own, p)
	p.leaving[w.source] += int64(len(g.own))
	shares := g.shares
	for i := range g.own {
		shares = m.open(w, &g.paths, n, &g.own[i], shares)
	}
}

func (m *method) stepGroup(w *workspace, g *group, n *notice, metrics metrics, p post) {
	pairwise := n.head[atPairwise] != 0
	if !pairwise {
		m.look(w, n, metrics, g.own, p)
	}
	shares, best, number := g.shares, m.best(g, n), int32(-1)
	for i := range g.own {
		if pairwise {
			m.look(w, n, metrics, g.own[i:i+1], p)
		}
		for a, parts := m.divide(&g.own[i]); a.index < parts; a.index++ {
			number++
			// Most agents hold one path and keep to it.
			if s := &shares[0]; !s.more && (!n.searches(a) || !n.worthAdding(w.cost[s.path], w.view.Dist[a.to])) {
				w.load[s.path] += m.scale.Fix(s.flow)
				w.next, shares = append(w.next, *s), shares[1:]
				continue
			}
			first := len(w.next)
			w.next, shares = take(w.next, shares, n.step)
			best = w.save(best, number, w.next[first:])
			m.act(w, &g.paths, n, a, first)
		}
	}
	w.saved = append(w.saved, best...)
}

// look finds the shortest paths of agents that have one source, and posts what
// they cost.
func (m *method) look(w *workspace, n *notice, metrics metrics, own []solver.Commodity, p post) {
	pairwise := n.head[atPairwise] != 0
	if metrics.probe != nil {
		w.look(metrics.probe, own, pairwise, m.probeScale(), p.probeCost)
	}
	w.look(metrics.length, own, pairwise, rounds.Scale(n.head[atCostScale]), p.cost)
}

func (s *shard) Routes(vector []float64) [][]network.Path {
	n := s.m.notice(vector)
	routes := make([][]network.Path, 0, s.size)
	var mine, latest []share
	var links []int32
	for _, g := range s.groups {
		paths, shares, best, number := make([]network.Path, 0, len(g.shares)), g.shares, s.m.best(&g, n), int32(0)
		for i := range g.own {
			mine = mine[:0]
			for _, parts := s.m.divide(&g.own[i]); parts > 0; parts-- {
				latest, shares = take(latest[:0], shares, n.step)
				var earlier []saved
				if earlier, best, _ = savedFor(best, number); len(earlier) > 0 {
					latest = latest[:0]
				}
				for _, held := range earlier {
					latest = append(latest, share{path: held.path, flow: held.flow})
				}
				for _, held := range latest {
					mine = withShare(mine, 0, held)
				}
				number++
			}
			for _, held := range mine {
				if cap(links)-len(links) < s.m.g.Nodes {
					links = make([]int32, 0, max(4*s.m.g.Nodes, min(16*s.size, 1<<15)))
				}
				links = g.paths.appendLinks(links[len(links):], held.path)
				paths = append(paths, network.Path{Links: slices.Clip(links), Flow: held.flow})
			}
			routes = append(routes, slices.Clip(paths[len(paths)-len(mine):]))
		}
	}
	return routes
}
