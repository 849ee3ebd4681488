package planner

import "slices"

// twoFlows is Algorithms 1 and 3 of the paper: a block requires the blocks that
// must leave its new links first, and sinks of that dependency graph are
// removed until none is left or a cycle is. It takes linear time, and
// [Model.Rounds] turns its order into the fewest rounds.
//
// It needs at most two flows that move, and no cyclic block. That holds on
// every DAG, and on many other graphs.
func (m *Model) twoFlows(limit []float64) Outcome {
	tight := m.contended(limit)
	// requires returns the block that keeps b off its new link e, or -1.
	requires := func(b, e int32) int32 {
		if users := m.usersOf(e); tight[e] && len(users) == 2 {
			return users[0] + users[1] - b
		}
		return -1
	}
	waits := make([]int32, len(m.blocks))
	var free []int32
	for b := range int32(len(m.blocks)) {
		for _, e := range m.blocks[b].path[after] {
			if requires(b, e) >= 0 {
				waits[b]++
			}
		}
		if waits[b] == 0 {
			free = append(free, b)
		}
	}
	for i := 0; i < len(free); i++ {
		for _, e := range m.blocks[free[i]].path[before] {
			if waiter := requires(free[i], e); waiter >= 0 {
				if waits[waiter]--; waits[waiter] == 0 {
					free = append(free, waiter)
				}
			}
		}
	}
	if len(free) == len(m.blocks) {
		// Without tangles, block b has junction b.
		return Outcome{Verdict: Feasible, Method: TwoFlow, Order: free}
	}

	// Every block that still waits requires another, so following them cycles.
	b := int32(slices.IndexFunc(waits, func(n int32) bool { return n > 0 }))
	var blocks, links []int32
	visitedAt := map[int32]int{}
	for visitedAt[b] == 0 {
		blocks = append(blocks, b)
		visitedAt[b] = len(blocks)
		for _, e := range m.blocks[b].path[after] {
			if next := requires(b, e); next >= 0 && waits[next] > 0 {
				links, b = append(links, e), next
				break
			}
		}
	}
	start := visitedAt[b] - 1
	return Outcome{Verdict: Impossible, Method: TwoFlow, blocks: blocks[start:], links: links[start:]}
}
