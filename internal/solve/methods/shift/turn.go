package shift

import (
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// A turn is a shard's step in the making.
type turn struct {
	*method
	w      *workspace
	n      *notice
	shared *derived
	post   post
	// rewrite says that all saved shares change, and postsBest that the notice asks for
	// the best flow. With recountBest all parts post that, and not only those that change.
	rewrite, postsBest, recountBest bool
	// search is the rule for the present group.
	search searchRule
}

// addFlow adds shares to the shard's flow, or with a sign of -1 takes them out.
func (m *method) addFlow(w *workspace, mine []share, sign int64) {
	for i := range mine {
		w.loads[mine[i].path].flow += sign * m.scale.Fix(mine[i].flow)
	}
}

// stepGroup steps the parts that are split or look for a path. All others keep their
// path, and their last post.
func (t *turn) stepGroup(g *group) {
	w, pairwise := t.w, t.n.head[atPairwise] != 0
	if !pairwise {
		t.look(g.own)
	}
	t.search = t.searchRule(t.n, w.source)
	w.paths.price(t.n.length, w.cost)
	shares, best, number := g.shares, t.n.stillSaved(g), int32(0)
	first, firstSaved := len(w.next), len(w.saved)
	var only [1]share
	for i := 0; i < len(g.own); i++ {
		if pairwise {
			t.look(g.own[i : i+1])
		} else {
			end := len(g.own)
			if len(best) > 0 && (t.rewrite || t.recountBest) {
				end = min(end, i+int(best[0].part-number))
			}
			quiet := t.quiet(g.own[i:end], g.whole[number:])
			if i, number = i+quiet, number+int32(quiet); i == len(g.own) {
				break
			}
			for len(best) > 0 && best[0].part < number {
				w.saved, best = append(w.saved, best[0]), best[1:]
			}
		}
		for p, parts := t.divide(&g.own[i]); p.index < parts; p.index++ {
			path, held := g.whole[number], only[:]
			if path == split {
				held = cut(&shares, len(front(shares)))
			} else {
				only[0] = share{path: path, flow: p.amount}
			}
			g.whole[number] = t.stepPart(p, number, held, savedBefore(&best, number+1))
			number++
		}
	}
	w.saved = append(w.saved, best...)
	g.shares, g.saved = w.next[first:], w.saved[firstSaved:]
}

// quiet counts the agents at the front of own that are one part on one path, and
// look for no other.
func (t *turn) quiet(own []solver.Commodity, whole []int32) int {
	cost, dist, whole := t.w.cost, t.w.view.Dist, whole[:len(own)]
	search, largest := &t.search, t.largestPart
	for i := range own {
		c, path := &own[i], whole[i]
		if path == split || c.Amount > largest || search.admits(c.ID, c.Amount, cost[path], dist[c.To]) {
			return i
		}
	}
	return len(own)
}

// stepPart steps a part that held these shares and had saved earlier. It adds what
// the part holds and saves now to the workspace, and returns its entry in group.whole.
func (t *turn) stepPart(p part, number int32, held []share, earlier []saved) int32 {
	w, n := t.w, t.n
	acts := len(held) > 1 || t.search.admits(p.id, p.amount, w.cost[held[0].path], w.view.Dist[p.to])
	if !acts && !t.rewrite {
		if w.saved = append(w.saved, earlier...); t.recountBest {
			t.postBest(w, n, p, earlier, held, 1)
		}
		return held[0].path
	}
	first, firstSaved := len(w.next), len(w.saved)
	w.next = take(w.next, held, n.step)
	w.saved = t.appendBest(w.saved, n, p, number, earlier, held, w.next[first:])
	if acts {
		t.addFlow(w, held, -1)
		w.next = w.next[:first+len(n.mergeSmall(p, w.next[first:]))]
		t.act(w, n, &t.search, p, first)
		t.postShares(w, w.next[first:])
	}
	mine := w.next[first:]
	best := faded(w.saved[firstSaved:], mine, n.head[atNextFade])
	w.saved = w.saved[:firstSaved+len(best)]
	if t.postsBest {
		if !t.recountBest {
			t.postBest(w, n, p, earlier, held, -1)
		}
		t.postBest(w, n, p, best, mine, 1)
	}
	if len(mine) > 1 {
		return split
	}
	w.next = w.next[:first]
	return mine[0].path
}

// look finds the shortest paths of agents that have one source, and posts what
// they cost.
func (t *turn) look(own []solver.Commodity) {
	pairwise := t.n.head[atPairwise] != 0
	if t.shared.probe != nil {
		t.w.look(t.shared.probe, own, pairwise, t.probeScale(), t.post.probeCost)
	}
	t.w.look(t.shared.length, own, pairwise, rounds.Scale(t.n.head[atCostScale]), t.post.cost)
}
