package shift

import "math"

// A fork is where two paths differ. Agents whose paths differ on the same links
// read the same figures off the notice, so those are worked out once.
type fork struct {
	// The links only on the dear path are workspace.forkLinks[lo:mid], and
	// those only on the cheap one [mid:hi].
	lo, mid, hi int32
	lane        int32
	// urge is the part of a path's flow that counts as wanting to move, and
	// rate the part that its agent proposes to move.
	urge, rate float64
	// grain is an amount that none of the links would notice.
	grain float64
	// crowd and change sum the posts of the agents that met this fork.
	crowd, change int64
}

// forkOf returns the fork between two paths to the same node.
func (w *workspace) forkOf(t *trie, n *notice, dear, cheap int32) *fork {
	// A common end does not change where two paths differ.
	for ; ; dear, cheap = t.twigs[dear].parent, t.twigs[cheap].parent {
		if known := w.forkAt[dear]; known.stamp == w.stamp && known.cheap == cheap {
			return &w.forks[known.fork]
		}
		if t.twigs[dear].link != t.twigs[cheap].link || dear == 0 || cheap == 0 {
			break
		}
	}
	w.forkAt[dear] = knownFork{w.stamp, cheap, int32(len(w.forks))}
	w.forks = append(w.forks, w.newFork(t, n, dear, cheap))
	return &w.forks[len(w.forks)-1]
}

type knownFork struct {
	stamp       int64
	cheap, fork int32
}

func (w *workspace) newFork(t *trie, n *notice, dear, cheap int32) fork {
	f := w.differ(t, dear, cheap)
	from, to := w.measure(n, w.forkLinks[f.lo:f.mid]), w.measure(n, w.forkLinks[f.mid:f.hi])
	// Moves that relieve the same link share a lane, and so a step.
	f.lane = int32(n.draw(drawLane, 0, from.dearest) * lanes)
	f.grain = n.head[atGrain] * min(from.narrowest, to.narrowest)
	// This is Newton's step on the logarithms of the two lengths, shared among
	// the crowd by urge.
	if ratio := math.Log(from.length / to.length); ratio > 0 {
		f.urge = min(1, ratio)
		f.rate = min(1, f.urge*ratio/(from.stiffness/from.length+to.stiffness/to.length))
	}
	return f
}

// A side sums up the links that only one path of a fork has.
type side struct {
	length, stiffness, narrowest float64
	dearest                      int32
}

func (w *workspace) measure(n *notice, links []int32) (s side) {
	// These numbers are positive, so their bits compare as they do, without branches.
	var dearest uint64
	narrowest := uint64(math.MaxUint64)
	for _, e := range links {
		length := n.length[e]
		s.length += length
		s.stiffness += length * n.stiffness[e]
		dearest = max(dearest, math.Float64bits(length)>>32<<32|uint64(e))
		narrowest = min(narrowest, math.Float64bits(w.g.Capacity[e]))
	}
	s.dearest, s.narrowest = int32(dearest), math.Float64frombits(narrowest)
	return s
}

// differ lists the links that only one of two paths has.
func (w *workspace) differ(t *trie, dear, cheap int32) fork {
	w.linkStamp += 2
	onCheap, onBoth := w.linkStamp, w.linkStamp+1
	out, in := w.sides[0][:0], w.sides[1][:0]
	for dear != cheap {
		if dear > cheap {
			out, dear = append(out, t.twigs[dear].link), t.twigs[dear].parent
		} else {
			w.linkMark[t.twigs[cheap].link] = onCheap
			in, cheap = append(in, t.twigs[cheap].link), t.twigs[cheap].parent
		}
	}
	w.sides = [2][]int32{out, in}
	f := fork{lo: int32(len(w.forkLinks))}
	for _, e := range out {
		if w.linkMark[e] == onCheap {
			w.linkMark[e] = onBoth
		} else {
			w.forkLinks = append(w.forkLinks, e)
		}
	}
	f.mid = int32(len(w.forkLinks))
	for _, e := range in {
		if w.linkMark[e] != onBoth {
			w.forkLinks = append(w.forkLinks, e)
		}
	}
	f.hi = int32(len(w.forkLinks))
	return f
}

// postForks adds what the agents proposed at each fork to the post.
func (w *workspace) postForks(p post) {
	for _, f := range w.forks {
		change := p.change[int(f.lane)*len(p.flow):]
		for _, e := range w.forkLinks[f.lo:f.mid] {
			p.crowd[e] += f.crowd
			change[e] -= f.change
		}
		for _, e := range w.forkLinks[f.mid:f.hi] {
			p.crowd[e] += f.crowd
			change[e] += f.change
		}
	}
	w.forks, w.forkLinks = w.forks[:0], w.forkLinks[:0]
}
