package outside

import (
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// An agent holds the checked parts of its last move.
type agent struct {
	solver.Commodity
	// paths is empty only before round 1.
	paths        []network.Path
	memory, sums []float64
}

type shard struct {
	*adapter
	agents []agent
	trees  [probes]*graph.Tree
	// visited has, for each node, the number of the last path that was seen to cross it.
	visited      []int
	pathsChecked int
}

func (a *adapter) Agents(own []solver.Commodity, start [][]network.Path) rounds.Agents {
	s := &shard{adapter: a, agents: make([]agent, len(own)), visited: make([]int, a.g.Nodes)}
	for i := range s.trees {
		s.trees[i] = graph.NewTree(a.g)
	}
	for i, c := range own {
		if s.agents[i].Commodity = c; start != nil {
			s.agents[i].paths = carrying(start[i])
		}
	}
	return s
}

func (s *shard) Step(numbers []float64, into []int64) {
	n, total, flowScale := s.decode(numbers), s.split(into), s.flowScale()
	for i := range s.agents {
		a := &s.agents[i]
		for p, tree := range s.trees {
			if i == 0 || a.From != s.agents[i-1].From {
				tree.Grow(a.From, n.probes[p])
			}
			total.costs.add(p, a.Amount*tree.Dist[a.To])
		}
		if len(n.boards) > 0 {
			s.act(a, n.boards, total)
		} else if len(a.paths) == 0 {
			a.paths = []network.Path{{Links: s.trees[0].AppendPath(nil, a.To), Flow: a.Amount}}
		}
		for _, path := range a.paths {
			for _, e := range path.Links {
				total.flow[e] += flowScale.Fix(path.Flow)
			}
		}
		for k, x := range a.sums {
			total.own.add(k, x)
		}
	}
}

// act lets the method move an agent, unless it sleeps.
func (s *shard) act(a *agent, boards []method.Board, total post) {
	age, awake := s.late.Draw(boards[0].Round, a.ID)
	if !awake {
		return
	}
	own := method.Commodity{
		Index: int(a.ID), Demand: network.Demand{From: int(a.From), To: int(a.To), Amount: a.Amount}, Paths: a.paths, Memory: a.memory,
	}
	var move method.Move
	err := protect(func() (err error) {
		if move, err = s.stepper.Step(own, boards[min(age, len(boards)-1)]); err != nil {
			return err
		}
		return s.check(a.Commodity, move)
	})
	if err != nil {
		rounds.Fail(fmt.Errorf("method %s, round %d, demand %d (%s to %s): %w",
			s.name, boards[0].Round+1, a.ID, s.nodeName(a.From), s.nodeName(a.To), err))
	}
	a.paths, a.memory, a.sums = carrying(move.Paths), copyOf(move.Memory), copyOf(move.Sums)
	scale := s.shareScale()
	for e, share := range s.sharesOf(move.Lengths) {
		total.shares[e] += scale.Fix(share)
	}
}

// carrying returns a deep copy of the paths that have flow.
func carrying(paths []network.Path) (kept []network.Path) {
	for _, path := range paths {
		if path.Flow > 0 {
			kept = append(kept, network.Path{Links: slices.Clone(path.Links), Flow: path.Flow})
		}
	}
	return kept
}

// copyOf returns nil for no numbers, as a checkpoint does.
func copyOf(numbers []float64) []float64 { return append([]float64(nil), numbers...) }

func (s *shard) Routes([]float64) [][]network.Path {
	routes := make([][]network.Path, len(s.agents))
	for i, a := range s.agents {
		routes[i] = carrying(a.paths)
	}
	return routes
}
