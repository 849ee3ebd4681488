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
	// compactAt is the size at which paths is next cleared of unused twigs.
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
			g.deal(p.amount, parts, paths)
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
		s.m.postCrossings(n, g.own, p)
		if metrics.probe != nil {
			w.look(metrics.probe, g.own, s.m.probeScale(), p.probeCost)
		}
		w.look(metrics.length, g.own, rounds.Scale(n.head[atCostScale]), p.cost)
		s.m.stepGroup(w, g, n, p)
	}
}

func (m *method) stepGroup(w *workspace, g *group, n *notice, p post) {
	w.begin(g, n)
	shares, opening := g.shares, n.head[atAlpha] == 0
	for i := range g.own {
		for a, parts := m.divide(&g.own[i]); a.index < parts; a.index++ {
			// Most agents hold one path and keep to it.
			if s := shares[0]; !s.more && !opening && (!n.looks(a) || !n.tempts(w.cost[s.path], w.view.Dist[a.to])) {
				w.load[s.path] += m.scale.Fix(s.flow)
				w.next, shares = append(w.next, s), shares[1:]
				continue
			}
			first := len(w.next)
			w.next, shares = take(w.next, shares, n.step)
			if opening {
				m.open(w, &g.paths, n, a, w.next[first:])
			} else {
				m.act(w, &g.paths, n, a, first)
			}
		}
	}
	w.postForks(p)
	g.paths.spread(w.load, p.flow)
	g.shares = append(g.shares[:0], w.next...)
	if len(g.paths.twigs) >= g.compactAt {
		if g.compactAt > 0 {
			w.renamed = grown(w.renamed, len(g.paths.twigs))
			g.paths.compact(g.shares, w.renamed)
		}
		g.compactAt = 3*len(g.paths.twigs)/2 + 16
	}
}

func (s *shard) Routes(vector []float64) [][]network.Path {
	step := s.m.notice(vector).step
	routes := make([][]network.Path, 0, s.size)
	var mine, others []share
	var links []int32
	for _, g := range s.groups {
		paths, shares := make([]network.Path, 0, len(g.shares)), g.shares
		for i := range g.own {
			mine, shares = take(mine[:0], shares, step)
			for _, parts := s.m.divide(&g.own[i]); parts > 1; parts-- {
				others, shares = take(others[:0], shares, step)
				for _, other := range others {
					mine = withShare(mine, 0, other)
				}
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
