package ordering

import (
	"container/heap"
	"context"
	"slices"
)

// A state is a set of changes that have been made, as reached from its parent.
type state struct {
	parent *state
	// change is an index into solver.changes, and depth the size of the set.
	change, depth int
	// peak is the highest congestion on the way here, and at least the bound.
	peak float64
}

// frontier is a heap of states: the lowest first, and of those the deepest.
type frontier []*state

func (f *frontier) Len() int      { return len(*f) }
func (f *frontier) Swap(i, j int) { (*f)[i], (*f)[j] = (*f)[j], (*f)[i] }
func (f *frontier) Push(x any)    { *f = append(*f, x.(*state)) }

func (f *frontier) Less(i, j int) bool {
	a, b := (*f)[i], (*f)[j]
	return a.peak < b.peak || a.peak == b.peak && a.depth > b.depth
}

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}

// bestFirst searches the sets of changes from one end, the lowest peak first. Every
// order leaves the states that it has expanded, so the next state's peak is a
// bound. If it gets to the other end, that order is the best.
func (s *solver) bestFirst(ctx context.Context, backward bool) {
	if s.best.proven() {
		return
	}
	from, to := s.Old, s.New
	if backward {
		from, to = to, from
	}
	s.walk.Reset(from)
	open, seen := &frontier{{peak: s.best.Bound}}, map[string]bool{}
	for open.Len() > 0 && !s.best.proven() {
		at := heap.Pop(open).(*state)
		if at.peak > s.best.Bound {
			s.best.Bound, s.best.Backward = at.peak, backward
		}
		if at.depth == len(s.changes) {
			s.adopt(s.orderTo(at, backward))
			return
		} else if len(seen)+len(s.changes) > s.MostStates || ctx.Err() != nil {
			return
		}
		made := s.visit(at, from, to)
		for i, e := range s.changes {
			bit := byte(1) << (i % 8)
			if made[i/8]&bit != 0 {
				continue
			}
			if made[i/8] ^= bit; !seen[string(made)] {
				seen[string(made)] = true
				s.walk.Try(e, to[e], func(flow []float64) {
					heap.Push(open, &state{parent: at, change: i, depth: at.depth + 1, peak: max(at.peak, s.Graph.Congestion(flow))})
				})
			}
			made[i/8] ^= bit
		}
	}
}

// visit routes under a state's weights, and returns its changes as bits.
func (s *solver) visit(at *state, from, to []int32) []byte {
	made, weight := make([]byte, (len(s.changes)+7)/8), slices.Clone(from)
	for ; at.parent != nil; at = at.parent {
		made[at.change/8] |= 1 << (at.change % 8)
		weight[s.changes[at.change]] = to[s.changes[at.change]]
	}
	s.walk.Reset(weight)
	return made
}

func (s *solver) orderTo(at *state, backward bool) (order []int32) {
	for ; at.parent != nil; at = at.parent {
		order = append(order, s.changes[at.change])
	}
	if !backward {
		slices.Reverse(order)
	}
	return order
}
