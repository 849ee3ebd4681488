// Package deviation is the flow deviation method of Fratta, Gerla and Kleinrock
// (Christofi 2016, §4.2.2). It keeps a flow strictly within the capacities, takes
// Frank-Wolfe steps on a barrier whose lengths are capacity/(capacity - flow)²,
// and raises the throughput whenever the steps have made room.
//
// Here the demands stay whole and the capacities shrink, which is the same thing.
// The text gives no constants. As in Bienstock and Raskina's version, steps go on
// until the flow is near the barrier's minimum, and the fullest link then loses
// half its slack. With paper constants all commodities take one step together,
// and the method ends at a certified gap of ε. With tuned ones each commodity
// takes a step of its own. A round is one shortest-path tree per source.
package deviation

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/methods/routing"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// barrier is Σ 1/(1 - utilization/ceiling), up to a factor.
type barrier struct {
	inverse []float64
	// ceiling is the reciprocal of the throughput.
	ceiling float64
}

func (b *barrier) At(e int32, flow float64) (length, slope float64) {
	slack := 1 - flow*b.inverse[e]/b.ceiling
	if slack < leastSlack/1024 {
		return math.Inf(1), math.Inf(1)
	}
	length = b.inverse[e] / (slack * slack)
	return length, 2 * length * b.inverse[e] / (b.ceiling * slack)
}

// leastSlack keeps the fullest link clear of the ceiling despite rounding.
const leastSlack = 1e-10

type run struct {
	p     *solver.Problem
	m     *solver.Monitor
	table *routing.Table
	mover *routing.Mover
}

// Solve is a [solver.Sequential].
func Solve(p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	table := routing.NewTable(p, m, p.Graph.Inverse)
	b := &barrier{p.Graph.Inverse, 2 * table.Least}
	r := &run{p, m, table, routing.NewMover(p.Graph, b)}
	paper := p.Options.Constants == option.Paper
	for {
		congestion := table.Sum(r.mover.Flow)
		table.Keep(congestion)
		b.ceiling = max(b.ceiling, congestion*(1+leastSlack))
		mean := r.mover.Reprice()
		bound := m.Certify(r.mover.Length)
		if !m.Round(table.Least) || paper && table.Least <= (1+p.Options.Epsilon)*m.Bound() {
			return table.Kept(), nil
		}
		if mean-bound < congestion-mean {
			b.ceiling = max((b.ceiling+congestion)/2, congestion*(1+leastSlack))
			r.mover.Reprice()
		}
		m.Work.ShortestPaths += int64(len(p.Sources))
		if paper {
			r.stepTogether()
		} else {
			r.stepInTurn()
		}
	}
}

func (r *run) stepTogether() {
	shortest := r.p.ShortestRouting(r.mover.Length)
	for i, paths := range shortest {
		r.mover.Withdraw(r.table.Paths[i])
		r.mover.Propose(paths[0].Links, paths[0].Flow)
	}
	share := r.mover.Search()
	r.mover.Apply(share)
	for i, paths := range shortest {
		r.table.Blend(i, share, paths)
	}
}

func (r *run) stepInTurn() {
	tree := graph.NewTree(r.p.Graph)
	shortest := make([]network.Path, 1)
	for _, span := range r.p.Sources {
		if r.m.Cancelled() {
			return
		}
		tree.Grow(r.p.Commodities[span.Lo].From, r.mover.Length)
		for i := span.Lo; i < span.Hi; i++ {
			c, held := r.p.Commodities[i], r.table.Paths[i]
			shortest[0] = network.Path{Links: tree.AppendPath(shortest[0].Links[:0], c.To), Flow: c.Amount}
			if len(held) == 1 && slices.Equal(held[0].Links, shortest[0].Links) {
				continue
			}
			r.mover.Withdraw(held)
			r.mover.Propose(shortest[0].Links, c.Amount)
			share := r.mover.Search()
			r.mover.Apply(share)
			r.table.Blend(i, share, shortest)
		}
	}
}
