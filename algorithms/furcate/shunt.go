package furcate

import (
	"cmp"
	"slices"
)

// furcate is Phase II (Theorem 4.3), after simplify. It returns a flow in which
// no node has more than degree next hops, and whose split ratios raise no load
// by more than 1/(degree-1) of the highest.
//
// In its rooted digon tree, all but at most one of a node's next hops are its
// children. Only children get more flow than before, so each node gets a
// surplus from one neighbour at most.
func (s *support) furcate(degree int) []float64 {
	surplus := make([]float64, s.g.Nodes)
	for _, v := range s.forks {
		links, up := s.out[v], s.trees[minus(v)].up
		children := slices.DeleteFunc(slices.Clone(links), func(e int32) bool { return e == up })
		// Keeping the heaviest children shunts the least.
		slices.SortStableFunc(children, func(a, b int32) int { return cmp.Compare(s.flow[b], s.flow[a]) })
		kept := links
		if len(links) > degree {
			children = children[:degree]
			kept = children
		}
		load, staying := surplus[v]+s.sum(links), s.sum(kept)
		for _, e := range links {
			flow := 0.0
			if slices.Contains(kept, e) {
				// A node that has lost load sends less on every link. The floor
				// keeps the next hops of one that has lost all.
				flow = s.flow[e] * min(1, max(load/staying, residue))
			}
			if load > staying && slices.Contains(children, e) {
				flow += (load - staying) / float64(len(children))
			}
			surplus[s.head(e)] += flow - s.flow[e]
			s.flow[e] = flow
		}
	}
	return s.flow
}

func (s *support) sum(links []int32) (flow float64) {
	for _, e := range links {
		flow += s.flow[e]
	}
	return flow
}
