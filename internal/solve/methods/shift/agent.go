package shift

// A share is the flow that a part holds on one path, and what it proposes for it.
// A part's first share is on the path that it last found cheapest.
type share struct {
	path int32
	// The share proposes to give move to the part's share number to, in this lane.
	lane, to uint8
	// more says that the part's next share follows this one.
	more bool
	// fine says that the links on which this share differs from the first
	// would not notice the flow of both.
	fine       bool
	flow, move float64
	// momentum is what the share gains if the last round's change is made again.
	// It sums to 0 over a part, and a share can afford it together with its move.
	momentum float64
}

// dust is the part of a share that rounding may leave when all of it moves.
const dust = 1e-14

// take appends a part's shares to list, with their proposals carried out. Empty
// paths are let go.
func take(list, held []share, step []float64) []share {
	if len(held) == 1 {
		return append(list, held[0])
	}
	first := len(list)
	for i := range held {
		s := &held[i]
		change := s.momentum*step[momentumLane] - s.move*step[s.lane]
		list = append(list, share{path: s.path, fine: s.fine, flow: s.flow, momentum: change})
	}
	for _, s := range held[1:] {
		list[first+int(s.to)].momentum += s.move * step[s.lane]
	}
	kept := list[:first]
	for _, s := range list[first:] {
		if flow := s.flow + s.momentum; flow > dust*s.flow {
			s.flow = flow
			kept = append(kept, s)
		}
	}
	return kept
}

// mergeSmall merges each fine share with the first, on one of their two paths,
// drawn in proportion to flow. That changes the total flows by next to nothing,
// and leaves most of very many agents with a single path.
func (n *notice) mergeSmall(p part, mine []share) []share {
	kept := mine[:1]
	kept[0].fine = false
	for i, s := range mine[1:] {
		if !s.fine {
			kept = append(kept, s)
			continue
		}
		kept[0].flow += s.flow
		if n.draw(p.draws(drawSide), p.id, int32(i))*kept[0].flow < s.flow {
			kept[0].path = s.path
		}
	}
	if len(kept) == 1 {
		kept[0] = share{path: kept[0].path, flow: p.amount}
	}
	return kept
}

// act is an agent's step for one of its parts. It reads the part and its shares,
// the notice, and what follows from the notice: path costs and shortest paths.
// The shares are w.next[first:].
func (m *method) act(w *workspace, n *notice, search *searchRule, p part, first int) {
	mine := w.next[first:]
	best := 0
	for i := 1; i < len(mine); i++ {
		if w.cost[mine[i].path] < w.cost[mine[best].path] {
			best = i
		}
	}
	if cost, dist := w.cost[mine[best].path], w.view.Dist[p.to]; search.admits(p.id, p.amount, cost, dist) {
		path := w.shortPath(n, p, slackFor(cost-dist))
		if w.cost[path] >= cost {
			path = w.shortPath(n, p, noSlack)
		}
		if w.cost[path] < cost {
			best = len(mine)
			w.next = append(w.next, share{path: path})
			mine = w.next[first:]
		}
	}
	mine[0], mine[best] = mine[best], mine[0]
	for i := 1; i < len(mine); i++ {
		m.propose(w, n, p, mine, i)
	}
}

// postShares posts a part's flow and momentum, and marks its shares as one list.
func (m *method) postShares(w *workspace, mine []share) {
	limitMomentum(mine)
	for i := range mine {
		s := &mine[i]
		s.more = i+1 < len(mine)
		load := &w.loads[s.path]
		load.flow += m.scale.Fix(s.flow)
		load.momentum += m.scale.Fix(s.momentum)
	}
}

// smallShare is the fraction of a part under which a path that its agent wants
// empty is emptied outright. A step below 1 would never finish it off.
const smallShare = 0.005

// propose sets the move of mine[i], and adds it to its detour.
func (m *method) propose(w *workspace, n *notice, p part, mine []share, i int) {
	s := &mine[i]
	s.to = w.receiver(n, p, mine, i)
	d := w.detourOf(n, s.path, mine[s.to].path)
	d.crowd += m.scale.Fix(d.moveWeight * s.flow)
	if d.rate == 1 && s.flow < smallShare*p.amount && s.to == 0 {
		mine[0].flow += s.flow
		s.flow = 0
	}
	s.lane, s.move = uint8(d.lane), d.rate*s.flow
	s.fine = s.to == 0 && s.flow+mine[0].flow < d.negligible
	d.change += m.scale.Fix(s.move)
}

// receiver draws the share that mine[i] proposes to move flow to, from those that
// are clearly cheaper. Were it always the cheapest, one path would get all moves.
func (w *workspace) receiver(n *notice, p part, mine []share, i int) uint8 {
	if len(mine) == 2 {
		return 0
	}
	least := w.cost[mine[0].path]
	limit := least + receiverShare*(w.cost[mine[i].path]-least)
	var cheaper [mostReceivers]uint8
	count := 1
	for j := 1; j < min(len(mine), mostReceivers); j++ {
		if w.cost[mine[j].path] < limit && mine[j].flow > 0 && j != i {
			cheaper[count] = uint8(j)
			count++
		}
	}
	return cheaper[int(n.draw(p.draws(drawReceiver), p.id, int32(i))*float64(count))]
}

const mostReceivers = 64

// limitMomentum turns the shares' last changes into proposals. It cuts each loss to
// what the share can afford, and then gains or losses until they are equal.
func limitMomentum(mine []share) {
	var gain, loss float64
	for i := range mine {
		s := &mine[i]
		s.momentum = max(momentumShare*s.momentum, s.move-s.flow)
		gain += max(s.momentum, 0)
		loss -= min(s.momentum, 0)
	}
	both := min(gain, loss)
	for i := range mine {
		if s := &mine[i]; s.momentum > 0 {
			s.momentum *= both / gain
		} else if s.momentum < 0 {
			s.momentum *= both / loss
		}
	}
}
