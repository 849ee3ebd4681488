// This program is mcfboard with one more algorithm, in which every agent moves a
// little flow to its cheapest path.
//
//	go run ./examples/methods/go run examples/backbone.json --algorithm nudge --gap 0.05
package main

import (
	"math"
	"os"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/cli"
	"github.com/mcfboard/mcfboard/network"
)

var nudge = method.Method{
	Name:    "nudge",
	Summary: "every agent moves a little flow to its cheapest path",
	New:     func(setup method.Setup) (method.Stepper, error) { return rule{setup}, nil },
}

func main() { os.Exit(cli.Main(nudge)) }

type rule struct{ method.Setup }

// Step moves flow from each path in proportion to how much dearer it is than the best.
func (r rule) Step(me method.Commodity, b method.Board) (method.Move, error) {
	// As the gap closes, lengths get sharper and moves get smaller.
	sharpness := 3 / max(1-b.LowerBound/b.Congestion, r.Gap, 1e-6)
	speed := 0.5 / sharpness
	lengths := make([]float64, len(b.Flow))
	for e, link := range r.Network.Links {
		if link.Capacity > 0 {
			load := b.Flow[e] / link.Capacity / b.Congestion
			lengths[e] = math.Exp(max(sharpness*(load-1), -300)) / link.Capacity
		}
	}
	best, paths := r.shortestPath(me.From, me.To, lengths), me.Paths
	target := slices.IndexFunc(paths, func(p network.Path) bool { return slices.Equal(p.Links, best) })
	if target < 0 {
		target, paths = len(paths), append(paths, network.Path{Links: best})
	}
	moves := make([]float64, len(paths))
	for i, path := range paths {
		if dear, cheap := lengthOff(path.Links, best, lengths), lengthOff(best, path.Links, lengths); dear > cheap {
			moves[i] = min(path.Flow, speed/4*me.Amount*(1-cheap/dear))
		}
	}
	// All agents move at once, so each adds to a link only in proportion to its part in it.
	scale := 1.0
	for _, e := range best {
		added, room := 0.0, speed*b.Congestion*r.Network.Links[e].Capacity/float64(r.Commodities)
		for i, path := range paths {
			if slices.Contains(path.Links, e) {
				room += speed * path.Flow
			} else {
				added += moves[i]
			}
		}
		scale = min(scale, room/max(added, room))
	}
	for i, move := range moves {
		paths[i].Flow -= scale * move
		paths[target].Flow += scale * move
	}
	return method.Move{Paths: paths, Lengths: lengths}, nil
}

// lengthOff returns the length of the links of a path that are not on another.
func lengthOff(path, other []int32, lengths []float64) (sum float64) {
	for _, e := range path {
		if !slices.Contains(other, e) {
			sum += lengths[e]
		}
	}
	return sum
}

// shortestPath is the algorithm of Bellman and Ford.
func (r rule) shortestPath(from, to int, lengths []float64) (path []int32) {
	nodes, links := r.Network.Nodes, r.Network.Links
	distance, last := slices.Repeat([]float64{math.Inf(1)}, len(nodes)), make([]int32, len(nodes))
	distance[from] = 0
	for changed := true; changed; {
		changed = false
		for e, link := range links {
			usable := link.Capacity > 0 && (link.From == from || !nodes[link.From].NoTransit)
			if d := distance[link.From] + lengths[e]; usable && d < distance[link.To] {
				distance[link.To], last[link.To], changed = d, int32(e), true
			}
		}
	}
	for at := to; at != from; at = links[last[at]].From {
		path = append(path, last[at])
	}
	slices.Reverse(path)
	return path
}
