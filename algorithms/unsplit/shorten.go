package unsplit

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// shortenWork bounds the searches of shorten, in visits to a link.
const shortenWork = 5e7

// shorten moves demands to their paths of least weight that keep every link they
// enter below the congestion. Those that could save the most go first, and all
// get another try while that brings anything.
func (a *assignment) shorten(ctx context.Context) {
	top := a.congestion() * (1 - 2*tie)
	long, searches := a.longPaths(ctx), shortenWork/a.g.Links
	for moved := true; moved; {
		moved = false
		for _, i := range long {
			if searches--; searches < 0 || ctx.Err() != nil {
				return
			}
			if path := a.shorter(i, top); path != nil {
				a.move(i, path)
				moved = true
			}
		}
	}
}

func (a *assignment) weight(path []int32) (weight float64) {
	for _, e := range path {
		weight += a.g.Weight[e]
	}
	return weight
}

// longPaths lists the demands that are not on a shortest path, by what that costs.
func (a *assignment) longPaths(ctx context.Context) (long []int32) {
	order, extra := make([]int32, len(a.demands)), make([]float64, len(a.demands))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(i, j int32) int { return a.demands[i].From - a.demands[j].From })
	source := -1
	for _, i := range order {
		demand := a.demands[i]
		if demand.From != source {
			if ctx.Err() != nil {
				return nil
			}
			source = demand.From
			a.tree.Grow(int32(source), a.g.Weight)
		}
		if extra[i] = demand.Amount * (a.weight(a.paths[i]) - a.tree.Dist[demand.To]); extra[i] > 0 {
			long = append(long, i)
		}
	}
	slices.SortStableFunc(long, func(i, j int32) int { return cmp.Compare(extra[j], extra[i]) })
	return long
}

// shorter returns demand i's path of least weight that enters no link which would
// reach top, or nil if that is no better than its own.
func (a *assignment) shorter(i int32, top float64) []int32 {
	g, demand := a.g, a.demands[i]
	for e, weight := range g.Weight {
		if a.length[e] = weight; (a.flow[e]+demand.Amount)*g.Inverse[e] >= top {
			a.length[e] = math.Inf(1)
		}
	}
	for _, e := range a.paths[i] {
		a.length[e] = g.Weight[e]
	}
	a.tree.GrowTo(int32(demand.From), int32(demand.To), a.length)
	if !(a.tree.Dist[demand.To] < a.weight(a.paths[i])*(1-1e-9)) {
		return nil
	}
	return a.tree.AppendPath(nil, int32(demand.To))
}
