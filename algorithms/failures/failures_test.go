package failures

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

func swept(ctx context.Context, t testing.TB, in *network.Instance, opts Options) (r *network.Result, d Details) {
	t.Helper()
	r, err := Sweep(ctx, in, opts)
	if err == nil {
		err = r.DecodeExtra(&d)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r, d
}

// without returns the instance after a failure, less the demands with no path.
func without(in *network.Instance, f Failure) *network.Instance {
	rest := &network.Instance{Nodes: in.Nodes, Links: slices.Clone(in.Links), Demands: in.Demands}
	for e, link := range in.Links {
		if slices.Contains(f.Links, e) || slices.Contains(f.Nodes, in.Nodes[link.From].ID) || slices.Contains(f.Nodes, in.Nodes[link.To].ID) {
			rest.Links[e].Capacity = 0
		}
	}
	lost := rest.Unreachable()
	return rest.FilterDemands(func(i int) bool { return !slices.Contains(lost, i) })
}

func TestEveryFailureMatchesTheLP(t *testing.T) {
	cuts := 0
	for seed := range uint64(60) {
		in := testnet.Scaled(testnet.Random(seed), []float64{1, 1e9, 1e-6}[seed%3], 1)
		opts := Options{EachLink: true, EachNode: true, Weights: slices.Repeat([]float64{1}, len(in.Links)), Gap: 1e-3}
		opts.Groups = []Failure{{Name: "mixed", Links: []int{0, len(in.Links) - 1}, Nodes: []string{in.Nodes[0].ID}}}
		r, d := swept(t.Context(), t, in, opts)
		if err := Verify(t.Context(), in, r); err != nil || r.Status != network.Converged {
			t.Fatalf("seed %d: %s, %v", seed, r.Status, err)
		}
		delete(r.Extra, "failure_loads")
		if err := Verify(t.Context(), in, r); err != nil {
			t.Fatalf("seed %d, without loads: %v", seed, err)
		}
		for _, s := range d.Scenarios {
			rest, want := without(in, s.Failure), 0.0
			if len(rest.Demands) > 0 {
				scale := []float64{1, 1e-9, 1e6}[seed%3]
				want = testnet.Optimum(t, testnet.Scaled(rest, scale, 1)) * scale
			}
			if s.LowerBound > want*(1+1e-7) || s.Congestion < want*(1-1e-7) || s.Congestion > s.LowerBound*(1+1e-3) || *s.ECMPCongestion < want*(1-1e-7) {
				t.Errorf("seed %d: %+v, with an optimum of %v", seed, s, want)
			}
			cuts += min(len(s.CutOff), 1)
		}
	}
	if cuts < 20 {
		t.Errorf("only %d failures cut a demand off", cuts)
	}
}

func TestSweepOfABackboneVerifies(t *testing.T) {
	in, _ := testnet.Shared(t, "Geant2012")
	r, _ := swept(t.Context(), t, in, Options{EachLink: true, EachNode: true, Weights: ownWeights(in)})
	if err := Verify(t.Context(), in, r); err != nil || r.Status != network.Converged {
		t.Errorf("%s, %v", r.Status, err)
	}
}

func TestLinksFailWithTheirReverseAndParallelOnesApart(t *testing.T) {
	in := &network.Instance{Nodes: []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}}}
	for _, l := range [][3]int{{0, 1, 1}, {0, 1, 1}, {1, 0, 1}, {1, 2, 1}, {2, 1, 0}, {2, 2, 1}, {0, 2, 0}} {
		in.Links = append(in.Links, network.Link{From: l[0], To: l[1], Capacity: float64(l[2])})
	}
	want := []Failure{{Name: "a -- b #1", Links: []int{0, 2}}, {Name: "a -> b #2", Links: []int{1}}, {Name: "b -- c", Links: []int{3, 4}}}
	if got := eachLink(in, planning.NewNames(in)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestCircuitsFailByTheirIDs(t *testing.T) {
	in := &network.Instance{
		Nodes:     []network.Node{{ID: "a"}, {ID: "b"}},
		Links:     []network.Link{{From: 0, To: 1, Capacity: 10}, {From: 0, To: 1, Capacity: 40}, {From: 1, To: 0, Capacity: 40}, {From: 1, To: 0, Capacity: 10}},
		Demands:   []network.Demand{{From: 0, To: 1, Amount: 20}},
		LinkAttrs: network.LinkAttributes{ID: []string{"x", "y", "y", "x"}, RiskGroups: [][]string{{"duct"}, {"duct"}, nil, nil}},
	}
	r, d := swept(t.Context(), t, in, Options{Weights: slices.Repeat([]float64{1}, len(in.Links))})
	var got []Failure
	for _, s := range d.Scenarios {
		got = append(got, s.Failure)
	}
	want := []Failure{{Name: "a -- b [y]", Links: []int{1, 2}}, {Name: "a -- b [x]", Links: []int{0, 3}}, {Name: "duct", Links: []int{0, 1}}}
	if err := Verify(t.Context(), in, r); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	effect := &Effect{
		OverloadedLinks: 1, Overloaded: []Overload{{Link: 0, From: "a", To: "b", Utilization: 2}},
		MovedDemands: 1, MovedAmount: 10, Moved: []Move{{From: "a", To: "b", Amount: 10}},
	}
	if !reflect.DeepEqual(d.Scenarios[0].ECMP, effect) || !slices.Equal(d.Loads.Scenarios[0].Optimized, []float64{20, 0, 0, 0}) {
		t.Errorf("got %+v and %+v", d.Scenarios[0].ECMP, d.Loads)
	}
}

func TestLoadsAreKeptForTheWorstByEachRanking(t *testing.T) {
	for seed := range uint64(20) {
		keeper, order := worstLoads{budget: 8}, make([]int, 50)
		for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(order)) {
			order[i] = i
			keeper.add(ScenarioLoads{Scenario: i, Optimized: []float64{1}, ECMP: []float64{1}}, Scenario{Congestion: float64(-i), ECMPCongestion: new(float64(i))})
		}
		var kept []int
		for _, loads := range keeper.result(order) {
			kept = append(kept, loads.Scenario)
		}
		if !slices.Equal(kept, []int{0, 1, 48, 49}) {
			t.Errorf("seed %d: kept %v", seed, kept)
		}
	}
}

func TestFiguresDoNotDependOnTheCores(t *testing.T) {
	run := func(cores int) Details {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		_, d := swept(t.Context(), t, testnet.Example(t), Options{EachLink: true, EachNode: true})
		return d
	}
	if !reflect.DeepEqual(run(1), run(4)) {
		t.Error("one core and four differ")
	}
}

func TestAStoppedSweepKeepsWhatItHas(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	in := testnet.Example(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, d := swept(ctx, t, in, Options{Progress: func(done, _ int) {
		if done == 3 {
			cancel()
		}
	}})
	if err := Verify(t.Context(), in, r); err != nil || r.Status != network.Interrupted || len(d.Scenarios) != 3 || d.Skipped != len(in.Links)/2-3 {
		t.Errorf("%s with %d scenarios and %d skipped: %v", r.Status, len(d.Scenarios), d.Skipped, err)
	}
}

func TestVerifyRejectsFalseClaims(t *testing.T) {
	in := testnet.Example(t)
	for name, spoil := range map[string]func(*Details){
		"congestion": func(d *Details) { d.Scenarios[len(d.Scenarios)-1].Congestion *= 0.98 },
		"bound":      func(d *Details) { d.Scenarios[0].LowerBound *= 1.02 },
		"ecmp":       func(d *Details) { *d.Scenarios[0].ECMPCongestion *= 0.999 },
		"cut off":    func(d *Details) { d.Scenarios[0].CutOff = []Demand{{"Paris", "Milan", 42}} },
		"missing":    func(d *Details) { d.Scenarios = d.Scenarios[1:] },
		"harmless raised": func(d *Details) {
			last := len(d.Scenarios) - 1
			d.Scenarios = append(d.Scenarios[last:], d.Scenarios[:last]...)
			d.Scenarios[0].Congestion, d.Loads = 99, nil
		},
		"worst hidden": func(d *Details) { d.Scenarios, d.EachLink, d.Loads = d.Scenarios[3:], false, nil },
		"overload without loads": func(d *Details) {
			d.Scenarios[0].Optimized.Overloaded, d.Scenarios[0].Optimized.OverloadedLinks, d.Loads = nil, 0, nil
		},
		"order": func(d *Details) { slices.Reverse(d.Scenarios) },
	} {
		r, d := swept(t.Context(), t, in, Options{Weights: ownWeights(in)})
		spoil(&d)
		r.Extra = nil
		if err := r.SetExtra(d); err != nil || Verify(t.Context(), in, r) == nil {
			t.Errorf("%s: the false result passed (%v)", name, err)
		}
	}
}

func TestGroupFiles(t *testing.T) {
	in, path := testnet.Example(t), filepath.Join(t.TempDir(), "g.csv")
	read := func(rows string) ([]Failure, error) {
		if err := os.WriteFile(path, []byte("group,from,to,node\n"+rows), 0o600); err != nil {
			t.Fatal(err)
		}
		return LoadGroups(in, path)
	}
	want := []Failure{{Name: "west", Links: []int{0, 1, 2, 3}}, {Name: "site", Nodes: []string{"Paris"}}}
	if got, err := read("west,Madrid,Lisbon,\nsite,,,Paris\nwest,Lisbon,London,\n"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	for rows, want := range map[string]string{
		"": "no group", "g,Paris,,\n": "g.csv:2: a row needs", "g,,,Pariss\n": `the nearest name is "Paris"`, "g,Paris,Warsaw,\n": "no link",
	} {
		if _, err := read(rows); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", rows, err, want)
		}
	}
}

// BenchmarkLinkSweep compares a sweep with solving each failure from scratch, to
// the same gap and on as many cores. Building the cold instances is not timed.
func BenchmarkLinkSweep(b *testing.B) {
	in, _ := testnet.Shared(b, "Cogentco")
	var instances []*network.Instance
	for _, f := range eachLink(in, planning.NewNames(in)) {
		instances = append(instances, without(in, f))
	}
	var cold, warm, withECMP time.Duration
	timed := func(sum *time.Duration, do func()) {
		began := time.Now()
		do()
		*sum += time.Since(began)
	}
	for b.Loop() {
		timed(&cold, func() {
			parallel.For(parallel.Workers(), len(instances), func(_, i int) {
				if _, err := algorithms.Solve(b.Context(), instances[i], algorithms.Options{}); err != nil {
					b.Error(err)
				}
			})
		})
		for sum, opts := range map[*time.Duration]Options{&warm: {}, &withECMP: {Weights: ownWeights(in)}} {
			timed(sum, func() {
				if r, err := Sweep(b.Context(), in, opts); err != nil || r.Status != network.Converged {
					b.Errorf("the sweep did not converge: %v", err)
				}
			})
		}
	}
	b.ReportMetric(cold.Seconds()/float64(b.N), "cold-s")
	b.ReportMetric(warm.Seconds()/cold.Seconds(), "sweep/cold")
	b.ReportMetric(withECMP.Seconds()/cold.Seconds(), "with-ecmp/cold")
}

func ExampleSweep() {
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 10}, {From: 0, To: 1, Capacity: 40}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: 20}},
	}
	r, _ := Sweep(context.Background(), in, Options{})
	var d Details
	_ = r.DecodeExtra(&d)
	for _, s := range d.Scenarios {
		fmt.Printf("%s: %.1f\n", s.Name, s.Congestion)
	}
	// Output:
	// a -> b #2: 2.0
	// a -> b #1: 0.5
}

// ownWeights is that of package ecmp, which imports this one.
func ownWeights(in *network.Instance) (weights []float64) {
	for _, link := range in.Links {
		weights = append(weights, link.Weight)
	}
	return weights
}
