package planner

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/rand/v2"
)

// A search tries the orders of single switches depth first. After every switch
// it reduces, looks for a deadlock, and solves independent parts apart. It
// remembers the parts that failed, so a restart with more work loses no proof.
type search struct {
	*state
	failed map[fingerprint]struct{}
	// noise is how far the order of the moves strays from their merit.
	noise  float64
	random *rand.Rand
	// backtracked is set once a switch was taken back.
	backtracked bool
	// patience is how many more switches this attempt may take back.
	patience int64
	// blame counts how often each link had no room for a block in a deadlock.
	blame map[int32]int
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
		failed: map[fingerprint]struct{}{}, kinds: map[string]bool{}, blame: map[int32]int{},
	}
}

// explore finishes the blocks if it can. If not, the caller must rewind.
func (s *search) explore(blocks []int32) Verdict {
	core, deferred := s.reduce(blocks)
	if stuck := s.deadlock(core); stuck != nil {
		s.markConflictLinks(stuck)
		return Impossible
	}
	for _, part := range s.split(core) {
		if verdict := s.branch(part); verdict != Feasible {
			return verdict
		}
	}
	s.finishDeferred(deferred)
	return Feasible
}

// markConflictLinks reads the loads that deadlock left behind.
func (s *search) markConflictLinks(stuck []int32) {
	for _, b := range stuck {
		for _, links := range s.routes[b].all() {
			for _, e := range links {
				if s.least[e]+s.blocks[b].amount > s.limit[e] {
					s.blame[e]++
				}
			}
		}
	}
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
		if s.patience--; verdict == Unknown || s.patience < 0 || s.work.exhausted() {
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
	for _, b := range part {
		for j := s.blocks[b].first; j < s.blocks[b].end; j++ {
			if !s.done[j] {
				text = binary.AppendUvarint(text, uint64(j)+1)
			}
		}
	}
	text = append(text, 0)
	for _, e := range s.tightLinks(part) {
		text = binary.AppendUvarint(text, uint64(e))
		text = binary.AppendVarint(text, int64(math.Round(s.carried[e]/s.limit[e]*(1<<44))))
	}
	s.buffer = text
	sum := sha256.Sum256(text)
	return fingerprint(sum[:])
}
