package search

import (
	"cmp"
	"slices"
)

// A Stage says how long to work on one aim.
type Stage struct {
	// Gain is the part by which a load must fall to count as lower.
	Gain float64
	// Patience is how many rounds without a record end the stage. A stage that
	// has made progress for longer than that waits as long again.
	Patience int
	// EveryRank also keeps routes that lower a later rank, or this one by less.
	EveryRank bool
	// Next is called before every round, and ends the stage by returning false.
	Next func() bool
}

// firstThrift makes the first policies those that lower the penalty by this part.
const firstThrift = 1e-3

// Lower lowers the load at a rank, counted from 0 for the fullest cell, and
// raises none of the fuller ones.
func (s *Search) Lower(rank int, stage Stage) {
	s.restore()
	s.descend(rank, stage)
}

// LowerFrom lowers the highest load from other routes than the best, which must be
// allowed and within the budgets. The best stay unless it gets below them.
func (s *Search) LowerFrom(routes []Route, stage Stage) {
	for i := range s.Demands {
		s.assign(i, routes[i*len(s.Slots):])
	}
	s.descend(0, stage)
}

func (s *Search) descend(rank int, stage Stage) {
	s.hold(rank)
	s.resetWeights()
	s.rank, s.everyRank, s.gain = rank, stage.EveryRank, stage.Gain
	s.lowerLimits()
	if s.over == 0 {
		s.record()
	}
	s.sharpness, s.thrift = leastSharpness, firstThrift
	last := 0
	for round := 1; round-last <= max(stage.Patience, last) && stage.Next(); round++ {
		if s.round() {
			last = round
		} else {
			s.thrift = max(s.thrift/2, min(leastThrift, s.gain/100))
		}
		if idle := round - last; idle > 0 && idle%perturbPeriod == 0 {
			s.perturb()
		}
		if s.sharpness *= sharpnessGrowth; s.sharpness > mostSharpness {
			s.sharpness = leastSharpness
		}
	}
}

// ranked returns the cells from the fullest down, under the best routes.
func (s *Search) ranked() []int {
	cells := make([]int, len(s.bestLoad))
	for c := range cells {
		cells[c] = c
	}
	slices.SortFunc(cells, func(a, b int) int { return cmp.Or(cmp.Compare(s.bestLoad[b], s.bestLoad[a]), a-b) })
	return cells
}

// hold makes the loads of so many fullest cells their limits.
func (s *Search) hold(count int) {
	for rank, c := range s.ranked() {
		cell := &s.penalty.cells[c]
		cell.limit, cell.held = s.bestLoad[c]*(1+rounding), rank < count
	}
}

func (s *Search) resetWeights() {
	for c := range s.penalty.cells {
		s.penalty.cells[c].weight = 1
	}
}

// Loaded returns how many cells carry traffic under the best routes.
func (s *Search) Loaded() (count int) {
	least := rounding * s.Congestion()
	for _, load := range s.bestLoad {
		if load > least {
			count++
		}
	}
	return count
}

// Simplify changes fewer demands, and raises none of so many highest loads. It
// takes policies away, a few at a time, and repairs the loads with the others.
func (s *Search) Simplify(ranks int, stage Stage) {
	s.restore()
	s.hold(ranks)
	s.resetWeights()
	s.everyRank = false
	s.gain, s.level = 0, max(s.bestLoad[s.ranked()[min(ranks, len(s.load))-1]], rounding*s.Congestion())
	for c := range s.penalty.cells {
		cell := &s.penalty.cells[c]
		cell.limit, cell.held = max(cell.limit, s.level), false
		s.markOver(c)
	}
	s.sharpness, s.thrift = mostSharpness, leastThrift
	s.dropIdle()
	for step := (s.Changes() + 7) / 8; step > 0 && s.Changes() > 0; {
		if !s.manageWithout(min(step, s.Changes()), stage) {
			step /= 2
		}
	}
	s.dropIdle()
	s.maxChanges = s.MaxChanges
}

// manageWithout takes the least useful policies away, and reports whether the
// search then gets back under the limits. If not, it returns to the best routes.
func (s *Search) manageWithout(count int, stage Stage) bool {
	if !stage.Next() {
		return false
	}
	s.reweigh()
	before := s.Changes()
	for range count {
		if m, _ := s.cheapestRelease(-1); m.hi > 0 {
			s.applyCounting(&m)
		}
	}
	s.maxChanges = s.Changes()
	records := s.records
	if s.over == 0 {
		s.record()
	}
	for round := 0; s.records == records && round < stage.Patience && stage.Next(); round++ {
		s.round()
	}
	s.restore()
	return s.Changes() < before
}

// dropIdle takes away every policy, and every waypoint, that no limit needs.
func (s *Search) dropIdle() {
	for _, i := range slices.Clone(s.changed.list) {
		if s.tryWithinLimits(s.revert(int(i))) {
			continue
		}
		for lo := 0; lo < len(s.Slots); {
			_, hi := s.run(int(i), lo)
			for k := int(s.routesOf(int(i))[lo].count) - 1; k >= 0; k-- {
				fewer := slices.Delete(s.routesOf(int(i))[lo].Waypoints(), k, k+1)
				s.tryWithinLimits(move{int(i), lo, hi, NewRoute(fewer)})
			}
			lo = hi
		}
	}
	s.record()
}

// tryWithinLimits makes a move unless it breaks a limit or a budget.
func (s *Search) tryWithinLimits(m move) bool {
	if !s.Allows(m.demand, m.route, m.lo, m.hi) {
		return false
	}
	s.compare(&m)
	for _, c := range s.diff.cells {
		if s.diff.by[c] > 0 && s.load[c]+s.diff.by[c] > s.penalty.cells[c].limit {
			return false
		}
	}
	before := slices.Clone(s.routesOf(m.demand))
	if s.applyCounting(&m); s.overspent() > 0 {
		s.assign(m.demand, before)
		return false
	}
	return true
}
