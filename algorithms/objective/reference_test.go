package objective_test

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// A reference is a public problem with a known value.
type reference struct {
	name  string
	load  func(testing.TB) *network.Instance
	opts  algorithms.Options
	value float64
	// tolerance is relative, and covers the gap and the reference's own error.
	tolerance float64
}

// sharedRows returns the first cell and the numbers of each row of a shared table.
func sharedRows(t testing.TB, name string) (names []string, numbers [][]float64) {
	t.Helper()
	file, err := os.Open(testnet.SharedPath(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		var own []float64
		for _, cell := range row[1:] {
			x, _ := strconv.ParseFloat(cell, 64) // an empty cell is 0
			own = append(own, x)
		}
		names, numbers = append(names, row[0]), append(numbers, own)
	}
	return names, numbers
}

func loadShared(t testing.TB, opts format.Options, pattern string) *network.Instance {
	t.Helper()
	files, err := filepath.Glob(testnet.SharedPath(t, pattern))
	if err != nil {
		t.Fatal(err)
	}
	in, _, err := format.Load(opts, files...)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func equilibria(t testing.TB) (all []reference) {
	names, numbers := sharedRows(t, "tntp/equilibria.csv")
	for i, name := range names {
		all = append(all, reference{
			name: name, value: numbers[i][0], tolerance: 1e-10,
			load: func(t testing.TB) *network.Instance {
				return loadShared(t, format.Options{}, "tntp/"+name+"_[nt][er][ti]*.tntp")
			},
			opts: algorithms.Options{Objective: option.Equilibrium, Gap: 1e-10, TollFactor: numbers[i][1], DistanceFactor: numbers[i][2]},
		})
	}
	return all
}

// minCosts reads the roads as their references do: by free-flow time, through every
// node, and with smaller demands.
func minCosts(t testing.TB) (all []reference) {
	names, numbers := sharedRows(t, "min-cost/optima.csv")
	for i, name := range names {
		all = append(all, reference{
			name: name, value: numbers[i][0], tolerance: 2e-4, opts: algorithms.Options{Objective: option.MinCost, Gap: 1e-4},
			load: func(t testing.TB) *network.Instance {
				in := loadShared(t, format.Options{}, "min-cost/*/"+name+"[._]*gz")
				for e, road := range in.BPR() {
					in.Links[e].Weight = road.FreeFlowTime
				}
				for v := range in.Nodes {
					in.Nodes[v].NoTransit = false
				}
				return testnet.Scaled(in, 1, 1/numbers[i][1])
			},
		})
	}
	return all
}

func (ref reference) solve(t testing.TB, in *network.Instance) *network.Result {
	t.Helper()
	r, err := algorithms.Solve(t.Context(), in, ref.opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (ref reference) check(t testing.TB, r *network.Result) {
	t.Helper()
	outcome, _ := objective.OutcomeOf(r)
	if r.Status != network.Converged || ref.value > 0 && math.Abs(outcome.Value/ref.value-1) > ref.tolerance {
		t.Errorf("%s: %s with a value of %.15g at a gap of %g, want %.15g", ref.name, r.Status, outcome.Value, r.Gap, ref.value)
	}
}

func TestEquilibriaMatchTheBestKnown(t *testing.T) {
	for _, ref := range equilibria(t) {
		ref.check(t, solveAndVerify(t, ref.load(t), ref.opts))
	}
}

func TestMinCostsMatchThePublished(t *testing.T) {
	quick := map[string]bool{"grid1": true, "grid6": true, "planar30": true, "planar100": true, "SUBWAY-308-0": true, "Winnipeg": true}
	for _, ref := range minCosts(t) {
		if quick[ref.name] {
			ref.check(t, solveAndVerify(t, ref.load(t), ref.opts))
		}
	}
}

func TestGeantOnItsGivenPaths(t *testing.T) {
	path := func(name string) string { return testnet.SharedPath(t, "geant/"+name) }
	series, _, err := format.LoadSeries(format.Options{Paths: path("tunnels.txt")}, path("GEANT.json"), path("matrices.txt.gz"))
	if err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(path("optima.txt"))
	optima := strings.Fields(string(text))
	if err != nil || len(optima) != len(series) {
		t.Fatalf("%d optima for %d matrices: %v", len(optima), len(series), err)
	}
	for i, in := range series {
		r := solveAndVerify(t, in, algorithms.Options{Gap: 1e-6})
		if want, _ := strconv.ParseFloat(optima[i], 64); r.Status != network.Converged || math.Abs(r.Congestion/want-1) > 2e-6 {
			t.Errorf("matrix %d: %s at a congestion of %v, want %v", i+1, r.Status, r.Congestion, want)
		}
	}
}
