package paths

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/minheap"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A labelSearch finds shortest paths under limits on hops and delay, exactly, by
// label setting. It settles paths from one source in order of length, and drops
// each that uses no less of any resource than a shorter one to the same node. It
// goes only as far as the demands so far have needed, and in an order that does
// not depend on them.
//
// A limit on hops leaves at most that many labels at a node. With delays the
// problem is NP-hard, and there can be many.
type labelSearch struct {
	g      *graph.Graph
	length []float64
	// A link uses hop hops, and its delay unless that is nil.
	hop   float64
	delay []float64
	// limit holds for every demand.
	limit budget

	source int32
	labels []label
	// settled lists each node's labels in order of length.
	settled [][]int32
	queue   minheap.Heap[float64, int32]
}

// A label is a path: its parent's, and then one link.
type label struct {
	length             float64
	used               budget
	node, link, parent int32
}

// cheapest returns the label of the shortest path within a limit, or -1.
func (s *labelSearch) cheapest(source, target int32, limit budget) int32 {
	if s.source != source {
		s.restart(source)
	}
	for _, i := range s.settled[target] {
		if s.labels[i].used.within(limit) {
			return i
		}
	}
	for len(s.queue) > 0 {
		_, i := s.queue.Pop()
		if at := s.labels[i]; !s.dominated(at.node, at.used) {
			if s.settle(i); at.node == target && at.used.within(limit) {
				return i
			}
		}
	}
	return -1
}

func (s *labelSearch) restart(source int32) {
	for _, l := range s.labels {
		s.settled[l.node] = s.settled[l.node][:0]
	}
	s.source, s.labels = source, append(s.labels[:0], label{node: source, parent: -1})
	s.queue.Reset(0, 0)
}

func (s *labelSearch) dominated(node int32, used budget) bool {
	for _, i := range slices.Backward(s.settled[node]) {
		if s.labels[i].used.within(used) {
			return true
		}
		if s.delay == nil || s.hop == 0 {
			break // of one resource, the last label uses least
		}
	}
	return false
}

func (s *labelSearch) settle(i int32) {
	at := s.labels[i]
	s.settled[at.node] = append(s.settled[at.node], i)
	if at.node != s.source && s.g.NoTransit[at.node] {
		return
	}
	for _, arc := range s.g.Out(at.node) {
		used := budget{at.used.hops + s.hop, at.used.delay}
		if s.delay != nil {
			used.delay += s.delay[arc.Link]
		}
		if used.within(s.limit) && !s.dominated(arc.Node, used) {
			next := label{length: at.length + s.length[arc.Link], used: used, node: arc.Node, link: arc.Link, parent: i}
			s.queue.Push(next.length, int32(len(s.labels)))
			s.labels = append(s.labels, next)
		}
	}
}

func (s *labelSearch) appendPath(links []int32, i int32) []int32 {
	start := len(links)
	for ; s.labels[i].parent >= 0; i = s.labels[i].parent {
		links = append(links, s.labels[i].link)
	}
	slices.Reverse(links[start:])
	return links
}
