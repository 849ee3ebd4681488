package segment

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/paths"
)

// A Rule allows the routes of at most Segments segments. A route's label is its
// list of waypoints.
type Rule struct {
	Table    *Table
	Segments int
	// Limit returns a commodity's limit. Goroutines share it.
	Limit func(paths.Demand) Extent
}

// Under implements [paths.Rule].
func (r *Rule) Under(length []float64) func() paths.Finder {
	costs := r.Table.Costs(length)
	return func() paths.Finder {
		g := r.Table.Graph
		return &routeFinder{rule: r, finder: costs.NewFinder(r.Segments), held: make([]float64, g.Nodes), share: make([]float64, g.Links)}
	}
}

// Allows implements [paths.Rule]. It allows no plain path, since a route is known
// only by its waypoints.
func (r *Rule) Allows(paths.Demand, []int32) bool { return false }

type routeFinder struct {
	rule      *Rule
	finder    *Finder
	commodity paths.Demand
	waypoints []int32
	// held and share are all 0 between calls.
	held, share []float64
}

func (f *routeFinder) Distance(c paths.Demand) (cost float64) {
	f.commodity = c
	cost, f.waypoints = f.finder.Cheapest(c.From, c.To, f.rule.Limit(c), f.waypoints)
	return cost
}

func (f *routeFinder) Route() paths.Route {
	route, from := paths.Route{Label: slices.Clone(f.waypoints)}, f.commodity.From
	for _, to := range append(f.waypoints, f.commodity.To) {
		route.Links, from = f.spread(route.Links, from, to), to
	}
	route.Shares = make([]float64, len(route.Links))
	for k, e := range route.Links {
		route.Shares[k], f.share[e] = f.share[e], 0
	}
	return route
}

// spread adds a segment to f.share, and appends the links that are new to it.
func (f *routeFinder) spread(links []int32, from, to int32) []int32 {
	g := f.rule.Table.Graph
	f.held[from] = 1
	for _, step := range f.rule.Table.Steps[to] {
		if part := f.held[g.From[step.Link]]; part > 0 {
			if f.share[step.Link] == 0 {
				links = append(links, step.Link)
			}
			part /= float64(step.Fan)
			f.share[step.Link] += part
			f.held[g.To[step.Link]] += part
		}
	}
	clear(f.held)
	return links
}
