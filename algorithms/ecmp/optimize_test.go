package ecmp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

// Verify checks the range of the weights, and that the start was no better.
func TestOptimizeKeepsItsLimits(t *testing.T) {
	improved := 0
	for seed := range uint64(90) {
		in := testnet.Random(seed)
		opts := ecmp.Options{
			Objective: []ecmp.Objective{ecmp.Congestion, ecmp.SumCost, ecmp.MaxFlow}[seed%3],
			Start:     ecmp.UnitWeights(in), MaxWeight: 2 + int(seed%7), MaxRounds: 2, Searches: 2, Seed: seed,
		}
		if seed%2 == 0 {
			opts.MaxChanges = new(int(seed / 2 % 4))
		}
		r, err := ecmp.Optimize(t.Context(), in, opts)
		d, changed := checked(t, in, r, err), 0
		for _, link := range r.Links {
			if link.Weight > float64(opts.MaxWeight) {
				t.Errorf("seed %d: weight %v is above %d", seed, link.Weight, opts.MaxWeight)
			} else if link.Weight != 1 {
				changed++
			}
		}
		if changed != len(d.Changes) || opts.MaxChanges != nil && changed > *opts.MaxChanges {
			t.Errorf("seed %d: %d weights changed, and %d are listed", seed, changed, len(d.Changes))
		}
		improved += min(changed, 1)
	}
	if improved < 20 {
		t.Errorf("only %d searches found anything", improved)
	}
}

func TestEachObjectiveImproves(t *testing.T) {
	in := testnet.Example(t)
	for objective, good := range map[ecmp.Objective]func(r *network.Result, d ecmp.Details) bool{
		ecmp.Congestion: func(r *network.Result, _ ecmp.Details) bool { return r.Gap < 0.25 },
		ecmp.SumCost:    func(_ *network.Result, d ecmp.Details) bool { return d.SumCost < 0.93*d.Start.SumCost },
		ecmp.MaxFlow:    func(_ *network.Result, d ecmp.Details) bool { return d.MaxFlow > 0.95*d.TotalDemand },
	} {
		r, err := ecmp.Optimize(t.Context(), in, ecmp.Options{Objective: objective, MaxRounds: 9})
		if d := checked(t, in, r, err); !good(r, d) || r.Status != network.RoundLimit {
			t.Errorf("%s: %s at congestion %v with %+v", objective, r.Status, r.Congestion, d)
		}
	}
}

// Lemma 3.3: the best ECMP on the k-th power is (3/2)^(k+1) times the optimum.
func TestAmplifiedGapIsFoundAndNotBeaten(t *testing.T) {
	for k := range 3 {
		in, err := generate.Amplify(nil, k)
		if err != nil {
			t.Fatal(err)
		}
		r, err := ecmp.Optimize(t.Context(), in, ecmp.Options{MaxRounds: 5, Searches: 2})
		if d := checked(t, in, r, err); math.Abs(r.Congestion-math.Pow(1.5, float64(k+1))) > 1e-9 || math.Abs(d.Optimum-1) > 2e-3 {
			t.Errorf("power %d: congestion %v, optimum %v", k, r.Congestion, d.Optimum)
		}
	}
}

func TestOptimizeFollowsFromTheSeedOnAnyNumberOfCores(t *testing.T) {
	in := testnet.Example(t)
	run := func(cores int, seed uint64) []network.LinkFlow {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		r, err := ecmp.Optimize(t.Context(), in, ecmp.Options{MaxRounds: 4, Seed: seed})
		checked(t, in, r, err)
		return r.Links
	}
	if first := run(1, 5); !slices.Equal(first, run(3, 5)) || slices.Equal(first, run(3, 6)) {
		t.Error("the weights depend on the cores, or not on the seed")
	}
}

func TestOptimizeReturnsTheBestSoFarWhenStopped(t *testing.T) {
	in := testnet.Example(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last network.Sample
	r, err := ecmp.Optimize(ctx, in, ecmp.Options{Progress: func(s network.Sample, _ ecmp.Objectives) {
		if last = s; s.Round == 2 {
			cancel()
		}
	}})
	if checked(t, in, r, err); r.Status != network.Interrupted || r.Congestion != last.Congestion {
		t.Errorf("%s at %v, after reporting %v", r.Status, r.Congestion, last.Congestion)
	}
	ctx, cancel = context.WithTimeout(t.Context(), 0)
	defer cancel()
	r, err = ecmp.Optimize(ctx, in, ecmp.Options{})
	if d := checked(t, in, r, err); r.Status != network.TimedOut || len(d.Changes) > 0 {
		t.Errorf("with no time: %s and %d changes", r.Status, len(d.Changes))
	}
}

func TestIntegerWeights(t *testing.T) {
	for _, c := range []struct {
		weights, want []float64
		exact         bool
	}{
		{[]float64{10, 20}, []float64{10, 20}, true},
		{[]float64{0.25, 1.5}, []float64{1, 6}, true},
		{[]float64{1e6, 3e6}, []float64{1, 3}, true},
		{[]float64{0, 0.5}, []float64{1, 25}, false},
		{[]float64{1, 1000}, []float64{1, 25}, false},
	} {
		if got, exact := ecmp.IntegerWeights(build("sa at"), c.weights, 100); !slices.Equal(got, c.want) || exact != c.exact {
			t.Errorf("%v became %v, exact %v", c.weights, got, exact)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, opts := range []ecmp.Options{
		{Objective: "delay"}, {MaxWeight: 65536}, {MaxChanges: new(-1)}, {Searches: -1}, {Gap: -1},
		{Start: []float64{1}}, {Start: []float64{1, math.NaN()}}, {Start: []float64{1, 0.5}, MaxChanges: new(1)},
	} {
		if _, err := ecmp.Optimize(t.Context(), build("sa at"), opts); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("%+v: got %v", opts, err)
		}
	}
}

// BenchmarkOptimize gives each backbone 10 s, and reports how far above its
// optimum ECMP ends. Run it with -benchtime 1x.
func BenchmarkOptimize(b *testing.B) {
	testnet.BenchmarkBackbones(b, func(b *testing.B, in *network.Instance) float64 {
		ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
		defer cancel()
		r, err := ecmp.Optimize(ctx, in, ecmp.Options{})
		checked(b, in, r, err)
		b.ReportMetric(r.Seconds, "s")
		return r.Congestion
	})
}

func ExampleOptimize() {
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}},
		Links:   []network.Link{{From: 0, To: 2, Capacity: 10, Weight: 1}, {From: 0, To: 1, Capacity: 10, Weight: 1}, {From: 1, To: 2, Capacity: 10, Weight: 1}},
		Demands: []network.Demand{{From: 0, To: 2, Amount: 12}},
	}
	before, _ := ecmp.Evaluate(context.Background(), in, ecmp.OwnWeights(in), 0)
	after, _ := ecmp.Optimize(context.Background(), in, ecmp.Options{MaxChanges: new(1), MaxRounds: 10})
	fmt.Println(before.Congestion, after.Congestion, after.Links[0].Weight, ecmp.Verify(in, after))
	// Output: 1.2 0.6 2 <nil>
}
