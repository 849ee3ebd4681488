package algorithms_test

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

// defaultGaps is what each default solver is held to on small networks.
var defaultGaps = map[string]float64{algorithms.DefaultSequential: 1e-9, algorithms.DefaultBillboard: 1e-4}

func solveDefault(t *testing.T, in *network.Instance, opts algorithms.Options) *network.Result {
	t.Helper()
	opts.MaxRounds = 3000
	r, err := algorithms.Solve(context.Background(), in, opts)
	if err != nil {
		t.Fatal(err)
	}
	if err := network.Verify(in, r); err != nil || r.Status != network.Converged {
		t.Fatalf("%s on %s: %s at a gap of %g; %v", r.Algorithm, in.Name, r.Status, r.Gap, err)
	}
	return r
}

func TestDefaultsAgreeWithAnLPInAnyUnits(t *testing.T) {
	for seed := range uint64(150) {
		in := testnet.Random(seed)
		optimum := testnet.Optimum(t, in)
		for _, unit := range [][2]float64{{1, 1}, {1e-3, 1e-3}, {1e12, 1e12}, {1e12, 1e-3}, {1e-25, 1e25}} {
			want := optimum * unit[1] / unit[0]
			for name, gap := range defaultGaps {
				r := solveDefault(t, testnet.Scaled(in, unit[0], unit[1]), algorithms.Options{Algorithm: name, Gap: gap})
				if r.LowerBound > want*(1+1e-9) || r.Congestion < want*(1-1e-9) {
					t.Fatalf("%s on %s in units %v: [%v, %v] misses %v", name, in.Name, unit, r.LowerBound, r.Congestion, want)
				}
			}
		}
	}
}

func TestDefaultsCopeWithQuantitiesFarApart(t *testing.T) {
	for seed := range uint64(200) {
		in, r := testnet.Random(seed), rand.New(rand.NewPCG(seed, 3))
		for e := range in.Links {
			in.Links[e].Capacity *= math.Pow(1e8, r.Float64())
		}
		for i := range in.Demands {
			in.Demands[i].Amount *= math.Pow(1e8, r.Float64())
		}
		for name := range defaultGaps {
			solveDefault(t, in, algorithms.Options{Algorithm: name, Gap: 1e-3})
		}
	}
}

func TestDefaultsGoOnAfterALinkFails(t *testing.T) {
	for name, gap := range defaultGaps {
		before := solveDefault(t, testnet.Example(t), algorithms.Options{Algorithm: name})
		for e := range before.Links {
			in := testnet.Example(t)
			in.Links[e].Capacity = 0
			cold := solveDefault(t, in, algorithms.Options{Algorithm: name, Gap: gap})
			warm := solveDefault(t, in, algorithms.Options{Algorithm: name, Gap: gap, Start: before})
			if math.Abs(warm.Congestion/cold.Congestion-1) > 2*gap {
				t.Errorf("%s without link %d: %v warm and %v cold", name, e, warm.Congestion, cold.Congestion)
			}
		}
	}
}

func TestDefaultsGiveTheSameBitsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, gap := range defaultGaps {
		var results []*network.Result
		for _, cores := range []int{1, 5} {
			runtime.GOMAXPROCS(cores)
			results = append(results, solveDefault(t, testnet.Example(t), algorithms.Options{Algorithm: name, Gap: gap}))
		}
		if !reflect.DeepEqual(results[0].Demands, results[1].Demands) || !reflect.DeepEqual(results[0].Links, results[1].Links) {
			t.Errorf("%s depends on the number of cores", name)
		}
	}
}

func TestDefaultsOnPublicNetworks(t *testing.T) {
	for _, ref := range testnet.References(t) {
		repetita := strings.HasSuffix(ref.Files[0], ".graph")
		if !repetita && !strings.HasSuffix(ref.Files[0], ".tntp") || testing.Short() && ref.Commodities > 2000 {
			continue
		}
		t.Run(ref.Name, func(t *testing.T) {
			in := ref.Load(t)
			ref.Check(t, in, solveDefault(t, in, algorithms.Options{Gap: 1e-4, NoShorten: true}), 1e-4)
			r := solveDefault(t, in, algorithms.Options{Algorithm: algorithms.DefaultBillboard, NoShorten: true})
			ref.Check(t, in, r, 0.01)
			if r.Rounds > 150 {
				t.Errorf("shift took %d rounds", r.Rounds)
			}
		})
	}
}

// From these starts the best new path saves barely more than half, and the gap
// is over 100%.
func TestDefaultsLeaveABadStart(t *testing.T) {
	for _, l := range []int{3, 4, 16} {
		in, start, err := generate.UpsilonPrime(l)
		if err != nil {
			t.Fatal(err)
		}
		for name := range defaultGaps {
			if r := solveDefault(t, in, algorithms.Options{Algorithm: name, Start: start}); math.Abs(r.Congestion-1) > 0.01 {
				t.Errorf("%s on %s: congestion %v, want 1", name, in.Name, r.Congestion)
			}
		}
	}
}

func TestAStoppedDefaultReturnsItsBestFlow(t *testing.T) {
	for name := range defaultGaps {
		for seed := range uint64(6) {
			in, best := testnet.Shaken(seed), math.Inf(1)
			for rounds := 1; rounds <= 30; rounds += 1 + rounds/10 {
				r, err := algorithms.Solve(t.Context(), in, algorithms.Options{Algorithm: name, Gap: 1e-9, MaxRounds: rounds, NoShorten: true})
				if err != nil {
					t.Fatal(err)
				}
				if r.Congestion > best*(1+1e-12) {
					t.Fatalf("%s on %s: %v after %d rounds, but %v after fewer", name, in.Name, r.Congestion, rounds, best)
				}
				best = r.Congestion
			}
		}
	}
}
