package verify

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/network"
)

// A segmentNet is ECMP between all pairs of nodes, while some links are down.
type segmentNet struct {
	// in has no capacity on those links.
	in   *network.Instance
	dags []recheck.DAG
	// spans has that of each segment, by its end and then its start.
	spans [][]span
}

// A span is what a unit pays on a route, and the links and the delay of the
// route's longest branch. Its hops are +Inf if there is no such route.
type span struct{ cost, hops, delay float64 }

func (a span) then(b span) span { return span{a.cost + b.cost, a.hops + b.hops, a.delay + b.delay} }

func (a span) keeps(limit span) bool {
	return !math.IsInf(a.hops, 1) && a.hops <= limit.hops && a.delay <= limit.delay*(1+network.Tolerance)
}

// newSegmentNet routes under the weights of a result's links, and pays their prices.
func newSegmentNet(intact *network.Instance, links []network.LinkFlow, down []int) (*segmentNet, error) {
	in := &network.Instance{Nodes: intact.Nodes, Links: slices.Clone(intact.Links)}
	for _, e := range down {
		if e < 0 || e >= len(in.Links) {
			return nil, fmt.Errorf("link %d is down, but there is no such link", e)
		}
		in.Links[e].Capacity = 0
	}
	routing, err := recheck.NewRouting(in, links)
	if err != nil {
		return nil, err
	}
	delays := intact.Delays()
	if delays == nil {
		delays = make([]float64, len(in.Links))
	}
	n := &segmentNet{in: in, dags: make([]recheck.DAG, len(in.Nodes)), spans: make([][]span, len(in.Nodes))}
	parallel.For(parallel.Workers(), len(in.Nodes), func(_, to int) {
		dag, spans := routing.Towards(to), slices.Repeat([]span{{hops: math.Inf(1)}}, len(in.Nodes))
		for _, v := range dag.Order {
			var s span
			for _, e := range dag.Hops[v] {
				branch := span{links[e].Price, 1, delays[e]}.then(spans[in.Links[e].To])
				s = span{s.cost + branch.cost/float64(len(dag.Hops[v])), max(s.hops, branch.hops), max(s.delay, branch.delay)}
			}
			spans[v] = s
		}
		n.dags[to], n.spans[to] = dag, spans
	})
	return n, nil
}

// spanOf returns that of a route, given by its stops from the source to the target.
func (n *segmentNet) spanOf(stops []int) (sum span) {
	for k := 1; k < len(stops); k++ {
		sum = sum.then(n.spans[stops[k]][stops[k-1]])
	}
	return sum
}

// A steered is an amount on a route.
type steered struct {
	stops  []int
	amount float64
}

// flows returns the link flows of routes that exist.
func (n *segmentNet) flows(routes []steered) []float64 {
	flow, held := make([]float64, len(n.in.Links)), make([][]float64, len(n.dags))
	for _, route := range routes {
		for k, to := range route.stops[1:] {
			if held[to] == nil {
				held[to] = make([]float64, len(n.dags))
			}
			held[to][route.stops[k]] += route.amount
		}
	}
	for to, at := range held {
		if at == nil {
			continue
		}
		for _, v := range slices.Backward(n.dags[to].Order) {
			for _, e := range n.dags[to].Hops[v] {
				part := at[v] / float64(len(n.dags[to].Hops[v]))
				flow[e] += part
				at[n.in.Links[e].To] += part
			}
		}
	}
	return flow
}

// bound returns what the prices prove for demands that keep their limits, on
// routes of so many segments: what they pay at least, over what all capacity costs.
func (n *segmentNet) bound(links []network.LinkFlow, demands []network.Demand, limits []span, segments int) float64 {
	bySource, paid := make([][]int, len(n.dags)), make([]float64, len(n.dags))
	for i, d := range demands {
		bySource[d.From] = append(bySource[d.From], i)
	}
	parallel.For(parallel.Workers(), len(bySource), func(_, source int) {
		if len(bySource[source]) == 0 {
			return
		}
		var limited span
		for _, i := range bySource[source] {
			limited.hops = max(limited.hops, finiteOrZero(limits[i].hops+1))
			limited.delay = max(limited.delay, finiteOrZero(limits[i].delay+1))
		}
		routes := n.efficientRoutes(source, segments, limited.hops > 0, limited.delay > 0)
		for _, i := range bySource[source] {
			least := math.Inf(1)
			for _, s := range routes[demands[i].To] {
				if s.keeps(limits[i]) {
					least = min(least, s.cost)
				}
			}
			paid[source] += demands[i].Amount * least
		}
	})
	var total, volume float64
	for _, x := range paid {
		total += x
	}
	for e, link := range n.in.Links {
		volume += link.Capacity * links[e].Price
	}
	if total == 0 {
		return 0
	}
	return total / volume
}

func finiteOrZero(x float64) float64 {
	if math.IsInf(x, 1) {
		return 0
	}
	return x
}

// efficientRoutes returns, for each node, the spans of the routes to it that no
// other beats in cost and, as far as they count, in hops and delay. It adds one
// segment at a time to the routes that the last step found.
func (n *segmentNet) efficientRoutes(source, segments int, hopsCount, delayCounts bool) [][]span {
	beats := func(a, b span) bool {
		return a.cost <= b.cost && (!hopsCount || a.hops <= b.hops) && (!delayCounts || a.delay <= b.delay)
	}
	all, fresh := make([][]span, len(n.dags)), make([][]span, len(n.dags))
	all[source], fresh[source] = []span{{}}, []span{{}}
	for range segments {
		next := make([][]span, len(n.dags))
		for to, spans := range n.spans {
			for via, routes := range fresh {
				if math.IsInf(spans[via].hops, 1) || via != source && n.in.Nodes[via].NoTransit {
					continue
				}
				for _, route := range routes {
					s := route.then(spans[via])
					if slices.ContainsFunc(all[to], func(old span) bool { return beats(old, s) }) {
						continue
					}
					beaten := func(old span) bool { return beats(s, old) }
					all[to], next[to] = append(slices.DeleteFunc(all[to], beaten), s), append(slices.DeleteFunc(next[to], beaten), s)
				}
			}
		}
		fresh = next
	}
	return all
}

// forcedLoad returns the least, over a demand's routes, of the highest load that
// one of its segments makes.
func (n *segmentNet) forcedLoad(d network.Demand, segments int) float64 {
	peaks := make([][]float64, len(n.dags))
	parallel.For(parallel.Workers(), len(peaks), func(_, to int) {
		dag, held := n.dags[to], make([]float64, len(peaks))
		peaks[to] = slices.Repeat([]float64{math.Inf(1)}, len(peaks))
		for k, from := range dag.Order {
			clear(held)
			held[from], peaks[to][from] = d.Amount, 0
			for _, v := range slices.Backward(dag.Order[:k+1]) {
				for j := 0; held[v] > 0 && j < len(dag.Hops[v]); j++ {
					link, part := n.in.Links[dag.Hops[v][j]], held[v]/float64(len(dag.Hops[v]))
					held[link.To] += part
					peaks[to][from] = max(peaks[to][from], part/link.Capacity)
				}
			}
		}
	})
	least := slices.Repeat([]float64{math.Inf(1)}, len(peaks))
	least[d.From] = 0
	for range segments {
		before := slices.Clone(least)
		for to := range peaks {
			for via, sofar := range before {
				if via == d.From || !n.in.Nodes[via].NoTransit {
					least[to] = min(least[to], max(sofar, peaks[to][via]))
				}
			}
		}
	}
	return least[d.To]
}

// segmentLimits returns the most hops and delay of each demand, or +Inf.
func segmentLimits(in *network.Instance, maxHops int, maxStretch float64) ([]span, error) {
	switch {
	case maxHops < 0 || maxStretch != 0 && maxStretch < 1:
		return nil, fmt.Errorf("max_hops %d or max_stretch %v is too low", maxHops, maxStretch)
	case maxStretch > 0 && in.Delays() == nil:
		return nil, fmt.Errorf("max_stretch is %v, but the links have no delays", maxStretch)
	}
	var least []float64
	if maxStretch > 0 {
		least = in.Distances(in.Delays())
	}
	limits := slices.Repeat([]span{{hops: math.Inf(1), delay: math.Inf(1)}}, len(in.Demands))
	for i := range limits {
		if in.AdmissiblePaths(i) != nil {
			return nil, fmt.Errorf("demand %d has a list of admissible paths, which waypoints do not follow", i)
		}
		for _, hops := range []int{maxHops, in.MaxHops(i)} {
			if hops > 0 {
				limits[i].hops = min(limits[i].hops, float64(hops))
			}
		}
		if in.MaxDelay(i) > 0 {
			limits[i].delay = in.MaxDelay(i)
		}
		if least != nil {
			limits[i].delay = min(limits[i].delay, maxStretch*least[i])
		}
	}
	return limits, nil
}

// nodeIndex finds nodes by their IDs.
type nodeIndex map[string]int

func newNodeIndex(in *network.Instance) nodeIndex {
	index := make(nodeIndex, len(in.Nodes))
	for v, node := range in.Nodes {
		index[node.ID] = v
	}
	return index
}

// stops returns the nodes of a route, each of which it may name only once.
func (index nodeIndex) stops(from string, waypoints []string, to string) (stops []int, err error) {
	for _, id := range slices.Concat([]string{from}, waypoints, []string{to}) {
		v, known := index[id]
		if !known || slices.Contains(stops, v) {
			return nil, fmt.Errorf("the route from %q to %q names %q, which is no node or is named twice", from, to, id)
		}
		stops = append(stops, v)
	}
	return stops, nil
}

// checkRoute returns why a demand may not take a route.
func (n *segmentNet) checkRoute(stops []int, segments int, limit span) error {
	var fault string
	switch s := n.spanOf(stops); {
	case len(stops)-1 > segments:
		fault = fmt.Sprintf("has more than %d segments", segments)
	case slices.ContainsFunc(stops[1:len(stops)-1], func(v int) bool { return n.in.Nodes[v].NoTransit }):
		fault = "has a waypoint that allows no transit"
	case math.IsInf(s.hops, 1):
		fault = "has a segment without a path"
	case !s.keeps(limit):
		fault = fmt.Sprintf("has %v hops and a delay of %v, against limits of %v and %v", s.hops, s.delay, limit.hops, limit.delay)
	default:
		return nil
	}
	return fmt.Errorf("the route from %q to %q %s", n.in.Nodes[stops[0]].ID, n.in.Nodes[stops[len(stops)-1]].ID, fault)
}
