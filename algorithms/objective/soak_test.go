package objective_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

var (
	soakFrom  = flag.Uint64("soak.from", 0, "the first seed of TestSoak")
	soakSeeds = flag.Uint64("soak.seeds", 7, "how many seeds TestSoak draws for each objective and method")
	soakGap   = flag.Float64("soak.gap", 0, "the gap of TestSoak (default: 1e-4 for equalize, 0.01 for shift and for max-min fairness)")
)

// drawProblem returns a network at a load around its capacity. Seeds take turns at
// tiny and shaken networks, and draw priorities and limits on paths.
func drawProblem(t testing.TB, seed uint64, info option.ObjectiveInfo) (*network.Instance, algorithms.Options) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 17))
	in := testnet.Random(seed / 2)
	if seed%2 == 1 {
		in = testnet.Shaken(seed / 2)
	}
	plain, err := algorithms.Solve(t.Context(), in, algorithms.Options{NoShorten: true})
	if err != nil {
		t.Fatal(err)
	}
	loads := []float64{0.3, 0.7, 0.9, 0.97, 1.2}
	if info.Elastic || info.Name == option.Equilibrium {
		loads = []float64{0.8, 1.3, 2, 4, 20}
	}
	in = testnet.Scaled(in, 1, loads[random.IntN(len(loads))]/plain.Congestion)
	testnet.Attribute(in, random)
	opts := algorithms.Options{Objective: info.Name}
	switch limit := random.IntN(6); {
	case limit == 0:
		opts.MaxStretch = 1 + random.Float64()
	case limit == 1 || info.Name == option.Congestion && limit > 2:
		opts.MaxHops = mostHopsNeeded(in) + random.IntN(2)
	case limit == 2:
		testnet.LimitPaths(in, random)
	}
	if classes := random.IntN(4); classes > 1 && info.Elastic && info.Name != option.MaxFlowUncapped {
		for range in.Demands {
			in.DemandAttrs.Priority = append(in.DemandAttrs.Priority, 1+random.IntN(classes))
		}
	}
	return in, opts
}

// TestSoak wants every solve to end with a true answer.
func TestSoak(t *testing.T) {
	for _, method := range []struct {
		name string
		gap  float64
	}{{algorithms.DefaultSequential, 1e-4}, {algorithms.DefaultBillboard, 0.01}} {
		for _, info := range option.Objectives() {
			t.Run(fmt.Sprintf("%s/%s", method.name, info.Name), func(t *testing.T) {
				var rounds []int
				for seed := *soakFrom; seed < *soakFrom+*soakSeeds; seed++ {
					in, opts := drawProblem(t, seed, info)
					opts.Algorithm, opts.Gap = method.name, cmp.Or(*soakGap, method.gap)
					if info.Name == option.MaxMinFair && *soakGap == 0 {
						opts.Gap = option.DefaultGap // a finer one makes for many more levels
					}
					rounds = append(rounds, soakOne(t, seed, in, opts))
				}
				slices.Sort(rounds)
				t.Logf("rounds: median %d, nine in ten %d, most %d", rounds[len(rounds)/2], rounds[len(rounds)*9/10], rounds[len(rounds)-1])
			})
		}
	}
}

func soakOne(t *testing.T, seed uint64, in *network.Instance, opts algorithms.Options) (rounds int) {
	t.Helper()
	r, err := algorithms.Solve(t.Context(), in, opts)
	if err == nil {
		err = objective.Verify(in, r)
	}
	if err != nil {
		t.Errorf("seed %d: %v", seed, err)
		return 0
	}
	if r.Status != network.Converged && r.Status != network.Infeasible {
		t.Errorf("seed %d (%d links, %d demands, priorities %v): %s after %d rounds, at a gap of %.3g",
			seed, len(in.Links), len(in.Demands), in.DemandAttrs.Priority != nil, r.Status, r.Rounds, r.Gap)
	}
	return r.Rounds
}

// mostHopsNeeded returns the least limit on hops that leaves every demand a path.
func mostHopsNeeded(in *network.Instance) int {
	return int(slices.Max(in.Distances(slices.Repeat([]float64{1}, len(in.Links)))))
}
