package migrate

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// Routes has, for each demand of an instance, paths whose flows are the shares of
// its traffic. A path through waypoints may visit a node twice.
type Routes [][]network.Path

// RoutesOf returns how a result splits each demand of the instance: over its paths,
// or else by ECMP under its weights and through its waypoints. It may have been
// computed for other amounts or capacities, but must list the instance's links in
// order. The error matches [network.ErrInvalid].
func RoutesOf(in *network.Instance, r *network.Result) (Routes, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	routings, err := matchDemands(in, r)
	if err != nil {
		return nil, network.Invalidf("%w", err)
	}
	if len(routings) > 0 && !slices.ContainsFunc(routings, func(routing network.Routing) bool { return len(routing.Paths) > 0 }) {
		return routesByWeights(in, r, routings)
	}
	routes := make(Routes, len(routings))
	for i, routing := range routings {
		routes[i] = routing.Paths
	}
	return routes.normalized(in)
}

// RoutesUnder returns routes that load every link as ECMP does under some weights.
func RoutesUnder(in *network.Instance, weights []float64) (Routes, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	return shortestRoutes(in, weights, make([]network.Routing, len(in.Demands)))
}

func routesByWeights(in *network.Instance, r *network.Result, routings []network.Routing) (Routes, error) {
	own, weights := *in, make([]float64, len(in.Links))
	own.Links = slices.Clone(in.Links)
	for e, link := range r.Links {
		own.Links[e].Capacity, weights[e] = link.Capacity, link.Weight
	}
	if r.Kind == Kind || slices.Max(weights) <= 0 {
		return nil, network.Invalidf("it has neither paths nor weights that route its demands; 'mcfboard solve' makes a result that has")
	}
	routes, err := shortestRoutes(&own, weights, routings)
	if err != nil {
		return nil, err
	}
	load := make([]float64, len(in.Links))
	for i, paths := range routes {
		for _, path := range paths {
			for _, e := range path.Links {
				load[e] += path.Flow * routings[i].Amount
			}
		}
	}
	for e, link := range r.Links {
		if math.Abs(load[e]-link.Flow) > 1e-6*max(link.Flow, link.Capacity) {
			return nil, network.Invalidf("its weights put %v on %s, and it states %v, so they alone do not give its routes", load[e], link.Name(), link.Flow)
		}
	}
	return routes.normalized(in)
}

// shortestRoutes follows ECMP through each demand's waypoints.
func shortestRoutes(in *network.Instance, weights []float64, routings []network.Routing) (Routes, error) {
	metric, err := spf.NewMetric(in, weights)
	if err != nil {
		return nil, err
	}
	g, names := graph.New(in), planning.NewNames(in)
	steps, decomposer := spf.AllSteps(g, metric, make([]bool, g.Links)), flows.NewDecomposer(g)
	held, flow := make([]float64, g.Nodes), make([]float64, g.Links)
	segment := func(from, to int) []network.Path {
		clear(held)
		clear(flow)
		held[from] = 1
		for _, step := range steps[to] {
			flow[step.Link] = held[g.From[step.Link]] / float64(step.Fan)
			held[g.To[step.Link]] += flow[step.Link]
		}
		return decomposer.Scaled(int32(from), int32(to), 1, flow)
	}
	routes := make(Routes, len(in.Demands))
	for i, demand := range in.Demands {
		at := demand.From
		routes[i] = []network.Path{{Flow: 1}}
		for _, name := range append(slices.Clone(routings[i].Waypoints), in.Nodes[demand.To].ID) {
			next, err := names.Node(name)
			if err != nil {
				return nil, err
			} else if next != at {
				routes[i], at = concatenate(routes[i], segment(at, next)), next
			}
		}
	}
	return routes, nil
}

// concatenate joins two sets of paths end to end into few, and uses up their flows.
func concatenate(heads, tails []network.Path) (joined []network.Path) {
	for len(heads) > 0 && len(tails) > 0 {
		share := min(heads[0].Flow, tails[0].Flow)
		joined = append(joined, network.Path{Links: slices.Concat(heads[0].Links, tails[0].Links), Flow: share})
		if heads[0].Flow -= share; heads[0].Flow < 1e-15 {
			heads = heads[1:]
		}
		if tails[0].Flow -= share; tails[0].Flow < 1e-15 {
			tails = tails[1:]
		}
	}
	return joined
}

// normalized checks the routes, and returns a copy in which each demand's shares
// are positive and sum to 1.
func (routes Routes) normalized(in *network.Instance) (Routes, error) {
	if len(routes) != len(in.Demands) {
		return nil, network.Invalidf("there are routes for %d demands, not %d", len(routes), len(in.Demands))
	}
	normal := make(Routes, len(routes))
	for i, demand := range in.Demands {
		var sum float64
		for _, path := range routes[i] {
			if path.Flow == 0 {
				continue
			} else if err := checkRoute(in, demand, path); err != nil {
				return nil, network.Invalidf("a path from %q to %q %w", in.Nodes[demand.From].ID, in.Nodes[demand.To].ID, err)
			}
			normal[i], sum = append(normal[i], path), sum+path.Flow
		}
		if sum == 0 {
			return nil, network.Invalidf("the demand from %q to %q has no path", in.Nodes[demand.From].ID, in.Nodes[demand.To].ID)
		}
		for j := range normal[i] {
			normal[i][j].Flow /= sum
		}
	}
	return normal, nil
}

// checkRoute returns the end of a sentence about a path that cannot carry a demand.
func checkRoute(in *network.Instance, demand network.Demand, path network.Path) error {
	if !(path.Flow >= 0 && path.Flow <= 2*network.MaxQuantity) {
		return fmt.Errorf("has the flow %v", path.Flow)
	}
	at := demand.From
	for k, e := range path.Links {
		switch {
		case e < 0 || int(e) >= len(in.Links) || in.Links[e].From != at:
			return fmt.Errorf("cannot go on from %q by link %d", in.Nodes[at].ID, e)
		case in.Links[e].Capacity == 0:
			return fmt.Errorf("uses %s, which has no capacity", in.LinkName(int(e)))
		case k > 0 && in.Nodes[at].NoTransit:
			return fmt.Errorf("crosses %q, which allows no transit", in.Nodes[at].ID)
		}
		at = in.Links[e].To
	}
	if at != demand.To {
		return fmt.Errorf("ends at %q", in.Nodes[at].ID)
	}
	return nil
}
