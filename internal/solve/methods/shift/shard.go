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
	// flow and best are the sums that the agents last posted under those names. Only
	// the parts that change touch them. Each is nil while it needs counting afresh.
	flow, best []int64
	// shares and saved hold those of all groups, from the second step on.
	shares []share
	saved  []saved
	// fade is that of the saved shares.
	fade float64
}

func (m *method) Agents(own []solver.Commodity, start [][]network.Path) rounds.Agents {
	s := &shard{m: m, size: len(own), fade: 1}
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
	n := m.notice(vector)
	t := &turn{method: m, w: w, n: n, shared: m.derive(n), post: m.post(sums), rewrite: n.rewrites(), postsBest: n.head[atPostBest] != 0}
	opening, offering := n.head[atAlpha] == 0, n.head[atPrune] == pruneOffered
	recountFlow := opening || s.flow == nil
	if recountFlow {
		s.flow = make([]int64, m.g.Links)
	}
	if t.recountBest = t.postsBest && (s.best == nil || t.rewrite || offering); t.recountBest {
		s.best = make([]int64, m.g.Links)
	} else if !t.postsBest {
		// Nothing is added to it.
		s.best = t.post.best
	}
	w.next, w.saved = emptied(w.next, len(s.shares)), emptied(w.saved, len(s.saved))
	for i := range s.groups {
		g := &s.groups[i]
		if n.head[atCuts] != 0 {
			m.postCrossings(t.shared.ranks, g.own, t.post)
		}
		w.begin(g)
		if opening {
			t.openGroup(g)
		}
		if recountFlow {
			for _, mine := range m.parts(g) {
				m.addFlow(w, mine, 1)
			}
		}
		if !opening {
			t.stepGroup(g)
		}
		w.end(g, s.flow, s.best, t.post)
	}
	if !opening {
		s.takeShares(w)
	}
	addTo(t.post.flow, s.flow)
	if t.postsBest {
		addTo(t.post.best, s.best)
	}
	if s.fade = n.head[atNextFade]; offering || !t.postsBest {
		s.best = nil
	}
}

// takeShares takes the shares that a step has left in the workspace, in exchange for
// the memory of the earlier ones. One group's number swings, but a shard's is steady.
func (s *shard) takeShares(w *workspace) {
	s.shares, w.next = exchange(s.shares, w.next)
	s.saved, w.saved = exchange(s.saved, w.saved)
	shares, saved := s.shares, s.saved
	for i := range s.groups {
		g := &s.groups[i]
		g.shares, g.saved = cut(&shares, len(g.shares)), cut(&saved, len(g.saved))
	}
}

// emptied returns an empty list with room for somewhat more than count items, in old's
// memory if that has it. Growing by appends would copy a large list many times.
func emptied[T any](old []T, count int) []T {
	if cap(old) < count+count/8 {
		return make([]T, 0, count+count/2)
	}
	return old[:0]
}

// exchange returns fresh's items to keep, and memory to spare. It copies them if
// they fill too little of their own.
func exchange[T any](old, fresh []T) (kept, spare []T) {
	if cap(fresh) > 2*len(fresh) {
		return stored(old, fresh), fresh
	}
	return fresh, old
}

func addTo(sum, terms []int64) {
	for i, x := range terms {
		sum[i] += x
	}
}
