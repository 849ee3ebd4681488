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
		if len(a.paths) == 0 {
			a.paths = []network.Path{{Links: s.trees[0].AppendPath(nil, a.To), Flow: a.Amount}}
		}
	}
	if len(n.boards) > 0 {
		s.act(n.boards, total)
	}
	for _, a := range s.agents {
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

// A BatchStepper steps several agents on one board faster than one by one.
type BatchStepper interface {
	// StepAll passes each agent's move to the batch, in order, until an error.
	StepAll(Batch) error
}

// A Batch is agents that read the same board.
type Batch struct {
	Board  method.Board
	Agents []method.Commodity
	Accept func(method.Move) error
}

// batchSize bounds what is in flight.
const batchSize = 256

// oneByOne is the BatchStepper of any other method.
type oneByOne struct{ method.Stepper }

func (s oneByOne) StepAll(b Batch) error {
	for _, own := range b.Agents {
		move, err := s.Step(own, b.Board)
		if err == nil {
			err = b.Accept(move)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// act lets the method move each agent that is awake, on the board that it draws.
func (s *shard) act(boards []method.Board, total post) {
	round, readers := boards[0].Round, make([][]*agent, len(boards))
	for i := range s.agents {
		if age, awake := s.late.Draw(round, s.agents[i].ID); awake {
			age = min(age, len(boards)-1)
			readers[age] = append(readers[age], &s.agents[i])
		}
	}
	for age, all := range readers {
		for agents := range slices.Chunk(all, batchSize) {
			if a, err := s.move(agents, boards[age], total); err != nil {
				rounds.Fail(fmt.Errorf("method %s, round %d, demand %d (%s to %s): %w",
					s.name, round+1, a.ID, s.nodeName(a.From), s.nodeName(a.To), err))
			}
		}
	}
}

// move steps one batch. With an error it returns the agent whose turn it was.
func (s *shard) move(agents []*agent, board method.Board, total post) (*agent, error) {
	batch, moved, scale := Batch{Board: board, Agents: make([]method.Commodity, len(agents))}, 0, s.shareScale()
	for i, a := range agents {
		batch.Agents[i] = method.Commodity{
			Index: int(a.ID), Demand: network.Demand{From: int(a.From), To: int(a.To), Amount: a.Amount}, Paths: a.paths, Memory: a.memory,
		}
	}
	batch.Accept = func(move method.Move) error {
		a := agents[moved]
		if err := s.check(a.Commodity, move); err != nil {
			return err
		}
		a.paths, a.memory, a.sums = carrying(move.Paths), copyOf(move.Memory), copyOf(move.Sums)
		for e, share := range s.sharesOf(move.Lengths) {
			total.shares[e] += scale.Fix(share)
		}
		moved++
		return nil
	}
	err := protect(func() error { return s.stepper.StepAll(batch) })
	return agents[min(moved, len(agents)-1)], err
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
