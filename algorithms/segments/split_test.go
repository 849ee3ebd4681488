package segments_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/internal/solve/methods/multipliers"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

// splitOptimum solves the LP in which each demand mixes its options. The variables
// are the congestion, a slack for each link, and the part on each option.
func splitOptimum(t *testing.T, options [][][]float64) float64 {
	t.Helper()
	links := len(options[0][0])
	columns := 1 + links + len(slices.Concat(options...))
	a, b, cost := mat.NewDense(links+len(options), columns, nil), make([]float64, links+len(options)), make([]float64, columns)
	for e := range links {
		a.Set(e, 0, -1)
		a.Set(e, 1+e, 1)
	}
	column := 1 + links
	for i, own := range options {
		for _, loads := range own {
			a.SetCol(column, slices.Concat(loads, make([]float64, len(options))))
			a.Set(links+i, column, 1)
			column++
		}
		b[links+i] = 1
	}
	cost[0] = 1
	optimum, _, err := lp.Simplex(cost, a, b, 1e-10, nil)
	if err != nil {
		t.Fatal(err)
	}
	return optimum
}

func withWeights(in *network.Instance, weights []float64) *network.Instance {
	for e, weight := range weights {
		in.Links[e].Weight = weight
	}
	return in
}

func TestTheSplitProblemAndTheBoundMatchTheLP(t *testing.T) {
	skipIfShort(t)
	aboveFree := 0
	for seed := range uint64(40) {
		in, weights, options := tiny(t, seed)
		want := splitOptimum(t, options)
		for _, algorithm := range []string{algorithms.DefaultSequential, algorithms.DefaultBillboard} {
			r, err := algorithms.Solve(t.Context(), withWeights(in, weights), algorithms.Options{Algorithm: algorithm, MaxSegments: 2, Gap: 1e-3})
			if err == nil {
				_, err = verify.Result(t.Context(), in, r)
			}
			if err != nil {
				t.Fatalf("seed %d, %s: %v", seed, algorithm, err)
			}
			if r.Status != network.Converged || r.LowerBound > want*(1+1e-7) || r.Congestion < want*(1-1e-7) {
				t.Errorf("seed %d, %s: %s between %v and %v, and the LP gives %v", seed, algorithm, r.Status, r.LowerBound, r.Congestion, want)
			}
		}
		if r, _ := optimize(t, segments.Options{MaxSegments: 2, MaxRounds: 100}, in); r.LowerBound < 0.998*want {
			t.Errorf("seed %d: the bound is %v, and the LP gives %v", seed, r.LowerBound, want)
		}
		if want > 1.01*testnet.Optimum(t, in) {
			aboveFree++
		}
	}
	if aboveFree < 5 {
		t.Errorf("only %d bounds are above that of free splitting", aboveFree)
	}
}

func TestRestoredAgentsPostTheSameBits(t *testing.T) {
	for seed := range uint64(5) {
		in := testnet.Shaken(seed).FilterDemands(func(i int) bool { return i < 200 })
		p, err := solver.NewProblem(withWeights(in, smallWeights(in, rand.New(rand.NewPCG(seed, 0)))), algorithms.Options{MaxSegments: 3})
		if err != nil {
			t.Fatal(err)
		}
		method, err := multipliers.NewMethod(rounds.CommonOf(p))
		if err != nil {
			t.Fatal(err)
		}
		agents, board := method.Agents(p.Commodities, nil), method.First(nil)
		for round := range 10 {
			restored, post, other := method.Agents(p.Commodities, nil), make([]int64, method.Width()), make([]int64, method.Width())
			if err := restored.Restore(agents.Checkpoint()); err != nil {
				t.Fatal(err)
			}
			agents.Step(board.Notice, post)
			if restored.Step(board.Notice, other); !slices.Equal(post, other) {
				t.Fatalf("seed %d: the posts differ in round %d", seed, round)
			}
			board = method.Next(board, post)
		}
	}
}
