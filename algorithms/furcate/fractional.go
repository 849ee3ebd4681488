package furcate

import (
	"context"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// A sinkNet is an instance as the paper sees it.
type sinkNet struct {
	in   *network.Instance
	g    *graph.Graph
	sink int32
	// demand is each node's own, and total their sum.
	demand []float64
	total  float64
	// links are those that may carry flow: the widest from a node to each
	// neighbour that it may enter, or only that to the sink if it has one.
	links []int32
}

func newSinkNet(in *network.Instance) *sinkNet {
	g := graph.New(in)
	n := &sinkNet{in: in, g: g, sink: int32(in.Demands[0].To), demand: make([]float64, g.Nodes)}
	for _, demand := range in.Demands {
		n.demand[demand.From] += demand.Amount
		n.total += demand.Amount
	}
	for v := range int32(g.Nodes) {
		widest := map[int32]int32{}
		for _, arc := range g.Out(v) {
			if e, seen := widest[arc.Node]; v != n.sink && (!seen || g.Capacity[arc.Link] > g.Capacity[e]) {
				widest[arc.Node] = arc.Link
			}
		}
		_, direct := widest[n.sink]
		for to, e := range widest {
			if to == n.sink || !direct && !g.NoTransit[to] {
				n.links = append(n.links, e)
			}
		}
	}
	slices.Sort(n.links)
	return n
}

// residue is the share of a quantity below which a difference is rounding.
const residue = 1e-13

// leastLoad returns a flow over the given links with the least node load, that
// load, and the nodes of the cut that proves it.
//
// Each node becomes a link whose capacity is the load on trial. If a maximum
// flow then falls short, its cut names the next load to try (Newton's method).
// The cuts shrink, so there are at most as many trials as nodes.
func (n *sinkNet) leastLoad(ctx context.Context, links []int32) (flow []float64, load float64, cut []int) {
	nodes := n.g.Nodes
	// Node v enters at v and leaves at nodes+v. The links are first those of the
	// nodes, then those of the demands, then the given ones.
	source := 2 * nodes
	split := &network.Instance{Nodes: make([]network.Node, source+1)}
	for v := range nodes {
		split.Links = append(split.Links, network.Link{From: v, To: nodes + v, Capacity: 1})
	}
	for v := range nodes {
		split.Links = append(split.Links, network.Link{From: source, To: v, Capacity: 1})
	}
	for _, e := range links {
		split.Links = append(split.Links, network.Link{From: nodes + int(n.g.From[e]), To: int(n.g.To[e]), Capacity: 1})
	}
	solver := flows.NewSolver(graph.New(split))
	capacity := slices.Concat(make([]float64, nodes), n.demand, slices.Repeat([]float64{2 * n.total}, len(links)))
	load = slices.Max(n.demand)
	cut = []int{slices.Index(n.demand, load)}
	for ctx.Err() == nil {
		for v := range nodes {
			capacity[v] = load
		}
		solver.MaxFlow(int32(source), n.sink, math.Inf(1), capacity)
		var tight []int
		var behind float64
		for v := range nodes {
			if solver.SourceSide(int32(v)) {
				if behind += n.demand[v]; !solver.SourceSide(int32(nodes + v)) {
					tight = append(tight, v)
				}
			}
		}
		if len(tight) == 0 || behind/float64(len(tight)) <= load*(1+residue) {
			break
		}
		load, cut = behind/float64(len(tight)), tight
	}
	flow = make([]float64, n.g.Links)
	for i, e := range links {
		flow[e] = solver.Flow[2*nodes+i]
	}
	flows.NewDecomposer(n.g).CancelCycles(flow)
	return flow, load, cut
}

// balance returns the flow that carries every demand exactly, in the split
// ratios of an acyclic flow that may be off by rounding. Dust is dropped, and a
// demand that rounding swallowed gets the fewest hops to a node that has flow.
func (n *sinkNet) balance(rough []float64) []float64 {
	g := n.g
	share, allowed := make([]float64, g.Links), make([]bool, g.Links)
	for _, e := range n.links {
		allowed[e] = true
	}
	sent := n.sent(rough)
	live, order := make([]bool, g.Nodes), []int32{n.sink}
	live[n.sink] = true
	// The first search follows the flow back from the sink, the second any link.
	for pass := range 2 {
		for i := 0; i < len(order); i++ {
			for _, arc := range g.In(order[i]) {
				if pass == 0 && rough[arc.Link] > residue*sent[arc.Node] {
					share[arc.Link] = rough[arc.Link]
				} else if pass == 1 && allowed[arc.Link] && !live[arc.Node] {
					share[arc.Link] = 1
				}
				if share[arc.Link] > 0 && !live[arc.Node] {
					live[arc.Node], order = true, append(order, arc.Node)
				}
			}
		}
	}
	sent = n.sent(share)
	load, flow := slices.Clone(n.demand), make([]float64, g.Links)
	for _, v := range n.topological(share) {
		for _, arc := range g.Out(v) {
			if share[arc.Link] > 0 {
				flow[arc.Link] = load[v] * (share[arc.Link] / sent[v])
				load[arc.Node] += flow[arc.Link]
			}
		}
	}
	return flow
}

// sent returns the flow out of each node.
func (n *sinkNet) sent(flow []float64) []float64 {
	sent := make([]float64, n.g.Nodes)
	for e, f := range flow {
		sent[n.g.From[e]] += f
	}
	return sent
}

// topological orders the nodes so that an acyclic flow only goes forward.
func (n *sinkNet) topological(flow []float64) (order []int32) {
	waiting := make([]int, n.g.Nodes)
	for _, e := range carrying(flow) {
		waiting[n.g.To[e]]++
	}
	for v, count := range waiting {
		if count == 0 {
			order = append(order, int32(v))
		}
	}
	for i := 0; i < len(order); i++ {
		for _, arc := range n.g.Out(order[i]) {
			if flow[arc.Link] > 0 {
				if waiting[arc.Node]--; waiting[arc.Node] == 0 {
					order = append(order, arc.Node)
				}
			}
		}
	}
	return order
}
