package upgrade_test

import (
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

var shaken = flag.Uint64("shaken", 16, "how many shaken networks to upgrade")

func TestShakenNetworksConverge(t *testing.T) {
	skipIfShort(t)
	for seed := range *shaken {
		in, random := testnet.Shaken(seed), rand.New(rand.NewPCG(seed, 2))
		best, err := algorithms.Solve(t.Context(), in, algorithms.Options{NoShorten: true})
		if err != nil {
			t.Fatal(err)
		}
		needs := upgrade.Requirements{Target: min(max(best.LowerBound*(0.2+0.8*random.Float64()), 1e-9), 1e9), Duplex: seed%3 == 0}
		needs.Failures.EachLink = seed%2 == 0 && len(in.Links) <= 100
		if r, _ := plan(t, []*network.Instance{in}, upgrade.Options{Requirements: needs}); r.Status != network.Converged {
			t.Errorf("seed %d: %s at a gap of %v after %d rounds", seed, r.Status, r.Gap, r.Rounds)
		}
	}
}
