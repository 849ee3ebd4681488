package planner

import (
	"cmp"
	"context"
	"slices"
)

// A sweep is the fixed-parameter algorithm of the paper's section 6. It visits
// the blocks in topological order of their starts. The earlier blocks that touch
// the current one number less than k, and hold all its rivals for a link, so a
// dynamic program over their congestion-free permutations decides the problem
// in 2^O(k log k) steps a block.
//
// It departs from the text in three ways that keep the answer. Blocks with no
// contended link are left out. A permutation is built by inserting the current
// block into a surviving permutation of the step before, so the graph H is never
// stored. A link is tested once, when the last block that uses it is inserted.
type sweep struct {
	m     *Model
	limit []float64
	// free are the blocks left out, and steps the others in order.
	free  []int32
	steps []sweepStep
}

type sweepStep struct {
	block int32
	// slot names the block in a permutation while later blocks touch it, and
	// kept has a bit for each slot that the next step's block touches.
	slot uint8
	kept uint16
	// links are the contended links that no later block uses.
	links []int32
	// origins says how each of the step's distinct permutations was made.
	origins []origin
}

type origin struct {
	parent   int32
	position uint8
}

// A permutation lists slots from 1 to 15 in four bits each, the first lowest.
type permutation uint64

func (p permutation) insert(position int, slot uint8) permutation {
	shift := 4 * position
	return p&(1<<shift-1) | (p>>shift<<4|permutation(slot))<<shift
}

func (p permutation) keep(slots uint16) (kept permutation) {
	for shift := 0; p != 0; p >>= 4 {
		if slots>>(p&15)&1 == 1 {
			kept |= p & 15 << shift
			shift += 4
		}
	}
	return kept
}

// The sweep runs if it has at most 6! permutations a block to try, as it always
// has for six flows, or few enough in all.
const (
	permutationsPerBlock = 720
	permutationsInAll    = 1 << 20
	widestSweep          = 9
)

// newSweep returns nil if the blocks form no DAG, or too many touch each other.
func (m *Model) newSweep(limit []float64) *sweep {
	rank := m.topologicalRanks()
	if rank == nil {
		return nil
	}
	s := &sweep{m: m, limit: limit}
	tight := m.contended(limit)
	isTight := func(e int32) bool { return tight[e] }
	for b, block := range m.blocks {
		if slices.ContainsFunc(block.path[before], isTight) || slices.ContainsFunc(block.path[after], isTight) {
			s.steps = append(s.steps, sweepStep{block: int32(b)})
		} else {
			s.free = append(s.free, int32(b))
		}
	}
	start := func(b int32) int32 { return rank[m.junctions[b].node] }
	end := func(b int32) int32 {
		path := m.blocks[b].path[before]
		return rank[m.links[path[len(path)-1]].To]
	}
	slices.SortStableFunc(s.steps, func(a, b sweepStep) int { return cmp.Compare(start(a.block), start(b.block)) })
	if !s.assignSlots(start, end) {
		return nil
	}
	for i := len(s.steps) - 1; i >= 0; i-- {
		step := &s.steps[i]
		for _, path := range m.blocks[step.block].path {
			for _, e := range path {
				if tight[e] {
					step.links, tight[e] = append(step.links, e), false
				}
			}
		}
	}
	return s
}

// assignSlots reports whether the sweep is narrow enough to run.
func (s *sweep) assignSlots(start, end func(block int32) int32) bool {
	var ends [widestSweep + 1]int32
	total := 0
	for i := range s.steps {
		step := &s.steps[i]
		touching, permutations := 1, 1
		for slot := uint8(widestSweep); slot > 0; slot-- {
			if ends[slot] <= start(step.block) {
				step.slot = slot
				continue
			}
			s.steps[i-1].kept |= 1 << slot
			touching++
			permutations *= touching
		}
		if step.slot == 0 {
			return false
		}
		ends[step.slot] = end(step.block)
		total += permutations
	}
	return total <= max(permutationsInAll, permutationsPerBlock*len(s.steps))
}

// topologicalRanks orders the nodes so that every link of a block runs forward,
// or returns nil.
func (m *Model) topologicalRanks() []int32 {
	if m.anyTangled {
		return nil
	}
	entering := make([]int32, m.nodes)
	firstOut, nextOut := slices.Repeat([]int32{-1}, m.nodes), make([]int32, len(m.links))
	for e, link := range m.links {
		if len(m.usersOf(int32(e))) > 0 {
			entering[link.To]++
			nextOut[e], firstOut[link.From] = firstOut[link.From], int32(e)
		}
	}
	var ready []int
	for v, n := range entering {
		if n == 0 {
			ready = append(ready, v)
		}
	}
	rank, ranked := make([]int32, m.nodes), 0
	for ; len(ready) > 0; ranked++ {
		v := ready[len(ready)-1]
		ready, rank[v] = ready[:len(ready)-1], int32(ranked)
		for e := firstOut[v]; e >= 0; e = nextOut[e] {
			w := m.links[e].To
			if entering[w]--; entering[w] == 0 {
				ready = append(ready, w)
			}
		}
	}
	if ranked < m.nodes {
		return nil
	}
	return rank
}

// A linkTest holds a link's room at the start, and what each slot takes of it
// by switching.
type linkTest struct {
	room  float64
	takes [16]float64
}

func congestionFree(p permutation, tests []linkTest) bool {
	for i := range tests {
		room := tests[i].room
		for rest := p; rest != 0; rest >>= 4 {
			if room -= tests[i].takes[rest&15]; room < 0 {
				return false
			}
		}
	}
	return true
}

func (s *sweep) run(ctx context.Context) Outcome {
	slotOf := make([]uint8, len(s.m.blocks))
	entering := s.entering()
	current, next := []permutation{0}, []permutation(nil)
	seen := map[permutation]bool{}
	var tests []linkTest
	for i := range s.steps {
		if ctx.Err() != nil {
			return Outcome{Method: FixedParameter}
		}
		step := &s.steps[i]
		slotOf[step.block] = step.slot
		tests = tests[:0]
		for _, e := range step.links {
			test := linkTest{room: s.limit[e] - s.m.load[before][e]}
			for u, b := range s.m.usersOf(e) {
				test.takes[slotOf[b]] = -s.m.blocks[b].amount
				if entering[int(s.m.userStart[e])+u] {
					test.takes[slotOf[b]] = s.m.blocks[b].amount
				}
			}
			tests = append(tests, test)
		}
		if next = step.extend(current, next[:0], tests, seen); len(next) == 0 {
			return s.impossible(i)
		}
		current, next = next, current
	}
	return Outcome{Verdict: Feasible, Method: FixedParameter, Order: s.order()}
}

// entering says for each entry of Model.users whether the link is on the
// block's new path.
func (s *sweep) entering() []bool {
	entering := make([]bool, len(s.m.users))
	next := slices.Clone(s.m.userStart)
	for _, block := range s.m.blocks {
		for side, path := range block.path {
			for _, e := range path {
				entering[next[e]] = side == after
				next[e]++
			}
		}
	}
	return entering
}

// extend appends to next the congestion-free ways to insert the step's block,
// one for each order of the blocks that the next step touches.
func (step *sweepStep) extend(current, next []permutation, tests []linkTest, seen map[permutation]bool) []permutation {
	for parent, p := range current {
		for position := 0; position == 0 || p>>(4*(position-1)) != 0; position++ {
			q := p.insert(position, step.slot)
			if kept := q.keep(step.kept); congestionFree(q, tests) && !seen[kept] {
				seen[kept] = true
				next = append(next, kept)
				step.origins = append(step.origins, origin{int32(parent), uint8(position)})
			}
		}
	}
	for _, p := range next {
		delete(seen, p)
	}
	return next
}

func (s *sweep) impossible(failed int) Outcome {
	outcome := Outcome{Verdict: Impossible, Method: FixedParameter}
	for _, step := range s.steps[:failed+1] {
		outcome.blocks = append(outcome.blocks, step.block)
	}
	return outcome
}

// order merges one consistent permutation of each step into a single list.
func (s *sweep) order() []int32 {
	positions := make([]uint8, len(s.steps))
	for i, chosen := len(s.steps)-1, int32(0); i >= 0; i-- {
		from := s.steps[i].origins[chosen]
		positions[i], chosen = from.position, from.parent
	}
	head := int32(len(s.m.blocks))
	next := slices.Repeat([]int32{head}, len(s.m.blocks)+1)
	var blockIn [16]int32
	var p permutation
	for i, step := range s.steps {
		previous := head
		if positions[i] > 0 {
			previous = blockIn[p>>(4*(positions[i]-1))&15]
		}
		next[step.block], next[previous] = next[previous], step.block
		blockIn[step.slot] = step.block
		p = p.insert(int(positions[i]), step.slot).keep(step.kept)
	}
	order := s.free
	for b := next[head]; b != head; b = next[b] {
		order = append(order, b)
	}
	return order
}
