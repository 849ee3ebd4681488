package descent

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

const infinity = math.MaxFloat64

// A balancer sets w.spread to a flow over many paths no longer than limit, before
// any room is used, and returns its value. The flow need not fit the room.
type balancer func(w *workspace, a *agent, limit float64) float64

func balancerFor(balanced, randomized bool) balancer {
	switch {
	case !balanced:
		return nil
	case randomized:
		return (*workspace).randomPaths
	}
	return (*workspace).maximumCapacityPaths
}

// balance returns the balanced flow's value, and the factor by which it can be
// scaled before it fills a link or exceeds most. The factor is 0 if there is none.
//
// The shortest way through a link may meet a node twice. Such cycles are cancelled.
func (w *workspace) balance(paths balancer, a *agent, limit, most float64) (value, factor float64) {
	clear(w.spread)
	if value = paths(w, a, limit); value == 0 {
		return 0, 0
	}
	w.decomposer.CancelCycles(w.spread)
	factor = most / value
	for e, flow := range w.spread {
		if flow > 0 {
			factor = min(factor, w.room[e]/flow)
		}
	}
	return value, factor
}

// maximumCapacityPaths is Algorithm 6, with step 3c of Algorithm 5. For each link
// it sends the capacity of the widest path through it that is no longer than
// limit. It finds that path exactly, where the text bisects to within ε.
func (w *workspace) maximumCapacityPaths(a *agent, limit float64) (value float64) {
	w.backward.grow(a.To, a.From, w.length, w.room, w.fromSource.Dist, limit)
	w.forward.grow(a.From, a.To, w.length, w.room, w.backward.nearest, limit)
	for e := range w.length {
		if head, tail, capacity := w.widestThrough(a, e, limit); capacity > 0 {
			head.sent += capacity
			w.spread[e] += capacity
			tail.sent += capacity
			value += capacity
		}
	}
	w.forward.flush(w.spread)
	w.backward.flush(w.spread)
	return value
}

// widestThrough returns the two ends of the widest path through e that is no
// longer than limit, and of those the shortest. Its capacity is 0 if there is none.
func (w *workspace) widestThrough(a *agent, e int, limit float64) (head, tail *label, capacity float64) {
	i, j := w.forward.widest[w.g.From[e]], w.backward.widest[w.g.To[e]]
	if i < 0 || j < 0 || !w.admits(a, e) {
		return nil, nil, 0
	}
	// Each turn shortens the end that costs less capacity to shorten.
	for {
		head, tail = &w.forward.labels[i], &w.backward.labels[j]
		capacity = min(head.capacity, w.room[e], tail.capacity)
		nextHead, nextTail := w.forward.capacityOf(head.narrower), w.backward.capacityOf(tail.narrower)
		switch next := max(nextHead, nextTail); {
		case next < capacity && head.length+w.length[e]+tail.length <= limit:
			return head, tail, capacity
		case next < 0:
			return nil, nil, 0
		case nextHead >= nextTail:
			i = head.narrower
		default:
			j = tail.narrower
		}
	}
}

// capacityOf returns -1 for no label.
func (f *frontier) capacityOf(label int32) float64 {
	if label < 0 {
		return -1
	}
	return f.labels[label].capacity
}

// randomPaths is the randomized balancing that §11.2 suggests. It draws about
// log₂ m links of F, and sends the capacity of the shortest path through each.
func (w *workspace) randomPaths(a *agent, limit float64) (value float64) {
	if w.nearLinks(a, limit); len(w.links) == 0 {
		return 0
	}
	var random rand.PCG
	random.Seed(w.boardNonce(), scramble(uint64(a.ID)))
	for range bits.Len(uint(w.g.Links)) {
		drawn, _ := bits.Mul64(random.Uint64(), uint64(len(w.links)))
		e := w.links[drawn]
		w.path = append(w.fromSource.AppendPath(w.path[:0], w.g.From[e]), e)
		w.path = w.toTarget.AppendPath(w.path, w.g.To[e])
		capacity := w.bottleneck()
		for _, e := range w.path {
			w.spread[e] += capacity
		}
		value += capacity
	}
	return value
}

// boardNonce hashes the seed and the total flows, so that draws change from round
// to round without a round number.
func (w *workspace) boardNonce() uint64 {
	if w.nonce == 0 {
		w.nonce = scramble(w.seed)
		for _, flow := range w.total {
			w.nonce = scramble(w.nonce ^ math.Float64bits(flow))
		}
	}
	return w.nonce
}

func scramble(x uint64) uint64 { return rand.NewPCG(x, x).Uint64() }
