package shift

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/graph"
	"github.com/mcfboard/mcfboard/internal/rounds"
	"github.com/mcfboard/mcfboard/internal/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A shard hosts agents, grouped by source.
type shard struct {
	m      *method
	groups []group
	size   int
}

// A group is the agents of a shard that have one source.
type group struct {
	own   []solver.Commodity
	paths trie
	// shares lists the agents' shares in order. Before the first step, an agent
	// without a start has one share on the empty path.
	shares []share
	// compactAt is the size at which paths is next cleared of unused twigs.
	compactAt int
}

func (m *method) Agents(own []solver.Commodity, start [][]network.Path) rounds.Agents {
	s := &shard{m: m, size: len(own)}
	for _, span := range solver.BySource(own) {
		count := span.Hi - span.Lo
		g := group{own: own[span.Lo:span.Hi], paths: newTrie(count + count/4), shares: make([]share, 0, count+count/4)}
		for i := span.Lo; i < span.Hi; i++ {
			if start == nil || len(start[i]) == 0 {
				g.shares = append(g.shares, share{flow: own[i].Amount})
			} else {
				g.hold(start[i])
			}
		}
		s.groups = append(s.groups, g)
	}
	return s
}

// hold gives the next agent these paths. Equal paths become one.
func (g *group) hold(paths []network.Path) {
	first := len(g.shares)
	for _, path := range paths {
		var end int32
		for _, e := range path.Links {
			end = g.paths.extend(end, e)
		}
		if i := slices.IndexFunc(g.shares[first:], func(s share) bool { return s.path == end }); i >= 0 {
			g.shares[first+i].flow += path.Flow
		} else {
			g.shares = append(g.shares, share{path: end, more: true, flow: path.Flow})
		}
	}
	g.shares[len(g.shares)-1].more = false
}

func (s *shard) Step(vector []float64, sums []int64) {
	w := s.m.workspaces.Get().(*workspace)
	defer s.m.workspaces.Put(w)
	n, p := s.m.notice(vector), s.m.post(sums)
	n.metric = s.m.metricFor(n.length)
	for i := range s.groups {
		s.m.stepGroup(w, &s.groups[i], &n, p)
	}
}

func (m *method) stepGroup(w *workspace, g *group, n *notice, p post) {
	w.begin(g, n)
	var cost [2]int64
	costScale := rounds.Scale(n.head[atCostScale])
	shares, opening := g.shares, n.head[atReach] == 0
	for _, c := range g.own {
		dist := w.view.Dist[c.To]
		addCost(&cost, costScale, c.Amount*dist)
		// Most agents hold one path and are content with it.
		if s := shares[0]; !s.more && !opening {
			if held := w.cost[s.path]; dist >= held-n.head[atMargin]*held-n.head[atFloor] {
				w.load[s.path] += m.scale.Fix(s.flow)
				w.next, shares = append(w.next, s), shares[1:]
				continue
			}
		}
		first := len(w.next)
		w.next, shares = take(w.next, shares, n.step)
		if opening {
			m.open(w, &g.paths, c, w.next[first:])
		} else {
			m.act(w, &g.paths, n, c, first)
		}
	}
	p.cost[0] += cost[0]
	p.cost[1] += cost[1]
	w.postForks(p)
	g.paths.spread(w.load, p.flow)
	g.shares = append(g.shares[:0], w.next...)
	if len(g.paths.twigs) >= g.compactAt {
		if g.compactAt > 0 {
			w.renamed = grown(w.renamed, len(g.paths.twigs))
			g.paths.compact(g.shares, w.renamed)
		}
		g.compactAt = 3*len(g.paths.twigs)/2 + 16
	}
}

// open is an agent's first step: it posts its start, or takes its shortest path.
func (m *method) open(w *workspace, t *trie, c solver.Commodity, mine []share) {
	for i := range mine {
		s := &mine[i]
		if s.path == 0 {
			s.path = w.treePath(t, c.To)
		}
		s.more = i+1 < len(mine)
		w.load[s.path] += m.scale.Fix(s.flow)
	}
}

func (s *shard) Routes(vector []float64) [][]network.Path {
	step := s.m.notice(vector).step
	routes := make([][]network.Path, 0, s.size)
	var mine []share
	var links []int32
	for _, g := range s.groups {
		paths, shares := make([]network.Path, 0, len(g.shares)), g.shares
		for range g.own {
			mine, shares = take(mine[:0], shares, step)
			for _, held := range mine {
				if cap(links)-len(links) < s.m.g.Nodes {
					links = make([]int32, 0, max(4*s.m.g.Nodes, min(16*s.size, 1<<15)))
				}
				links = g.paths.appendLinks(links[len(links):], held.path)
				paths = append(paths, network.Path{Links: slices.Clip(links), Flow: held.flow})
			}
			routes = append(routes, slices.Clip(paths[len(paths)-len(mine):]))
		}
	}
	return routes
}

// A workspace is one core's scratch memory for stepping one group at a time.
type workspace struct {
	g    *graph.Graph
	view *graph.View
	// stamp changes with every group, and marks what is known about it.
	stamp int64
	// next collects the group's new shares.
	next []share
	// cost, load and forkAt are by twig. load is all zero between groups.
	cost    []float64
	load    []int64
	forkAt  []knownFork
	renamed []int32
	// treeTwig is the tree's path to each node, where treeStamp says so.
	treeTwig  []int32
	treeStamp []int64

	forks     []fork
	forkLinks []int32
	sides     [2][]int32
	linkMark  []int64
	linkStamp int64
}

func newWorkspace(g *graph.Graph) *workspace {
	return &workspace{
		g: g, view: graph.NewView(g),
		treeTwig: make([]int32, g.Nodes), treeStamp: make([]int64, g.Nodes), linkMark: make([]int64, g.Links),
	}
}

func grown[T any](s []T, n int) []T {
	if len(s) >= n {
		return s
	}
	return make([]T, 2*n)
}

// begin grows a group's tree and prices its paths.
func (w *workspace) begin(g *group, n *notice) {
	source := g.own[0].From
	w.view.Look(n.metric, source)
	w.stamp++
	w.treeTwig[source], w.treeStamp[source] = 0, w.stamp
	// A step adds at most one twig per node of the tree.
	room := len(g.paths.twigs) + w.g.Nodes
	w.cost, w.load, w.forkAt = grown(w.cost, room), grown(w.load, room), grown(w.forkAt, room)
	g.paths.price(n.length, w.cost)
	w.next = w.next[:0]
}

// treePath returns the tree's path to v, which it adds to the trie if need be.
func (w *workspace) treePath(t *trie, v int32) int32 {
	if w.treeStamp[v] != w.stamp {
		e := w.view.Parent(v)
		w.treeTwig[v], w.treeStamp[v] = t.extend(w.treePath(t, w.g.From[e]), e), w.stamp
	}
	return w.treeTwig[v]
}
