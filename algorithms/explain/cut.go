package explain

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// sweepBudget is about how many links and demands all sweeps together may visit.
const sweepBudget = 2e8

// sparsestCut grows balls under the prices around nodes, outwards and inwards,
// and returns the ball whose boundary is most overloaded. The sparsest of all
// cuts is NP-hard to find. Centres at the dearest links come first, in case the
// budget does not allow all.
func sparsestCut(in *network.Instance, prices []float64) *Cut {
	// A cut bounds the congestion whoever forbids transit, and a ball that has to
	// go round such nodes would cut their links too.
	forward := graph.New(in)
	forward.NoTransit = make([]bool, forward.Nodes)
	centres := max(2, int(sweepBudget/(2*float64(10*len(in.Links)+len(in.Demands)))))
	var best *Cut
	for _, g := range []*graph.Graph{forward, forward.Reverse()} {
		s := &sweep{in: in, g: g, inward: g != forward, tree: graph.NewTree(g), rank: make([]int, g.Nodes)}
		for _, centre := range highestPriceTails(g, prices, centres) {
			if size, congestion := s.bestBall(centre, prices); best == nil || congestion > best.Congestion*(1+1e-9) {
				if cut := s.cut(size); cut != nil && (best == nil || cut.Congestion > best.Congestion) {
					best = cut
				}
			}
		}
	}
	return best
}

// highestPriceTails returns up to n nodes, by the capacity·price that leaves them.
func highestPriceTails(g *graph.Graph, prices []float64, n int) []int32 {
	nodes, share := make([]int32, g.Nodes), make([]float64, g.Nodes)
	for v := range nodes {
		nodes[v] = int32(v)
	}
	for e, v := range g.From {
		share[v] += g.Capacity[e] * prices[e]
	}
	slices.SortStableFunc(nodes, func(v, w int32) int { return cmp.Compare(share[w], share[v]) })
	return nodes[:min(n, len(nodes))]
}

// A sweep looks at the balls around one centre. If inward, g is reversed.
type sweep struct {
	in     *network.Instance
	g      *graph.Graph
	inward bool
	tree   *graph.Tree
	// rank orders the nodes by distance. The ball of size n has the ranks below n.
	rank []int
}

// ends returns the ranks of a link's or a demand's ends, in the sweep's direction.
func (s *sweep) ends(from, to int) (near, far int) {
	if s.inward {
		from, to = to, from
	}
	return s.rank[from], s.rank[to]
}

func (s *sweep) bestBall(centre int32, prices []float64) (size int, congestion float64) {
	s.tree.Grow(centre, prices)
	reached := len(s.tree.Order)
	for v := range s.rank {
		s.rank[v] = reached
	}
	for i, v := range s.tree.Order {
		s.rank[v] = i
	}
	// Each array holds what changes as the node of that rank joins the ball.
	capacities, demands := make([]float64, reached+1), make([]float64, reached+1)
	add := func(changes []float64, from, to int, x float64) {
		if near, far := s.ends(from, to); near < far {
			changes[near] += x
			changes[far] -= x
		}
	}
	for _, link := range s.in.Links {
		add(capacities, link.From, link.To, link.Capacity)
	}
	for _, demand := range s.in.Demands {
		add(demands, demand.From, demand.To, demand.Amount)
	}
	var capacity, demand float64
	for i := range reached - 1 {
		capacity, demand = capacity+capacities[i], demand+demands[i]
		if capacity > 0 && demand > congestion*capacity {
			size, congestion = i+1, demand/capacity
		}
	}
	return size, congestion
}

// cut describes the ball of that size, with sums free of the sweep's rounding.
// It returns nil if no demand crosses.
func (s *sweep) cut(size int) *Cut {
	crosses := func(from, to int) bool {
		near, far := s.ends(from, to)
		return near < size && far >= size
	}
	small := 2*size <= len(s.rank)
	cut := &Cut{Inward: s.inward == small}
	for v, node := range s.in.Nodes {
		if (s.rank[v] < size) == small {
			cut.Nodes = append(cut.Nodes, node.ID)
		}
	}
	for e, link := range s.in.Links {
		if link.Capacity > 0 && crosses(link.From, link.To) {
			cut.Links = append(cut.Links, e)
			cut.Capacity += link.Capacity
		}
	}
	for _, demand := range s.in.Demands {
		if crosses(demand.From, demand.To) {
			cut.Demand += demand.Amount
		}
	}
	if cut.Demand == 0 {
		return nil
	}
	cut.Congestion = cut.Demand / cut.Capacity
	return cut
}
