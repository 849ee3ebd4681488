package weights

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

func TestIncrementalFlowsMatchFreshOnes(t *testing.T) {
	torus, err := generate.Torus(5, 6)
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(200) {
		in := testnet.Random(seed)
		if seed%50 == 0 {
			if in, err = torus.Permutations(2, seed); err != nil {
				t.Fatal(err)
			}
		}
		walk(t, in, seed)
	}
}

// walk makes random changes, keeps some and undoes others.
func walk(t *testing.T, in *network.Instance, seed uint64) {
	g, random := graph.New(in), rand.New(rand.NewPCG(seed, 0))
	s := newState(g, newTargets(g, spf.Targets(in)))
	s.reset(t.Context(), slices.Repeat([]int32{2}, g.Links))
	for step := range 5 * g.Links {
		if e := random.IntN(g.Links); g.Usable(e) {
			s.set(int32(e), 1+random.Int32N(5))
		}
		switch random.IntN(4) {
		case 0:
			s.commit()
		case 1:
			s.undo()
		}
		weights := make([]float64, g.Links)
		for e, w := range s.weight {
			weights[e] = float64(w)
		}
		table, err := spf.NewTable(in, weights)
		if err != nil {
			t.Fatal(err)
		}
		for e, want := range table.Flows() {
			if math.Abs(s.flow[e]-want) > 1e-9 {
				t.Fatalf("seed %d, step %d: link %d has %v, want %v", seed, step, e, s.flow[e], want)
			}
		}
	}
}
