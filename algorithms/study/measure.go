package study

import (
	"context"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/methods/descent"
	"github.com/mcfboard/mcfboard/internal/solve/methods/shift"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

func (s Study) measure(ctx context.Context, c curve, l int, opts Options) (Row, error) {
	p, method, err := s.setUp(c, l, opts)
	if err != nil {
		return Row{}, err
	}
	row := s.describe(c, p, opts)
	play := everyAgent
	if c.symmetric() {
		play = oneAgent
	}
	step := play(method, p)
	// The first round posts the starting flow.
	step()
	for row.Rounds < opts.MaxRounds && ctx.Err() == nil {
		board := step()
		row.Rounds++
		if s == FirstPhase {
			row.Reached = descent.Phases(board) > 0
		} else {
			row.Reached = board.Congestion <= 1+opts.Epsilon
		}
		if row.Reached || board.Exhausted {
			return row, nil
		}
	}
	return row, ctx.Err()
}

func (s Study) setUp(c curve, l int, opts Options) (*solver.Problem, rounds.Method, error) {
	build := generate.Upsilon
	if s == Rerouting {
		build = generate.UpsilonPrime
	}
	in, start, err := build(l)
	if err != nil {
		return nil, nil, err
	}
	o := c.variant
	o.Constants, o.Epsilon, o.Seed, o.Start = option.Paper, opts.Epsilon, opts.Seed, start
	var method func(rounds.Common) (rounds.Method, error)
	switch {
	case c.incremental != nil:
		method, o.Start = c.incremental.Method, nil
	case c.rerouting != nil:
		rerouting := *c.rerouting
		rerouting.Step = opts.Step
		method = rerouting.Method
	default:
		method, o.Constants = shift.New, option.Tuned
	}
	p, err := solver.NewProblem(in, o)
	if err != nil {
		return nil, nil, err
	}
	if !p.Plain() {
		return nil, nil, network.Invalidf("a study cannot keep to limits on the paths of demands")
	}
	m, err := method(rounds.CommonOf(p))
	return p, m, err
}

// describe returns a run's row, but for what is measured.
func (s Study) describe(c curve, p *solver.Problem, opts Options) Row {
	row := Row{Study: s, Algorithm: c.name, L: len(p.Commodities), Links: p.Graph.Links, Epsilon: opts.Epsilon, Source: c.source}
	x := symbols{l: float64(row.L), epsilon: row.Epsilon, logM: math.Log(float64(row.Links))}
	if c.rerouting != nil {
		x.growth, x.additive, x.decrease = descent.Rerouting{Step: opts.Step}.PrintedLimits(rounds.CommonOf(p), 1+opts.Epsilon)
		row.Step = x.growth
	}
	if c.theory != nil {
		row.Theory = c.theory(x)
	}
	return row
}

// everyAgent returns a function that plays a round and returns the board.
func everyAgent(method rounds.Method, p *solver.Problem) func() *rounds.Board {
	run := rounds.NewLocal(method, p, parallel.Workers())
	return func() *rounds.Board {
		run.Step()
		return run.Board
	}
}

// oneAgent is everyAgent for a deterministic method of package descent on Υ_L or
// Υ'_L. All agents there act alike, so it plays the first and copies its post to
// the others. The boards are the same bit for bit.
func oneAgent(method rounds.Method, p *solver.Problem) func() *rounds.Board {
	in, copies := p.Instance, int64(len(p.Commodities))
	firstLink := func(demand int) int {
		return slices.IndexFunc(in.Links, func(l network.Link) bool { return l.From == in.Demands[demand].From })
	}
	// The shared links come first, and then a block for each commodity.
	shared, block := firstLink(0), firstLink(1)-firstLink(0)
	agent := rounds.AgentsOf(method, p, solver.Span{Hi: 1})
	board, post := method.First(p.StartPrices), make([]int64, method.Width())
	multiply := func(sums []int64) {
		for i := range sums {
			sums[i] *= copies
		}
	}
	return func() *rounds.Board {
		clear(post)
		agent.Step(board.Notice, post)
		for vector := range slices.Chunk(post[:descent.LinkVectors*len(in.Links)], len(in.Links)) {
			multiply(vector[:shared])
			for own := range slices.Chunk(vector[shared+block:], block) {
				copy(own, vector[shared:])
			}
		}
		multiply(post[descent.LinkVectors*len(in.Links):])
		board = rounds.Advance(method, p.Options, board, post)
		return board
	}
}
