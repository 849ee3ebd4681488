package shift

import "math"

// If all agents took their shortest paths, they would rush to one cheap link
// after another. So a new path may be longer than the shortest by a part of what it
// saves, and sources spread over all good ways in one round.

// A slack is a length rounded down to a power of two, as its exponent's bits.
// Agents with the same source and slack choose alike, and so share the work.
type slack int32

// noSlack gives a shortest path.
const noSlack slack = 0

func slackFor(saving float64) slack { return slack(math.Float64bits(slackShare*saving) >> 52) }

func (l slack) length() float64 { return math.Float64frombits(uint64(l) << 52) }

// A walk is a series of random choices of path. The first parts of all agents
// with one source have the same, and every other part has its own.
type walk struct {
	purpose, who int32
	stamp        int64
}

// keptSlacks is how many paths to each node are remembered. It is a power of two.
const keptSlacks = 8

type knownPath struct {
	stamp int64
	slack slack
	path  int32
}

// shortPath returns a nearly shortest path for a part, which it adds to the trie
// and prices if need be.
func (w *workspace) shortPath(n *notice, p part, l slack) int32 {
	along := walk{drawLink, w.source, w.viewStamp}
	if p.index > 0 && l != noSlack {
		w.walks--
		along = walk{p.draws(drawLink), p.id, w.walks}
	}
	return w.nearPath(n, &along, p.to, l)
}

func (w *workspace) nearPath(n *notice, along *walk, v int32, l slack) int32 {
	if v == w.source {
		return 0
	}
	known := &w.known[int(l&(keptSlacks-1))*w.g.Nodes+int(v)]
	if known.stamp == along.stamp && known.slack == l {
		return known.path
	}
	e, extra := w.lastLink(n, along, v, l.length())
	rest := l
	if extra > l.length()/4 {
		rest--
	}
	parent := w.nearPath(n, along, w.g.From[e], rest)
	path := w.paths.extend(parent, e)
	if int(path) >= len(w.cost) {
		w.makeRoom()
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
