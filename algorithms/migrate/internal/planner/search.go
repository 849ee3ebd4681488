package planner

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
)

// A search tries the orders of single switches depth first. After every switch
// it peels, looks for a deadlock, and solves independent parts apart. It
// remembers the parts that failed, so a restart with more work loses no proof.
type search struct {
	*state
	failed map[fingerprint]struct{}
	// noise is how far the order of the moves strays from their merit.
	noise  float64
	random *rand.Rand
	// backtracked is set once a switch was taken back.
	backtracked bool
	// held counts the list entries on the call stack.
	held   int
	kinds  map[string]bool
	buffer []byte
}

type fingerprint [16]byte

// These keep a search within a few hundred megabytes however long it runs.
const (
	mostRemembered = 1 << 21
	mostHeld       = 1 << 23
)

func newSearch(m *Model, blocks []int32, limit []float64, work *meter) *search {
	return &search{
		state: newState(m, blocks, limit, work), random: rand.New(rand.NewPCG(1, 1)),
		failed: map[fingerprint]struct{}{}, kinds: map[string]bool{},
	}
}

// explore finishes the blocks if it can. If not, the caller must rewind.
func (s *search) explore(blocks []int32) Verdict {
	core, putOff := s.peel(blocks)
	if s.deadlock(core) != nil {
		return Impossible
	}
	for _, part := range s.split(core) {
		if verdict := s.branch(part); verdict != Feasible {
			return verdict
		}
	}
	s.finishPutOff(putOff)
	return Feasible
}

// branch finishes one part of a core, or else changes nothing.
func (s *search) branch(part []int32) Verdict {
	if s.work.exhausted() || s.held > mostHeld {
		return Unknown
	}
	s.measure(part)
	key := s.fingerprint(part)
	if _, failed := s.failed[key]; failed {
		return Impossible
	}
	s.held += len(part)
	defer func() { s.held -= len(part) }()
	start := s.checkpoint()
	for _, move := range s.moves(part) {
		s.try(move.junction)
		verdict := s.explore(part)
		if verdict == Feasible {
			return Feasible
		}
		s.rewind(start)
		s.backtracked = true
		if verdict == Unknown || s.work.exhausted() {
			return Unknown
		}
	}
	if s.work.ctx.Err() != nil {
		return Unknown // the list of moves may have been cut short
	}
	if len(s.failed) >= mostRemembered {
		clear(s.failed)
	}
	s.failed[key] = struct{}{}
	return Impossible
}

// fingerprint digests all that decides a part's fate: the junctions left, and
// the load on the tight links, to a precision well within the slack.
func (s *search) fingerprint(part []int32) fingerprint {
	text := s.buffer[:0]
	var crossed []int32
	for _, b := range part {
		for j := s.blocks[b].first; j < s.blocks[b].end; j++ {
			if !s.done[j] {
				text = binary.AppendUvarint(text, uint64(j)+1)
			}
		}
		for _, links := range s.routes[b].all() {
			for _, e := range links {
				if s.tight(e) && !s.linkFlag[e] {
					s.linkFlag[e], crossed = true, append(crossed, e)
				}
			}
		}
	}
	setFlags(s.linkFlag, crossed, false)
	text = append(text, 0)
	for _, e := range crossed {
		text = binary.AppendUvarint(text, uint64(e))
		text = binary.AppendVarint(text, int64(math.Round(s.carried[e]/s.limit[e]*(1<<44))))
	}
	s.buffer = text
	sum := sha256.Sum256(text)
	return fingerprint(sum[:])
}

// general decides the given blocks on any graph, as far as the meter allows.
func (m *Model) general(blocks []int32, limit []float64, work *meter) Outcome {
	s := newSearch(m, blocks, limit, work)
	core, putOff := s.peel(blocks)
	if stuck := s.deadlock(core); stuck != nil {
		return Outcome{Verdict: Impossible, Method: Heuristic, blocks: stuck}
	}
	outcome := Outcome{Verdict: Feasible, Method: Heuristic}
	if parts := slices.DeleteFunc(s.split(core), s.greedy); len(parts) > 0 {
		outcome = s.restart(parts, newSearch(m.reversed(), slices.Concat(parts...), limit, work))
	}
	if outcome.Verdict == Feasible {
		s.finishPutOff(putOff)
		outcome.Order = s.order
	}
	return outcome
}

// restart searches each part in turn, forwards and from the far end, with more
// work and a different order of moves each time. So neither a hard part nor one
// bad early choice can use up all the time.
func (s *search) restart(parts [][]int32, backward *search) Outcome {
	outcome := Outcome{Method: Heuristic}
	stop := s.work.stop
	defer func() { s.work.stop = stop }()
	for try := 0; len(parts) > 0; try++ {
		searcher := [2]*search{s, backward}[try%2]
		searcher.noise = float64(min(try/2, 1))
		var open [][]int32
		for _, part := range parts {
			if s.work.stop = stop; s.work.exhausted() {
				return Outcome{Method: Search}
			}
			s.work.stop = s.work.spent + min(stop-s.work.spent, s.dive(part)*luby(try/2+1))
			start := len(searcher.order)
			verdict := searcher.branch(part)
			if searcher.backtracked || verdict != Feasible {
				outcome.Method = Search
			}
			switch {
			case verdict == Impossible:
				return Outcome{Verdict: Impossible, Method: Search, blocks: part}
			case verdict == Unknown:
				open = append(open, part)
			case searcher == backward:
				// Only the order counts from here on: no other part, and no
				// block that was put off, reads these links' loads.
				for _, j := range slices.Backward(backward.order[start:]) {
					s.order = append(s.order, j)
				}
			}
		}
		parts = open
	}
	outcome.Verdict = Feasible
	return outcome
}

// dive estimates the work of one descent through a part, with some to spare.
func (s *search) dive(part []int32) int64 {
	var links int64
	for _, b := range part {
		links += int64(len(s.routes[b].path) + len(s.routes[b].spare) + 4)
	}
	return 1<<14 + 6*links*int64(len(part))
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
