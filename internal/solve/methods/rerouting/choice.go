package rerouting

import (
	"cmp"
	"slices"
	"sort"
)

// attempt calls try on n commodities, unless the solve is cancelled first. try
// reports whether it moved flow, and so does attempt. The functions below it are
// the ways to choose a round's commodities.
func (r *run) attempt(n int, try func(i int) bool, pick func(turn int) int) bool {
	var moved bool
	for turn := 0; turn < n && (turn%16 != 0 || !r.m.Cancelled()); turn++ {
		moved = try(pick(turn)) || moved
	}
	return moved
}

func inTurn(r *run, try func(int) bool) bool {
	return r.attempt(len(r.p.Commodities), try, func(turn int) int { return turn })
}

// dearestFirst takes every commodity, in the order of their costs.
func dearestFirst(r *run, try func(int) bool) bool {
	k := len(r.p.Commodities)
	order, cost := make([]int, k), make([]float64, k)
	for i := range order {
		order[i], cost[i] = i, r.table.Cost(i, r.mover.Length)
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(cost[j], cost[i]) })
	return r.attempt(k, try, func(turn int) int { return order[turn] })
}

func uniformly(r *run, try func(int) bool) bool {
	k := len(r.p.Commodities)
	return r.attempt(k, try, func(int) int { return r.random.IntN(k) })
}

// costUpdates is how often a round of byCost takes the costs afresh. The papers
// keep them current, with a structure that costs more than it saves.
const costUpdates = 4

// byCost draws commodities in proportion to their costs.
func byCost(r *run, try func(int) bool) bool {
	k := len(r.p.Commodities)
	upTo := make([]float64, k)
	return r.attempt(k, try, func(turn int) int {
		if turn%max(1, k/costUpdates) == 0 {
			var sum float64
			for i := range upTo {
				sum += r.table.Cost(i, r.mover.Length)
				upTo[i] = sum
			}
		}
		return sort.SearchFloat64s(upTo[:k-1], r.random.Float64()*upTo[k-1])
	})
}
