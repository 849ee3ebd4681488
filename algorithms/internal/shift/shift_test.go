package shift

import (
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/rounds"
	"github.com/mcfboard/mcfboard/internal/rounds/roundstest"
	"github.com/mcfboard/mcfboard/internal/solver"
	"github.com/mcfboard/mcfboard/internal/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

func problem(t testing.TB, in *network.Instance, opts option.Options) *solver.Problem {
	t.Helper()
	p, err := solver.NewProblem(in, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestBitsDependOnNeitherShardsNorCheckpoints(t *testing.T) {
	for seed := range uint64(60) {
		roundstest.Check(t, New, problem(t, testnet.Random(seed), option.Options{}), 25)
	}
	roundstest.Check(t, New, problem(t, testnet.Example(t), option.Options{}), 60)
	// Ties everywhere, many agents per source, and tries that get compacted.
	torus, err := generate.Torus(4, 5)
	if err != nil {
		t.Fatal(err)
	}
	in, err := torus.Gravity(1)
	if err != nil {
		t.Fatal(err)
	}
	roundstest.Check(t, New, problem(t, in, option.Options{}), 40)
	upsilon, start, err := generate.Upsilon(6)
	if err != nil {
		t.Fatal(err)
	}
	roundstest.Check(t, New, problem(t, upsilon, option.Options{Start: start}), 40)
}

// midRun returns a run of the example after a few rounds, and its one shard's agents.
func midRun(t testing.TB) (rounds.Method, *solver.Problem, rounds.Agents, *rounds.Board) {
	p := problem(t, testnet.Example(t), option.Options{})
	method, err := New(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	agents, board := method.Agents(p.Commodities, nil), method.First(nil)
	for range 5 {
		sum := make([]int64, method.Width())
		agents.Step(board.Notice, sum)
		board = method.Next(board, sum)
	}
	return method, p, agents, board
}

func TestRestoreRefusesATruncatedOrForeignCheckpoint(t *testing.T) {
	method, p, agents, _ := midRun(t)
	saved := agents.Checkpoint()
	for size := range len(saved) {
		if method.Agents(p.Commodities, nil).Restore(saved[:size]) == nil {
			t.Fatalf("%d of %d bytes were accepted", size, len(saved))
		}
	}
	if method.Agents(p.Commodities[1:], nil).Restore(saved) == nil {
		t.Error("the checkpoint of other commodities was accepted")
	}
}

// FuzzRestore checks that agents which accept a checkpoint can go on from it.
func FuzzRestore(f *testing.F) {
	method, p, agents, board := midRun(f)
	f.Add(agents.Checkpoint())
	f.Fuzz(func(t *testing.T, saved []byte) {
		restored := method.Agents(p.Commodities, nil)
		if restored.Restore(saved) != nil {
			return
		}
		restored.Step(board.Notice, make([]int64, method.Width()))
		if got := len(restored.Routes(board.Notice)); got != len(p.Commodities) {
			t.Errorf("routes for %d of %d commodities", got, len(p.Commodities))
		}
	})
}
