package flows

import "math"

// MaxFlow sends as much as it can from source to a different target, but at
// most limit, which may be +Inf. It returns the amount, and leaves the flow in
// Flow. Capacities are finite. The method is Dinitz's, in O(n²m).
func (r *Solver) MaxFlow(source, target int32, limit float64, capacity []float64) float64 {
	r.begin(source, target, capacity)
	var sent float64
	for r.layer() {
		clear(r.cursor)
		for {
			if sent >= limit*(1-dust) {
				return limit
			}
			amount := r.advance(source, limit-sent)
			if amount == 0 {
				break
			}
			sent += amount
		}
	}
	return sent
}

// SourceSide reports whether v is on the source's side of a minimum cut, after
// a MaxFlow that stayed below its limit. Links into a node that forbids transit
// do not count towards that cut, unless the node is the target.
func (r *Solver) SourceSide(v int32) bool { return r.level[v] >= 0 }

// layer numbers the nodes by residual hops, and reports whether it met the target.
func (r *Solver) layer() bool {
	for v := range r.level {
		r.level[v] = -1
	}
	r.level[r.source] = 0
	queue := append(r.queue[:0], r.source)
	for head := 0; head < len(queue) && r.level[r.target] < 0; head++ {
		v := queue[head]
		for i := range r.degree(v) {
			if s, w := r.arc(v, i); r.level[w] < 0 && r.room(s) > 0 && r.open(w) {
				r.level[w] = r.level[v] + 1
				queue = append(queue, w)
			}
		}
	}
	return r.level[r.target] >= 0
}

func (r *Solver) degree(v int32) int32 { return int32(len(r.g.Out(v)) + len(r.g.In(v))) }

// arc returns the i-th residual arc at v, and its head.
func (r *Solver) arc(v, i int32) (step, int32) {
	out := r.g.Out(v)
	if int(i) < len(out) {
		return step(out[i].Link), out[i].Node
	}
	in := r.g.In(v)[int(i)-len(out)]
	return ^step(in.Link), in.Node
}

// advance fills one path of the layered network from v on, and returns its flow.
func (r *Solver) advance(v int32, most float64) float64 {
	if v == r.target {
		return most
	}
	for degree := r.degree(v); r.cursor[v] < degree; r.cursor[v]++ {
		s, w := r.arc(v, r.cursor[v])
		if room := r.room(s); room > 0 && r.level[w] == r.level[v]+1 {
			if amount := r.advance(w, math.Min(most, room)); amount > 0 {
				r.push(s, amount)
				return amount
			}
		}
	}
	return 0
}
