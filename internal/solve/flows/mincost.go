package flows

import "math"

// MinCost sends amount from source to a different target at the least cost, or
// else as much as fits. It returns what it sent, which is exactly amount if all
// fits, and leaves the flow in Flow. Costs are finite and not negative.
//
// The method is successive shortest paths with node potentials (Christofi 2016,
// Algorithm 2), at O(m log n) a path.
func (r *Solver) MinCost(source, target int32, amount float64, capacity, cost []float64) float64 {
	r.begin(source, target, capacity)
	clear(r.potential)
	left := amount
	for left > amount*dust {
		if !r.search(cost) {
			return amount - left
		}
		most := left
		for v := target; v != source; v = r.tail(r.via[v]) {
			most = min(most, r.room(r.via[v]))
		}
		for v := target; v != source; v = r.tail(r.via[v]) {
			r.push(r.via[v], most)
		}
		left -= most
	}
	return amount
}

// Toll returns the dual value of link e's capacity after MinCost with these
// costs. Under cost plus toll, the flow uses shortest paths only.
func (r *Solver) Toll(e int32, cost []float64) float64 {
	if r.Flow[e] == 0 || r.Flow[e] < r.capacity[e] {
		return 0
	}
	return max(0, r.potential[r.g.To[e]]-r.potential[r.g.From[e]]-cost[e])
}

// search runs Dijkstra's algorithm on the residual network under reduced costs,
// and updates the potentials. It reports whether it met the target.
func (r *Solver) search(cost []float64) bool {
	r.Searches++
	dist, potential := r.dist, r.potential
	for v := range dist {
		dist[v] = math.Inf(1)
	}
	clear(r.settled)
	dist[r.source] = 0
	r.heap.Reset(0, r.source)
	for len(r.heap) > 0 {
		_, v := r.heap.Pop()
		if r.settled[v] {
			continue
		}
		r.settled[v] = true
		if v == r.target {
			for w, d := range dist {
				potential[w] += min(d, dist[v])
			}
			return true
		}
		for _, arc := range r.g.Out(v) {
			if !r.settled[arc.Node] && r.Flow[arc.Link] < r.capacity[arc.Link] && r.open(arc.Node) {
				r.relax(v, arc.Node, step(arc.Link), cost[arc.Link])
			}
		}
		if len(r.touched) == 0 {
			continue
		}
		for _, arc := range r.g.In(v) {
			if r.Flow[arc.Link] > 0 {
				r.relax(v, arc.Node, ^step(arc.Link), -cost[arc.Link])
			}
		}
	}
	return false
}

func (r *Solver) relax(v, w int32, s step, cost float64) {
	d := r.dist[v]
	// Only rounding makes a reduced cost negative.
	if reduced := cost + (r.potential[v] - r.potential[w]); reduced > 0 {
		d += reduced
	}
	if d < r.dist[w] {
		r.dist[w], r.via[w] = d, s
		r.heap.Push(d, w)
	}
}
