package routing

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// A Potential is a sum of convex costs, one for each link's flow.
type Potential interface {
	// At returns the cost's first and second derivatives. The first is the
	// link's length. It is positive, and +Inf where the flow is not allowed.
	At(e int32, flow float64) (length, slope float64)
}

// A Mover keeps link flows and their lengths in step. A move is proposed path by
// path, and then applied in part or in full.
type Mover struct {
	Flow, Length []float64
	// Volume is Σ capacity·Length.
	Volume float64

	g         *graph.Graph
	potential Potential
	// change is the proposed move. links lists once each link that it touches.
	change []float64
	listed []bool
	links  []int32
}

// NewMover returns a mover without flow. Set Flow, and then call Reprice.
func NewMover(g *graph.Graph, potential Potential) *Mover {
	m := g.Links
	return &Mover{
		Flow: make([]float64, m), Length: make([]float64, m),
		g: g, potential: potential, change: make([]float64, m), listed: make([]bool, m),
	}
}

// Reprice sets all lengths afresh. It returns the mean utilization, weighted by
// capacity·length, which lies between the lengths' bound and the congestion.
func (mv *Mover) Reprice() float64 {
	var paid float64
	for e, flow := range mv.Flow {
		if mv.g.Usable(e) {
			mv.Length[e], _ = mv.potential.At(int32(e), flow)
			paid += flow * mv.Length[e]
		}
	}
	mv.Volume = mv.g.Volume(mv.Length)
	return paid / mv.Volume
}

// Propose adds flow, which may be negative, on a path.
func (mv *Mover) Propose(links []int32, flow float64) {
	for _, e := range links {
		if !mv.listed[e] {
			mv.listed[e] = true
			mv.links = append(mv.links, e)
		}
		mv.change[e] += flow
	}
}

// Withdraw proposes to empty the paths.
func (mv *Mover) Withdraw(paths []network.Path) {
	for _, path := range paths {
		mv.Propose(path.Links, -path.Flow)
	}
}

// A side sums over the links that gain flow, or over those that lose it.
type side struct{ cost, slope float64 }

func (mv *Mover) sides(share float64) (gain, loss side) {
	for _, e := range mv.links {
		change, s := mv.change[e], &gain
		if change == 0 {
			continue
		} else if change < 0 {
			s = &loss
		}
		length, slope := mv.potential.At(e, mv.Flow[e]+share*change)
		s.cost += length * math.Abs(change)
		s.slope += slope * change * change
	}
	return gain, loss
}

// Search returns nearly the share of the move, from 0 to 1, that lowers the
// potential most. It takes Newton steps on the logarithm of gain/loss, which is
// linear for exponential lengths on equal links, and bisects where they stray.
func (mv *Mover) Search() float64 {
	gain, loss := mv.sides(0)
	if !(gain.cost < loss.cost) {
		return 0
	}
	enough := 0.05 * (1 - gain.cost/loss.cost)
	low, high, share := 0.0, math.Inf(1), 0.0
	for range 60 {
		share += math.Log(loss.cost/gain.cost) / (gain.slope/gain.cost + loss.slope/loss.cost)
		if high > 1 && !(share < 1) {
			share = 1
		} else if !(share > low && share < high) {
			share = (low + min(high, 1)) / 2
		}
		gain, loss = mv.sides(share)
		switch {
		case math.Abs(1-gain.cost/loss.cost) <= enough, share == 1 && gain.cost <= loss.cost:
			return share
		case gain.cost < loss.cost:
			low = share
		default:
			high = share
		}
	}
	return low
}

// Descends reports whether that share of the move surely lowers the potential.
func (mv *Mover) Descends(share float64) bool {
	gain, loss := mv.sides(share)
	return gain.cost < loss.cost
}

// Apply makes that share of the move, and forgets the rest.
func (mv *Mover) Apply(share float64) {
	for _, e := range mv.links {
		if change := share * mv.change[e]; change != 0 {
			mv.Flow[e] += change
			length, _ := mv.potential.At(e, mv.Flow[e])
			mv.Volume += (length - mv.Length[e]) * mv.g.Capacity[e]
			mv.Length[e] = length
		}
		mv.change[e], mv.listed[e] = 0, false
	}
	mv.links = mv.links[:0]
}
