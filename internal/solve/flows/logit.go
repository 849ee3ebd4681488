package flows

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A Logit spreads a source's demands over all their nearly shortest paths, in the
// manner of Dial's logit loading. Where paths tie by the hundred, as in a data
// centre, a solver would otherwise need a round to find each. It is for one
// goroutine.
type Logit struct {
	g    *graph.Graph
	view *graph.View
	// paths is the weighted number of paths to each node in order, and 0 elsewhere.
	paths, through []float64
	// order lists the nodes on the way to a target, nearer ones first.
	order  []int32
	length []float64
	source int32
}

const (
	// tieShare is the part of a link's own length by which it may miss a tie.
	tieShare = 0.5
	// A link gets nothing if it has less than minorShare of the weight of the best
	// link into its head. A node with less than leastShare of the flow uses only that.
	minorShare, leastShare = 1.0 / 8, 1.0 / 4096
	mostPaths              = 1e100
)

// NewLogit returns a Logit that reads its distances from view.
func NewLogit(g *graph.Graph, view *graph.View) *Logit {
	return &Logit{g: g, view: view, paths: make([]float64, g.Nodes), through: make([]float64, g.Nodes)}
}

// Begin starts on the source that the view has looked from, under these lengths.
func (l *Logit) Begin(source int32, length []float64) {
	for _, v := range l.order {
		l.paths[v], l.through[v] = 0, 0
	}
	l.source, l.length, l.order = source, length, append(l.order[:0], source)
	l.paths[source] = 1
}

// Add asks for an amount at a target that the source reaches.
func (l *Logit) Add(target int32, amount float64) {
	l.count(target)
	l.through[target] += amount
}

func (l *Logit) count(v int32) {
	if l.paths[v] > 0 {
		return
	}
	var paths float64
	for _, arc := range l.g.In(v) {
		if closeness := l.closeness(arc, v); closeness > 0 {
			l.count(arc.Node)
			paths += closeness * l.paths[arc.Node]
		}
	}
	l.paths[v], l.order = min(paths, mostPaths), append(l.order, v)
}

// closeness is 1 for a link on a shortest path to v, and falls to 0 for longer
// ones. The links for which it is positive form no cycle.
func (l *Logit) closeness(arc graph.Arc, v int32) float64 {
	dist, length := l.view.Dist, l.length[arc.Link]
	switch {
	case arc.Link == l.view.Parent(v):
		return 1
	case dist[arc.Node] >= dist[v] || l.g.NoTransit[arc.Node] && arc.Node != l.source:
		return 0
	}
	return max(1-(dist[arc.Node]+length-dist[v])/(tieShare*length), 0)
}

// Load calls add once for each link that gets flow.
func (l *Logit) Load(add func(link int32, flow float64)) {
	var total float64
	for _, v := range l.order {
		total += l.through[v]
	}
	var weights []float64
	for _, v := range slices.Backward(l.order[1:]) {
		if l.through[v] == 0 {
			continue
		}
		weights = weights[:0]
		for _, arc := range l.g.In(v) {
			weights = append(weights, l.closeness(arc, v)*l.paths[arc.Node])
		}
		best, sum := slices.Index(weights, slices.Max(weights)), 0.0
		for i, weight := range weights {
			if i != best && (weight < minorShare*weights[best] || l.through[v] < leastShare*total) {
				weights[i] = 0
			}
			sum += weights[i]
		}
		for i, arc := range l.g.In(v) {
			if flow := l.through[v] * weights[i] / sum; flow > 0 {
				l.through[arc.Node] += flow
				add(arc.Link, flow)
			}
		}
	}
}
