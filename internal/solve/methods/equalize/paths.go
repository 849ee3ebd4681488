package equalize

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// residue is the part of a demand below which what is left of it is rounding.
const residue = 1e-12

// routes takes the saved flows apart into each commodity's paths.
func (s *state) routes() [][]network.Path {
	routes := make([][]network.Path, len(s.p.Commodities))
	peelers := make(map[*workspace]*peeler)
	for _, ws := range s.workspaces {
		peelers[ws] = &peeler{workspace: ws, inlet: make([]inlet, ws.g.Nodes), left: make([]float64, ws.g.Links)}
	}
	s.eachOrigin(func(ws *workspace, i int) {
		span := s.p.Sources[i]
		peelers[ws].peel(&s.origins[i], s.metric, routes[span.Lo:span.Hi])
	})
	return routes
}

// A peeler takes paths off an origin's flow, from the targets back.
type peeler struct {
	*workspace
	// left is the flow still on each link that has not become an inlet.
	left  []float64
	inlet []inlet
	walk  []int32
	// Paths and their links are cut from these, to spare millions of allocations.
	links []int32
	paths []network.Path
}

// An inlet is the link over which paths enter a node until it runs dry.
type inlet struct {
	link, from int32
	left       float64
}

func (pl *peeler) peel(o *origin, metric *graph.Metric, routes [][]network.Path) {
	clear(pl.inlet)
	for slot, flow := range o.saved {
		e := o.link[slot]
		if in := &pl.inlet[pl.g.To[e]]; in.left > 0 {
			pl.left[e] = flow
		} else {
			*in = inlet{e, pl.g.From[e], flow}
		}
	}
	pl.paths = make([]network.Path, 0, len(o.own)+len(o.own)/16+2)
	for i, c := range o.own {
		routes[i] = pl.peelCommodity(c, metric)
	}
	for _, e := range o.link {
		pl.left[e] = 0
	}
}

func (pl *peeler) peelCommodity(c solver.Commodity, metric *graph.Metric) []network.Path {
	first, routed := len(pl.paths), 0.0
	for c.Amount-routed > residue*c.Amount {
		flow := pl.walkBack(c)
		if flow <= 0 {
			break
		}
		flow = min(flow, c.Amount-routed)
		if flow <= residue*c.Amount {
			pl.drain(pl.walk, flow)
			continue
		}
		links := pl.cut(len(pl.walk))
		for i, v := range pl.walk {
			in := &pl.inlet[v]
			in.left -= flow
			links[len(links)-1-i] = in.link
		}
		pl.paths = append(pl.paths, network.Path{Links: links, Flow: flow})
		routed += flow
	}
	if routed == 0 {
		// The demand is so small that its source's rounding swallowed it.
		pl.view.Look(metric, c.From)
		pl.paths, routed = append(pl.paths, network.Path{Links: pl.view.AppendPath(nil, c.To), Flow: 1}), 1
	}
	paths := slices.Clip(pl.paths[first:])
	for i := range paths {
		paths[i].Flow = paths[i].Flow / routed * c.Amount
	}
	return paths
}

// walkBack lists in pl.walk the nodes from c's target back to its source, which
// it leaves out, and returns the flow that their inlets allow. On the way it
// cancels cycles and drops flow that comes from nowhere. It returns 0 if no
// flow reaches the target.
func (pl *peeler) walkBack(c solver.Commodity) float64 {
	for {
		walk, flow, v := pl.walk[:0], math.MaxFloat64, c.To
		for v != c.From && len(walk) < pl.g.Nodes {
			in := &pl.inlet[v]
			if in.left <= 0 && !pl.reopen(v) {
				break
			}
			if in.left < flow {
				flow = in.left
			}
			walk, v = append(walk, v), in.from
		}
		pl.walk = walk
		switch {
		case v == c.From:
			return flow
		case len(walk) == 0:
			return 0
		case len(walk) < pl.g.Nodes:
			pl.inlet[walk[len(walk)-1]].left = 0
		default:
			cycle := walk[slices.Index(walk, v):]
			if again := slices.Index(cycle[1:], v); again >= 0 {
				cycle = cycle[:again+1]
			}
			flow = math.MaxFloat64
			for _, v := range cycle {
				flow = min(flow, pl.inlet[v].left)
			}
			pl.drain(cycle, flow)
		}
	}
}

func (pl *peeler) drain(nodes []int32, flow float64) {
	for _, v := range nodes {
		pl.inlet[v].left -= flow
	}
}

// reopen gives v the next link with flow as its inlet, if there is one.
func (pl *peeler) reopen(v int32) bool {
	for _, arc := range pl.g.In(v) {
		if flow := pl.left[arc.Link]; flow > 0 {
			pl.inlet[v], pl.left[arc.Link] = inlet{arc.Link, arc.Node, flow}, 0
			return true
		}
	}
	return false
}

func (pl *peeler) cut(n int) []int32 {
	if len(pl.links) < n {
		pl.links = make([]int32, max(n, 1<<13))
	}
	links := pl.links[:n:n]
	pl.links = pl.links[n:]
	return links
}
