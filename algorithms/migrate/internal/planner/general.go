package planner

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// general decides the given blocks on any graph, as far as the meter allows.
// The cheap tests come first: peeling, deadlocks, a greedy order and prices.
func (m *Model) general(blocks []int32, limit []float64, work *meter) Outcome {
	s := newSearch(m, blocks, limit, work)
	core, deferred := s.reduce(blocks)
	if stuck := s.deadlock(core); stuck != nil {
		return Outcome{Verdict: Impossible, Method: Heuristic, blocks: stuck}
	}
	var parts [][]int32
	for _, part := range s.split(core) {
		suspects := s.greedy(part)
		if len(suspects) == 0 {
			continue
		}
		if stuck := s.neverFirst(part, suspects); stuck != nil {
			return Outcome{Verdict: Impossible, Method: Heuristic, blocks: part, stuck: stuck}
		}
		parts = append(parts, part)
	}
	outcome := s.restart(parts, firstPatience)
	if outcome.Verdict == Feasible {
		s.finishDeferred(deferred)
		outcome.Order = s.order
	}
	return outcome
}

// firstPatience is the number of switches that the shortest attempt takes back.
const firstPatience = 32

// restart searches each part in turn, forwards and from the far end, with more
// patience and a different order of moves each time. So neither a hard part nor one
// bad early choice can use up all the time.
func (s *search) restart(parts [][]int32, patience int64) Outcome {
	outcome := Outcome{Verdict: Feasible, Method: Heuristic}
	searchers := [2]*search{s}
	for try := 0; len(parts) > 0; try++ {
		if try == 1 {
			searchers[1] = newSearch(s.reversed(), slices.Concat(parts...), s.limit, s.work)
		}
		searcher := searchers[try%2]
		searcher.noise = float64(min(try/2, 1))
		var open [][]int32
		for _, part := range parts {
			clear(searcher.blame)
			searcher.patience = patience * luby(try/2+1)
			spent, start := s.work.spent, len(searcher.order)
			switch searcher.branch(part) {
			case Impossible:
				return Outcome{Verdict: Impossible, Method: Search, blocks: part}
			case Unknown:
				if local := searcher.focus(s.Model, part, s.work.spent-spent); local.Verdict == Impossible || s.work.exhausted() {
					return local
				}
				open = append(open, part)
			case Feasible:
				if searcher != s {
					// Only the order counts from here on: no other part, and no
					// block that was put off, depends on these links' loads.
					slices.Reverse(searcher.order[start:])
					s.order = append(s.order, searcher.order[start:]...)
				}
			}
		}
		if parts = open; searcher.backtracked || len(open) > 0 {
			outcome.Method = Search
		}
	}
	return outcome
}

// focus looks for a proof on the few links that the last attempt blamed most,
// with all others unlimited. Most blocks then reduce away, so that the search can
// exhaust a knot that it would never get back to in the whole part. The outcome
// is Impossible or Unknown.
func (s *search) focus(m *Model, part []int32, allowance int64) Outcome {
	blamed := slices.SortedFunc(maps.Keys(s.blame), func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.blame[b], s.blame[a]), cmp.Compare(a, b))
	})
	s.measure(part)
	for count, all := 2, len(s.tightLinks(part)); count <= 16 && 2*count <= all; count *= 2 {
		links := blamed[:min(count, len(blamed))]
		restore := s.work.allow(allowance / 2)
		outcome := m.general(part, only(s.limit, links), s.work)
		if restore(); outcome.Verdict == Impossible {
			outcome.Method = Search
			return outcome
		}
		if outcome.Verdict == Unknown || len(links) == len(blamed) {
			break
		}
	}
	return Outcome{Method: Search}
}

// only returns limits that are infinite except on the given links.
func only(limit []float64, links []int32) []float64 {
	relaxed := slices.Repeat([]float64{math.Inf(1)}, len(limit))
	for _, e := range links {
		relaxed[e] = limit[e]
	}
	return relaxed
}

// luby returns term i of 1, 1, 2, 1, 1, 2, 4, ..., the restart schedule of
// Luby, Sinclair and Zuckerman.
func luby(i int) int64 {
	for size := 1; ; size = 2*size + 1 {
		if i == size {
			return int64(size+1) / 2
		}
		if i < size {
			return luby(i - size/2)
		}
	}
}
