package main

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/solve/methods/child"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

var variants = flag.Uint64("variants", 2, "how many shaken variants of Abilene the Python example gets; the Go one gets ten times as many")

// shaken returns Abilene itself for seed 0. Otherwise it draws capacities, demands
// and the unit, and fails a link.
func shaken(t *testing.T, seed uint64) *network.Instance {
	in, _ := testnet.Shared(t, "Abilene")
	if seed == 0 {
		return in
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for e := range in.Links {
		in.Links[e].Capacity *= math.Exp(random.NormFloat64())
	}
	for i := range in.Demands {
		in.Demands[i].Amount *= math.Exp(random.NormFloat64())
	}
	in.Links[random.IntN(len(in.Links))].Capacity = 0
	return testnet.Scaled(in, math.Exp(10*random.NormFloat64()), math.Exp(10*random.NormFloat64()))
}

func certifies(t *testing.T, name string, variants uint64) {
	var rounds []int
	for seed := range variants + 1 {
		in := shaken(t, seed)
		r, err := algorithms.Solve(t.Context(), in, algorithms.Options{Algorithm: name, Gap: 0.05, MaxRounds: 5000})
		if err == nil {
			err = network.Verify(in, r)
		}
		if err != nil {
			t.Fatalf("variant %d: %v", seed, err)
		} else if r.Gap > 0.05 {
			t.Errorf("variant %d has a gap of %v after %d rounds", seed, r.Gap, r.Rounds)
		}
		rounds = append(rounds, r.Rounds)
	}
	t.Logf("rounds: %d on Abilene, %d in the median, %d at most", rounds[0], slices.Sorted(slices.Values(rounds))[len(rounds)/2], slices.Max(rounds))
}

func TestTheGoExampleCertifiesAbileneAndItsShakenVariants(t *testing.T) {
	_ = algorithms.Register(nudge) // a repeated test has done so
	certifies(t, nudge.Name, 10**variants)
}

func TestThePythonExampleDoesToo(t *testing.T) {
	_ = registry.AddCommand(child.Command{Name: "python", Args: []string{testnet.Python(t), "../python/agent.py"}, Timeout: 2 * time.Minute})
	defer child.StopAll()
	certifies(t, "python", *variants)
}
