package shift

import "math"

// A detour is where two paths differ. Agents whose paths differ on the same links
// read the same figures off the notice, so those are worked out once.
type detour struct {
	// The links only on the dear path are workspace.detourLinks[lo:mid], and
	// those only on the cheap one [mid:hi].
	lo, mid, hi int32
	lane        int32
	// moveWeight is the part of a path's flow that counts as wanting to move, and
	// rate the part that its agent proposes to move.
	moveWeight, rate float64
	// negligible is an amount that none of the links would notice.
	negligible float64
	// crowd and change sum the posts of the agents that met this detour.
	crowd, change int64
}

// detourOf returns the detour between two paths to the same node.
func (w *workspace) detourOf(n *notice, dear, cheap int32) *detour {
	t := w.paths.trie
	// A common end does not change where two paths differ.
	for ; ; dear, cheap = t[dear].parent, t[cheap].parent {
		if known := w.detourAt[dear]; known.stamp == w.stamp && known.cheap == cheap {
			return &w.detours[known.detour]
		}
		if t[dear].link != t[cheap].link || dear == 0 || cheap == 0 {
			break
		}
	}
	w.detourAt[dear] = knownDetour{w.stamp, cheap, int32(len(w.detours))}
	w.detours = append(w.detours, w.newDetour(n, dear, cheap))
	return &w.detours[len(w.detours)-1]
}

type knownDetour struct {
	stamp         int64
	cheap, detour int32
}

func (w *workspace) newDetour(n *notice, dear, cheap int32) detour {
	d := w.differ(dear, cheap)
	from, to := w.measure(n, w.detourLinks[d.lo:d.mid]), w.measure(n, w.detourLinks[d.mid:d.hi])
	// Moves that may overfill the same link share a lane, and so a step. A rush to one
	// narrow link then holds up few other moves.
	d.lane = int32(n.draw(drawLane, 0, to.tightest) * moveLanes)
	d.negligible = n.head[atNegligible] * min(from.narrowest, to.narrowest)
	// This is Newton's step on the logarithms of the two lengths, shared among
	// the crowd by moveWeight.
	if ratio := math.Log(from.length / to.length); ratio > 0 {
		d.moveWeight = min(1, weightPerRatio*ratio)
		d.rate = min(1, d.moveWeight*ratio/(from.stiffness/from.length+to.stiffness/to.length))
	}
	return d
}

// A side sums up the links that only one path of a detour has. Its stiffness is
// Σ length·steepness, and its tightest link has the least room.
type side struct {
	length, stiffness, narrowest float64
	tightest                     int32
}

func (w *workspace) measure(n *notice, links []int32) side {
	// These numbers are positive, so their bits compare as they do, without branches.
	// The low bits of a room are free for its link.
	var sum, stiffness float64
	narrowest, tightest := uint64(math.MaxUint64), uint64(math.MaxUint64)
	lengths := n.length
	steepnesses, rooms, capacities := n.steepness[:len(lengths)], n.room[:len(lengths)], w.g.Capacity[:len(lengths)]
	for _, e := range links {
		length := lengths[e]
		sum += length
		stiffness += length * steepnesses[e]
		tightest = min(tightest, math.Float64bits(rooms[e])|uint64(e))
		narrowest = min(narrowest, math.Float64bits(capacities[e]))
	}
	return side{length: sum, stiffness: stiffness, narrowest: math.Float64frombits(narrowest), tightest: int32(tightest)}
}

// differ lists the links that only one of two paths has.
func (w *workspace) differ(dear, cheap int32) detour {
	t := w.paths.trie
	w.linkStamp += 2
	onCheap, onBoth := w.linkStamp, w.linkStamp+1
	out, in := w.sides[0][:0], w.sides[1][:0]
	for dear != cheap {
		if dear > cheap {
			out, dear = append(out, t[dear].link), t[dear].parent
		} else {
			w.linkMark[t[cheap].link] = onCheap
			in, cheap = append(in, t[cheap].link), t[cheap].parent
		}
	}
	w.sides = [2][]int32{out, in}
	d := detour{lo: int32(len(w.detourLinks))}
	for _, e := range out {
		if w.linkMark[e] == onCheap {
			w.linkMark[e] = onBoth
		} else {
			w.detourLinks = append(w.detourLinks, e)
		}
	}
	d.mid = int32(len(w.detourLinks))
	for _, e := range in {
		if w.linkMark[e] != onBoth {
			w.detourLinks = append(w.detourLinks, e)
		}
	}
	d.hi = int32(len(w.detourLinks))
	return d
}

// postDetours adds what the agents proposed at each detour to the post.
func (w *workspace) postDetours(p post) {
	for _, d := range w.detours {
		change := p.lane(int(d.lane))
		for _, e := range w.detourLinks[d.lo:d.mid] {
			p.crowd[e] += d.crowd
			change[e] -= d.change
		}
		for _, e := range w.detourLinks[d.mid:d.hi] {
			p.crowd[e] += d.crowd
			change[e] += d.change
		}
	}
	w.detours, w.detourLinks = w.detours[:0], w.detourLinks[:0]
}
