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

// stillSaved returns a group's saved shares, unless the notice makes the latest flow the best.
func (n *notice) stillSaved(g *group) []saved {
	if n.head[atBlend] == 1 {
		return nil
	}
	return g.saved
}

// savedFor takes a part's entries, if any, off the front of a list.
func savedFor(list []saved, part int32) (mine, rest []saved) {
	i := 0
	for i < len(list) && list[i].part == part {
		i++
	}
	return list[:i], list[i:]
}

// appendBest appends a part's best flow as it is on this notice. earlier is what the
// part had saved, and latest what the notice's steps make of the shares that it held.
func (m *method) appendBest(list []saved, n *notice, part int32, earlier []saved, held, latest []share) []saved {
	blend, first := n.head[atBlend], len(list)
	switch {
	case len(earlier) == 0:
		for _, s := range latest {
			list = append(list, saved{part, s.path, s.flow})
		}
		return list
	case blend == 0:
		return append(list, earlier...)
	}
	list = m.pruned(list, earlier, held)
	for i := range list[first:] {
		list[first+i].flow *= 1 - blend
	}
	for _, s := range latest {
		if i := slices.IndexFunc(list[first:], func(old saved) bool { return old.path == s.path }); i >= 0 {
			list[first+i].flow += blend * s.flow
		} else {
			list = append(list, saved{part, s.path, blend * s.flow})
		}
	}
	return list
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

// postBest posts how a part's pruned best flow differs from its latest.
func (m *method) postBest(w *workspace, best []saved, mine []share) {
	w.pruned = m.pruned(w.pruned[:0], best, mine)
	for _, s := range w.pruned {
		w.loads[s.path].best += m.scale.Fix(s.flow)
	}
	for _, s := range mine {
		w.loads[s.path].best -= m.scale.Fix(s.flow)
	}
}
