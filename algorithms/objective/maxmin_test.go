package objective_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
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

// maxMinLoads are the least congestions to which the demands are scaled.
var maxMinLoads = []float64{1.5, 4, 16}

func atLoad(t testing.TB, name string, load float64) *network.Instance {
	t.Helper()
	in, ref := testnet.Shared(t, name)
	return testnet.Scaled(in, 1, load/ref.High)
}

// maxMinByLPs returns the max-min fair rates of each class in turn, and how many LPs
// Clp took for them. Each LP raises one level for all open demands. Those with
// amounts below it then get them; if there are none, those with a dual price stay there.
func maxMinByLPs(t testing.TB, in *network.Instance) (rates []float64, programs int) {
	t.Helper()
	oneClass := *in
	oneClass.DemandAttrs.Priority = nil
	text := exportLP(t, &oneClass, option.MaxFlowUncapped, format.LP)
	unit, _ := strconv.ParseFloat(regexp.MustCompile(`units of (\S+)\. `).FindStringSubmatch(text)[1], 64)
	_, rows, _ := strings.Cut(strings.TrimSuffix(text, "End\n"), "Subject To\n")
	solution, levelRow := filepath.Join(t.TempDir(), "solution"), regexp.MustCompile(`(?m) level(\d+) +\S+ +(\S+)$`)
	rates = slices.Repeat([]float64{-1}, len(in.Demands))
	for ; slices.Contains(rates, -1); programs++ {
		class := math.MaxInt
		for i, rate := range rates {
			if rate < 0 {
				class = min(class, in.Priority(i))
			}
		}
		program := []byte("Maximize\n objective: t\nSubject To\n" + rows)
		for i, rate := range rates {
			if rate >= 0 { // Clp prints ten digits
				program = fmt.Appendf(program, " kept%d: d%d >= %.15g\n", i, i, rate/unit*(1-1e-8))
			} else if in.Priority(i) == class {
				program = fmt.Appendf(program, " level%d: d%d - t >= 0\n", i, i)
			}
		}
		level := unit * clp(t, string(program)+"End\n", format.LP, "-printingOptions", "all", "-solution", solution)
		duals, err := os.ReadFile(solution)
		if err != nil || math.IsNaN(level) {
			t.Fatalf("LP %d has no solution: %v", programs+1, err)
		}
		met, before := false, slices.Clone(rates)
		for i, demand := range in.Demands {
			if rates[i] < 0 && in.Priority(i) == class && demand.Amount <= level {
				rates[i], met = demand.Amount, true
			}
		}
		for _, row := range levelRow.FindAllStringSubmatch(string(duals), -1) {
			i, _ := strconv.Atoi(row[1])
			if dual, _ := strconv.ParseFloat(row[2], 64); !met && math.Abs(dual) > 1e-7 {
				rates[i] = level
			}
		}
		if slices.Equal(rates, before) {
			t.Fatalf("LP %d settles no demand:\n%s", programs+1, duals)
		}
	}
	return rates, programs
}

// score returns the geometric mean of the smaller over the larger rate.
func score(r *network.Result, exact []float64) float64 {
	var logs float64
	for i, routing := range r.Demands {
		logs -= math.Abs(math.Log(objective.Rate(routing) / exact[i]))
	}
	return math.Exp(logs / float64(len(exact)))
}

func TestMaxMinRatesMatchASequenceOfLPs(t *testing.T) {
	needClp(t)
	for _, load := range maxMinLoads {
		in := atLoad(t, "Abilene", load)
		exact, _ := maxMinByLPs(t, in)
		for _, algorithm := range []string{algorithms.DefaultSequential, algorithms.DefaultBillboard} {
			r := solveAndVerify(t, in, algorithms.Options{Algorithm: algorithm, Objective: option.MaxMinFair})
			if got := score(r, exact); got < 0.99 || r.Status != network.Converged {
				t.Errorf("%s at load %v: %s with a score of %v", algorithm, load, r.Status, got)
			}
		}
	}
}
