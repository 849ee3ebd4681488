package search

import (
	"math"
	"math/rand/v2"

	"github.com/mcfboard/mcfboard/internal/solve/segment"
)

// A proposer looks for a cheaper route for one demand at a time. It only reads
// the state and the penalty, and is for one goroutine.
type proposer struct {
	*state
	penalty *penalty
	source  rand.PCG
	random  *rand.Rand

	demand *Demand
	// base is the load without the part of the route that is being replaced.
	base []float64
	// groups has the move's slots by table, and all has them together.
	groups []slotGroup
	all    slotGroup

	guide guide
	beam  beam
}

// A slotGroup prices segments for some slots that share a table.
type slotGroup struct {
	shares shares
	slots  []int
	// price is what the whole demand would pay on each link, in all those slots.
	price []float64
}

// A window is the part of a route between two of its stops.
type window struct {
	first, last int
	// segments is the most that may take its place.
	segments int
}

func newProposer(s *state, pen *penalty) *proposer {
	p := &proposer{state: s, penalty: pen, base: make([]float64, len(s.load)), guide: newGuide(s), beam: newBeam(s.g.Nodes)}
	p.random = rand.New(&p.source)
	for _, table := range s.tables {
		p.groups = append(p.groups, slotGroup{shares: table, price: make([]float64, s.g.Links)})
	}
	p.all = slotGroup{shares: s.tables[0], price: make([]float64, s.g.Links)}
	return p
}

// propose sets the route of a move whose demand and slots are chosen, and
// reports whether it seems to be a gain. The same seed gives the same route.
func (p *proposer) propose(m *move, seed uint64) bool {
	p.source.Seed(seed, 0)
	p.demand = &p.Demands[m.demand]
	routes := p.routesOf(m.demand)
	w, partial := p.chooseWindow(m)
	now := p.lift(m, w, partial)
	if !p.changed.has(m.demand) {
		now -= p.penalty.policy
	}
	if now <= 0 {
		return false
	}
	p.setPrices()
	old := Route{}
	if partial {
		old = routes[m.lo]
	}
	between, found := p.cheapest(p.demand.stop(&old, w.first), p.demand.stop(&old, w.last), w.segments, p.extentOutside(&old, w), now)
	if !found {
		return false
	}
	m.route = Route{}
	for k := 1; k <= w.first; k++ {
		m.route.add(p.demand.stop(&old, k))
	}
	for _, v := range between.via[:between.count] {
		m.route.add(int32(v))
	}
	for k := w.last; k < old.segments(); k++ {
		m.route.add(p.demand.stop(&old, k))
	}
	return p.Allows(m.demand, m.route, m.lo, m.hi)
}

// chooseWindow returns a part of the demand's route, or else the whole of a
// route without waypoints, to stand for all of whatever routes it has.
func (p *proposer) chooseWindow(m *move) (w window, partial bool) {
	routes := p.routesOf(m.demand)
	r, someSlots := routes[m.lo], m.hi-m.lo < len(routes)
	partial = r.count > 0 && (someSlots || p.random.Float64() < windowChance)
	for _, other := range routes[m.lo:m.hi] {
		partial = partial && other == r
	}
	w = window{last: 1, segments: p.Segments}
	if partial {
		w.first = p.random.IntN(r.segments())
		w.last = w.first + 1 + p.random.IntN(r.segments()-w.first)
		w.segments -= r.segments() - (w.last - w.first)
	}
	if someSlots {
		// Every new segment counts against a budget, so try few as often as many.
		w.segments = min(w.segments, 2+p.random.IntN(1+p.random.IntN(p.Segments)))
	}
	return w, partial
}

// lift takes a window out of the base load, groups the slots, and returns what
// the window costs now.
func (p *proposer) lift(m *move, w window, partial bool) (cost float64) {
	d, routes, links := p.demand, p.routesOf(m.demand), p.g.Links
	p.all.slots = p.all.slots[:0]
	for k := range p.groups {
		p.groups[k].slots = p.groups[k].slots[:0]
	}
	waypoints := 0
	for t := m.lo; t < m.hi; t++ {
		if d.Amounts[t] == 0 {
			continue
		}
		group := &p.groups[p.tableOf[t]]
		group.slots, p.all.slots = append(group.slots, t), append(p.all.slots, t)
		copy(p.base[t*links:][:links], p.load[t*links:])
		if !partial {
			w.last = routes[t].segments()
		}
		waypoints = max(waypoints, w.last-w.first-1)
		for k := w.first; k < w.last; k++ {
			for _, sh := range p.sharesOf(d, &routes[t], k, t) {
				c, by := t*links+int(sh.link), d.Amounts[t]*float64(sh.part)*p.g.Inverse[sh.link]
				p.base[c] -= by
				cost += p.penalty.change(c, p.base[c], by)
			}
		}
	}
	return cost + float64(waypoints)*waypointShare*p.penalty.policy
}

func (p *proposer) setPrices() {
	clear(p.all.price)
	pen, links := p.penalty, p.g.Links
	for k := range p.groups {
		group := &p.groups[k]
		clear(group.price)
		for _, t := range group.slots {
			amount, base, cells := p.demand.Amounts[t], p.base[t*links:][:links], pen.cells[t*links:][:links]
			for e, inverse := range p.g.Inverse {
				by := amount * inverse
				price := pen.at(&cells[e], base[e]+by) - pen.at(&cells[e], base[e]) + pen.floor*by
				group.price[e] += price
				p.all.price[e] += price
			}
		}
	}
}

// partPrice returns what a part of the demand would pay on a link.
func (p *proposer) partPrice(group *slotGroup, link int32, part float64) (price float64) {
	for _, t := range group.slots {
		c := t*p.g.Links + int(link)
		price += p.penalty.change(c, p.base[c], p.demand.Amounts[t]*part*p.g.Inverse[link])
	}
	return price
}

// segmentCost returns what the demand would pay on a segment, or anything from
// enough upward if it is that much.
func (p *proposer) segmentCost(from, to int32, enough float64) (cost float64) {
	if p.same[int(from)*p.g.Nodes+int(to)] {
		return p.groupCost(&p.all, from, to, enough)
	}
	for k := range p.groups {
		if group := &p.groups[k]; len(group.slots) > 0 {
			cost += p.groupCost(group, from, to, enough-cost)
		}
	}
	return cost
}

func (p *proposer) groupCost(group *slotGroup, from, to int32, enough float64) (cost float64) {
	list := group.shares[from].of(to)
	if len(list) == 0 {
		return math.Inf(1)
	}
	for _, sh := range list {
		if sh.part == 1 {
			cost += group.price[sh.link]
		} else {
			cost += p.partPrice(group, sh.link, float64(sh.part))
		}
		if cost >= enough {
			break
		}
	}
	return cost
}

// extent returns the largest that a segment has in the move's slots, or nothing
// for a demand without a limit.
func (p *proposer) extent(from, to int32) (worst segment.Extent) {
	if p.demand.Limit == segment.NoLimit() {
		return worst
	}
	for _, t := range p.all.slots {
		extent := p.Slots[t].Table.Extent(from, to)
		worst = segment.Extent{Hops: max(worst.Hops, extent.Hops), Delay: max(worst.Delay, extent.Delay)}
	}
	return worst
}

func (p *proposer) extentOutside(r *Route, w window) (sum segment.Extent) {
	for k := range r.segments() {
		if k < w.first || k >= w.last {
			sum = sum.Plus(p.extent(p.demand.stop(r, k), p.demand.stop(r, k+1)))
		}
	}
	return sum
}
