package search

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/segment"
)

// A state is a route for every demand and slot, and what follows from them. A
// cell is one link in one slot, at slot·links+link.
type state struct {
	*Problem
	g *graph.Graph
	// tables has the shares of each distinct table, and tableOf a slot's index
	// into it. same is as from sameInAll.
	tables  []shares
	tableOf []int
	same    []bool

	// routes is indexed by demand·slots+slot.
	routes []Route
	// load is flow/capacity.
	load []float64
	// users lists the demands that cross each cell, and some that have left it.
	users     [][]int32
	userCount int

	// changed holds the demands that leave their present route in some slot, and
	// varying those whose route is not the same in all slots.
	changed, varying indexSet
	// spent is what each slot uses of its budget.
	spent []int
	// moved holds the demands that have moved since the last record.
	moved indexSet

	diff difference
}

// A move gives a demand one route in the slots from lo up to hi.
type move struct {
	demand, lo, hi int
	route          Route
}

func newState(p *Problem, start []Route) *state {
	g, slots := p.Slots[0].Table.Graph, len(p.Slots)
	s := &state{
		Problem: p, g: g, routes: slices.Clone(start), spent: make([]int, slots),
		load: make([]float64, slots*g.Links), users: make([][]int32, slots*g.Links),
		changed: newIndexSet(len(p.Demands)), varying: newIndexSet(len(p.Demands)), moved: newIndexSet(len(p.Demands)),
		diff: difference{by: make([]float64, slots*g.Links), listed: make([]bool, slots*g.Links)},
	}
	var distinct []*segment.Table
	for _, slot := range p.Slots {
		if !slices.Contains(distinct, slot.Table) {
			distinct, s.tables = append(distinct, slot.Table), append(s.tables, newShares(slot.Table))
		}
		s.tableOf = append(s.tableOf, slices.Index(distinct, slot.Table))
	}
	s.same = sameInAll(s.tables)
	for i := range p.Demands {
		s.count(i, 1)
	}
	s.recompute()
	return s
}

func (s *state) routesOf(i int) []Route { return s.routes[i*len(s.Slots):][:len(s.Slots)] }

// sharesOf returns the shares of a route's k-th segment in a slot.
func (s *state) sharesOf(d *Demand, r *Route, k, slot int) []share {
	return s.tables[s.tableOf[slot]][d.stop(r, k)].of(d.stop(r, k+1))
}

// recompute sums the loads and lists the users afresh.
func (s *state) recompute() {
	clear(s.load)
	for c := range s.users {
		s.users[c] = s.users[c][:0]
	}
	s.userCount = 0
	for i := range s.Demands {
		d, routes := &s.Demands[i], s.routesOf(i)
		for t, amount := range d.Amounts {
			for k := 0; amount > 0 && k < routes[t].segments(); k++ {
				for _, sh := range s.sharesOf(d, &routes[t], k, t) {
					c := t*s.g.Links + int(sh.link)
					s.load[c] += amount * float64(sh.part) * s.g.Inverse[sh.link]
					s.users[c] = append(s.users[c], int32(i))
					s.userCount++
				}
			}
		}
	}
}

// flowOn returns what demand i sends over a link in a slot.
func (s *state) flowOn(i, slot int, link int32) (flow float64) {
	d, r := &s.Demands[i], &s.routesOf(i)[slot]
	for k := range r.segments() {
		for _, sh := range s.sharesOf(d, r, k, slot) {
			if sh.link == link {
				flow += float64(sh.part)
			}
		}
	}
	return flow * d.Amounts[slot]
}

// count adds a demand to the budgets and sets, or with sign -1 takes it out of
// the budgets.
func (s *state) count(i, sign int) {
	d, routes := &s.Demands[i], s.routesOf(i)
	changed, varying := routes[0] != d.Present, false
	for t := 1; t < len(routes); t++ {
		s.spent[t] += sign * d.Difference(routes[t-1], routes[t])
		changed, varying = changed || routes[t] != d.Present, varying || routes[t] != routes[0]
	}
	s.changed.set(i, changed)
	s.varying.set(i, varying)
}

// overspent returns a slot that is over its budget, or 0.
func (s *state) overspent() int {
	for t := 1; t < len(s.spent); t++ {
		if s.spent[t] > s.Slots[t].Budget {
			return t
		}
	}
	return 0
}

// A difference is the change of load that a move would make.
type difference struct {
	cells  []int32
	by     []float64
	listed []bool
	// cells[:left] are those that the demand crosses before the move.
	left int
}

// compare fills s.diff for a move.
func (s *state) compare(m *move) {
	for _, c := range s.diff.cells {
		s.diff.by[c], s.diff.listed[c] = 0, false
	}
	s.diff.cells = s.diff.cells[:0]
	d, routes := &s.Demands[m.demand], s.routesOf(m.demand)
	for t := m.lo; t < m.hi; t++ {
		s.addDifference(d, &routes[t], t, -d.Amounts[t])
	}
	s.diff.left = len(s.diff.cells)
	for t := m.lo; t < m.hi; t++ {
		s.addDifference(d, &m.route, t, d.Amounts[t])
	}
}

func (s *state) addDifference(d *Demand, r *Route, slot int, amount float64) {
	for k := 0; amount != 0 && k < r.segments(); k++ {
		for _, sh := range s.sharesOf(d, r, k, slot) {
			c := int32(slot*s.g.Links) + sh.link
			if !s.diff.listed[c] {
				s.diff.listed[c], s.diff.cells = true, append(s.diff.cells, c)
			}
			s.diff.by[c] += amount * float64(sh.part) * s.g.Inverse[sh.link]
		}
	}
}

// apply makes a move, and leaves what it changed in s.diff.
func (s *state) apply(m *move) {
	s.compare(m)
	for k, c := range s.diff.cells {
		s.load[c] += s.diff.by[c]
		if k >= s.diff.left {
			s.users[c] = append(s.users[c], int32(m.demand))
			s.userCount++
		}
	}
	s.count(m.demand, -1)
	for t := m.lo; t < m.hi; t++ {
		s.routesOf(m.demand)[t] = m.route
	}
	s.count(m.demand, 1)
	s.moved.set(m.demand, true)
}

// An indexSet is a set of small numbers with a list of its members.
type indexSet struct {
	list []int32
	// place is 1 more than a member's index into list, and 0 for others.
	place []int32
}

func newIndexSet(n int) indexSet { return indexSet{place: make([]int32, n)} }

func (s *indexSet) has(i int) bool { return s.place[i] > 0 }

func (s *indexSet) set(i int, member bool) {
	switch {
	case member && !s.has(i):
		s.list = append(s.list, int32(i))
		s.place[i] = int32(len(s.list))
	case !member && s.has(i):
		last := s.list[len(s.list)-1]
		s.list[s.place[i]-1], s.place[last] = last, s.place[i]
		s.list, s.place[i] = s.list[:len(s.list)-1], 0
	}
}

func (s *indexSet) clear() {
	for _, i := range s.list {
		s.place[i] = 0
	}
	s.list = s.list[:0]
}
