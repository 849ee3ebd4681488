package shift

import "slices"

// A trie stores the paths from one source, with common prefixes stored once, so
// that one pass prices them all. A path is the index of its last node. Node 0 is
// the empty path, and a node comes after its parent.
type trie struct {
	nodes []trieNode
	// children has each node's first child, and its next sibling.
	children []children
}

type (
	trieNode struct{ parent, link int32 }
	children struct{ child, sibling int32 }
)

func newTrie(room int) trie { return trie{make([]trieNode, 1, room+1), make([]children, 1, room+1)} }

// extend returns the path that continues path over link.
func (t *trie) extend(path, link int32) int32 {
	for child := t.children[path].child; child != 0; child = t.children[child].sibling {
		if t.nodes[child].link == link {
			return child
		}
	}
	child := int32(len(t.nodes))
	t.nodes = append(t.nodes, trieNode{path, link})
	t.children = append(t.children, children{sibling: t.children[path].child})
	t.children[path].child = child
	return child
}

// add returns the path over these links.
func (t *trie) add(links []int32) (path int32) {
	for _, e := range links {
		path = t.extend(path, e)
	}
	return path
}

// appendLinks appends a path's links, from the source on.
func (t *trie) appendLinks(links []int32, path int32) []int32 {
	start := len(links)
	for ; path != 0; path = t.nodes[path].parent {
		links = append(links, t.nodes[path].link)
	}
	slices.Reverse(links[start:])
	return links
}

// price sets cost[path] for every path. It adds from the source on, as
// Dijkstra's algorithm does, so equal paths get equal bits.
func (t *trie) price(length, cost []float64) {
	cost = cost[:len(t.nodes)]
	cost[0] = 0
	for i := 1; i < len(cost); i++ {
		cost[i] = cost[t.nodes[i].parent] + length[t.nodes[i].link]
	}
}

// spread adds load[path] to every link of every path, and zeroes load.
func (t *trie) spread(load, flow []int64) {
	for i := len(t.nodes) - 1; i > 0; i-- {
		x := load[i]
		load[i] = 0
		load[t.nodes[i].parent] += x
		flow[t.nodes[i].link] += x
	}
	load[0] = 0
}

// compact drops the nodes that no share uses, and renumbers the shares' paths.
func (t *trie) compact(shares []share, best []saved, renamed []int32) {
	renamed = renamed[:len(t.nodes)]
	clear(renamed)
	for _, s := range shares {
		renamed[s.path] = 1
	}
	for _, s := range best {
		renamed[s.path] = 1
	}
	for i := len(t.nodes) - 1; i > 0; i-- {
		renamed[t.nodes[i].parent] |= renamed[i]
	}
	old := t.nodes
	t.nodes, t.children, t.children[0], renamed[0] = t.nodes[:1], t.children[:1], children{}, 0
	for i := 1; i < len(old); i++ {
		if renamed[i] != 0 {
			renamed[i] = t.extend(renamed[old[i].parent], old[i].link)
		}
	}
	for i := range shares {
		shares[i].path = renamed[shares[i].path]
	}
	for i := range best {
		best[i].path = renamed[best[i].path]
	}
}
