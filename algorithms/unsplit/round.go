package unsplit

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// round picks one of each demand's paths in a split flow. The largest demands
// choose first, each the path that least raises Σ (utilization/top)^16 while the
// later ones are still split. That is randomized rounding, derandomized.
func round(g *graph.Graph, split *network.Result) [][]int32 {
	paths, flow := make([][]int32, len(split.Demands)), make([]float64, g.Links)
	for e, link := range split.Links {
		flow[e] = link.Flow
	}
	var undecided []int
	for i, routing := range split.Demands {
		if paths[i] = routing.Paths[0].Links; len(routing.Paths) > 1 {
			undecided = append(undecided, i)
		}
	}
	slices.SortStableFunc(undecided, func(i, j int) int { return cmp.Compare(split.Demands[j].Amount, split.Demands[i].Amount) })
	t := penalty{top: split.Congestion, steepness: 4}
	for _, i := range undecided {
		routing, least := split.Demands[i], math.Inf(1)
		for _, path := range routing.Paths {
			for _, e := range path.Links {
				flow[e] = max(0, flow[e]-path.Flow)
			}
		}
		for _, path := range routing.Paths {
			var cost float64
			for _, e := range path.Links {
				cost += t.length(flow[e]*g.Inverse[e], (flow[e]+routing.Amount)*g.Inverse[e], g.Links)
			}
			if cost < least {
				paths[i], least = path.Links, cost
			}
		}
		for _, e := range paths[i] {
			flow[e] += routing.Amount
		}
	}
	return paths
}

// searchesPerRound bounds the shortest-path searches of one shake.
const searchesPerRound = 4000

// shake leads an assignment out of an equilibrium. It forces a few demands off
// the busiest link, and then lets the demands on busy links take their cheapest
// paths, under ever steeper penalties.
func (a *assignment) shake(ctx context.Context, random *rand.Rand) {
	first := 2 + random.IntN(5)
	for range random.IntN(4) {
		busy := a.busy(a.congestion() * (1 - tie))
		e := busy[random.IntN(len(busy))]
		// Of two demands the larger goes, since the small ones move by themselves.
		i, j := a.on[e][random.IntN(len(a.on[e]))], a.on[e][random.IntN(len(a.on[e]))]
		if a.demands[j].Amount > a.demands[i].Amount {
			i = j
		}
		if path := a.cheapest(i, penalty{top: a.congestion(), steepness: 2, barred: e}); path != nil {
			a.move(i, path)
		}
	}
	const last = 8
	for steepness := first; steepness <= last; steepness++ {
		a.descend(ctx, random, steepness, searchesPerRound/(last-first+1))
	}
}

// busy returns the links with at least this utilization.
func (a *assignment) busy(utilization float64) (links []int32) {
	for _, step := range a.every {
		if a.utilization(step.Link) >= utilization && len(a.on[step.Link]) > 0 {
			links = append(links, step.Link)
		}
	}
	return links
}

// descend offers demands on busy links their cheapest path, in random order,
// until none takes it or the searches are used up.
func (a *assignment) descend(ctx context.Context, random *rand.Rand, steepness, searches int) {
	for moved := true; moved && searches > 0; {
		t := penalty{top: a.congestion(), steepness: steepness, barred: -1}
		var candidates []int32
		for _, e := range a.busy(t.top * math.Pow(0.2, math.Exp2(-float64(steepness)))) {
			candidates = append(candidates, a.on[e]...)
		}
		moved = false
		for n := len(candidates); n > 0 && searches > 0 && ctx.Err() == nil; n, searches = n-1, searches-1 {
			k := random.IntN(n)
			i := candidates[k]
			candidates[k] = candidates[n-1]
			if path := a.cheapest(i, t); path != nil {
				a.move(i, path)
				moved = true
			}
		}
	}
}
