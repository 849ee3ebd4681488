package descent

import (
	"github.com/mcfboard/mcfboard/internal/base/minheap"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A label is a path from a frontier's root that no other path to the same node
// beats in both length and capacity.
type label struct {
	length, capacity float64
	// sent is the flow that has been assigned to the path.
	sent float64
	// The path is that of label parent, and then link, which leads to node.
	parent, link, node int32
	// narrower is the label before this one at the same node, or -1.
	narrower int32
}

// A frontier is a Pareto frontier: for every node, its shortest path from a root at
// each threshold of capacity. One search so does the work of all the pruned Dijkstra
// runs in Algorithm 6.
type frontier struct {
	g *graph.Graph
	// labels are in order of length, so parents come first.
	labels []label
	// widest is each node's last label or -1, and nearest its least length.
	widest  []int32
	nearest []float64
	queue   minheap.Heap[float64, label]
}

// grow finds the labels of the paths from root that can go on to end within
// limit, where beyond is a lower bound on the length from each node on.
func (f *frontier) grow(root, end int32, length, room, beyond []float64, limit float64) {
	if f.widest == nil {
		f.widest, f.nearest = make([]int32, f.g.Nodes), make([]float64, f.g.Nodes)
	}
	for v := range f.widest {
		f.widest[v], f.nearest[v] = -1, infinity
	}
	f.labels = f.labels[:0]
	f.queue.Reset(0, label{capacity: infinity, parent: -1, node: root})
	for len(f.queue) > 0 {
		_, l := f.queue.Pop()
		if !f.improves(l.node, l.capacity) {
			continue
		}
		index := int32(len(f.labels))
		l.narrower, f.widest[l.node] = f.widest[l.node], index
		f.nearest[l.node] = min(f.nearest[l.node], l.length)
		f.labels = append(f.labels, l)
		if l.node == end {
			continue
		}
		for _, arc := range f.g.Out(l.node) {
			reach := l.length + length[arc.Link]
			if reach+beyond[arc.Node] > limit || f.g.NoTransit[arc.Node] && arc.Node != end {
				continue
			}
			if capacity := min(l.capacity, room[arc.Link]); f.improves(arc.Node, capacity) {
				f.queue.Push(reach, label{length: reach, capacity: capacity, parent: index, link: arc.Link, node: arc.Node})
			}
		}
	}
}

func (f *frontier) improves(v int32, capacity float64) bool {
	return f.widest[v] < 0 || capacity > f.labels[f.widest[v]].capacity
}

// flush adds to flow what has been sent on every label's path.
func (f *frontier) flush(flow []float64) {
	for i := len(f.labels) - 1; i > 0; i-- {
		l := &f.labels[i]
		flow[l.link] += l.sent
		f.labels[l.parent].sent += l.sent
	}
}
