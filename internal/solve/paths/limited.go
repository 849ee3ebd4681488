package paths

import (
	"math"
	"slices"
	"sync"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// limited allows the simple paths that are within the limits on hops and delay,
// and on a demand's list if it has one.
type limited struct {
	free       Rule
	g          *graph.Graph
	delay      []float64
	maxHops    int
	maxStretch float64
	// leastDelays holds, for each source, a function that returns the least delay
	// to every node.
	leastDelays []func() []float64
}

// Limited returns the rule for limits on every demand, which 0 turns off, together
// with each demand's own. delay may be nil only if nothing limits it.
func Limited(g *graph.Graph, demands int, delay []float64, maxHops int, maxStretch float64) Rule {
	l := &limited{free: Unlimited(g, demands), g: g, delay: delay, maxHops: maxHops, maxStretch: maxStretch}
	for source := int32(0); maxStretch > 0 && int(source) < g.Nodes; source++ {
		l.leastDelays = append(l.leastDelays, sync.OnceValue(func() []float64 {
			tree := graph.NewTree(g)
			tree.Grow(source, delay)
			return tree.Dist
		}))
	}
	return l
}

// A budget is what a path uses or may use. A limit of +Inf is none.
type budget struct{ hops, delay float64 }

func (b budget) within(limit budget) bool { return b.hops <= limit.hops && b.delay <= limit.delay }

func (l *limited) budgetOf(c Demand) budget {
	b := budget{math.Inf(1), math.Inf(1)}
	if l.maxHops > 0 {
		b.hops = float64(l.maxHops)
	}
	if l.maxStretch > 0 {
		b.delay = l.maxStretch * l.leastDelays[c.From]()[c.To]
	}
	if c.Limits != nil && c.Limits.MaxHops > 0 {
		b.hops = min(b.hops, float64(c.Limits.MaxHops))
	}
	if c.Limits != nil && c.Limits.MaxDelay > 0 {
		b.delay = min(b.delay, c.Limits.MaxDelay)
	}
	b.delay *= 1 + network.Tolerance
	return b
}

func (l *limited) fits(links []int32, limit budget) bool {
	used := budget{hops: float64(len(links))}
	if !math.IsInf(limit.delay, 1) {
		for _, e := range links {
			used.delay += l.delay[e]
		}
	}
	return used.within(limit)
}

func (c Demand) listed() [][]int32 {
	if c.Limits == nil {
		return nil
	}
	return c.Limits.Paths
}

func (l *limited) Allows(c Demand, links []int32) bool {
	list := c.listed()
	return l.fits(links, l.budgetOf(c)) &&
		(len(list) == 0 || slices.ContainsFunc(list, func(path []int32) bool { return slices.Equal(path, links) }))
}

func (l *limited) Under(length []float64) func() Finder {
	free := sync.OnceValue(func() func() Finder { return l.free.Under(length) })
	return func() Finder {
		return &limitedFinder{limited: l, length: length, free: sync.OnceValue(func() pathFinder { return free()().(pathFinder) })}
	}
}

// A pathFinder can show its route without a copy.
type pathFinder interface {
	Finder
	path() []int32
}

type limitedFinder struct {
	*limited
	length []float64
	free   func() pathFinder
	// searches has one for hops, one for delay and one for both.
	searches [3]*labelSearch
	found    []int32
	scratch  []int32
}

func (f *limitedFinder) Route() Route { return Route{Links: slices.Clone(f.found)} }

func (f *limitedFinder) Distance(c Demand) float64 {
	limit := f.budgetOf(c)
	if list := c.listed(); len(list) > 0 {
		return f.cheapestOf(list, limit)
	}
	distance := f.free().Distance(c)
	if f.found = f.free().path(); f.fits(f.found, limit) {
		return distance
	}
	search := f.searchFor(limit)
	end := search.cheapest(c.From, c.To, limit)
	if end < 0 {
		return math.Inf(1)
	}
	f.scratch = search.appendPath(f.scratch[:0], end)
	f.found = f.scratch
	return search.labels[end].length
}

func (f *limitedFinder) cheapestOf(list [][]int32, limit budget) float64 {
	least := math.Inf(1)
	for _, links := range list {
		route := Route{Links: links}
		if length := route.Length(f.length); length < least && f.fits(links, limit) &&
			!slices.ContainsFunc(links, func(e int32) bool { return !f.g.Usable(int(e)) }) {
			least, f.found = length, links
		}
	}
	return least
}

// searchFor returns a search that counts only what is limited, since each further
// resource multiplies the labels.
func (f *limitedFinder) searchFor(limit budget) *labelSearch {
	kind, hop, delay := 2, 1.0, f.delay
	if math.IsInf(limit.delay, 1) {
		kind, delay = 0, nil
	} else if math.IsInf(limit.hops, 1) {
		kind, hop = 1, 0
	}
	if f.searches[kind] == nil {
		f.searches[kind] = &labelSearch{g: f.g, length: f.length, hop: hop, delay: delay, source: -1, settled: make([][]int32, f.g.Nodes)}
		f.searches[kind].limit = budget{math.Inf(1), math.Inf(1)}
		if f.maxHops > 0 {
			f.searches[kind].limit.hops = float64(f.maxHops)
		}
	}
	return f.searches[kind]
}
