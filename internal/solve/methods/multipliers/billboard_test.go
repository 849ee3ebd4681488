package multipliers

import (
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func drawProblem(t *testing.T, seed uint64, info option.ObjectiveInfo) *solver.Problem {
	t.Helper()
	in, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 2))
	testnet.Attribute(in, random)
	testnet.LimitPaths(in, random)
	for i := 0; info.Name != option.MaxFlowUncapped && i < len(in.Demands); i++ {
		in.DemandAttrs.Priority = append(in.DemandAttrs.Priority, 1+random.IntN(2))
	}
	p, err := solver.NewProblem(in, option.Options{Objective: info.Name})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Every agent is alone in its shard here, and is rebuilt from a checkpoint each round.
func TestBoardsDependOnNeitherShardsNorCheckpoints(t *testing.T) {
	for _, info := range option.Objectives() {
		for seed := range uint64(4) {
			p := drawProblem(t, seed, info)
			method, err := NewMethod(rounds.CommonOf(p))
			if err != nil {
				t.Fatal(err)
			}
			whole, board, saved := rounds.NewLocal(method, p, 1), method.First(nil), make([][]byte, len(p.Commodities))
			for board.Round < 150 && board.Verdict(p.Options) == "" {
				sum := make([]int64, method.Width())
				for i := range saved {
					alone := rounds.AgentsOf(method, p, solver.Span{Lo: i, Hi: i + 1})
					if saved[i] != nil {
						if err := alone.Restore(saved[i]); err != nil {
							t.Fatal(err)
						}
					}
					alone.Step(board.Notice, sum)
					saved[i] = alone.Checkpoint()
				}
				board = rounds.Advance(method, p.Options, board, sum)
				if whole.Step(); !reflect.DeepEqual(board, whole.Board) {
					t.Fatalf("%s, seed %d: the boards of round %d differ", info.Name, seed, board.Round)
				}
			}
			for size := range saved[0] {
				if rounds.AgentsOf(method, p, solver.Span{Hi: 1}).Restore(saved[0][:size]) == nil {
					t.Errorf("%s, seed %d: a checkpoint cut to %d bytes was accepted", info.Name, seed, size)
				}
			}
		}
	}
}

func TestPostedSumsAreExactOverAllMagnitudes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		p, want := post{sums: make([]int64, sumWords)}, new(big.Float).SetPrec(4000)
		huge := math.Ldexp(random.Float64(), random.IntN(400))
		for _, x := range []float64{huge, math.Ldexp(random.Float64()-0.5, -random.IntN(400)), -huge, random.Float64() / 1e100} {
			p.add(&tally{sums: []float64{x}})
			want.Add(want, big.NewFloat(x))
		}
		exact, _ := want.Float64()
		if got := p.read(&tally{sums: []float64{0}}).sums[0]; math.Abs(got-exact) > 1e-15*math.Abs(exact) {
			t.Fatalf("the sum is %v, want %v", got, exact)
		}
	}
}
