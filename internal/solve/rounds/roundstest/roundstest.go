// Package roundstest checks the promises of a [rounds.Method] that the cluster
// relies on.
package roundstest

import (
	"math"
	"reflect"
	"testing"

	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Check plays up to so many steps twice: in one shard, and with every agent in a
// shard of its own that is rebuilt from a checkpoint every few steps. Boards and
// routes must agree bit for bit, and each board must describe a true flow.
func Check(t testing.TB, build func(rounds.Common) (rounds.Method, error), p *solver.Problem, steps int) {
	t.Helper()
	method, err := build(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	whole := rounds.NewLocal(method, p, 1)
	shards := rounds.Split(p, len(p.Commodities))
	apart := make([]rounds.Agents, len(shards))
	board := method.First(p.StartPrices)
	for step := 0; step < steps && !board.Exhausted; step++ {
		sum := make([]int64, method.Width())
		for s, shard := range shards {
			if step == 0 {
				apart[s] = rounds.AgentsOf(method, p, shard)
			}
			if (step+s)%3 == 0 {
				saved := apart[s].Checkpoint()
				apart[s] = rounds.AgentsOf(method, p, shard)
				if err := apart[s].Restore(saved); err != nil {
					t.Fatalf("step %d: %v", step, err)
				}
			}
			apart[s].Step(board.Notice, sum)
		}
		board = rounds.Advance(method, p.Options, board, sum)
		if whole.Step(); !reflect.DeepEqual(board, whole.Board) {
			t.Fatalf("%s, step %d: the board depends on the shards or on a checkpoint", p.Instance.Name, step)
		}
		var routes [][]network.Path
		for _, agents := range apart {
			routes = append(routes, agents.Routes(board.Notice)...)
		}
		if !reflect.DeepEqual(routes, whole.Routes()) {
			t.Fatalf("%s, step %d: the routes depend on the shards or on a checkpoint", p.Instance.Name, step)
		}
		checkBoard(t, p, board, routes)
	}
	if rounds.AgentsOf(method, p, shards[0]).Restore([]byte{0xff}) == nil {
		t.Error("a checkpoint of an unknown version was accepted")
	}
}

func checkBoard(t testing.TB, p *solver.Problem, board *rounds.Board, routes [][]network.Path) {
	t.Helper()
	result := p.Result(routes, board.Price, board.LowerBound)
	if err := network.Verify(p.Instance, result); err != nil {
		t.Fatalf("%s, round %d: %v", p.Instance.Name, board.Round, err)
	}
	if math.Abs(result.Congestion-board.Congestion) > network.Tolerance*result.Congestion {
		t.Fatalf("%s, round %d: the board has congestion %v and the routes %v", p.Instance.Name, board.Round, board.Congestion, result.Congestion)
	}
}
