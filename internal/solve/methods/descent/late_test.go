package descent

import (
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/rounds/roundstest"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

func lateProblem(t *testing.T, in *network.Instance, opts option.Options) *solver.Problem {
	p, err := solver.NewProblem(in, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestLateAgentsKeepTheirBitsOnAnyShards(t *testing.T) {
	for seed := range uint64(12) {
		variant := []Rerouting{{}, {FreeDecrease: true}, {FreeDecrease: true, Balanced: true}}[seed%3]
		opts := option.Options{Stale: int(seed % 4), Sleep: 0.3, Seed: seed, Randomized: variant.Balanced}
		roundstest.Check(t, variant.Method, lateProblem(t, testnet.Random(seed), opts), 20)
	}
}

// A late agent does just what a punctual one would do on the board that it has drawn.
func TestALateAgentActsOnTheBoardThatItDraws(t *testing.T) {
	in := testnet.Example(t)
	p := lateProblem(t, in, option.Options{Stale: 3, Sleep: 0.25})
	late, _ := Rerouting{}.Method(rounds.CommonOf(p))
	punctual, _ := Rerouting{}.Method(rounds.CommonOf(lateProblem(t, in, option.Options{})))
	first := solver.Span{Hi: 1}
	run, agent, twin := rounds.NewLocal(late, p, 1), rounds.AgentsOf(late, p, first), rounds.AgentsOf(punctual, p, first)
	var notices [][]float64
	post, moves := make([]int64, late.Width()), 0
	for round := range 60 {
		notices = append(notices, run.Board.Notice)
		before := agent.Checkpoint()
		agent.Step(notices[round], post)
		if age, awake := rounds.AsynchronyOf(p.Options).Draw(round, p.Commodities[0].ID); round == 0 {
			twin.Step(notices[0], post)
		} else if awake {
			twin.Step(notices[max(1, round-age)], post)
		}
		if !slices.Equal(agent.Checkpoint(), twin.Checkpoint()) {
			t.Fatalf("they differ after board %d", round)
		}
		if !slices.Equal(before, agent.Checkpoint()) {
			moves++
		}
		run.Step()
	}
	if moves < 10 {
		t.Errorf("the agent moved only %d times", moves)
	}
}
