// Package routing holds what the published sequential methods share: each
// commodity's paths, the best routing so far, and the line search.
package routing

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A Table holds each commodity's active paths, and remembers the least congested
// routing that it was asked to keep. A stored path's links never change.
type Table struct {
	// Paths is in the order of the problem's commodities.
	Paths [][]network.Path
	// Least is the congestion of the kept routing.
	Least float64

	p    *solver.Problem
	kept [][]network.Path
}

// NewTable starts with every commodity on its shortest path, and keeps that
// routing, so that a solve has an answer however early it is stopped.
func NewTable(p *solver.Problem, m *solver.Monitor, length []float64) *Table {
	t := &Table{p: p, Paths: p.ShortestRouting(length), Least: math.Inf(1), kept: make([][]network.Path, len(p.Commodities))}
	m.Work.ShortestPaths += int64(len(p.Sources))
	t.Keep(t.Sum(make([]float64, p.Graph.Links)))
	return t
}

// Add puts more flow of commodity i on a path. It copies links if they are new.
func (t *Table) Add(i int, links []int32, flow float64) {
	paths := t.Paths[i]
	for j := len(paths) - 1; j >= 0; j-- {
		if slices.Equal(paths[j].Links, links) {
			paths[j].Flow += flow
			return
		}
	}
	t.Paths[i] = append(paths, network.Path{Links: slices.Clone(links), Flow: flow})
}

// negligible is the share of a demand below which a path is dropped.
const negligible = 1e-15

// Shrink multiplies the flows of commodity i by factor, and drops empty paths.
func (t *Table) Shrink(i int, factor float64) {
	kept := t.Paths[i][:0]
	for _, path := range t.Paths[i] {
		if path.Flow *= factor; path.Flow > negligible*t.p.Commodities[i].Amount {
			kept = append(kept, path)
		}
	}
	t.Paths[i] = kept
}

// Blend moves a share of commodity i onto other paths, which carry its whole demand.
func (t *Table) Blend(i int, share float64, other []network.Path) {
	if share == 0 {
		return
	}
	t.Shrink(i, 1-share)
	for _, path := range other {
		t.Add(i, path.Links, share*path.Flow)
	}
}

// Sum writes the total flow of each link, and returns the congestion.
func (t *Table) Sum(flow []float64) float64 {
	clear(flow)
	for _, paths := range t.Paths {
		for _, path := range paths {
			for _, e := range path.Links {
				flow[e] += path.Flow
			}
		}
	}
	return t.p.Graph.Congestion(flow)
}

// Keep remembers the present paths, scaled to their demands, if the congestion
// that they then have is the least so far.
func (t *Table) Keep(congestion float64) {
	if !(congestion < t.Least) {
		return
	}
	t.Least = congestion
	for i, paths := range t.Paths {
		var routed float64
		for _, path := range paths {
			routed += path.Flow
		}
		t.kept[i] = t.kept[i][:0]
		for _, path := range paths {
			if path.Flow > 0 {
				t.kept[i] = append(t.kept[i], network.Path{Links: path.Links, Flow: path.Flow / routed * t.p.Commodities[i].Amount})
			}
		}
	}
}

// Kept returns the least congested routing.
func (t *Table) Kept() [][]network.Path { return t.kept }

// Length returns the length of a path.
func Length(links []int32, length []float64) float64 {
	var sum float64
	for _, e := range links {
		sum += length[e]
	}
	return sum
}

// Cost returns Σ flow·length over the paths of commodity i.
func (t *Table) Cost(i int, length []float64) float64 {
	var cost float64
	for _, path := range t.Paths[i] {
		cost += path.Flow * Length(path.Links, length)
	}
	return cost
}

// UsableLinks returns the papers' m, but at least 2, so that ln m is positive.
func UsableLinks(p *solver.Problem) float64 {
	var m float64
	for e := range p.Graph.Links {
		if p.Graph.Usable(e) {
			m++
		}
	}
	return max(m, 2)
}
