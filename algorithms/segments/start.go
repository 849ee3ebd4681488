package segments

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/segments/internal/search"
	"github.com/mcfboard/mcfboard/internal/solve/segment"
	"github.com/mcfboard/mcfboard/network"
)

// start returns the present routes, at demand·slots+slot, with others in place of
// those that an outage or a limit rules out.
func (m *model) start() ([]search.Route, error) {
	p, slots := &m.problem, len(m.series)
	routes := make([]search.Route, len(p.Demands)*slots)
	var broken []int
	for i, d := range p.Demands {
		for t := range slots {
			routes[i*slots+t] = d.Present
		}
		if !p.Allows(i, d.Present, 0, slots) {
			broken = append(broken, i)
		}
	}
	slices.SortStableFunc(broken, func(a, b int) int { return cmp.Compare(p.Demands[a].From, p.Demands[b].From) })
	finders, spent := map[*segment.Table]*segment.Finder{}, make([]int, slots)
	for _, i := range broken {
		own := routes[i*slots:][:slots]
		if err := m.replace(i, own, finders); err != nil {
			return nil, err
		}
		for t := 1; t < slots; t++ {
			if spent[t] += p.Demands[i].Difference(own[t-1], own[t]); spent[t] > p.Slots[t].Budget {
				return nil, network.Invalidf("found no routes that keep the demands' limits within the budget of slot %d; %s has to change there", t, m.describe(i))
			}
		}
	}
	if len(broken) > p.MaxChanges {
		return nil, network.Invalidf("--max-changes %d is too few: the present routes of %d demands break a limit, such as that of %s", p.MaxChanges, len(broken), m.describe(broken[0]))
	}
	return routes, nil
}

// replace gives a demand allowed routes, and keeps each for as many slots as it can.
func (m *model) replace(i int, routes []search.Route, finders map[*segment.Table]*segment.Finder) error {
	candidates := []search.Route{{}}
	for t := range routes {
		if m.problem.Allows(i, candidates[len(candidates)-1], t, t+1) {
			continue
		}
		route, err := m.shortestAllowed(i, t, finders)
		if err != nil {
			return err
		}
		candidates = append(candidates, route)
	}
	for t := 0; t < len(routes); {
		reach := func(r search.Route) (end int) {
			for end = t; end < len(routes) && m.problem.Allows(i, r, end, end+1); {
				end++
			}
			return end
		}
		longest := slices.MaxFunc(candidates, func(a, b search.Route) int { return reach(a) - reach(b) })
		for end := max(reach(longest), t+1); t < end; t++ {
			routes[t] = longest
		}
	}
	return nil
}

// shortestAllowed returns the route of least delay, or else of the fewest links,
// that keeps a demand's limits in a slot.
func (m *model) shortestAllowed(i, slot int, finders map[*segment.Table]*segment.Finder) (search.Route, error) {
	d, table := &m.problem.Demands[i], m.problem.Slots[slot].Table
	if finders[table] == nil {
		length := m.series[0].Delays()
		if length == nil {
			length = slices.Repeat([]float64{1}, table.Graph.Links)
		}
		finders[table] = table.Costs(length).NewFinder(m.MaxSegments)
	}
	cost, waypoints := finders[table].Cheapest(d.From, d.To, d.Limit, nil)
	switch {
	case !table.Extent(d.From, d.To).Within(segment.NoLimit()):
		return search.Route{}, network.Invalidf("%s has no path%s, once its links are down", m.describe(i), m.inSlot(slot))
	case math.IsInf(cost, 1):
		return search.Route{}, network.Invalidf("%s has no route of at most %d segments within its limit on delay or hops%s", m.describe(i), m.MaxSegments, m.inSlot(slot))
	}
	return search.NewRoute(waypoints), nil
}
