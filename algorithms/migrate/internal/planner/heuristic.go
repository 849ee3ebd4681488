package planner

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

// greedy switches whatever fits, the largest blocks first, until all are done
// or none can move. In the second case it changes nothing, and returns the
// blocks that were left, the largest first.
func (s *state) greedy(blocks []int32) []int32 {
	start := s.checkpoint()
	left := slices.Clone(blocks)
	slices.SortStableFunc(left, func(a, b int32) int { return cmp.Compare(s.blocks[b].amount, s.blocks[a].amount) })
	for moved := -1; moved < len(s.order) && len(left) > 0; {
		moved = len(s.order)
		left = slices.DeleteFunc(left, func(b int32) bool {
			for j := s.blocks[b].first; j < s.blocks[b].end && !s.work.exhausted(); j++ {
				if !s.done[j] {
					s.try(j)
				}
			}
			return s.finished(b)
		})
	}
	if len(left) > 0 {
		s.rewind(start)
	}
	return left
}

// A move is a junction that can switch safely now.
type move struct {
	junction int32
	merit    float32
}

// moves returns the safe switches of the blocks last measured, the most
// promising first. A link is worth as much as the largest block that waits for
// room on it. A switch has merit for the links it frees and for its own size,
// since large blocks are the hardest to place, and loses it for those it takes.
func (s *search) moves(blocks []int32) []move {
	worth := s.linkScores(blocks)
	sum := func(links []int32) (total float64) {
		for _, e := range links {
			total += worth[e]
		}
		return total
	}
	var moves []move
	clear(s.kinds)
	for _, b := range blocks {
		block := &s.blocks[b]
		for j := block.first; j < block.end && s.work.ctx.Err() == nil; j++ {
			if s.done[j] {
				continue
			}
			if path := s.preview(j); path != nil && !s.hasTwin(block) {
				merit := block.amount + sum(s.routes[b].path) - sum(path)
				moves = append(moves, move{j, float32(merit * (1 + s.noise*s.random.Float64()))})
			}
		}
	}
	slices.SortFunc(moves, func(a, b move) int {
		return cmp.Or(cmp.Compare(b.merit, a.merit), cmp.Compare(a.junction, b.junction))
	})
	s.work.spent += int64(16 * len(moves))
	return moves
}

func (s *search) linkScores(blocks []int32) []float64 {
	worth := s.least
	for _, b := range blocks {
		for _, links := range s.routes[b].all() {
			for _, e := range links {
				worth[e] = 0
			}
		}
	}
	for _, b := range blocks {
		amount := s.blocks[b].amount
		for _, e := range s.routes[b].spare {
			if s.carried[e]+amount > s.limit[e] {
				worth[e] = max(worth[e], amount)
			}
		}
	}
	return worth
}

// hasTwin reports whether this call of moves has met a block of the same amount
// on the same tight links. Trying one of them is enough.
func (s *search) hasTwin(b *block) bool {
	if b.cyclic() {
		return false
	}
	kind := binary.LittleEndian.AppendUint64(s.buffer[:0], math.Float64bits(b.amount))
	for side, path := range b.path {
		for _, e := range path {
			if s.tight(e) {
				kind = binary.AppendUvarint(kind, uint64(2*int(e)+side))
			}
		}
	}
	s.buffer = kind
	if s.kinds[string(kind)] {
		return true
	}
	s.kinds[string(kind)] = true
	return false
}
