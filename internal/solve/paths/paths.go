// Package paths holds the rules for which routes a demand may take. A rule is an
// oracle: given link lengths, it finds a demand's cheapest allowed route. That is
// all that a solver needs, both to route and to prove its bound.
package paths

import (
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A Demand is a commodity with the limits that it sets for itself.
type Demand struct {
	solver.Commodity
	// Limits is nil if it sets none.
	Limits *Limits
}

// Limits are as in [network.DemandAttributes].
type Limits struct {
	MaxHops  int
	MaxDelay float64
	Paths    [][]int32
}

// DemandOf returns a commodity with the limits in row i of the attributes.
func DemandOf(c solver.Commodity, attributes *network.Instance, i int) Demand {
	own := Limits{attributes.MaxHops(i), attributes.MaxDelay(i), attributes.AdmissiblePaths(i)}
	if own.MaxHops == 0 && own.MaxDelay == 0 && len(own.Paths) == 0 {
		return Demand{Commodity: c}
	}
	return Demand{c, new(own)}
}

// A Route is one way to carry a unit of a demand.
type Route struct {
	// Links has no link twice. Without Shares it is a simple path, in order.
	Links []int32
	// Shares is nil, or has how much each of Links carries of the unit.
	Shares []float64
	// Label is nil for a simple path. Otherwise it is the rule's own name for the
	// route, as a list of links, which is stored in place of Links.
	Label []int32
}

// Length returns what a unit on the route pays.
func (r *Route) Length(length []float64) (sum float64) {
	if r.Shares == nil {
		for _, e := range r.Links {
			sum += length[e]
		}
		return sum
	}
	for k, e := range r.Links {
		sum += r.Shares[k] * length[e]
	}
	return sum
}

// Share returns the part of a unit that the k-th link carries.
func (r *Route) Share(k int) float64 {
	if r.Shares == nil {
		return 1
	}
	return r.Shares[k]
}

// A Flow is an amount on a route.
type Flow struct {
	Route
	Amount float64
}

// A Rule says which routes are allowed. Goroutines may share it.
type Rule interface {
	// Under prepares for non-negative lengths, which stay as they are while the
	// finders are in use. It returns a function that makes a Finder for one goroutine.
	Under(length []float64) func() Finder
	// Allows reports whether c may take a simple path of usable links.
	Allows(c Demand, links []int32) bool
}

// A Finder answers for one set of lengths. An answer, ties included, follows from
// the lengths and the commodity alone. Commodities of one source come in a row.
type Finder interface {
	// Distance returns the length of c's cheapest allowed route, or +Inf if it
	// has none.
	Distance(c Demand) float64
	// Route returns the route of the last call of Distance, which was finite.
	// The caller keeps it, and does not change it.
	Route() Route
}
