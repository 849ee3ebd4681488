package shift

import (
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A shard hosts agents, grouped by source.
type shard struct {
	m      *method
	groups []group
	size   int
	// flow is the sum of the agents' flows on each link, as they last posted them.
	// Only the parts that change touch it. It is nil until a step has counted it.
	flow []int64
}

func (m *method) Agents(own []solver.Commodity, start [][]network.Path) rounds.Agents {
	s := &shard{m: m, size: len(own)}
	var paths trieBuilder
	var shares []share
	for _, span := range solver.BySource(own) {
		g := group{own: own[span.Lo:span.Hi], whole: make([]int32, 0, span.Hi-span.Lo)}
		paths.begin(trie{{}})
		for i := span.Lo; i < span.Hi; i++ {
			p, parts := m.divide(&own[i])
			if start == nil {
				g.whole = append(g.whole, make([]int32, parts)...)
				continue
			}
			shares = paths.deal(shares[:0], p.amount, parts, start[i])
			g.hold(shares)
		}
		g.paths = paths.trie
		s.groups = append(s.groups, g)
	}
	return s
}

func (s *shard) Step(vector []float64, sums []int64) {
	m := s.m
	w := m.workspaces.Get().(*workspace)
	defer m.workspaces.Put(w)
	n, p := m.notice(vector), m.post(sums)
	shared := m.derive(n)
	opening := n.head[atAlpha] == 0
	recount := opening || s.flow == nil
	if recount {
		s.flow = make([]int64, m.g.Links)
	}
	for i := range s.groups {
		g := &s.groups[i]
		if n.head[atCuts] != 0 {
			m.postCrossings(shared.ranks, g.own, p)
		}
		w.begin(g)
		if opening {
			m.openGroup(w, g, n, shared, p)
		}
		if recount {
			for _, mine := range m.parts(g) {
				m.addFlow(w, mine, 1)
			}
		}
		if !opening {
			m.stepGroup(w, g, n, shared, p)
		}
		w.end(g, s.flow, p)
	}
	for e, flow := range s.flow {
		p.flow[e] += flow
	}
}

// addFlow adds shares to the shard's flow, or with a sign of -1 takes them out.
func (m *method) addFlow(w *workspace, mine []share, sign int64) {
	for i := range mine {
		w.loads[mine[i].path].flow += sign * m.scale.Fix(mine[i].flow)
	}
}

// stepGroup steps the parts that are split, look for a path or have a best flow
// apart from their latest. All others keep their path, and their last post.
func (m *method) stepGroup(w *workspace, g *group, n *notice, shared *derived, p post) {
	pairwise := n.head[atPairwise] != 0
	if !pairwise {
		m.look(w, n, shared, g.own, p)
	}
	shares, best, number := g.shares, n.stillSaved(g), int32(-1)
	search := m.searchRule(n, w.source)
	w.paths.price(n.length, w.cost)
	var only [1]share
	for i := 0; i < len(g.own); i++ {
		if pairwise {
			m.look(w, n, shared, g.own[i:i+1], p)
		} else {
			end := len(g.own)
			if len(best) > 0 {
				end = min(end, i+int(best[0].part-number-1))
			}
			quiet := m.quiet(w, &search, g.own[i:end], g.whole[number+1:])
			if i, number = i+quiet, number+int32(quiet); i == len(g.own) {
				break
			}
		}
		for a, parts := m.divide(&g.own[i]); a.index < parts; a.index++ {
			number++
			path, held := g.whole[number], only[:]
			if path == split {
				held = front(shares)
				shares = shares[len(held):]
			} else {
				only[0] = share{path: path, flow: a.amount}
			}
			var earlier []saved
			earlier, best = savedFor(best, number)
			g.whole[number] = m.stepPart(w, n, &search, a, number, held, earlier)
		}
	}
	g.shares, g.saved = stored(g.shares, w.next), stored(g.saved, w.saved)
}

// quiet counts the agents at the front of own that are one part on one path, and
// look for no other.
func (m *method) quiet(w *workspace, search *searchRule, own []solver.Commodity, whole []int32) int {
	cost, dist, whole := w.cost, w.view.Dist, whole[:len(own)]
	for i := range own {
		c, path := &own[i], whole[i]
		if path == split || c.Amount > m.largestPart || search.admits(c.ID, c.Amount, cost[path], dist[c.To]) {
			return i
		}
	}
	return len(own)
}

// stepPart steps a part that held these shares and had saved earlier. It adds what
// the part holds and saves now to the workspace, and returns its entry in group.whole.
func (m *method) stepPart(w *workspace, n *notice, search *searchRule, p part, number int32, held []share, earlier []saved) int32 {
	first, firstSaved := len(w.next), len(w.saved)
	w.next = take(w.next, held, n.step)
	w.saved = m.appendBest(w.saved, n, number, earlier, held, w.next[first:])
	if only := held[0]; only.more || search.admits(p.id, p.amount, w.cost[only.path], w.view.Dist[p.to]) {
		m.addFlow(w, held, -1)
		w.next = w.next[:first+len(n.mergeSmall(p, w.next[first:]))]
		m.act(w, n, search, p, first)
		m.postShares(w, w.next[first:])
	}
	mine, best := w.next[first:], w.saved[firstSaved:]
	if len(best) == 1 && best[0].path == mine[0].path && len(mine) == 1 {
		w.saved = w.saved[:firstSaved]
	} else if n.head[atPostBest] != 0 {
		m.postBest(w, best, mine)
	}
	if len(mine) > 1 {
		return split
	}
	w.next = w.next[:first]
	return mine[0].path
}

// look finds the shortest paths of agents that have one source, and posts what
// they cost.
func (m *method) look(w *workspace, n *notice, shared *derived, own []solver.Commodity, p post) {
	pairwise := n.head[atPairwise] != 0
	if shared.probe != nil {
		w.look(shared.probe, own, pairwise, m.probeScale(), p.probeCost)
	}
	w.look(shared.length, own, pairwise, rounds.Scale(n.head[atCostScale]), p.cost)
}
