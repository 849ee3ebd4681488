package objective_test

import (
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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

func needClp(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("clp"); err != nil {
		testnet.Skip(t, "clp is not installed")
	}
}

func exportLP(t testing.TB, in *network.Instance, goal option.Objective, as format.Format) string {
	t.Helper()
	var text strings.Builder
	if err := format.WriteLP(&text, in, as, format.Objective(goal)); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// clp returns the optimum of an LP, or NaN if Clp finds it infeasible.
func clp(t testing.TB, text string, as format.Format, more ...string) float64 {
	t.Helper()
	path := filepath.Join(t.TempDir(), "problem."+string(as))
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.CommandContext(t.Context(), "clp", append([]string{path, "-solve"}, more...)...).CombinedOutput()
	if strings.Contains(string(out), "PrimalInfeasible") {
		return math.NaN()
	}
	match := regexp.MustCompile(`Optimal objective (\S+)`).FindSubmatch(out)
	if err != nil || match == nil {
		t.Fatalf("clp: %v\n%s", err, out)
	}
	optimum, err := strconv.ParseFloat(string(match[1]), 64)
	if err != nil {
		t.Fatal(err)
	}
	// MPS states a maximum as the minimum of its negation.
	return math.Abs(optimum)
}

func TestClpAgreesOnEveryObjective(t *testing.T) {
	needClp(t)
	instances := []*network.Instance{testnet.Example(t), testnet.Scaled(testnet.Example(t), 1, 2)}
	for seed := range uint64(10) {
		instances = append(instances, testnet.Random(seed))
	}
	for _, name := range []string{"Abilene", "Geant2012", "SiouxFalls"} {
		t.Run(name, func(t *testing.T) {
			in, _ := testnet.Shared(t, name)
			agreeWithClp(t, in, algorithms.Options{}, format.MPS)
		})
	}
	for _, in := range instances {
		agreeWithClp(t, in, algorithms.Options{}, format.MPS)
		agreeWithClp(t, in, algorithms.Options{}, format.LP)
	}
}

func TestClpAgreesUnderLimitsOnPaths(t *testing.T) {
	needClp(t)
	for seed := range uint64(18) {
		in, random, opts := testnet.Random(seed), rand.New(rand.NewPCG(seed, 5)), algorithms.Options{}
		if seed%6 > 2 {
			in = testnet.Scaled(testnet.Example(t), 1, 0.5+random.Float64())
		}
		switch testnet.Attribute(in, random); seed % 3 {
		case 0:
			testnet.LimitPaths(in, random)
		case 1:
			opts.MaxStretch = 1 + random.Float64()
		default:
			opts.MaxHops = mostHopsNeeded(in)
		}
		agreeWithClp(t, in, opts, []format.Format{format.MPS, format.LP}[seed%2])
	}
}

func agreeWithClp(t *testing.T, in *network.Instance, opts algorithms.Options, as format.Format) {
	t.Helper()
	limited, err := opts.Limit(in)
	if err != nil {
		t.Fatal(err)
	}
	for _, info := range option.Objectives() {
		if !info.Linear {
			continue
		}
		opts.Objective, opts.Gap = info.Name, 1e-6
		r := solveAndVerify(t, in, opts)
		value := r.Congestion
		if outcome, _ := objective.OutcomeOf(r); r.Status == network.Infeasible {
			value = math.NaN()
		} else if r.Kind != "" {
			value = outcome.Value
		}
		if want := clp(t, exportLP(t, limited, info.Name, as), as); math.IsNaN(want) != math.IsNaN(value) || math.Abs(value-want) > 2*opts.Gap*want {
			t.Errorf("%s on %s: we get %v, and Clp gets %v from the %s file", info.Name, in.Name, value, want, as)
		}
	}
}

func solveAndVerify(t testing.TB, in *network.Instance, opts algorithms.Options) *network.Result {
	t.Helper()
	r, err := algorithms.Solve(t.Context(), in, opts)
	if err == nil && r.Kind != "" {
		err = objective.Verify(in, r)
	}
	if err != nil {
		t.Fatalf("%s on %s: %v", opts.Objective, in.Name, err)
	}
	return r
}
