package shift

// The board describes the best flow so far, which need not be the latest. So each
// part that changes after a best round saves what it held then. Most parts hold one
// path throughout, and save nothing.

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

// best returns the group's list of saved shares, as far as it counts on this notice.
func (g *group) best(n *notice) []saved {
	if n.head[atBest] != 0 {
		return nil
	}
	return g.saved
}
