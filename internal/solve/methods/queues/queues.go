// Package queues simulates the algorithms with decisions at the nodes, from
// §8.4.1 of Christofi's thesis (2016). Each end of a link has a queue for each
// commodity. In a round sources add flow, every link evens out the queues at its
// two ends as far as its capacity allows, targets remove flow, and every node
// levels its queues.
//
// The text decides whether given demands can be routed. Three things are added
// here to find the least congestion, and none of them informs a link's decision:
//   - The multipliers of the links' capacities, averaged, are the certificate.
//   - Demands are divided by a little more than the best lower bound. If that is
//     too much for the network, the queues grow until they prove a higher bound.
//   - The flow handed in is what recently reached each target, traced back to its
//     source and scaled to the demand, so nothing is left in a queue.
//
// Time per round and memory are in proportion to commodities times links.
package queues

import (
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// AwerbuchLeighton is the algorithm of Awerbuch and Leighton (1993), whose links
// minimize the sum of the squares of their queues.
func AwerbuchLeighton(p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	return solve(p, m, func() potential { return newSquares(p, 1) })
}

// SecondOrder is the method of Muthukrishnan and Suel: AwerbuchLeighton, but a
// link goes on with part of what it sent in the round before, by (8.4). As a link
// may then send more than its queue holds, queues can be negative.
func SecondOrder(p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	momentum := 1.98
	if isPaper(p) {
		momentum = 1.95
	}
	return solve(p, m, func() potential { return newSquares(p, momentum) })
}

// Exponential is the algorithm of Awerbuch and Leighton (1994), whose links
// minimize the sum of exp(α·queue), and whose sources have overflow buffers.
func Exponential(p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	return solve(p, m, func() potential { return newExponentials(p) })
}

func isPaper(p *solver.Problem) bool { return p.Options.Constants == option.Paper }

// maxCells bounds commodities times the links and nodes, at about 4 GiB.
const maxCells = 1 << 27

func solve(p *solver.Problem, m *solver.Monitor, build func() potential) ([][]network.Path, error) {
	g := p.Graph
	if cells := float64(len(p.Commodities)) * float64(g.Links+g.Nodes); cells > maxCells {
		return nil, network.Invalidf("%s keeps a queue for each commodity at each link, and %d commodities on %d links are too many; use equalize",
			p.Options.Algorithm, len(p.Commodities), g.Links)
	}
	s, best := newSimulation(p, build()), newObserver(p, m)
	for round, review := 1, 1; ; round++ {
		s.round(divisor(p, m.Bound(), best.congestion))
		if round == review {
			best.review(s)
			review += max(8, round/16)
		}
		// With paper constants the demands are within 1+3ε of a bound, and come no nearer.
		if !m.Round(best.congestion) || best.congestion <= m.Bound()*(1+finalGap(p)) {
			return best.routes, nil
		}
	}
}

func finalGap(p *solver.Problem) float64 {
	if isPaper(p) {
		return 3 * p.Options.Epsilon
	}
	return 0
}

// divisor returns the number by which demands are divided before sources add them.
func divisor(p *solver.Problem, bound, congestion float64) float64 {
	if isPaper(p) {
		// Sources add 1+ε times demands that are meant to fit 1+3ε times.
		return bound * (1 + 3*p.Options.Epsilon) / (1 + p.Options.Epsilon)
	}
	return bound + min(congestion-bound, bound)/10
}
