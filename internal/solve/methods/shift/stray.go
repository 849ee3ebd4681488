package shift

import "math"

// If all agents took their shortest paths, they would rush to one cheap link
// after another. So a new path may stray from the shortest by a part of what it
// saves, and sources spread over all good ways in one round.

// strayShare is the most of its saving that a path gives up at one node.
const strayShare = 0.2

// A leeway is a length rounded down to a power of two, as its exponent's bits.
// Agents with the same source and leeway stray alike, and so share the work.
type leeway int32

// noLeeway gives a shortest path.
const noLeeway leeway = 0

func leewayFor(saving float64) leeway { return leeway(math.Float64bits(strayShare*saving) >> 52) }

func (l leeway) length() float64 { return math.Float64frombits(uint64(l) << 52) }

// A walk is a series of random choices of path. The first parts of all agents
// with one source have the same, and every other part has its own.
type walk struct {
	purpose, who int32
	stamp        int64
}

// keptLeeways is how many paths to each node are remembered. It is a power of two.
const keptLeeways = 4

type knownPath struct {
	stamp  int64
	leeway leeway
	path   int32
}

// shortPath returns a nearly shortest path for a part, which it adds to the trie
// and prices if need be.
func (w *workspace) shortPath(t *trie, n *notice, p part, l leeway) int32 {
	along := walk{drawLink, w.source, w.stamp}
	if p.index > 0 && l != noLeeway {
		w.walks--
		along = walk{p.draws(drawLink), p.id, w.walks}
	}
	return w.stray(t, n, &along, p.to, l)
}

func (w *workspace) stray(t *trie, n *notice, along *walk, v int32, l leeway) int32 {
	if v == w.source {
		return 0
	}
	known := &w.known[v*keptLeeways+int32(l)&(keptLeeways-1)]
	if known.stamp == along.stamp && known.leeway == l {
		return known.path
	}
	e, extra := w.lastLink(n, along, v, l.length())
	rest := l
	if extra > l.length()/4 {
		rest--
	}
	parent := w.stray(t, n, along, w.g.From[e], rest)
	path := t.extend(parent, e)
	if int(path) >= len(w.cost) {
		w.makeRoom(len(t.twigs))
	}
	w.cost[path] = w.cost[parent] + n.length[e]
	*known = knownPath{along.stamp, l, path}
	return path
}

// lastLink draws one of the links that reach v within allowed of its distance,
// by capacity and by how far within. It also returns that link's extra length.
func (w *workspace) lastLink(n *notice, along *walk, v int32, allowed float64) (e int32, extra float64) {
	if allowed == 0 {
		return w.view.Parent(v), 0
	}
	e, dist := int32(-1), w.view.Dist
	var total float64
	for _, arc := range w.g.In(v) {
		over := dist[arc.Node] + n.length[arc.Link] - dist[v]
		// Only nearer nodes qualify, so no path meets a node twice.
		if over >= allowed || dist[arc.Node] >= dist[v] || w.g.NoTransit[arc.Node] && arc.Node != w.source {
			continue
		}
		weight := (allowed - over) * w.g.Capacity[arc.Link]
		if total += weight; e < 0 || n.draw(along.purpose, along.who, arc.Link)*total < weight {
			e, extra = arc.Link, over
		}
	}
	if e < 0 {
		return w.view.Parent(v), 0
	}
	return e, extra
}
