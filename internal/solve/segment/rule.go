package segment

import (
	"slices"
	"sync"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// A Rule allows the routes of at most Segments segments. A route's label has, for
// the end of each segment, the first link that enters that node. It can so be stored
// wherever a path can.
type Rule struct {
	Table    *Table
	Segments int
	// Limit returns a demand's limit. Goroutines share it.
	Limit func(paths.Demand) Extent
}

// NewRule returns the rule under a network's own weights. Limits of 0 are none, and
// each demand's own hold as well.
func NewRule(net *network.Instance, g *graph.Graph, segments, maxHops int, maxStretch float64) (*Rule, error) {
	metric, err := spf.NewMetric(net, g.Weight)
	if err != nil {
		return nil, err
	}
	table, err := NewTable(g, metric, nil, net.Delays())
	if err != nil {
		return nil, err
	}
	leastDelays := make([]func() []float64, g.Nodes)
	for source := range leastDelays {
		leastDelays[source] = sync.OnceValue(func() []float64 {
			tree := graph.NewTree(g)
			tree.Grow(int32(source), net.Delays())
			return tree.Dist
		})
	}
	return &Rule{Table: table, Segments: segments, Limit: func(d paths.Demand) Extent {
		limit := NoLimit().Tightened(maxHops, 0)
		if maxStretch > 0 {
			limit.Delay = maxStretch * leastDelays[d.From]()[d.To]
		}
		if d.Limits != nil {
			limit = limit.Tightened(d.Limits.MaxHops, d.Limits.MaxDelay)
		}
		return limit
	}}, nil
}

// Under implements [paths.Rule].
func (r *Rule) Under(length []float64) func() paths.Finder {
	costs := r.Table.Costs(length)
	return func() paths.Finder {
		return &routeFinder{rule: r, finder: costs.NewFinder(r.Segments), spreader: r.NewSpreader()}
	}
}

// Allows implements [paths.Rule]. It allows no plain path, since a route is known
// only by its waypoints.
func (r *Rule) Allows(paths.Demand, []int32) bool { return false }

// Waypoints returns those of a label. It reports false if that is not the label of a
// route which the demand may take.
func (r *Rule) Waypoints(d paths.Demand, label []int32) (waypoints []int32, ok bool) {
	g := r.Table.Graph
	if len(label) == 0 || len(label) > r.Segments || g.To[label[len(label)-1]] != d.To {
		return nil, false
	}
	for _, e := range label[:len(label)-1] {
		waypoints = append(waypoints, g.To[e])
	}
	return waypoints, r.Table.RouteExtent(d.From, waypoints, d.To).Within(r.Limit(d))
}

type routeFinder struct {
	rule      *Rule
	finder    *Finder
	spreader  *Spreader
	demand    paths.Demand
	waypoints []int32
}

func (f *routeFinder) Distance(d paths.Demand) (cost float64) {
	f.demand = d
	cost, f.waypoints = f.finder.Cheapest(d.From, d.To, f.rule.Limit(d), f.waypoints)
	return cost
}

func (f *routeFinder) Route() paths.Route {
	return f.spreader.Route(f.demand.From, f.waypoints, f.demand.To)
}

// A Spreader turns waypoints into shares of links. It is for one goroutine.
type Spreader struct {
	table *Table
	// held and share are all 0 between calls.
	held, share []float64
	links       []int32
}

// NewSpreader returns one for the rule's routes.
func (r *Rule) NewSpreader() *Spreader {
	g := r.Table.Graph
	return &Spreader{table: r.Table, held: make([]float64, g.Nodes), share: make([]float64, g.Links)}
}

// Route returns a route that exists.
func (s *Spreader) Route(from int32, waypoints []int32, to int32) (route paths.Route) {
	s.links = s.links[:0]
	for _, end := range append(slices.Clip(waypoints), to) {
		s.spread(from, end)
		route.Label, from = append(route.Label, s.table.Graph.In(end)[0].Link), end
	}
	route.Links, route.Shares = slices.Clone(s.links), make([]float64, len(s.links))
	for k, e := range route.Links {
		route.Shares[k], s.share[e] = s.share[e], 0
	}
	return route
}

// spread adds a segment to s.share, and lists the links that are new to it.
func (s *Spreader) spread(from, to int32) {
	g := s.table.Graph
	s.held[from] = 1
	for _, step := range s.table.Steps[to] {
		if part := s.held[g.From[step.Link]]; part > 0 {
			if s.share[step.Link] == 0 {
				s.links = append(s.links, step.Link)
			}
			part /= float64(step.Fan)
			s.share[step.Link] += part
			s.held[g.To[step.Link]] += part
		}
	}
	clear(s.held)
}
