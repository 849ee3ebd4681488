package generate

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// Each kind of random choice has its own stream, so one seed can serve all.
const (
	streamRegular = iota + 1
	streamGravity
	streamPermutation
	streamScaleFree
)

// swapsPerEdge is how long RandomRegular mixes.
const swapsPerEdge = 20

// RandomRegular returns a connected random network in which every node has
// degree neighbours. Every node is a terminal.
//
// It mixes a circulant graph by random swaps of two edges' ends, which keep the
// degrees and tend to the uniform distribution.
func RandomRegular(nodes, degree int, seed uint64) (*Topology, error) {
	switch {
	case degree < 3 || degree >= nodes:
		return nil, network.Invalidf("the degree must be at least 3 and less than the %d nodes, not %d", nodes, degree)
	case nodes%2 == 1 && degree%2 == 1:
		return nil, network.Invalidf("no network has %d nodes of degree %d: one of the two must be even", nodes, degree)
	}
	t := &Topology{Name: fmt.Sprintf("regular-%dx%d", nodes, degree)}
	if err := checkSize(t.Name, "links", float64(nodes)*float64(degree)); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(seed, streamRegular))
	edges := circulant(nodes, degree)
	for mixed := false; !mixed; mixed = connected(nodes, edges) {
		mix(edges, random)
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Or(a.low-b.low, a.high-b.high) })
	for v := range nodes {
		x, y := onCircle(float64(v) / float64(nodes))
		t.addTerminal(x, y, "n%d", v)
	}
	for _, e := range edges {
		t.join(e.low, e.high)
	}
	return t, nil
}

type edge struct{ low, high int }

func between(u, v int) edge { return edge{min(u, v), max(u, v)} }

func circulant(nodes, degree int) []edge {
	var edges []edge
	for v := range nodes {
		for step := 1; step <= degree/2; step++ {
			edges = append(edges, between(v, (v+step)%nodes))
		}
		if degree%2 == 1 && v < nodes/2 {
			edges = append(edges, edge{v, v + nodes/2})
		}
	}
	return edges
}

func mix(edges []edge, random *rand.Rand) {
	present := make(map[edge]bool, len(edges))
	for _, e := range edges {
		present[e] = true
	}
	for range swapsPerEdge * len(edges) {
		i, j := random.IntN(len(edges)), random.IntN(len(edges))
		u, v := edges[j].low, edges[j].high
		if random.IntN(2) == 0 {
			u, v = v, u
		}
		a, b := between(edges[i].low, u), between(edges[i].high, v)
		if a.low == a.high || b.low == b.high || present[a] || present[b] {
			continue
		}
		delete(present, edges[i])
		delete(present, edges[j])
		edges[i], edges[j], present[a], present[b] = a, b, true, true
	}
}

func connected(nodes int, edges []edge) bool {
	parent := make([]int, nodes)
	for v := range parent {
		parent[v] = v
	}
	root := func(v int) int {
		for parent[v] != v {
			parent[v] = parent[parent[v]]
			v = parent[v]
		}
		return v
	}
	for _, e := range edges {
		if a, b := root(e.low), root(e.high); a != b {
			parent[a] = b
			nodes--
		}
	}
	return nodes == 1
}
