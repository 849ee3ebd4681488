package failures_test

import (
	"math/rand/v2"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func TestRandomWaypointsVerifyUnderEveryFailure(t *testing.T) {
	steered := 0
	for seed := range uint64(40) {
		in, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 0))
		opts := failures.Options{EachLink: true, EachNode: true, Weights: ecmp.UnitWeights(in)}
		for i, d := range in.Demands {
			var waypoints []string
			for _, v := range random.Perm(len(in.Nodes))[:2] {
				if v != d.From && v != d.To && !in.Nodes[v].NoTransit {
					waypoints = append(waypoints, in.Nodes[v].ID)
				}
			}
			if waypoints != nil {
				opts.Steered, steered = append(opts.Steered, failures.Steered{Demand: i, Waypoints: waypoints}), steered+1
			}
		}
		r, err := failures.Sweep(t.Context(), in, opts)
		if err == nil {
			err = failures.Verify(t.Context(), in, r)
		}
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
	if steered < 40 {
		t.Errorf("only %d demands were steered", steered)
	}
}
