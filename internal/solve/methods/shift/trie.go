package shift

import "slices"

// A trie stores the paths from one source, with common prefixes stored once, so
// that one pass prices them all. A path is the index of its last twig. Twig 0 is
// the empty path, and a twig comes after its parent.
type trie struct {
	twigs []twig
	// kin finds a twig's children: the first child, and the next sibling.
	kin []kin
}

type (
	twig struct{ parent, link int32 }
	kin  struct{ child, sibling int32 }
)

func newTrie(room int) trie { return trie{make([]twig, 1, room+1), make([]kin, 1, room+1)} }

// extend returns the path that continues path over link.
func (t *trie) extend(path, link int32) int32 {
	for child := t.kin[path].child; child != 0; child = t.kin[child].sibling {
		if t.twigs[child].link == link {
			return child
		}
	}
	child := int32(len(t.twigs))
	t.twigs = append(t.twigs, twig{path, link})
	t.kin = append(t.kin, kin{sibling: t.kin[path].child})
	t.kin[path].child = child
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
	for ; path != 0; path = t.twigs[path].parent {
		links = append(links, t.twigs[path].link)
	}
	slices.Reverse(links[start:])
	return links
}

// price sets cost[path] for every path. It adds from the source on, as
// Dijkstra's algorithm does, so equal paths get equal bits.
func (t *trie) price(length, cost []float64) {
	cost = cost[:len(t.twigs)]
	cost[0] = 0
	for i := 1; i < len(cost); i++ {
		cost[i] = cost[t.twigs[i].parent] + length[t.twigs[i].link]
	}
}

// spread adds load[path] to every link of every path, and zeroes load.
func (t *trie) spread(load, flow []int64) {
	for i := len(t.twigs) - 1; i > 0; i-- {
		x := load[i]
		load[i] = 0
		load[t.twigs[i].parent] += x
		flow[t.twigs[i].link] += x
	}
	load[0] = 0
}

// compact drops the twigs that no share uses, and renumbers the shares' paths.
func (t *trie) compact(shares []share, renamed []int32) {
	renamed = renamed[:len(t.twigs)]
	clear(renamed)
	for _, s := range shares {
		renamed[s.path] = 1
	}
	for i := len(t.twigs) - 1; i > 0; i-- {
		renamed[t.twigs[i].parent] |= renamed[i]
	}
	old := t.twigs
	t.twigs, t.kin, t.kin[0], renamed[0] = t.twigs[:1], t.kin[:1], kin{}, 0
	for i := 1; i < len(old); i++ {
		if renamed[i] != 0 {
			renamed[i] = t.extend(renamed[old[i].parent], old[i].link)
		}
	}
	for i := range shares {
		shares[i].path = renamed[shares[i].path]
	}
}
