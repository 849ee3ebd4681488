package design

import (
	"context"
	"math"
	"slices"
)

// A routing gets so many passes to fit, in a test and while cutting planes are sought.
const testPasses, cuttingPasses = 120, 8

func (r *routing) fits(capacity []float64) bool {
	for e, load := range r.load {
		if load*(1-Rounding) > capacity[e] {
			return false
		}
	}
	return true
}

// fit tries to bring a routing within some capacities, by lowering the squares
// of its overloads. If it fails, it may return an inequality that they violate.
//
// It aims a little below the capacities, to end in a finite number of passes,
// and ever less so, since there may be no room to spare.
func (w *workspace) fit(ctx context.Context, r *routing, capacity []float64, passes int) (bool, []Inequality) {
	margin := 0.01
	for pass := 1; pass <= passes && !r.fits(capacity) && ctx.Err() == nil; pass++ {
		for e, c := range capacity {
			w.level[e], w.penalties[e] = min(c*(1-margin), math.MaxFloat64), 0
			if w.s.itemOf[e] >= 0 {
				w.penalties[e] = 100 * w.s.meanPrice / max(c, w.s.Module)
			}
		}
		w.improve(r)
		if pass%4 != 0 || r.fits(capacity) {
			continue
		}
		for e := range r.length {
			r.length[e] = w.gradient(r, int32(e))
		}
		if q := w.inequality(r, r.length); w.s.violation(q, capacity) > 0 {
			return false, []Inequality{q}
		}
		margin /= 3
	}
	return r.fits(capacity), nil
}

// violation returns by how many modules some capacities miss an inequality, or 0.
func (s *solver) violation(q Inequality, capacity []float64) float64 {
	missing, longest := q.Need, 0.0
	for _, length := range q.Lengths {
		missing -= length.Value * (capacity[length.Link] - s.Capacity[length.Link])
		longest = max(longest, length.Value)
	}
	if modules := missing / longest / s.Module; modules > coverTolerance {
		return modules
	}
	return 0
}

// cutWork limits targets × nodes² in the search for one scenario's cuts.
const cutWork = 100_000

// violatedCuts returns rounded cut inequalities that some capacities violate. It
// tries the balls around targets, under lengths that are long on full links.
func (w *workspace) violatedCuts(r *routing, capacity []float64) (cuts []Inequality) {
	n := r.Graph.Nodes
	for e, load := range r.load {
		w.length[e] = 1e-6
		if load > 0 {
			w.length[e] += math.Pow(min(2, load/capacity[e]), 16)
		}
	}
	stride := 1 + len(r.Demand)*n*n/cutWork
	r.cutsSought++
	for k := (r.index + r.cutsSought) % stride; k < len(r.Demand); k += stride {
		w.grow(r, k, w.length)
		w.work += int64(n * n / 32)
		if size := w.worstBall(r, capacity); size > 0 {
			if q := w.cut(r, w.tree.Order[:size]); w.s.violation(q, capacity) > 0 {
				cuts = append(cuts, q)
			}
		}
	}
	return cuts
}

// worstBall returns how many of the tree's first nodes lack the most modules on
// the links into them, or 0 if no such set lacks any.
func (w *workspace) worstBall(r *routing, capacity []float64) (size int) {
	g, s := r.Graph, w.s
	inside := make([]bool, g.Nodes)
	var demand, present, added float64
	var worst float64
	free := 0
	cross := func(e int32, sign int) {
		if s.itemOf[e] < 0 {
			free += sign
			return
		}
		present += float64(sign) * s.Capacity[e]
		added += float64(sign) * (capacity[e] - s.Capacity[e])
	}
	// sent[v] is what v sends to the nodes inside.
	sent := w.through
	clear(sent)
	for i, v := range w.tree.Order {
		inside[v] = true
		demand -= sent[v]
		if k, ok := slices.BinarySearch(s.Targets, v); ok {
			for u, amount := range r.Demand[k] {
				if !inside[u] {
					sent[u] += amount
					demand += amount
				}
			}
		}
		for _, arc := range g.In(v) {
			if !inside[arc.Node] {
				cross(arc.Link, 1)
			}
		}
		for _, arc := range g.Out(v) {
			if inside[arc.Node] {
				cross(arc.Link, -1)
			}
		}
		if lack := math.Ceil((demand-present)/s.Module-1e-6) - added/s.Module; free == 0 && lack > worst+coverTolerance {
			size, worst = i+1, lack
		}
	}
	return size
}

// cut returns the inequality of the links into some nodes, rounded up.
func (w *workspace) cut(r *routing, nodes []int32) Inequality {
	q, inside := Inequality{Scenario: r.index, Rounded: true}, make([]bool, r.Graph.Nodes)
	for _, v := range nodes {
		inside[v] = true
	}
	var demand, present float64
	for e := range r.Graph.Links {
		if r.Graph.Usable(e) && inside[r.Graph.To[e]] && !inside[r.Graph.From[e]] {
			q.Lengths, present = append(q.Lengths, LinkValue{int32(e), 1}), present+w.s.Capacity[e]
		}
	}
	for k, target := range w.s.Targets {
		for v, amount := range r.Demand[k] {
			if inside[target] && !inside[v] {
				demand += amount
			}
		}
	}
	q.Need = w.s.Module * math.Ceil((demand*(1-1e-8)-present)/w.s.Module)
	return q
}
