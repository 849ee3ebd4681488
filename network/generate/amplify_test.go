package generate_test

import (
	"errors"
	"math"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

func TestComposeMultipliesOptima(t *testing.T) {
	for seed := range uint64(20) {
		outer, inner := testnet.Random(seed), testnet.Random(seed+100)
		outer.Demands, inner.Demands = outer.Demands[:1], inner.Demands[:1]
		product, err := generate.Compose(outer, inner)
		if err != nil {
			t.Fatal(err)
		}
		r, err := algorithms.Solve(t.Context(), product, algorithms.Options{Gap: 1e-3})
		if want := testnet.Optimum(t, outer) * testnet.Optimum(t, inner); err != nil || math.Abs(r.Congestion/want-1) > 1.1e-3 {
			t.Errorf("seed %d: %v, want an optimum of %v", seed, err, want)
		}
	}
}

func TestRoutingWorstCasesRefuseBadArguments(t *testing.T) {
	second := func(_ *network.Instance, err error) error { return err }
	for i, err := range []error{
		second(generate.Amplify(nil, -1)), second(generate.Amplify(nil, 1000)),
		second(generate.Amplify(testnet.Example(t), 0)), second(generate.Amplify(testnet.Example(t), 1)),
		second(generate.FurcationTree(1, 3)), second(generate.FurcationTree(3, 0)), second(generate.FurcationTree(100, 100)),
	} {
		if !errors.Is(err, network.ErrInvalid) {
			t.Errorf("case %d: got %v", i, err)
		}
	}
}
