package multipliers

import (
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/segment"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// stored returns the links by which a checkpoint and an answer name a column.
func (c *column) stored() []int32 {
	if c.spread != nil {
		return c.spread.Label
	}
	return c.links
}

// reviver returns a function that completes a column whose links are as stored. It
// reports whether they are a route of the demand.
func (a *agents) reviver() func(*demand, *column) bool {
	if a.segments == nil {
		return func(d *demand, c *column) bool { return a.joins(d, c.links) }
	}
	spreader := a.segments.NewSpreader()
	return func(d *demand, c *column) bool {
		waypoints, ok := a.segments.Waypoints(d.Demand, c.links)
		if ok {
			c.spread = new(spreader.Route(d.From, waypoints, d.To))
			c.links = c.spread.Links
		}
		return ok
	}
}

// addColumn is addAlong for the shares of a column.
func (b *billboard) addColumn(vector []int64, c *column, flow float64) {
	if c.spread == nil || flow == 0 {
		b.addAlong(vector, c.links, flow)
		return
	}
	for k, share := range c.spread.Shares {
		b.addAlong(vector, c.links[k:k+1], share*flow)
	}
}

// splitFields are those of segments.SplitDetails, which describes them.
type splitFields struct {
	MaxSegments int          `json:"max_segments"`
	MaxHops     int          `json:"max_hops,omitempty"`
	MaxStretch  float64      `json:"max_stretch,omitempty"`
	Routes      []splitRoute `json:"split_routes"`
}

type splitRoute struct {
	Demand    int      `json:"demand"`
	Waypoints []string `json:"waypoints"`
	Flow      float64  `json:"flow"`
}

// splitResult assembles a result of segment routing from labels in place of paths.
func (m *model) splitResult(p *solver.Problem, routes [][]network.Path, last proof, status network.Status) (*network.Result, error) {
	in, opts, traffic := p.Instance, m.Options, m.segments.Table.NewTraffic()
	f := splitFields{opts.MaxSegments, opts.MaxHops, opts.MaxStretch, []splitRoute{}}
	for i, c := range p.Commodities {
		for _, path := range routes[i] {
			waypoints, ok := m.segments.Waypoints(paths.DemandOf(c, in, int(c.ID)), path.Links)
			if !ok {
				return nil, fmt.Errorf("demand %d has a route that it may not take", c.ID)
			}
			if traffic.Add(c.From, waypoints, c.To, path.Flow); len(waypoints) == 0 && len(routes[i]) == 1 {
				continue
			}
			route := splitRoute{int(c.ID), make([]string, len(waypoints)), path.Flow}
			for k, v := range waypoints {
				route.Waypoints[k] = in.Nodes[v].ID
			}
			f.Routes = append(f.Routes, route)
		}
	}
	slices.SortStableFunc(f.Routes, func(a, b splitRoute) int { return a.Demand - b.Demand })
	r := network.NewResult(in, nil, last.Classes[0].Prices, last.Bound)
	r.SetFlows(traffic.Flows())
	for e, link := range in.Links {
		r.Links[e].Weight = link.Weight
	}
	r.Algorithm, r.Kind, r.Status = opts.Algorithm, segment.SplitKind, status
	if r.Gap <= m.wantedGap() {
		r.Status = network.Converged
	} else if status == network.Converged {
		r.Status = network.Exhausted
	}
	return r, r.SetExtra(f)
}
