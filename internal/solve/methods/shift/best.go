package shift

import "slices"

// The board describes the best flow so far, which need not be the latest. So each
// part that changes after a best round saves what it held then. Most parts hold one
// path throughout, and save nothing.
//
// Where many links are tight, the latest flow circles about the optimum, and some
// link is always too full. A blend of it with the best flow then beats both.

// A saved is one path of a part in the best flow. Parts are numbered in their group.
type saved struct {
	part, path int32
	flow       float64
}

// savedFor splits a list that is ordered by part into the entries up to this part,
// and the rest. found says that the part has some.
func savedFor(list []saved, part int32) (upTo, rest []saved, found bool) {
	i := 0
	for i < len(list) && list[i].part <= part {
		i++
	}
	return list[:i], list[i:], i > 0 && list[i-1].part == part
}

// save adds a part's shares to the group's new list, unless the old one has the
// part already. It returns what is left of the old list.
func (w *workspace) save(old []saved, part int32, mine []share) []saved {
	upTo, rest, found := savedFor(old, part)
	w.saved = append(w.saved, upTo...)
	if !found {
		for _, s := range mine {
			w.saved = append(w.saved, saved{part, s.path, s.flow})
		}
	}
	return rest
}

// eachSaved calls visit with the saved and the present shares of each part that has both.
func (g *group) eachSaved(visit func(best []saved, mine []share)) {
	list, shares := g.saved, g.shares
	for part := int32(0); len(list) > 0; part++ {
		count := 1
		for shares[count-1].more {
			count++
		}
		best, rest, found := savedFor(list, part)
		if found {
			visit(best, shares[:count])
		}
		list, shares = rest, shares[count:]
	}
}

// pruned appends a part's saved shares without the small ones on paths that it has
// left, and scales up the others. Blends would otherwise keep every path for ever.
func (m *method) pruned(out, best []saved, mine []share) []saved {
	var total, kept float64
	for _, s := range best {
		total += s.flow
	}
	first, small := len(out), min(pruneShare*m.Options.Gap, mostPruned)*total
	for _, s := range best {
		if s.flow >= small || slices.ContainsFunc(mine, func(held share) bool { return held.path == s.path }) {
			out = append(out, s)
			kept += s.flow
		}
	}
	if kept < total/2 {
		return append(out[:first], best...)
	}
	for i := range out[first:] {
		out[first+i].flow *= total / kept
	}
	return out
}

// postBest posts how the group's pruned best flow differs from its latest.
func (m *method) postBest(w *workspace, g *group, p post) {
	g.eachSaved(func(best []saved, mine []share) {
		w.saved = m.pruned(w.saved[:0], best, mine)
		for _, s := range w.saved {
			w.load[s.path] += m.scale.Fix(s.flow)
		}
		for _, s := range mine {
			w.load[s.path] -= m.scale.Fix(s.flow)
		}
	})
	g.paths.spread(w.load, p.best)
}

// best returns a group's saved shares as they are on this notice.
func (m *method) best(g *group, n *notice) (list []saved) {
	blend := n.head[atBlend]
	switch blend {
	case 0:
		return g.saved
	case 1:
		return nil
	}
	var latest []share
	g.eachSaved(func(best []saved, mine []share) {
		first := len(list)
		list = m.pruned(list, best, mine)
		for i := range list[first:] {
			list[first+i].flow *= 1 - blend
		}
		latest, _ = take(latest[:0], mine, n.step)
		for _, s := range latest {
			if i := slices.IndexFunc(list[first:], func(old saved) bool { return old.path == s.path }); i >= 0 {
				list[first+i].flow += blend * s.flow
			} else {
				list = append(list, saved{best[0].part, s.path, blend * s.flow})
			}
		}
	})
	return list
}
