package shift

import "math"

// A fork is where two paths differ. Agents whose paths differ on the same links
// read the same figures off the notice, so those are worked out once.
type fork struct {
	cheap int32
	// The links only on the dear path are workspace.forkLinks[lo:mid], and
	// those only on the cheap one [mid:hi].
	lo, mid, hi int32
	lane        int32
	// urge is the part of a path's flow that counts as wanting to move, and
	// rate the part that its agent proposes to move.
	urge, rate float64
	// crowd and change sum the posts of the agents that met this fork.
	crowd, change int64
}

// forkOf returns the fork between two paths to the same node.
func (w *workspace) forkOf(t *trie, n *notice, dear, cheap int32) *fork {
	// A common end does not change where two paths differ.
	at := dear
	for ; ; dear, cheap = t.twigs[dear].parent, t.twigs[cheap].parent {
		if known := w.forkAt[dear]; known.stamp == w.stamp && known.cheap == cheap {
			return &w.forks[known.fork]
		}
		if t.twigs[dear].link != t.twigs[cheap].link {
			break
		}
	}
	_ = at
	w.forkAt[dear] = knownFork{w.stamp, cheap, int32(len(w.forks))}
	w.forks = append(w.forks, w.newFork(t, n, dear, cheap))
	return &w.forks[len(w.forks)-1]
}

type knownFork struct {
	stamp       int64
	cheap, fork int32
}

var (
	urgeGain = tune("URGE", 1)
	laneMode = tune("LANEMODE", 0)
)

func (w *workspace) newFork(t *trie, n *notice, dear, cheap int32) fork {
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
	var outLength, outStiffness, inLength, inStiffness, dearest, dearestIn float64
	var relieved, burdened int32
	for _, e := range out {
		if w.linkMark[e] == onCheap {
			w.linkMark[e] = onBoth
			continue
		}
		w.forkLinks = append(w.forkLinks, e)
		outLength += n.length[e]
		outStiffness += n.stiffness[e]
		if n.length[e] > dearest {
			dearest, relieved = n.length[e], e
		}
	}
	f.mid = int32(len(w.forkLinks))
	for _, e := range in {
		if w.linkMark[e] != onBoth {
			w.forkLinks = append(w.forkLinks, e)
			inLength += n.length[e]
			inStiffness += n.stiffness[e]
			if n.length[e] > dearestIn {
				dearestIn, burdened = n.length[e], e
			}
		}
	}
	f.hi = int32(len(w.forkLinks))
	x := uint32(relieved) + uint32(n.head[atFloor]*1e9)
	if laneMode == 1 {
		x += uint32(burdened) * 7919
	}
	x *= 0x9e3779b1
	x ^= x >> 15
	x *= 0x85ebca6b
	f.lane = int32((uint64(x) * uint64(lanes)) >> 32)
	if ratio := math.Log(outLength / inLength); ratio > 0 {
		f.urge = min(1, urgeGain*ratio)
		f.rate = min(1, f.urge*ratio/(outStiffness/outLength+inStiffness/inLength))
	}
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
