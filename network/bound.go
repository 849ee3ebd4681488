package network

import (
	"container/heap"
	"math"
	"slices"
)

// Distances returns the length of each demand's shortest path, or +Inf where
// it has none. It needs one non-negative length per link.
func (in *Instance) Distances(length []float64) []float64 {
	bySource := make([][]int32, len(in.Nodes))
	for i, demand := range in.Demands {
		bySource[demand.From] = append(bySource[demand.From], int32(i))
	}
	out := in.hops(false)
	distances := make([]float64, len(in.Demands))
	dist, wanted := make([]float64, len(in.Nodes)), make([]bool, len(in.Nodes))
	for source, demands := range bySource {
		if len(demands) == 0 {
			continue
		}
		targets := 0
		for _, i := range demands {
			if to := in.Demands[i].To; !wanted[to] {
				wanted[to], targets = true, targets+1
			}
		}
		in.dijkstra(out, source, length, dist, wanted, targets)
		for _, i := range demands {
			distances[i], wanted[in.Demands[i].To] = dist[in.Demands[i].To], false
		}
	}
	return distances
}

// Bound returns the lower bound on congestion that non-negative link prices
// prove: Σ amount·distance / Σ capacity·price. Every routing pays at least the
// numerator, and one of congestion U pays at most U times the denominator.
func (in *Instance) Bound(prices []float64) float64 {
	lengths, volume := in.scalePrices(prices)
	if volume == 0 {
		return 0
	}
	return in.paid(lengths) / volume
}

// scalePrices returns the prices over the highest, and Σ capacity·length for those.
// The bound ignores a common factor. Removing it rules out overflow, which would
// otherwise let huge prices prove an infinite bound.
func (in *Instance) scalePrices(prices []float64) (lengths []float64, volume float64) {
	lengths = slices.Clone(prices)
	var highest float64
	for e, link := range in.Links {
		if link.Capacity > 0 {
			highest = max(highest, prices[e])
		}
	}
	for e, link := range in.Links {
		if link.Capacity > 0 && highest != 0 {
			lengths[e] /= highest
			volume += link.Capacity * lengths[e]
		}
	}
	return lengths, volume
}

// paid returns Σ amount·distance.
func (in *Instance) paid(lengths []float64) (paid float64) {
	for i, distance := range in.Distances(lengths) {
		paid += in.Demands[i].Amount * distance
	}
	return paid
}

// dijkstra stops once it has settled the wanted nodes, of which there are so many.
func (in *Instance) dijkstra(out [][]hop, source int, length, dist []float64, wanted []bool, targets int) {
	for v := range dist {
		dist[v] = math.Inf(1)
	}
	dist[source] = 0
	queue := labels{{source, 0}}
	for len(queue) > 0 && targets > 0 {
		at := heap.Pop(&queue).(label)
		if at.dist == dist[at.node] && wanted[at.node] {
			targets--
		}
		if at.dist > dist[at.node] || at.node != source && in.Nodes[at.node].NoTransit {
			continue
		}
		for _, h := range out[at.node] {
			if d := at.dist + length[h.link]; d < dist[h.node] {
				dist[h.node] = d
				heap.Push(&queue, label{h.node, d})
			}
		}
	}
}

type label struct {
	node int
	dist float64
}

type labels []label

func (q labels) Len() int           { return len(q) }
func (q labels) Less(i, j int) bool { return q[i].dist < q[j].dist }
func (q labels) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *labels) Push(x any)        { *q = append(*q, x.(label)) }
func (q *labels) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
