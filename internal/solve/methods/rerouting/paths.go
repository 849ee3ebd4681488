package rerouting

import (
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/methods/routing"
	"github.com/mcfboard/mcfboard/network"
)

// ShahrokhiMatula finds the commodity whose longest active path exceeds its
// shortest path most, and moves flow until the two are equally long (§5.1.1). A
// round is one such search. With paper constants α is 2m²/ε for demands that sum
// to 1, and the method ends at a certified gap of ε. With tuned ones a round moves
// one path of each source, the one on which flow times excess is largest.
func ShahrokhiMatula() Method {
	return Method{
		sharpness: func(r *run) float64 {
			return 2 * r.links * r.links / r.epsilon * r.reference * r.capacity() / r.p.TotalDemand
		},
		renewal: onHalving,
		newRerouter: func(r *run) (rerouter, error) {
			return &worstPath{newPathMover(r)}, r.requireUniform()
		},
	}
}

// Klein moves flow from ε-bad paths to shortest ones, until no path is bad
// (§5.1.2). It examines each commodity's longest path in turn or, if randomized,
// draws paths in proportion to flow·length. The last term of (5.7) is multiplied
// by the sum of the lengths, without which the test would depend on their scale.
func Klein() Method {
	return Method{sharpness: logSharpness, renewal: onHalving, newRerouter: func(r *run) (rerouter, error) {
		return &badPaths{newPathMover(r)}, r.requireUniform()
	}}
}

// capacity returns that of the first link in use.
func (r *run) capacity() float64 { return r.p.Graph.Capacity[r.table.Paths[0][0].Links[0]] }

func (r *run) requireUniform() error {
	g := r.p.Graph
	for e, capacity := range g.Capacity {
		if g.Usable(e) && capacity != r.capacity() {
			return network.Invalidf("%s needs uniform capacities, but this network has both %v and %v; leighton is its successor for any capacities",
				r.p.Options.Algorithm, r.capacity(), capacity)
		}
	}
	return nil
}

// A pathMover moves flow between two paths of one commodity.
type pathMover struct {
	*run
	tree     *graph.Tree
	shortest []int32
}

func newPathMover(r *run) pathMover { return pathMover{run: r, tree: graph.NewTree(r.p.Graph)} }

func (pm *pathMover) certify() float64 { return pm.m.Certify(pm.mover.Length) }

func (pm *pathMover) grow(source, target int32) {
	pm.m.Work.ShortestPaths++
	pm.tree.GrowTo(source, target, pm.mover.Length)
}

// longest returns the index and the length of commodity i's longest path.
func (pm *pathMover) longest(i int) (longest int, length float64) {
	for j, path := range pm.table.Paths[i] {
		if l := routing.Length(path.Links, pm.mover.Length); l > length {
			longest, length = j, l
		}
	}
	return longest, length
}

// shift moves flow from path j of commodity i to the tree's path. size is given
// the path's flow, with all of it proposed, and returns the share to move.
func (pm *pathMover) shift(i, j int, size func(flow float64) float64) {
	from := &pm.table.Paths[i][j]
	pm.shortest = pm.tree.AppendPath(pm.shortest[:0], pm.p.Commodities[i].To)
	pm.mover.Propose(from.Links, -from.Flow)
	pm.mover.Propose(pm.shortest, from.Flow)
	share := size(from.Flow)
	pm.mover.Apply(share)
	amount := share * from.Flow
	from.Flow -= amount
	pm.table.Add(i, pm.shortest, amount)
	pm.table.Shrink(i, 1)
}

func (pm *pathMover) equalize(float64) float64 { return pm.mover.Search() }

type worstPath struct{ pathMover }

func (w *worstPath) round() bool {
	if !w.tuned && w.table.Least <= (1+w.epsilon)*w.m.Bound() {
		return false
	}
	var worst, path int
	var most float64
	for _, span := range w.p.Sources {
		if w.m.Cancelled() {
			return true
		}
		w.grow(w.p.Commodities[span.Lo].From, -1)
		for i := span.Lo; i < span.Hi; i++ {
			j, length := w.longest(i)
			excess := length - w.tree.Dist[w.p.Commodities[i].To]
			if w.tuned {
				excess *= w.table.Paths[i][j].Flow
			}
			if excess > most {
				worst, path, most = i, j, excess
			}
		}
		if w.tuned && most > 0 {
			w.shift(worst, path, w.equalize)
			most = 0
		}
	}
	if most > 0 {
		w.grow(w.p.Commodities[worst].From, w.p.Commodities[worst].To)
		w.shift(worst, path, w.equalize)
	}
	return most > 0
}

type badPaths struct{ pathMover }

func (b *badPaths) round() bool {
	// Only a full search can show that no path is bad.
	return b.p.Options.Randomized && byCost(b.run, b.tryDrawn) || inTurn(b.run, b.tryLongest)
}

func (b *badPaths) tryLongest(i int) bool {
	j, length := b.longest(i)
	return b.try(i, j, length)
}

func (b *badPaths) tryDrawn(i int) bool {
	draw := b.random.Float64() * b.table.Cost(i, b.mover.Length)
	for j, path := range b.table.Paths[i] {
		length := routing.Length(path.Links, b.mover.Length)
		if draw -= path.Flow * length; draw <= 0 {
			return b.try(i, j, length)
		}
	}
	return false
}

// try reroutes from path j of commodity i if it fails (5.7).
func (b *badPaths) try(i, j int, length float64) bool {
	c := b.p.Commodities[i]
	allowed := b.epsilon * (length + b.congestion*b.mover.Volume/min(b.p.TotalDemand, float64(len(b.p.Commodities))*c.Amount))
	if length <= allowed {
		return false
	}
	b.grow(c.From, c.To)
	if length-b.tree.Dist[c.To] <= allowed {
		return false
	}
	b.shift(i, j, func(flow float64) float64 {
		if b.tuned {
			return b.mover.Search()
		}
		// No length changes by more than a factor of exp(ε/4).
		return min(1, b.epsilon/(4*b.alpha)*b.capacity()/flow)
	})
	return true
}
