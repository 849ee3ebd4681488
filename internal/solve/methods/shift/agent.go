package shift

// A share is the flow that a part holds on one path. A part's first share is on
// the path that it last found cheapest, and its others propose moves there.
type share struct {
	path int32
	lane uint8
	// more says that the part's next share follows this one.
	more bool
	// fine says that the links on which this share differs from the first
	// would not notice the flow of both.
	fine       bool
	flow, move float64
}

// take appends to held the part's shares at the front of shares, with their
// proposals carried out, and returns the rest. Empty paths are let go.
func take(held, shares []share, step []float64) (mine, rest []share) {
	first := len(held)
	held = append(held, share{path: shares[0].path, flow: shares[0].flow})
	i := 1
	for ; shares[i-1].more; i++ {
		s := shares[i]
		moved := s.move * step[s.lane]
		held[first].flow += moved
		if s.flow > moved {
			held = append(held, share{path: s.path, fine: s.fine, flow: s.flow - moved})
		}
	}
	if held[first].flow <= 0 {
		held[first] = held[len(held)-1]
		held = held[:len(held)-1]
	}
	return held, shares[i:]
}

// settle merges each fine share with the first, on one of their two paths, drawn
// in proportion to flow. That changes the total flows by next to nothing, and
// leaves most of very many agents with a single path.
func (n *notice) settle(p part, mine []share) []share {
	kept := mine[:1]
	for i, s := range mine[1:] {
		if !s.fine {
			kept = append(kept, s)
			continue
		}
		if kept[0].flow += s.flow; n.draw(p.draws(drawSide), p.id, int32(i))*kept[0].flow < s.flow {
			kept[0].path = s.path
		}
	}
	return kept
}

// smallShare is the fraction of a part under which a path that its agent wants
// empty is emptied outright. A step below 1 would never finish it off.
const smallShare = 0.005

// looks reports whether a part looks for a new path in this round. Among very
// many agents, only a sample need.
func (n *notice) looks(p part) bool {
	return n.draw(p.draws(drawChance), p.id, 0) < n.head[atChance]+p.amount*n.head[atChancePerUnit]
}

// tempts reports whether a path of length dist is worth holding beside one of
// length cost. Without a margin, agents hold several times as many paths and
// take as many rounds.
func (n *notice) tempts(cost, dist float64) bool {
	return dist < cost-n.head[atMargin]*(cost+n.head[atMeanCost])
}

// act is an agent's step for one of its parts. It reads the part and its shares,
// the notice, and what follows from the notice: path costs and shortest paths.
// The shares are w.next[first:].
func (m *method) act(w *workspace, t *trie, n *notice, p part, first int) {
	mine := n.settle(p, w.next[first:])
	w.next = w.next[:first+len(mine)]
	best := 0
	for i := 1; i < len(mine); i++ {
		if w.cost[mine[i].path] < w.cost[mine[best].path] {
			best = i
		}
	}
	if cost, dist := w.cost[mine[best].path], w.view.Dist[p.to]; n.looks(p) && n.tempts(cost, dist) {
		path := w.shortPath(t, n, p, leewayFor(cost-dist))
		if w.cost[path] >= cost {
			path = w.shortPath(t, n, p, noLeeway)
		}
		if w.cost[path] < cost {
			best = len(mine)
			w.next = append(w.next, share{path: path})
			mine = w.next[first:]
		}
	}
	mine[0], mine[best] = mine[best], mine[0]
	for i := 1; i < len(mine); i++ {
		s := &mine[i]
		mine[i-1].more = true
		f := w.forkOf(t, n, s.path, mine[0].path)
		f.crowd += m.scale.Fix(f.urge * s.flow)
		if f.rate == 1 && s.flow < smallShare*p.amount {
			mine[0].flow += s.flow
			s.flow = 0
		}
		s.lane, s.move, s.fine = uint8(f.lane), f.rate*s.flow, s.flow+mine[0].flow < f.grain
		f.change += m.scale.Fix(s.move)
		w.load[s.path] += m.scale.Fix(s.flow)
	}
	w.load[mine[0].path] += m.scale.Fix(mine[0].flow)
}

// open is a part's first step: it posts its start, or takes its shortest path.
func (m *method) open(w *workspace, t *trie, n *notice, p part, mine []share) {
	for i := range mine {
		s := &mine[i]
		if s.path == 0 {
			s.path = w.shortPath(t, n, p, noLeeway)
		}
		s.more = i+1 < len(mine)
		w.load[s.path] += m.scale.Fix(s.flow)
	}
}
