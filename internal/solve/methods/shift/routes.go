package shift

import (
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

func (s *shard) Routes(vector []float64) [][]network.Path {
	n := s.m.notice(vector)
	routes := make([][]network.Path, 0, s.size)
	var r router
	for i := range s.groups {
		r.collect(s.m, &s.groups[i], n)
		routes = r.appendRoutes(routes, s.groups[i].paths)
	}
	return routes
}

// A router is scratch memory for writing out one group's best flow at a time.
type router struct {
	// shares lists the best flow agent by agent, and ends where each agent's ends.
	shares []share
	ends   []int
	latest []share
	best   []saved
	// hops is each trie node's depth.
	hops []int32
}

// collect lists the best flow of a group's agents, each with its parts joined.
func (r *router) collect(m *method, g *group, n *notice) {
	r.shares, r.ends = r.shares[:0], r.ends[:0]
	list, number, first := n.stillSaved(g), int32(0), 0
	for p, held := range m.parts(g) {
		if p.index == 0 {
			first, r.ends = len(r.shares), append(r.ends, 0)
		}
		r.latest = take(r.latest[:0], held, n.step)
		r.best = m.appendBest(r.best[:0], n, p, number, savedBefore(&list, number+1), held, r.latest)
		for _, s := range r.best {
			r.shares = withShare(r.shares, first, share{path: s.path, flow: s.flow})
		}
		r.ends[len(r.ends)-1] = len(r.shares)
		number++
	}
}

// appendRoutes appends the collected paths, in memory of just their size.
func (r *router) appendRoutes(routes [][]network.Path, t trie) [][]network.Path {
	r.hops = grown(r.hops, len(t))
	for i := 1; i < len(t); i++ {
		r.hops[i] = r.hops[t[i].parent] + 1
	}
	var total int
	for _, s := range r.shares {
		total += int(r.hops[s.path])
	}
	paths, links := make([]network.Path, len(r.shares)), make([]int32, total)
	for i, s := range r.shares {
		mine := cut(&links, int(r.hops[s.path]))
		for hop, path := len(mine)-1, s.path; hop >= 0; hop, path = hop-1, t[path].parent {
			mine[hop] = t[path].link
		}
		paths[i] = network.Path{Links: mine, Flow: s.flow}
	}
	first := 0
	for _, end := range r.ends {
		routes, first = append(routes, slices.Clip(paths[first:end])), end
	}
	return routes
}
