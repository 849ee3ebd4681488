package shift

import (
	"github.com/mcfboard/mcfboard/internal/solver"
)

// A share is the flow that an agent holds on one path. An agent's first share
// is on the path that it last found cheapest, and its others propose moves there.
type share struct {
	path int32
	lane uint8
	// more says that the agent's next share follows this one.
	more       bool
	flow, move float64
}

// take appends to held the agent's shares at the front of shares, with their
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
			held = append(held, share{path: s.path, flow: s.flow - moved})
		}
	}
	if held[first].flow <= 0 {
		held[first] = held[len(held)-1]
		held = held[:len(held)-1]
	}
	return held, shares[i:]
}

// smallShare is the part of a demand under which a path that its agent wants
// empty is emptied outright. A step below 1 would never finish it off.
const smallShare = 0.005

// tempts reports whether c takes up a path of length dist beside one of
// length cost. Without a margin, agents hold several times as many paths and
// take as many rounds. Among very many agents, only a sample need look at all.
func (n *notice) tempts(c solver.Commodity, cost, dist float64) bool {
	return dist < cost-n.head[atMargin]*(cost+n.head[atMeanCost]) &&
		n.draw(drawChance, c.From) < n.head[atChance]+c.Amount*n.head[atChancePerUnit]
}

// act is one agent's step. It reads the agent's own commodity and shares, the
// notice, and what follows from the notice: path costs and shortest paths. The
// shares are w.next[first:].
func (m *method) act(w *workspace, t *trie, n *notice, c solver.Commodity, first int) {
	mine := w.next[first:]
	best := 0
	for i := 1; i < len(mine); i++ {
		if w.cost[mine[i].path] < w.cost[mine[best].path] {
			best = i
		}
	}
	if cost := w.cost[mine[best].path]; n.tempts(c, cost, w.view.Dist[c.To]) {
		if path := w.shortPath(t, n, c.To); w.cost[path] < cost {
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
		if f.rate == 1 && s.flow < smallShare*c.Amount {
			mine[0].flow += s.flow
			s.flow = 0
		}
		s.lane, s.move = uint8(f.lane), f.rate*s.flow
		f.change += m.scale.Fix(s.move)
		w.load[s.path] += m.scale.Fix(s.flow)
	}
	w.load[mine[0].path] += m.scale.Fix(mine[0].flow)
}

// open is an agent's first step: it posts its start, or takes its shortest path.
func (m *method) open(w *workspace, t *trie, n *notice, c solver.Commodity, mine []share) {
	for i := range mine {
		s := &mine[i]
		if s.path == 0 {
			s.path = w.shortPath(t, n, c.To)
		}
		s.more = i+1 < len(mine)
		w.load[s.path] += m.scale.Fix(s.flow)
	}
}
