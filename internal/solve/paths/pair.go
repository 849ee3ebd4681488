package paths

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/minheap"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A pairFinder runs Dijkstra's algorithm from both ends of a demand until the two
// searches meet. Its time does not depend on the nodes that neither reaches.
type pairFinder struct {
	length            []float64
	forward, backward frontier
	meeting           int32
	scratch           []int32
}

// A frontier is the search from one end.
type frontier struct {
	g       *graph.Graph
	dist    []float64
	parent  []int32
	reached []int32
	queue   minheap.Heap[float64, int32]
	// work counts the links that it has looked at.
	work int
}

func newPairFinder(g *graph.Graph, length []float64) *pairFinder {
	side := func(g *graph.Graph) frontier {
		return frontier{g: g, dist: slices.Repeat([]float64{math.Inf(1)}, g.Nodes), parent: make([]int32, g.Nodes)}
	}
	return &pairFinder{length: length, forward: side(g), backward: side(g.Reverse())}
}

func (s *frontier) start(v int32) {
	for _, u := range s.reached {
		s.dist[u] = math.Inf(1)
	}
	s.dist[v], s.parent[v], s.work = 0, -1, 0
	s.reached = append(s.reached[:0], v)
	s.queue.Reset(0, v)
}

func (f *pairFinder) Distance(c Demand) float64 {
	f.forward.start(c.From)
	f.backward.start(c.To)
	best := math.Inf(1)
	for len(f.forward.queue) > 0 && len(f.backward.queue) > 0 && f.forward.queue[0].Key+f.backward.queue[0].Key < best {
		if f.forward.work <= f.backward.work {
			best = f.settle(&f.forward, &f.backward, c.To, best)
		} else {
			best = f.settle(&f.backward, &f.forward, c.From, best)
		}
	}
	return best
}

// settle takes the nearest node off a queue, and returns the best distance so far.
func (f *pairFinder) settle(s, other *frontier, end int32, best float64) float64 {
	dist, at := s.queue.Pop()
	if dist > s.dist[at] {
		return best
	}
	arcs := s.g.Out(at)
	s.work += len(arcs)
	for _, arc := range arcs {
		v, d := arc.Node, dist+f.length[arc.Link]
		if d >= s.dist[v] || d >= best || s.g.NoTransit[v] && v != end {
			continue
		}
		if math.IsInf(s.dist[v], 1) {
			s.reached = append(s.reached, v)
		}
		s.dist[v], s.parent[v] = d, arc.Link
		s.queue.Push(d, v)
		if through := d + other.dist[v]; through < best {
			best, f.meeting = through, v
		}
	}
	return best
}

func (f *pairFinder) Route() Route { return Route{Links: slices.Clone(f.path())} }

func (f *pairFinder) path() []int32 {
	f.scratch = f.forward.appendBack(f.scratch[:0], f.meeting)
	slices.Reverse(f.scratch)
	f.scratch = f.backward.appendBack(f.scratch, f.meeting)
	return f.scratch
}

// appendBack appends the links from v back to the start.
func (s *frontier) appendBack(links []int32, v int32) []int32 {
	for e := s.parent[v]; e >= 0; e = s.parent[s.g.From[e]] {
		links = append(links, e)
	}
	return links
}
