package furcate

import (
	"context"
	"math"
	"slices"
)

// A support is the graph of the links that carry flow, as Phase I contracts it.
type support struct {
	*sinkNet
	// flow is current on the links in out. The link of a contracted node keeps
	// some positive flow, since all that matters is that it is the only one.
	flow []float64
	// out lists the links of the nodes that still have a choice, and forks those
	// nodes, in topological order. Links into the sink are left out (§2).
	out   [][]int32
	forks []int32
	// merged leads from a contracted node towards the one that it is now part of.
	merged []int32

	// The auxiliary digraph of §3.1 has v⁻ at 2v and v⁺ at 2v+1. digons lists
	// the links at each of its nodes, and trees places the nodes in digon trees.
	digons [][]int32
	trees  []treeNode
}

type treeNode struct {
	// root names the tree, and is -1 for a node in none. up is the link to the parent.
	root, up, depth int32
}

func minus(v int32) int32 { return 2 * v }
func plus(v int32) int32  { return 2*v + 1 }

func newSupport(n *sinkNet, flow []float64) *support {
	nodes := n.g.Nodes
	s := &support{
		sinkNet: n, flow: flow, out: make([][]int32, nodes), forks: n.topological(flow), merged: make([]int32, nodes),
		digons: make([][]int32, 2*nodes), trees: make([]treeNode, 2*nodes),
	}
	for v := range s.merged {
		s.merged[v] = int32(v)
	}
	for _, e := range carrying(flow) {
		if n.g.To[e] != n.sink {
			s.out[n.g.From[e]] = append(s.out[n.g.From[e]], e)
		}
	}
	return s
}

// head returns the node that a link leads to after the contractions.
func (s *support) head(e int32) int32 {
	v := s.g.To[e]
	for s.merged[v] != v {
		s.merged[v] = s.merged[s.merged[v]]
		v = s.merged[v]
	}
	return v
}

// A change is a link on a sawtooth cycle, with +1 if it gains flow or else -1.
type change struct {
	link int32
	sign float64
}

// simplify is Phase I: it contracts nodes with one next hop and breaks sawtooth
// cycles until neither is left. Each cycle costs O(m) and removes a link.
func (s *support) simplify(ctx context.Context) {
	for {
		s.contract()
		cycle := s.growTrees()
		if cycle == nil {
			cycle = s.cycleAmongTrees()
		}
		if cycle == nil || ctx.Err() != nil {
			return
		}
		most := math.Inf(1)
		for _, c := range cycle {
			if c.sign < 0 {
				most = min(most, s.flow[c.link])
			}
		}
		for _, c := range cycle {
			s.flow[c.link] += c.sign * most
		}
	}
}

func (s *support) contract() {
	s.forks = slices.DeleteFunc(s.forks, func(v int32) bool {
		links := s.out[v]
		if len(links) > 0 && !slices.ContainsFunc(links, func(e int32) bool { return s.flow[e] > 0 }) {
			// The node has lost all its load to the cycle, up to rounding.
			s.flow[links[0]] = math.SmallestNonzeroFloat64
		}
		if s.out[v] = slices.DeleteFunc(links, func(e int32) bool { return s.flow[e] <= 0 }); len(s.out[v]) == 1 {
			s.merged[v], s.out[v] = s.head(s.out[v][0]), nil
		}
		return len(s.out[v]) == 0
	})
}

// across returns the other end of a link's digon.
func (s *support) across(x, e int32) int32 {
	if x%2 == 0 {
		return plus(s.head(e))
	}
	return minus(s.g.From[e])
}

// growTrees roots each digon tree at a minus node. If the digons form no forest,
// it stops and returns a cycle of them.
func (s *support) growTrees() []change {
	for _, v := range s.forks {
		s.digons[minus(v)], s.trees[minus(v)].root = s.out[v], -1
		s.digons[plus(v)], s.trees[plus(v)].root = s.digons[plus(v)][:0], -1
		for _, e := range s.out[v] {
			x := plus(s.head(e))
			s.digons[x], s.trees[x].root = s.digons[x][:0], -1
		}
	}
	for _, v := range s.forks {
		for _, e := range s.out[v] {
			s.digons[plus(s.head(e))] = append(s.digons[plus(s.head(e))], e)
		}
	}
	var queue []int32
	for _, v := range s.forks {
		if s.trees[minus(v)].root >= 0 {
			continue
		}
		s.trees[minus(v)] = treeNode{root: v, up: -1}
		queue = append(queue[:0], minus(v))
		for i := 0; i < len(queue); i++ {
			x := queue[i]
			for _, e := range s.digons[x] {
				if y := s.across(x, e); s.trees[y].root < 0 {
					s.trees[y], queue = treeNode{v, e, s.trees[x].depth + 1}, append(queue, y)
				} else if e != s.trees[x].up {
					return s.appendTreePath([]change{{e, signFrom(x)}}, y, x)
				}
			}
		}
	}
	return nil
}

// signFrom returns +1 for a real arc, which leaves a minus node, and -1 for a
// complementary one.
func signFrom(x int32) float64 { return float64(1 - 2*(x%2)) }

// appendTreePath appends the arcs from x to y within their tree.
func (s *support) appendTreePath(cycle []change, x, y int32) []change {
	for x != y {
		if s.trees[x].depth >= s.trees[y].depth {
			e := s.trees[x].up
			cycle, x = append(cycle, change{e, signFrom(x)}), s.across(x, e)
		} else {
			e := s.trees[y].up
			cycle, y = append(cycle, change{e, -signFrom(y)}), s.across(y, e)
		}
	}
	return cycle
}

// cycleAmongTrees returns a cycle that node arcs close between digon trees, or
// nil if the digon-tree representation is acyclic (Corollary 3.3).
func (s *support) cycleAmongTrees() []change {
	// A node v is an arc from the tree of v⁻ to that of v⁺. Trees that no arc
	// enters are peeled off; each of the rest has an arc from another of them.
	leaving, entering := map[int32][]int32{}, map[int32]int{}
	from, to := func(v int32) int32 { return s.trees[minus(v)].root }, func(v int32) int32 { return s.trees[plus(v)].root }
	var arcs, peeled []int32
	for _, v := range s.forks {
		if to(v) >= 0 {
			arcs, leaving[from(v)] = append(arcs, v), append(leaving[from(v)], v)
			entering[to(v)]++
		}
	}
	for _, v := range s.forks {
		if from(v) == v && entering[v] == 0 {
			peeled = append(peeled, v)
		}
	}
	for i := 0; i < len(peeled); i++ {
		for _, v := range leaving[peeled[i]] {
			if entering[to(v)]--; entering[to(v)] == 0 {
				peeled = append(peeled, to(v))
			}
		}
	}
	entry, tree := map[int32]int32{}, int32(-1)
	for _, v := range arcs {
		if entering[from(v)] > 0 {
			entry[to(v)], tree = v, to(v)
		}
	}
	if tree < 0 {
		return nil
	}
	// Going backward for long enough ends on a cycle.
	for range len(entry) {
		tree = from(entry[tree])
	}
	var cycle []change
	for exit := entry[tree]; ; exit = entry[from(exit)] {
		if cycle = s.appendTreePath(cycle, plus(entry[from(exit)]), minus(exit)); from(exit) == tree {
			return cycle
		}
	}
}
