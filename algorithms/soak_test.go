package algorithms_test

import (
	"flag"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

var (
	instancesFlag = flag.Int("instances", 50, "how many shaken networks TestSoak solves")
	firstFlag     = flag.Int("first", 0, "the seed of the first of them")
)

// soakGaps is what each default solver must reach on any network.
var soakGaps = map[string]float64{algorithms.DefaultSequential: 1e-6, algorithms.DefaultBillboard: 0.01}

// finish solves with both default solvers and no limit. Each must converge, and
// respect the other's bound. It returns their results by name.
func finish(t *testing.T, in *network.Instance) map[string]*network.Result {
	t.Helper()
	results, low, high := map[string]*network.Result{}, 0.0, math.Inf(1)
	for name, gap := range soakGaps {
		r, err := algorithms.Solve(t.Context(), in, algorithms.Options{Algorithm: name, Gap: gap})
		if err != nil {
			t.Fatalf("%s on %s: %v", name, in.Name, err)
		}
		if err := network.Verify(in, r); err != nil || r.Status != network.Converged {
			t.Errorf("%s on %s: %s at a gap of %g after %d rounds; %v", name, in.Name, r.Status, r.Gap, r.Rounds, err)
		}
		results[name], low, high = r, max(low, r.LowerBound), min(high, r.Congestion)
	}
	if low > high*(1+network.Tolerance) {
		t.Errorf("%s: one solver's bound %v is above the other's congestion %v", in.Name, low, high)
	}
	return results
}

// The long soak is
//
//	go test ./algorithms -run TestSoak -instances 20000 -timeout 0 -v
func TestSoak(t *testing.T) {
	rounds := map[string][]int{}
	for i := range *instancesFlag {
		for name, r := range finish(t, testnet.Shaken(uint64(*firstFlag+i))) {
			rounds[name] = append(rounds[name], r.Rounds)
		}
	}
	for name, counts := range rounds {
		most := slices.Max(counts)
		seed := *firstFlag + slices.Index(counts, most)
		slices.Sort(counts)
		t.Logf("%s: median %d rounds, 99%% within %d, most %d on seed %d", name, counts[len(counts)/2], counts[len(counts)*99/100], most, seed)
	}
}

func loadFiles(t *testing.T, paths ...string) *network.Instance {
	t.Helper()
	in, _, err := format.Load(format.Options{DropUnreachable: true}, paths...)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// A cycle of flow that costs next to nothing hides this network's only saving.
func TestDefaultsFinishWhereEverySavingIsSmall(t *testing.T) {
	in := loadFiles(t, "testdata/solver-never-ends/links.csv", "testdata/solver-never-ends/demands.csv")
	for name, r := range finish(t, in) {
		if want := 50.0 / 1200; math.Abs(r.Congestion/want-1) > soakGaps[name] {
			t.Errorf("%s: congestion %v, want %v", name, r.Congestion, want)
		}
	}
}

func TestDefaultsFinishWithUnlimitedLinks(t *testing.T) {
	for seed := range uint64(20) {
		in := testnet.Shaken(seed)
		for e := 0; e < len(in.Links); e += 3 {
			in.Links[e].Capacity = network.Unlimited
		}
		finish(t, in)
	}
}

var allFlag = flag.Bool("all-networks", false, "let TestDefaultsFinishOnTheZooAndOnRoads solve every network, not a few")

func TestDefaultsFinishOnTheZooAndOnRoads(t *testing.T) {
	few := []string{"Oteglobe", "Uninett2011", "berlin-tiergarten"}
	for _, set := range [][3]string{{"zoo", ".graph.gz", ".demands.gz"}, {"tntp", "_net.tntp", "_trips.tntp"}} {
		paths, err := filepath.Glob(testnet.SharedPath(t, set[0]+"/*"+set[1]))
		if err != nil || len(paths) == 0 {
			t.Fatalf("no networks in %s: %v", set[0], err)
		}
		for _, path := range paths {
			if stem := strings.TrimSuffix(path, set[1]); *allFlag || slices.Contains(few, filepath.Base(stem)) {
				t.Run(filepath.Base(stem), func(t *testing.T) { finish(t, loadFiles(t, path, stem+set[2])) })
			}
		}
	}
}
