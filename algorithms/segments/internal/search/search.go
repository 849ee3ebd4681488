package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
)

const (
	// batchSize is how many routes are proposed from one state.
	batchSize = 32
	// batchesPerRound makes a round long enough to report on.
	batchesPerRound = 8
	// soloLinks is the size below which a batch is too short to share among cores.
	soloLinks = 100
	// rounding is the relative error that sums of loads may have.
	rounding = 1e-9
)

// A Search improves routes, and keeps the best so far.
type Search struct {
	*state
	random    *rand.Rand
	proposers []*proposer
	penalty   penalty
	// best and bestLoad are the routes and loads of the last record.
	best     []Route
	bestLoad []float64
	records  int

	// rank and everyRank are those of the stage.
	rank      int
	everyRank bool
	// level is the highest load in the last record among the cells not held, and
	// gain the part by which the next record must be lower.
	level, gain float64
	// sharpness is the penalty's steepness times level, and thrift the price of a
	// policy as a part of all pressure.
	sharpness, thrift float64
	maxChanges        int
	// over counts the cells that isOver marks as above their limit.
	over   int
	isOver []bool
	// pressure and excess are running sums over the cells, to draw them by their
	// penalty. excess has only those over their limit.
	pressure, excess []float64
	// usersListed is the number of users after the last recompute.
	usersListed int

	undo        []move
	after       []Route
	now, before []float64
}

// New returns a search that starts from the routes at demand·slots+slot. They
// must be allowed and within the budgets.
func New(p *Problem, start []Route, seed uint64) *Search {
	s := &Search{state: newState(p, start), random: rand.New(rand.NewPCG(seed, 0)), best: slices.Clone(start), maxChanges: p.MaxChanges}
	cells := len(s.load)
	s.bestLoad, s.usersListed = slices.Clone(s.load), s.userCount
	s.penalty.cells, s.isOver = make([]cellPenalty, cells), make([]bool, cells)
	s.pressure, s.excess = make([]float64, cells), make([]float64, cells)
	s.proposers = make([]*proposer, parallel.Workers())
	if s.g.Links < soloLinks {
		s.proposers = s.proposers[:1]
	}
	return s
}

// Best returns the best routes so far, at demand·slots+slot.
func (s *Search) Best() []Route { return s.best }

// Congestion returns the highest load of the best routes, to seven digits.
func (s *Search) Congestion() (highest float64) {
	for _, load := range s.bestLoad {
		highest = max(highest, load)
	}
	return highest
}

// CongestionIn is Congestion for one slot.
func (s *Search) CongestionIn(slot int) float64 {
	return slices.Max(s.bestLoad[slot*s.g.Links:][:s.g.Links])
}

// Changes returns how many demands leave their present route right now.
func (s *Search) Changes() int { return len(s.changed.list) }

// round runs some batches, and reports whether they set a record.
func (s *Search) round() bool {
	before := s.records
	if s.userCount > 2*s.usersListed+len(s.load) {
		s.recompute()
		s.usersListed = s.userCount
	}
	for range batchesPerRound {
		s.reweigh()
		s.batch()
	}
	return s.records > before
}

func (s *Search) batch() {
	var (
		moves [batchSize]move
		seeds [batchSize]uint64
		found [batchSize]bool
	)
	n := 0
	for range batchSize {
		m, ok := s.choose()
		if ok && !slices.Contains(moves[:n], m) {
			moves[n], seeds[n] = m, s.random.Uint64()
			n++
		}
	}
	parallel.For(len(s.proposers), n, func(worker, k int) {
		if s.proposers[worker] == nil {
			s.proposers[worker] = newProposer(s.state, &s.penalty)
		}
		found[k] = s.proposers[worker].propose(&moves[k], seeds[k])
	})
	for k := range n {
		if found[k] {
			s.try(&moves[k])
		}
	}
	for k := 0; k < batchSize/4 && len(s.changed.list) > 0; k++ {
		m := s.revert(int(s.changed.list[s.random.IntN(len(s.changed.list))]))
		if s.Allows(m.demand, m.route, m.lo, m.hi) {
			s.try(&m)
		}
	}
}

// heaviest limits a weight, so that the lightest cells still count in a sum.
const heaviest = 1e6

// reweigh raises the weights of the cells over their limit and lets the others
// fade. It then scales the small prices to the sum of all penalties.
func (s *Search) reweigh() {
	p := &s.penalty
	p.steepness = s.sharpness / s.level
	var pressure, excess, slope float64
	for c := range p.cells {
		cell := &p.cells[c]
		if s.isOver[c] {
			cell.weight = min(cell.weight*(1+weightGrowth), heaviest)
		} else {
			cell.weight = max(cell.weight*(1-weightDecay), 1)
		}
		cost := p.at(cell, s.load[c])
		if s.isOver[c] {
			excess += cost
		}
		if slope += min(cost, cell.weight); len(s.users[c]) > 0 {
			pressure += cost
		}
		s.pressure[c], s.excess[c] = pressure, excess
	}
	p.floor = floorShare * p.steepness * slope / float64(len(p.cells))
	p.policy = s.thrift * s.sharpness * slope
}

// record keeps the present routes as the best, and lowers the limits.
func (s *Search) record() {
	s.keep()
	s.records++
	if s.gain > 0 {
		s.lowerLimits()
	}
}

func (s *Search) keep() {
	for _, i := range s.moved.list {
		copy(s.best[int(i)*len(s.Slots):], s.routesOf(int(i)))
	}
	s.moved.clear()
	copy(s.bestLoad, s.load)
}

// keepIfLower keeps the present routes if their sorted loads come before those of
// the best. That is a record only if the stage's rank, or an earlier one, gains.
func (s *Search) keepIfLower() {
	was := s.firstLowered()
	if was == 0 {
		return
	}
	if s.keep(); was >= s.level*(1-rounding) {
		s.hold(s.rank)
		s.lowerLimits()
	}
}

// firstLowered returns the first of the best sorted loads that differs from the
// present ones, if it has fallen, and otherwise 0.
func (s *Search) firstLowered() float64 {
	s.now, s.before = s.now[:0], s.before[:0]
	var highestNow, highestBefore float64
	noise := rounding * s.level
	for c, load := range s.load {
		if best := s.bestLoad[c]; math.Abs(load-best) > noise {
			s.now, s.before = append(s.now, load), append(s.before, best)
			highestNow, highestBefore = max(highestNow, load), max(highestBefore, best)
		}
	}
	if math.Abs(highestNow-highestBefore) <= noise {
		slices.Sort(s.now)
		slices.Sort(s.before)
		for k := len(s.now) - 1; k >= 0 && math.Abs(highestNow-highestBefore) <= noise; k-- {
			highestNow, highestBefore = s.now[k], s.before[k]
		}
	}
	if highestNow < highestBefore-noise {
		return highestBefore
	}
	return 0
}

// lowerLimits puts the cells that are not held just under the highest of them.
func (s *Search) lowerLimits() {
	level := 0.0
	for c, load := range s.bestLoad {
		if !s.penalty.cells[c].held {
			level = max(level, load)
		}
	}
	s.level = max(level, rounding*s.Congestion())
	for c := range s.penalty.cells {
		if cell := &s.penalty.cells[c]; !cell.held {
			cell.limit = s.level * (1 - s.gain)
		}
		s.markOver(c)
	}
}

// restore goes back to the best routes.
func (s *Search) restore() {
	for _, i := range slices.Clone(s.moved.list) {
		s.assign(int(i), s.best[int(i)*len(s.Slots):])
	}
	s.moved.clear()
	copy(s.load, s.bestLoad)
}

// assign gives a demand one route for each slot.
func (s *Search) assign(i int, routes []Route) {
	for t, r := range s.routesOf(i) {
		if r != routes[t] {
			s.applyCounting(&move{i, t, t + 1, routes[t]})
		}
	}
}
