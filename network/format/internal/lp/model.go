// Package lp writes the linear program of an instance, without ever holding it
// in memory.
//
// It is the arc formulation with the demands of a source joined into one
// commodity. With s a source, e a link, v a node and i a demand:
//
//	f<s>_<e>    flow from s on e
//	d<i>        flow delivered for i (maximum flow only)
//	congestion  (least congestion only)
//	n<s>_<v>    what enters v, less what leaves, is what s delivers there
//	c<e>        the flow on e is at most its capacity (times the congestion)
//
// A demand that limits its paths has the path formulation instead:
//
//	p<i>_<k>    flow of i on its k-th allowed path
//	r<i>        those flows add up to what i delivers
package lp

import (
	"iter"
	"math"
	"strconv"

	"github.com/mcfboard/mcfboard/network"
)

// A Goal is what the program optimizes.
type Goal int

// The goals.
const (
	Congestion Goal = iota
	MaxFlow
	MaxFlowUncapped
	MinCost
)

// A Model offers the program by rows and by columns.
type Model struct {
	in   *network.Instance
	goal Goal
	// unit is the amount of flow that a value of 1 stands for. The objective
	// is in the instance's own units.
	unit     float64
	sources  []int
	demands  [][]int // by source
	entering [][]int // usable links, by node
	leaving  [][]int
	usable   []int
	// paths has the allowed ones of each demand in limited, and crossing the columns
	// of those on each link.
	limited  []int
	paths    [][][]int32
	crossing [][]name
}

// New returns the program of a valid instance that has demands. It fails if a
// demand has no allowed path, or all have too many.
func New(in *network.Instance, goal Goal) (*Model, error) {
	n := len(in.Nodes)
	m := &Model{in: in, goal: goal, demands: make([][]int, n), entering: make([][]int, n), leaving: make([][]int, n)}
	for i, demand := range in.Demands {
		if limitsPaths(in, i) {
			m.limited = append(m.limited, i)
		} else {
			m.demands[demand.From] = append(m.demands[demand.From], i)
		}
	}
	for v := range n {
		if len(m.demands[v]) > 0 {
			m.sources = append(m.sources, v)
		}
	}
	for e, link := range in.Links {
		if link.Capacity > 0 && link.From != link.To {
			m.usable = append(m.usable, e)
			m.leaving[link.From] = append(m.leaving[link.From], e)
			m.entering[link.To] = append(m.entering[link.To], e)
		}
	}
	m.unit = m.chooseUnit()
	return m, m.listPaths()
}

// chooseUnit keeps flows and prices clear of the absolute tolerances of
// solvers, which are near 1e-7. A small unit makes flows large and prices
// small, so it picks the power of ten that evens the two out.
func (m *Model) chooseUnit() float64 {
	var amount, capacity float64 // means of logarithms
	for _, demand := range m.in.Demands {
		amount += math.Log10(demand.Amount) / float64(len(m.in.Demands))
	}
	for _, e := range m.usable {
		capacity += math.Log10(m.in.Links[e].Capacity) / float64(len(m.usable))
	}
	if m.goal == Congestion { // prices are near unit/capacity
		return math.Pow10(int(math.Round((amount + capacity) / 2)))
	}
	return math.Pow10(int(math.Round(min(amount, capacity) / 2))) // prices are near the unit
}

func (m *Model) maximizes() bool { return m.goal == MaxFlow || m.goal == MaxFlowUncapped }

// carries reports whether flow from source may use a usable link.
func (m *Model) carries(source, e int) bool {
	link := m.in.Links[e]
	return link.To != source && (link.From == source || !m.in.Nodes[link.From].NoTransit)
}

// A name is that of a row or a column: a prefix and up to two indices.
type name struct {
	prefix        string
	first, second int
}

const none = -1

func objectiveName() name       { return name{"objective", none, none} }
func congestionName() name      { return name{"congestion", none, none} }
func flowName(s, e int) name    { return name{"f", s, e} }
func deliveryName(i int) name   { return name{"d", i, none} }
func balanceName(s, v int) name { return name{"n", s, v} }
func pathName(i, k int) name    { return name{"p", i, k} }
func demandName(i int) name     { return name{"r", i, none} }
func capacityName(e int) name   { return name{"c", e, none} }

func (n name) append(b []byte) []byte {
	b = append(b, n.prefix...)
	if n.first != none {
		b = strconv.AppendInt(b, int64(n.first), 10)
	}
	if n.second != none {
		b = strconv.AppendInt(append(b, '_'), int64(n.second), 10)
	}
	return b
}

// A term is a coefficient, with its column in a row or its row in a column.
type term struct {
	name
	value float64
}

// A row is a constraint. Its terms are valid until the next row.
type row struct {
	name
	terms []term
	equal bool // or else at most
	bound float64
}

// rows yields the constraints that have a term.
func (m *Model) rows() iter.Seq[row] {
	return func(yield func(row) bool) {
		var terms []term
		ending := make([][]int, len(m.in.Nodes))
		for _, s := range m.sources {
			for _, i := range m.demands[s] {
				ending[m.in.Demands[i].To] = append(ending[m.in.Demands[i].To], i)
			}
			for v := range m.in.Nodes {
				r := m.balanceRow(s, v, ending[v], terms[:0])
				if terms, ending[v] = r.terms, ending[v][:0]; v != s && len(terms) > 0 && !yield(r) {
					return
				}
			}
		}
		for _, i := range m.limited {
			if !yield(m.demandRow(i)) {
				return
			}
		}
		for _, e := range m.usable {
			r := m.capacityRow(e, terms[:0])
			if terms = r.terms; len(terms) > 0 && !yield(r) {
				return
			}
		}
	}
}

func (m *Model) balanceRow(s, v int, demands []int, terms []term) row {
	r := row{name: balanceName(s, v), terms: terms, equal: true}
	for _, e := range m.entering[v] {
		if m.carries(s, e) {
			r.terms = append(r.terms, term{flowName(s, e), 1})
		}
	}
	for _, e := range m.leaving[v] {
		if m.carries(s, e) {
			r.terms = append(r.terms, term{flowName(s, e), -1})
		}
	}
	for _, i := range demands {
		if m.maximizes() {
			r.terms = append(r.terms, term{deliveryName(i), -1})
		} else {
			r.bound += m.in.Demands[i].Amount / m.unit
		}
	}
	return r
}

func (m *Model) capacityRow(e int, terms []term) row {
	r := row{name: capacityName(e), terms: terms, bound: m.in.Links[e].Capacity / m.unit}
	for _, s := range m.sources {
		if m.carries(s, e) {
			r.terms = append(r.terms, term{flowName(s, e), 1})
		}
	}
	for _, path := range m.crossing[e] {
		r.terms = append(r.terms, term{path, 1})
	}
	if m.goal == Congestion {
		r.terms, r.bound = append(r.terms, term{congestionName(), -r.bound}), 0
	}
	return r
}

// A column is a variable, which is at least 0. Its terms are valid until the
// next column.
type column struct {
	name
	terms  []term
	costly bool // whether it is in the objective
	cost   float64
	upper  float64 // 0 if there is no upper bound
}

func (m *Model) columns() iter.Seq[column] {
	return func(yield func(column) bool) {
		var terms []term
		for _, s := range m.sources {
			for _, e := range m.usable {
				if !m.carries(s, e) {
					continue
				}
				link := m.in.Links[e]
				if terms = append(terms[:0], term{balanceName(s, link.To), 1}, term{capacityName(e), 1}); link.From != s {
					terms = append(terms, term{balanceName(s, link.From), -1})
				}
				if !yield(column{name: flowName(s, e), terms: terms, costly: m.goal == MinCost, cost: link.Weight * m.unit}) {
					return
				}
			}
		}
		for _, i := range m.limited {
			for k := range m.paths[i] {
				if !yield(m.pathColumn(i, k)) {
					return
				}
			}
		}
		if m.goal == Congestion {
			yield(m.congestionColumn())
		}
		for i := 0; m.maximizes() && i < len(m.in.Demands); i++ {
			if !yield(m.deliveryColumn(i)) {
				return
			}
		}
	}
}

func (m *Model) congestionColumn() column {
	c := column{name: congestionName(), costly: true, cost: 1}
	for _, e := range m.usable {
		c.terms = append(c.terms, term{capacityName(e), -m.in.Links[e].Capacity / m.unit})
	}
	return c
}

func (m *Model) deliveryColumn(i int) column {
	demand := m.in.Demands[i]
	c := column{name: deliveryName(i), terms: []term{{balanceName(demand.From, demand.To), -1}}, costly: true, cost: m.unit}
	if limitsPaths(m.in, i) {
		c.terms[0].name = demandName(i)
	}
	if m.goal == MaxFlow {
		c.upper = demand.Amount / m.unit
	}
	return c
}
