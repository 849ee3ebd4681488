package shift

import (
	"math/bits"
	"slices"
)

// A trie stores the paths from one source, with common prefixes stored once, so
// that one pass prices them all. A path is the index of its last node. Node 0 is
// the empty path, and a node comes after its parent.
type trie []trieNode

type trieNode struct{ parent, link int32 }

// price sets cost[path] for every path. It adds from the source on, as
// Dijkstra's algorithm does, so equal paths get equal bits.
func (t trie) price(length, cost []float64) {
	cost = cost[:len(t)]
	cost[0] = 0
	for i := 1; i < len(cost); i++ {
		cost[i] = cost[t[i].parent] + length[t[i].link]
	}
}

// A load is what agents post for every link of one path: the change of their flow,
// their momentum, and their best flow less the latest.
type load struct{ flow, momentum, best int64 }

// spread adds loads[path] to every link of every path, and zeroes loads.
func (t trie) spread(loads []load, flow, momentum, best []int64) {
	loads = loads[:len(t)]
	for i := len(t) - 1; i > 0; i-- {
		x := &loads[i]
		if x.flow|x.momentum|x.best == 0 {
			continue
		}
		up, e := &loads[t[i].parent], t[i].link
		up.flow += x.flow
		up.momentum += x.momentum
		up.best += x.best
		flow[e] += x.flow
		momentum[e] += x.momentum
		best[e] += x.best
		*x = load{}
	}
	loads[0] = load{}
}

// A trieBuilder adds paths to one trie at a time. Its hash table finds a node's
// children, so that a trie at rest need not store them.
type trieBuilder struct {
	trie
	// The first indexed nodes are in the table. A bucket's nodes are chained from
	// head through next, and end at 0.
	indexed    int
	head, next []int32
}

// begin turns to t.
func (b *trieBuilder) begin(t trie) { b.trie, b.indexed = t, 0 }

func (b *trieBuilder) bucket(node trieNode) *int32 {
	hash := (uint64(node.parent)<<32 | uint64(node.link)) * 0x9e3779b97f4a7c15
	return &b.head[hash>>32*uint64(len(b.head))>>32]
}

// index makes a table with room for at least twice the present nodes.
func (b *trieBuilder) index() {
	size := 2 << bits.Len(uint(len(b.trie)))
	b.head, b.next = slices.Grow(b.head[:0], size)[:size], slices.Grow(b.next[:0], size)[:size]
	clear(b.head)
	for i := 1; i < len(b.trie); i++ {
		head := b.bucket(b.trie[i])
		b.next[i], *head = *head, int32(i)
	}
	b.indexed = len(b.trie)
}

// extend returns the path that continues path over link.
func (b *trieBuilder) extend(path, link int32) int32 {
	if b.indexed == 0 || b.indexed == len(b.next) {
		b.index()
	}
	node := trieNode{path, link}
	head := b.bucket(node)
	for i := *head; i != 0; i = b.next[i] {
		if b.trie[i] == node {
			return i
		}
	}
	child := int32(len(b.trie))
	b.next[child], *head = *head, child
	b.trie = append(b.trie, node)
	b.indexed++
	return child
}

// add returns the path over these links.
func (b *trieBuilder) add(links []int32) (path int32) {
	for _, e := range links {
		path = b.extend(path, e)
	}
	return path
}

// compact drops the nodes that no path of the group uses, and renumbers the others.
func (g *group) compact(renamed []int32) {
	t := g.paths
	// renamed is shifted by one, which lets split keep its name.
	renamed = renamed[:len(t)+1]
	clear(renamed)
	for _, path := range g.whole {
		renamed[path+1] = 1
	}
	for _, s := range g.shares {
		renamed[s.path+1] = 1
	}
	for _, s := range g.saved {
		renamed[s.path+1] = 1
	}
	for i := len(t) - 1; i > 0; i-- {
		renamed[t[i].parent+1] |= renamed[i+1]
	}
	renamed[0], renamed[1] = split, 0
	kept := int32(1)
	for i := 1; i < len(t); i++ {
		used := renamed[i+1]
		t[kept], renamed[i+1] = trieNode{renamed[t[i].parent+1], t[i].link}, kept
		kept += used
	}
	g.paths = t[:kept]
	for i, path := range g.whole {
		g.whole[i] = renamed[path+1]
	}
	for i := range g.shares {
		g.shares[i].path = renamed[g.shares[i].path+1]
	}
	for i := range g.saved {
		g.saved[i].path = renamed[g.saved[i].path+1]
	}
}
