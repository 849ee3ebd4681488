package search

import (
	"math"
	"sort"
)

// choose draws a demand that is worth moving, and the slots to move it in.
func (s *Search) choose() (move, bool) {
	if n := len(s.changed.list); n > 0 && s.random.Float64() < tidyChance {
		return s.chooseSlots(int(s.changed.list[s.random.IntN(n)]), s.random.IntN(len(s.Slots))), true
	}
	sums := s.pressure
	if s.random.Float64() < focusChance && s.excess[len(s.excess)-1] > 0 {
		sums = s.excess
	}
	c := min(sort.SearchFloat64s(sums, s.random.Float64()*sums[len(sums)-1]), len(sums)-1)
	i := s.chooseUser(c)
	if i < 0 {
		return move{}, false
	}
	return s.chooseSlots(i, c/s.g.Links), true
}

// chooseUser returns the largest of a few demands that cross a cell, or -1.
// Large demands do more for one policy, and small ones fill what is left.
func (s *Search) chooseUser(c int) int {
	chosen, largest := -1, 0.0
	for draws := 1 << s.random.IntN(drawDoublings); draws > 0 && len(s.users[c]) > 0; {
		users := s.users[c]
		k := s.random.IntN(len(users))
		flow := s.flowOn(int(users[k]), c/s.g.Links, int32(c%s.g.Links))
		if flow == 0 {
			users[k], s.users[c] = users[len(users)-1], users[:len(users)-1]
			s.userCount--
			continue
		}
		if flow > largest {
			chosen, largest = int(users[k]), flow
		}
		draws -= 1 + 16/len(users)
	}
	return chosen
}

// leastChange is the fewest segments in which two routes can differ.
const leastChange = 3

// chooseSlots returns a move for all slots, or for a run of them around one.
func (s *Search) chooseSlots(i, slot int) move {
	m, chance := move{demand: i, hi: len(s.Slots)}, slotChance
	if s.varying.has(i) || s.spent[slot]+4*leastChange <= s.Slots[slot].Budget && slot > 0 {
		chance = 0.7
	}
	if len(s.Slots) == 1 || s.random.Float64() >= chance {
		return m
	}
	m.lo, m.hi = slot, slot+1
	if len(s.Slots) > 2 {
		switch s.random.IntN(4) {
		case 0:
			m.lo = 0
		case 1:
			m.hi = len(s.Slots)
		case 2:
			m.lo, m.hi = s.run(i, slot)
		}
	}
	for m.lo > 0 && s.Slots[m.lo].Budget < leastChange {
		m.lo--
	}
	for m.hi < len(s.Slots) && s.Slots[m.hi].Budget < leastChange {
		m.hi++
	}
	return m
}

// run returns the slots around one in which a demand keeps its route.
func (s *state) run(i, slot int) (lo, hi int) {
	routes := s.routesOf(i)
	for lo = slot; lo > 0 && routes[lo-1] == routes[slot]; {
		lo--
	}
	for hi = slot + 1; hi < len(routes) && routes[hi] == routes[slot]; {
		hi++
	}
	return lo, hi
}

// cost returns by how much a move would raise the penalty.
func (s *Search) cost(m *move) (cost float64) {
	s.compare(m)
	for _, c := range s.diff.cells {
		cost += s.penalty.change(int(c), s.load[c], s.diff.by[c])
	}
	d, before := &s.Demands[m.demand], s.routesOf(m.demand)
	s.after = append(s.after[:0], before...)
	for t := m.lo; t < m.hi; t++ {
		s.after[t] = m.route
	}
	return cost + s.penalty.policy*(effort(d, s.after)-effort(d, before))
}

// effort measures what a demand's routes take to configure, in policies.
func effort(d *Demand, routes []Route) float64 {
	var policies, waypoints, changes int
	for t, r := range routes {
		if r != d.Present {
			policies = 1
		}
		if waypoints = max(waypoints, int(r.count)); t > 0 {
			changes += d.Difference(routes[t-1], r)
		}
	}
	return float64(policies) + waypointShare*float64(waypoints+changes)
}

// try makes a move if it lowers the penalty.
func (s *Search) try(m *move) {
	if cost := s.cost(m); cost < 0 {
		s.makeUnder(0, cost, m)
	}
}

// makeUnder makes a move. Where that exceeds a budget, other demands give up their
// changes. If the total cost then reaches a limit, it takes all that back.
func (s *Search) makeUnder(limit, total float64, m *move) {
	s.undo = s.undo[:0]
	s.applyUndoably(m)
	for s.overspent() > 0 || len(s.changed.list) > s.maxChanges {
		release, cost := s.cheapestRelease(m.demand)
		if total += cost; total >= limit {
			for k := len(s.undo) - 1; k >= 0; k-- {
				s.applyCounting(&s.undo[k])
			}
			return
		}
		s.applyUndoably(&release)
	}
	if s.over == 0 {
		s.record()
	} else if s.everyRank {
		s.keepIfLower()
	}
}

// perturb sends a demand on a costly link through a random waypoint, whatever that
// costs. Weights alone can lead a search round in a circle.
func (s *Search) perturb() {
	m, ok := s.choose()
	if !ok {
		return
	}
	if s.random.IntN(4) > 0 {
		m.route.add(int32(s.random.IntN(s.g.Nodes)))
	}
	if s.Allows(m.demand, m.route, m.lo, m.hi) {
		s.makeUnder(math.Inf(1), 0, &m)
	}
}

func (s *Search) applyUndoably(m *move) {
	for t := m.lo; t < m.hi; t++ {
		s.undo = append(s.undo, move{m.demand, t, t + 1, s.routesOf(m.demand)[t]})
	}
	s.applyCounting(m)
}

// applyCounting makes a move, and keeps count of the cells over their limit.
func (s *Search) applyCounting(m *move) {
	s.apply(m)
	for _, c := range s.diff.cells {
		s.markOver(int(c))
	}
}

func (s *Search) markOver(c int) {
	switch over := s.load[c] > s.penalty.cells[c].limit; {
	case over && !s.isOver[c]:
		s.isOver[c], s.over = true, s.over+1
	case !over && s.isOver[c]:
		s.isOver[c], s.over = false, s.over-1
	}
}

// releaseSample is how many demands cheapestRelease looks at.
const releaseSample = 32

// cheapestRelease returns the least costly move that frees some of an exceeded
// budget, and spares one demand. The cost is +Inf if there is none.
func (s *Search) cheapestRelease(spared int) (best move, lowest float64) {
	lowest = math.Inf(1)
	consider := func(m move) {
		if s.Allows(m.demand, m.route, m.lo, m.hi) {
			if cost := s.cost(&m); cost < lowest {
				best, lowest = m, cost
			}
		}
	}
	slot, candidates := s.overspent(), s.changed.list
	if slot > 0 {
		candidates = s.varying.list
	}
	for k := range min(len(candidates), releaseSample) {
		if len(candidates) > releaseSample {
			k = s.random.IntN(len(candidates))
		}
		i := int(candidates[k])
		switch routes := s.routesOf(i); {
		case i == spared:
		case slot == 0:
			consider(s.revert(i))
		case routes[slot-1] != routes[slot]:
			lo, _ := s.run(i, slot-1)
			_, hi := s.run(i, slot)
			consider(move{i, slot, hi, routes[slot-1]})
			consider(move{i, lo, slot, routes[slot]})
		}
	}
	return best, lowest
}

// revert returns the move back to a demand's present route.
func (s *state) revert(i int) move { return move{i, 0, len(s.Slots), s.Demands[i].Present} }
