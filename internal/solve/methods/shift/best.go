package shift

import "slices"

// The board describes the best flow so far, which need not be the latest. So each
// part that changes after a best round saves what it held then. Most parts hold one
// path throughout, and save nothing.
//
// Where many links are tight, the latest flow circles about the optimum, and some
// link is always too full. A blend of it with the best flow then beats both.
//
// A part's best flow is its saved shares times the notice's fade, and the rest of its
// amount lies as its latest flow does. A blend so only lowers the fade, and a part
// that stays as it is has nothing to rewrite.

// A saved is one path of a part in the best flow. Parts are numbered in their group.
type saved struct {
	part, path int32
	flow       float64
}

// leastFade keeps saved shares within the range of a post. It is a power of two.
const leastFade = 1.0 / 16

// Blends would keep every path for ever. So now and then agents post their best flow
// as it would be without its small shares, and drop those if the board blends that.
const (
	pruneOffered = 1 + iota
	pruneAccepted
)

// rewrites reports whether the saved shares of all parts change on this notice.
func (n *notice) rewrites() bool {
	return n.head[atPrune] == pruneAccepted || n.head[atNextFade] != n.head[atFade]*(1-n.head[atBlend])
}

// stillSaved returns a group's saved shares, unless the notice makes the latest flow the best.
func (n *notice) stillSaved(g *group) []saved {
	if n.head[atBlend] == 1 {
		return nil
	}
	return g.saved
}

// savedBefore takes the entries of the parts before this one off the front of a list.
func savedBefore(list *[]saved, part int32) []saved {
	count := 0
	for count < len(*list) && (*list)[count].part < part {
		count++
	}
	return cut(list, count)
}

// appendBest appends all of a part's best flow as it is on this notice, unfaded.
// earlier is what the part had saved, and latest what the notice's steps make of the
// shares that it held.
func (m *method) appendBest(list []saved, n *notice, p part, number int32, earlier []saved, held, latest []share) []saved {
	first, blend, fade := len(list), n.head[atBlend], n.head[atFade]
	rest := 1.0
	for _, s := range earlier {
		if n.head[atPrune] != pruneAccepted || !m.prunes(p, s, fade, held) {
			list = append(list, saved{number, s.path, s.flow * fade * (1 - blend)})
			rest -= s.flow * fade / p.amount
		}
	}
	if rest > savedDust {
		list = addSaved(list, first, number, held, rest*(1-blend))
	}
	return addSaved(list, first, number, latest, blend)
}

// savedDust is what rounding may leave of a part whose saved shares carry it all.
const savedDust = 1e-13

// addSaved adds a fraction of some shares to list[first:], where equal paths become one.
func addSaved(list []saved, first int, number int32, shares []share, fraction float64) []saved {
	for i := range shares {
		path, flow := shares[i].path, fraction*shares[i].flow
		if flow == 0 {
			continue
		}
		if j := slices.IndexFunc(list[first:], func(s saved) bool { return s.path == path }); j >= 0 {
			list[first+j].flow += flow
		} else {
			list = append(list, saved{number, path, flow})
		}
	}
	return list
}

// faded rewrites a part's whole best flow as the saved shares that go with mine.
func faded(best []saved, mine []share, fade float64) []saved {
	kept := best[:0]
	for _, s := range best {
		if len(mine) > 1 || s.path != mine[0].path {
			s.flow /= fade
			kept = append(kept, s)
		}
	}
	return kept
}

// prunes reports whether a saved share is small, and on a path that its part has left.
func (m *method) prunes(p part, s saved, fade float64, mine []share) bool {
	return s.flow*fade < m.pruneBelow*p.amount && !slices.ContainsFunc(mine, func(held share) bool { return held.path == s.path })
}

// postBest posts how a part's best flow differs from its latest, times leastFade/fade.
// A sign of -1 takes that post back.
func (m *method) postBest(w *workspace, n *notice, p part, best []saved, mine []share, sign int64) {
	var total float64
	for _, s := range best {
		if n.head[atPrune] != pruneOffered || !m.prunes(p, s, n.head[atNextFade], mine) {
			w.loads[s.path].best += sign * m.scale.Fix(leastFade*s.flow)
			total += s.flow
		}
	}
	total *= leastFade / p.amount
	for i := range mine {
		w.loads[mine[i].path].best -= sign * m.scale.Fix(total*mine[i].flow)
	}
}
