package lp

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// mostSteps limits the links that the search for allowed paths tries and lists.
const mostSteps = 20_000_000

func limitsPaths(in *network.Instance, i int) bool {
	return in.MaxHops(i) > 0 || in.MaxDelay(i) > 0 || len(in.AdmissiblePaths(i)) > 0
}

// listPaths finds every allowed path of the demands that limit theirs.
func (m *Model) listPaths() error {
	in := m.in
	m.paths, m.crossing = make([][][]int32, len(in.Demands)), make([][]name, len(in.Links))
	s := &search{Model: m, visited: make([]bool, len(in.Nodes)), delay: in.Delays(), target: -1}
	if s.delay == nil {
		s.delay = make([]float64, len(in.Links))
	}
	for _, i := range slices.SortedStableFunc(slices.Values(m.limited), func(i, k int) int { return in.Demands[i].To - in.Demands[k].To }) {
		switch m.paths[i] = s.allowed(i); {
		case s.steps > mostSteps:
			return network.Invalidf("the limits allow too many paths to list in a linear program; tighten them, or give lists of paths")
		case len(m.paths[i]) == 0:
			return network.Invalidf("demand %d (%q to %q) has no allowed path", i, in.Nodes[in.Demands[i].From].ID, in.Nodes[in.Demands[i].To].ID)
		}
		for k, path := range m.paths[i] {
			for _, e := range path {
				m.crossing[e] = append(m.crossing[e], pathName(i, k))
			}
		}
	}
	return nil
}

// A search lists paths depth first.
type search struct {
	*Model
	delay []float64
	// hopsLeft and delayLeft are the least from each node to the target.
	target              int
	hopsLeft, delayLeft []float64
	visited             []bool
	path                []int32
	found               [][]int32
	steps               int
}

func (s *search) allowed(i int) [][]int32 {
	in, demand := s.in, s.in.Demands[i]
	hops, delay := cmp.Or(float64(in.MaxHops(i)), math.MaxFloat64), cmp.Or(in.MaxDelay(i)*(1+network.Tolerance), math.MaxFloat64)
	if list := in.AdmissiblePaths(i); len(list) > 0 {
		return slices.DeleteFunc(slices.Clone(list), func(path []int32) bool {
			var taken float64
			for _, e := range path {
				if taken += s.delay[e]; in.Links[e].Capacity == 0 {
					return true
				}
			}
			return float64(len(path)) > hops || taken > delay
		})
	}
	if s.target != demand.To {
		s.target = demand.To
		s.hopsLeft, s.delayLeft = s.leastTo(slices.Repeat([]float64{1}, len(in.Links))), s.leastTo(s.delay)
	}
	s.found = nil
	s.extend(demand.From, hops, delay)
	return s.found
}

// leastTo returns each node's distance to the target, through any node.
func (s *search) leastTo(length []float64) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, len(s.in.Nodes))
	least[s.target] = 0
	for queue := []int{s.target}; len(queue) > 0; queue = queue[1:] {
		for _, e := range s.entering[queue[0]] {
			if from, through := s.in.Links[e].From, least[queue[0]]+length[e]; through < least[from] {
				least[from], queue = through, append(queue, from)
			}
		}
	}
	return least
}

// extend lists the ways to go on from a node, within what is left of the limits.
func (s *search) extend(at int, hops, delay float64) {
	switch s.steps++; {
	case s.visited[at] || s.hopsLeft[at] > hops || s.delayLeft[at] > delay || s.steps > mostSteps:
	case at == s.target:
		s.found, s.steps = append(s.found, slices.Clone(s.path)), s.steps+len(s.path)
	case len(s.path) == 0 || !s.in.Nodes[at].NoTransit:
		s.visited[at] = true
		for _, e := range s.leaving[at] {
			s.path = append(s.path, int32(e))
			s.extend(s.in.Links[e].To, hops-1, delay-s.delay[e])
			s.path = s.path[:len(s.path)-1]
		}
		s.visited[at] = false
	}
}

func (m *Model) demandRow(i int) row {
	r := row{name: demandName(i), equal: true, bound: m.in.Demands[i].Amount / m.unit}
	for k := range m.paths[i] {
		r.terms = append(r.terms, term{pathName(i, k), 1})
	}
	if m.maximizes() {
		r.terms, r.bound = append(r.terms, term{deliveryName(i), -1}), 0
	}
	return r
}

func (m *Model) pathColumn(i, k int) column {
	c := column{name: pathName(i, k), terms: []term{{demandName(i), 1}}, costly: m.goal == MinCost}
	for _, e := range m.paths[i][k] {
		c.terms, c.cost = append(c.terms, term{capacityName(int(e)), 1}), c.cost+m.in.Links[e].Weight*m.unit
	}
	return c
}
