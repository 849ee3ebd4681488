package shift

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// On most real networks one cut decides the optimum, and a price of 1 on its
// links proves that long before the board's own prices settle. So each notice
// ranks the nodes in a few orders, by distance from a dear link, and the agents
// post how much demand leaves each prefix of each order. The fullest such cut,
// if it beats the bound, is the next notice's probe: agents post their distances
// across it, and those prove the bound as any other prices do.

const orders = 4

// rank fills the notice's orders. Even ones grow from the tail of a link, and
// odd ones shrink towards its head. Links are drawn in proportion to their share
// of the price, by a low-discrepancy sequence over the rounds.
func (m *method) rank(n *notice, length []float64, round int) {
	g := m.g
	n.head[atCuts] = 1
	trees := [2]*graph.Tree{graph.NewTree(g), graph.NewTree(g.Reverse())}
	volume := g.Volume(length)
	for order := range orders {
		_, draw := math.Modf(float64(round*orders+order) / math.Phi)
		e := 0
		for left := draw * volume; e < g.Links-1; e++ {
			if left -= g.Capacity[e] * length[e]; left < 0 {
				break
			}
		}
		rank, tree := n.ranks[order*g.Nodes:][:g.Nodes], trees[order%2]
		tree.Grow([2]int32{g.From[e], g.To[e]}[order%2], length)
		for v := range rank {
			rank[v] = float64(g.Nodes - 1)
		}
		for i, v := range tree.Order {
			rank[v] = float64(i)
		}
		if order%2 == 1 {
			for v := range rank {
				rank[v] = float64(g.Nodes-1) - rank[v]
			}
		}
	}
}

// postCrossings adds the agents' demands to the cuts that they must cross. It
// posts differences, which the board sums along each order.
func (m *method) postCrossings(ranks [][orders]int32, own []solver.Commodity, p post) {
	from, crossing, nodes := ranks[own[0].From], p.crossing, m.g.Nodes
	var leaving [orders]int64
	for i := range own {
		all := m.scale.Fix(own[i].Amount)
		for order, to := range &ranks[own[i].To] {
			// The mask leaves out a target that is ranked before the source.
			units := all & int64((from[order]-to)>>31)
			crossing[order*nodes+int(to)] -= units
			leaving[order] += units
		}
	}
	for order, units := range leaving {
		crossing[order*nodes+int(from[order])] += units
	}
}

// probeCut makes the fullest cut in old's orders the probe of n, if its demand
// per capacity exceeds bound. It returns the higher of the two.
func (m *method) probeCut(old, n *notice, p post, bound float64) float64 {
	g := m.g
	opening := make([]float64, g.Nodes)
	for order := range orders {
		rank, crossing := old.ranks[order*g.Nodes:][:g.Nodes], p.crossing[order*g.Nodes:][:g.Nodes]
		clear(opening)
		for e, capacity := range g.Capacity {
			if from, to := int(rank[g.From[e]]), int(rank[g.To[e]]); from < to {
				opening[from] += capacity
				opening[to] -= capacity
			}
		}
		var demand int64
		var capacity float64
		last := -1
		for i := range crossing {
			demand, capacity = demand+crossing[i], capacity+opening[i]
			if ratio := m.scale.Float(demand) / capacity; capacity > 0 && ratio > bound*(1+1e-9) {
				bound, last = ratio, i
			}
		}
		if last >= 0 {
			for e := range n.probe {
				if n.probe[e] = 0; int(rank[g.From[e]]) <= last && int(rank[g.To[e]]) > last {
					n.probe[e] = 1
				}
			}
		}
	}
	return bound
}

func (n *notice) probing() bool {
	return slices.ContainsFunc(n.probe, func(x float64) bool { return x > 0 })
}

// probeScale converts amount·distance under a probe, where no distance reaches
// the number of nodes.
func (m *method) probeScale() rounds.Scale {
	return rounds.ScaleFor(m.TotalDemand * float64(m.g.Nodes))
}
