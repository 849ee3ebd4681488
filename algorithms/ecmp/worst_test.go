package ecmp_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

func worstCase(t testing.TB, s ecmp.Scenarios, r *network.Result, err error) *ecmp.WorstCase {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	var d ecmp.Details
	if err := cmp.Or(ecmp.VerifySeries(t.Context(), s.Series, r), r.DecodeExtra(&d)); err != nil {
		t.Fatalf("%s: %v", s.Series[0].Name, err)
	}
	return d.WorstCase
}

func weightsOf(r *network.Result) (weights []float64) {
	for _, link := range r.Links {
		weights = append(weights, link.Weight)
	}
	return weights
}

func TestWorstCasesOfRandomNetworksVerify(t *testing.T) {
	seeds := uint64(60)
	if testing.Short() {
		seeds = 4
	}
	for seed := range seeds {
		in := testnet.Random(seed)
		other := testnet.Scaled(in, 1, 1.5)
		other.Demands = other.Demands[len(other.Demands)/2:]
		s := ecmp.Scenarios{Series: []*network.Instance{other, in}[seed%2:], Failures: failures.Set{EachLink: true, EachNode: seed%3 == 0}}
		opts := ecmp.Options{MaxRounds: 3, Searches: 2}
		if seed%4 == 0 {
			opts.MaxChanges = new(1)
		}
		r, err := ecmp.OptimizeWorstCase(t.Context(), s, opts)
		found := worstCase(t, s, r, err)
		changed := 0
		for e, weight := range weightsOf(r) {
			if weight != in.Links[e].Weight {
				changed++
			}
		}
		if opts.MaxChanges != nil && changed > 1 {
			t.Errorf("seed %d: %d weights changed", seed, changed)
		}
		r, err = ecmp.EvaluateWorstCase(t.Context(), s, weightsOf(r), 0)
		if again := worstCase(t, s, r, err); math.Abs(again.Congestion-found.Congestion) > 1e-9 {
			t.Errorf("seed %d: the search states %v, and its weights give %v", seed, found.Congestion, again.Congestion)
		}
	}
}

func TestTuningForFailuresBeatsTuningForTheIntactNetwork(t *testing.T) {
	if testing.Short() {
		t.Skip("its searches are slow under the race detector")
	}
	in := testnet.Example(t)
	s := ecmp.Scenarios{Series: []*network.Instance{in}, Failures: failures.Set{EachLink: true}}
	intact, err := ecmp.Optimize(t.Context(), in, ecmp.Options{MaxRounds: 10})
	if err != nil {
		t.Fatal(err)
	}
	r, err := ecmp.EvaluateWorstCase(t.Context(), s, weightsOf(intact), 0)
	plain := worstCase(t, s, r, err)

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var found [][]float64
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		r, err = ecmp.OptimizeWorstCase(t.Context(), s, ecmp.Options{MaxRounds: 10})
		if robust := worstCase(t, s, r, err); robust.Congestion >= plain.Congestion || robust.Gap > 0.1 {
			t.Errorf("the worst case is %v at a gap of %v, and %v when tuned for no failure", robust.Congestion, robust.Gap, plain.Congestion)
		}
		found = append(found, weightsOf(r))
	}
	if !slices.Equal(found[0], found[1]) {
		t.Error("the weights depend on the number of cores")
	}
}

// A peak on an access link fixes the worst case whatever the weights.
func TestTheMeanFallsOnceTheWorstCaseIsFixed(t *testing.T) {
	usual := testnet.Example(t)
	usual.Nodes = append(usual.Nodes, network.Node{ID: "spur"})
	usual.Links = append(usual.Links, network.Link{From: len(usual.Nodes) - 1, To: 0, Capacity: 1, Weight: 1})
	peak := *usual
	peak.Demands = []network.Demand{{From: len(usual.Nodes) - 1, To: 0, Amount: 5}}
	s := ecmp.Scenarios{Series: []*network.Instance{usual, &peak}}
	r, err := ecmp.OptimizeWorstCase(t.Context(), s, ecmp.Options{MaxRounds: 12})
	if worst := worstCase(t, s, r, err); r.Status != network.Converged || worst.Congestion != 5 || r.Congestion > 1.3 {
		t.Errorf("%s with a worst case of %v, and %v under the usual matrix", r.Status, worst.Congestion, r.Congestion)
	}
}

func TestAStoppedSearchKeepsTheStart(t *testing.T) {
	s := ecmp.Scenarios{Series: []*network.Instance{testnet.Example(t)}, Failures: failures.Set{EachLink: true}}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := ecmp.OptimizeWorstCase(ctx, s, ecmp.Options{})
	if worst := worstCase(t, s, r, err); r.Status != network.Interrupted || worst.Congestion != *worst.Start {
		t.Errorf("%s at %v, from %v", r.Status, worst.Congestion, *worst.Start)
	}
	if _, err := ecmp.OptimizeWorstCase(ctx, s, ecmp.Options{Objective: ecmp.MaxFlow}); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("max-flow over failures: %v", err)
	}
}

// benchmarkSearch gives the same weights on any machine.
var benchmarkSearch = ecmp.Options{MaxRounds: 60, Searches: 2}

// BenchmarkGeant tunes weights on the first half of GÉANT's measured matrices, and
// reports how they do on the second: intact, and after each link failure.
func BenchmarkGeant(b *testing.B) {
	series, _, err := format.LoadSeries(format.Options{}, testnet.SharedPath(b, "geant/GEANT.json"), testnet.SharedPath(b, "geant/matrices.txt.gz"))
	if err != nil {
		b.Fatal(err)
	}
	past, future := series[:len(series)/2], series[len(series)/2:]
	each := failures.Set{EachLink: true}
	report := func(b *testing.B, weights []float64) {
		for name, set := range map[string]failures.Set{"intact": {}, "failures": each} {
			s := ecmp.Scenarios{Series: future, Failures: set}
			r, err := ecmp.EvaluateWorstCase(b.Context(), s, weights, 0)
			worst := worstCase(b, s, r, err)
			b.ReportMetric(worst.Congestion, name+"-worst")
			b.ReportMetric(worst.Mean, name+"-mean")
			b.ReportMetric(worst.LowerBound, name+"-bound")
		}
	}
	b.Run("unit", func(b *testing.B) { report(b, ecmp.UnitWeights(past[0])) })
	b.Run("inverse-capacity", func(b *testing.B) { report(b, ecmp.InverseCapacityWeights(past[0])) })
	for name, s := range map[string]ecmp.Scenarios{
		"last-matrix": {Series: past[len(past)-1:]}, "matrices": {Series: past}, "matrices-and-failures": {Series: past, Failures: each},
	} {
		b.Run(name, func(b *testing.B) {
			r, err := ecmp.OptimizeWorstCase(b.Context(), s, benchmarkSearch)
			worst := worstCase(b, s, r, err)
			b.ReportMetric(worst.Congestion, "tuned-worst")
			b.ReportMetric(100*worst.Gap, "tuned-%gap")
			report(b, weightsOf(r))
		})
	}
}

// BenchmarkWorstFailure compares the worst link failure under the file's weights,
// under those tuned for the intact network, and under those tuned for failures.
func BenchmarkWorstFailure(b *testing.B) {
	for _, name := range []string{"Abilene", "Geant2012", "Uninett2010"} {
		b.Run(name, func(b *testing.B) {
			in, _ := testnet.Shared(b, name)
			s := ecmp.Scenarios{Series: []*network.Instance{in}, Failures: failures.Set{EachLink: true}}
			r, err := ecmp.Optimize(b.Context(), in, benchmarkSearch)
			if err == nil {
				r, err = ecmp.EvaluateWorstCase(b.Context(), s, weightsOf(r), 0)
			}
			b.ReportMetric(worstCase(b, s, r, err).Congestion, "tuned-intact")
			r, err = ecmp.OptimizeWorstCase(b.Context(), s, benchmarkSearch)
			worst := worstCase(b, s, r, err)
			b.ReportMetric(*worst.Start, "start")
			b.ReportMetric(worst.Congestion, "tuned-failures")
			b.ReportMetric(worst.LowerBound, "bound")
		})
	}
}
