// Package furcate routes demands to one sink with at most d next hops at each
// node, after Donovan, Shepherd, Vetta and Wilfong, "Degree-Constrained Network
// Flows" (STOC 2007).
//
// The paper minimizes the load of the busiest node: its own demand and all that
// enters it, the sink left out. Link capacities only decide which links exist.
// If U is the least such load with free splitting, then d next hops reach
// (1 + 1/(d-1))·U, and single paths cost the largest demand more.
//
// The code departs from the text in three ways, none of which weakens a bound.
// Phase II takes the nodes in topological order after rooting each digon tree,
// which makes the paper's choices without its search for leaves. It spreads a
// surplus over the leaves even where the paper gives it to one. Afterwards the
// split ratios are optimized again over the chosen next hops.
package furcate

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// Kind is the Kind of this package's results.
const Kind = "furcate"

// Options steer [Route].
type Options struct {
	// Degree is the most next hops that a node may have, and at least 2.
	Degree int
	// Unsplittable gives each demand one path (Theorem 7.1).
	Unsplittable bool
}

// Details are the fields that a result has in Extra; see
// [network.Result.DecodeExtra].
type Details struct {
	Sink         string `json:"sink"`
	Degree       int    `json:"degree"`
	Unsplittable bool   `json:"unsplittable"`
	// NodeLoad is the load of the busiest node. It is at least
	// FractionalNodeLoad, the least possible, and at most Guarantee.
	NodeLoad           float64 `json:"node_load"`
	FractionalNodeLoad float64 `json:"fractional_node_load"`
	Guarantee          float64 `json:"guarantee"`
	// Bottleneck proves FractionalNodeLoad: the demands that cannot avoid these
	// nodes come to that much for each of them.
	Bottleneck []string `json:"bottleneck"`
	NextHops   []Hop    `json:"next_hops"`
}

// A Hop says that Node sends a Ratio of its Load over Link to NextHop. Of
// several parallel links only the widest is used.
type Hop struct {
	Node    string  `json:"node"`
	Load    float64 `json:"load"`
	NextHop string  `json:"next_hop"`
	Link    int     `json:"link"`
	Ratio   float64 `json:"ratio"`
}

// Towards returns the instance with only the demands that end at the sink.
func Towards(in *network.Instance, sink string) (*network.Instance, error) {
	v, err := planning.NewNames(in).Node(sink)
	if err != nil {
		return nil, err
	}
	part := in.FilterDemands(func(i int) bool { return in.Demands[i].To == v })
	if len(part.Demands) == 0 {
		return nil, network.Invalidf("no demand ends at %q", sink)
	}
	return part, nil
}

// Route returns a flow with at most opts.Degree next hops at each node. All
// demands must end at one node; see [Towards].
//
// The result's Congestion and LowerBound are about links, as in every result,
// and are not what Route minimizes. If ctx ends before there is a flow, Route
// returns its error.
func Route(ctx context.Context, in *network.Instance, opts Options) (*network.Result, error) {
	began := time.Now()
	if err := check(in, opts); err != nil {
		return nil, err
	}
	net := newSinkNet(in)
	flow, least, bottleneck := net.leastLoad(ctx, net.links)
	s := newSupport(net, net.balance(flow))
	s.simplify(ctx)
	flow = net.balance(s.furcate(opts.Degree))
	flow, _, _ = net.leastLoad(ctx, carrying(flow))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	flow = net.balance(flow)
	paths, err := net.paths(flow, opts.Unsplittable)
	if err != nil {
		return nil, err
	}
	optimum, err := algorithms.Solve(ctx, in, algorithms.Options{Gap: planning.DefaultGap})
	if err != nil {
		return nil, err
	}
	r := network.NewResult(in, paths, optimum.Prices(), optimum.LowerBound)
	r.Kind, r.Algorithm, r.Status = Kind, Kind, cmp.Or(planning.Stopped(ctx), network.Converged)
	d := Details{
		Sink: in.Nodes[net.sink].ID, Degree: opts.Degree, Unsplittable: opts.Unsplittable,
		FractionalNodeLoad: least, Guarantee: guarantee(in, opts, least),
	}
	for _, v := range bottleneck {
		d.Bottleneck = append(d.Bottleneck, in.Nodes[v].ID)
	}
	d.NextHops, d.NodeLoad = net.table(r)
	r.Seconds = time.Since(began).Seconds()
	return r, r.SetExtra(d)
}

func check(in *network.Instance, opts Options) error {
	if err := planning.Check(Kind, in); err != nil {
		return err
	}
	if opts.Degree < 2 {
		return network.Invalidf("the degree must be at least 2, not %d: with one next hop no constant bound exists", opts.Degree)
	}
	if len(in.Demands) == 0 {
		return network.Invalidf("there are no demands, and so there is no sink")
	}
	for _, demand := range in.Demands {
		if first := in.Demands[0].To; demand.To != first {
			return network.Invalidf("demands end at several sinks, such as %q and %q, but the method takes one; pick it with --sink", in.Nodes[first].ID, in.Nodes[demand.To].ID)
		}
	}
	return nil
}

// guarantee is the bound of Theorem 4.3 or 7.1.
func guarantee(in *network.Instance, opts Options, least float64) float64 {
	bound := (1 + 1/float64(opts.Degree-1)) * least
	if opts.Unsplittable {
		bound += slices.MaxFunc(in.Demands, func(a, b network.Demand) int { return cmp.Compare(a.Amount, b.Amount) }).Amount
	}
	return bound
}

func carrying(flow []float64) (links []int32) {
	for e, f := range flow {
		if f > 0 {
			links = append(links, int32(e))
		}
	}
	return links
}

// paths gives each demand its part of an acyclic flow.
func (n *sinkNet) paths(flow []float64, unsplittable bool) ([][]network.Path, error) {
	if unsplittable {
		return n.singlePaths(flow)
	}
	// A decomposer serves one source, so it works on the reversed network.
	decomposer, left := flows.NewDecomposer(n.g.Reverse()), slices.Clone(flow)
	demands := n.in.Demands
	paths, order := make([][]network.Path, len(demands)), make([]int, len(demands))
	for i := range order {
		order[i] = i
	}
	// Small demands go first, so that rounding falls on those that it cannot hurt.
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(demands[i].Amount, demands[j].Amount) })
	for _, i := range order {
		paths[i] = decomposer.Paths(n.sink, int32(demands[i].From), demands[i].Amount, left)
		var routed float64
		for _, path := range paths[i] {
			slices.Reverse(path.Links)
			routed += path.Flow
		}
		if routed == 0 {
			paths[i], routed = []network.Path{{Links: n.heaviestPath(flow, int32(demands[i].From)), Flow: 1}}, 1
		}
		for j := range paths[i] {
			paths[i][j].Flow = paths[i][j].Flow / routed * demands[i].Amount
		}
	}
	return paths, nil
}

// heaviestPath follows the largest flow out of each node to the sink.
func (n *sinkNet) heaviestPath(flow []float64, v int32) (links []int32) {
	for v != n.sink {
		arc := slices.MaxFunc(n.g.Out(v), func(a, b graph.Arc) int { return cmp.Compare(flow[a.Link], flow[b.Link]) })
		links, v = append(links, arc.Link), arc.Node
	}
	return links
}

// table returns the next hops of a result, and the highest load.
func (n *sinkNet) table(r *network.Result) (hops []Hop, highest float64) {
	for v, node := range n.in.Nodes {
		var load float64
		for _, arc := range n.g.Out(int32(v)) {
			load += r.Links[arc.Link].Flow
		}
		for _, arc := range n.g.Out(int32(v)) {
			if link := r.Links[arc.Link]; link.Flow > 0 {
				hops = append(hops, Hop{node.ID, load, link.To, int(arc.Link), link.Flow / load})
			}
		}
		highest = max(highest, load)
	}
	return hops, highest
}
