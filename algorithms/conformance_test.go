package algorithms_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

// A conformer is a registered solver in one of its variants.
type conformer struct {
	algorithms.Info
	label string
	opts  algorithms.Options
}

func (c conformer) uniformOnly() bool { return c.Name == "shahrokhi-matula" || c.Name == "klein" }

// published reports whether c is a sequential method from the literature.
func (c conformer) published() bool {
	return !c.Billboard && (c.Family == "rerouting" || c.Family == "incremental")
}

// eachConformer runs test for every solver and variant that want accepts.
func eachConformer(t *testing.T, want func(conformer) bool, test func(*testing.T, conformer)) {
	for _, info := range algorithms.List() {
		entry, err := registry.Find(info.Name)
		if err != nil {
			t.Fatal(err)
		}
		variants := []conformer{{info, info.Name, algorithms.Options{Algorithm: info.Name}}}
		if entry.Features&registry.Randomized != 0 {
			variants = append(variants, conformer{info, info.Name + ",randomized", algorithms.Options{Algorithm: info.Name, Randomized: true}})
		}
		if entry.Features&registry.MinCostFlow != 0 {
			variants = append(variants, conformer{info, info.Name + ",min-cost-flow", algorithms.Options{Algorithm: info.Name, MinCostFlow: true}})
		}
		for _, c := range variants {
			if want == nil || want(c) {
				t.Run(c.label, func(t *testing.T) {
					t.Parallel()
					test(t, c)
				})
			}
		}
	}
}

// solve fails the test unless the result verifies.
func (c conformer) solve(ctx context.Context, t *testing.T, in *network.Instance) *network.Result {
	t.Helper()
	r, err := algorithms.Solve(ctx, in, c.opts)
	if err == nil {
		err = network.Verify(in, r)
	}
	if err != nil {
		t.Fatalf("%s: %v", in.Name, err)
	}
	return r
}

type conformanceCase struct {
	in      *network.Instance
	optimum float64
}

// thesisNetwork returns three paths, of which two commodities share the middle
// one. With capacity 1 and demand 2 it is the example of §5.1.6, and with demand
// 4 and capacity 4 that of §5.2.5.
func thesisNetwork(name string, capacity, demand float64) conformanceCase {
	in := &network.Instance{Name: name}
	node := func(id string) int {
		if !slices.Contains(in.Nodes, network.Node{ID: id}) {
			in.Nodes = append(in.Nodes, network.Node{ID: id})
		}
		return slices.Index(in.Nodes, network.Node{ID: id})
	}
	for link := range strings.FieldsSeq("s1-3 s2-3 3-5 5-t1 5-t2 s1-2 2-4 4-t1 s2-6 6-7 7-t2") {
		from, to, _ := strings.Cut(link, "-")
		in.Links = append(in.Links, network.Link{From: node(from), To: node(to), Capacity: capacity, Weight: 1})
	}
	in.Demands = []network.Demand{{From: node("s1"), To: node("t1"), Amount: demand}, {From: node("s2"), To: node("t2"), Amount: demand}}
	return conformanceCase{in, 2 * demand / (3 * capacity)}
}

// cases returns the thesis's examples and so many random networks, some of them
// in extreme units.
func (c conformer) cases(t *testing.T, random int) []conformanceCase {
	cases := []conformanceCase{thesisNetwork("thesis 5.1.6", 1, 2), thesisNetwork("thesis 5.2.5", 4, 4)}
	for _, worstCase := range []func(int) (*network.Instance, *network.Result, error){generate.Upsilon, generate.UpsilonPrime} {
		in, _, err := worstCase(3)
		if err != nil {
			t.Fatal(err)
		}
		if !c.uniformOnly() {
			cases = append(cases, conformanceCase{in, 1})
		}
	}
	for seed := range uint64(random) {
		in := testnet.Random(seed)
		for e := range in.Links {
			if c.uniformOnly() && in.Links[e].Capacity > 0 {
				in.Links[e].Capacity = 7
			}
		}
		units := [][2]float64{{1, 1}, {1e9, 1e9}, {1e-20, 1e20}, {1e20, 1e-20}}[seed%4]
		cases = append(cases, conformanceCase{testnet.Scaled(in, units[0], units[1]), testnet.Optimum(t, in) * units[1] / units[0]})
	}
	return cases
}

func (k conformanceCase) checkBracket(t *testing.T, r *network.Result) {
	t.Helper()
	if r.LowerBound > k.optimum*(1+1e-8) || r.Congestion < k.optimum*(1-1e-8) {
		t.Errorf("%s: [%v, %v] misses the optimum %v", k.in.Name, r.LowerBound, r.Congestion, k.optimum)
	}
}

func TestConformanceCertifies(t *testing.T) {
	eachConformer(t, nil, func(t *testing.T, c conformer) {
		c.opts.Gap, c.opts.MaxRounds = 0.01, 200_000
		random := 60
		// The distributed methods from the literature take far more rounds.
		if !c.published() && c.Family != "default" {
			c.opts.Gap, random = 0.1, 12
		}
		for _, k := range c.cases(t, random) {
			r := c.solve(t.Context(), t, k.in)
			k.checkBracket(t, r)
			if r.Status != network.Converged || r.Gap > c.opts.Gap {
				t.Errorf("%s: %s at a gap of %g after %d rounds", k.in.Name, r.Status, r.Gap, r.Rounds)
			}
		}
	})
}

func TestConformanceStoppedAnswersHold(t *testing.T) {
	eachConformer(t, nil, func(t *testing.T, c conformer) {
		c.opts.Gap = math.SmallestNonzeroFloat64
		for _, k := range c.cases(t, 8) {
			for _, rounds := range []int{0, 1, 3} {
				ctx, cancel := context.WithCancel(t.Context())
				c.opts.Progress = func(s network.Sample) {
					if s.Round >= rounds {
						cancel()
					}
				}
				c.opts.Progress(network.Sample{})
				r := c.solve(ctx, t, k.in)
				cancel()
				k.checkBracket(t, r)
				if r.Status != network.Interrupted && r.Status != network.Converged {
					t.Errorf("%s, cancelled after %d rounds: %s", k.in.Name, rounds, r.Status)
				}
			}
		}
	})
}

func TestConformanceReportsAndRepeats(t *testing.T) {
	eachConformer(t, nil, func(t *testing.T, c conformer) {
		in := testnet.Example(t)
		for e := range in.Links {
			in.Links[e].Capacity = 40
		}
		var last network.Sample
		c.opts.Gap, c.opts.MaxRounds, c.opts.Progress = 1e-12, 4, func(s network.Sample) { last = s }
		r := c.solve(t.Context(), t, in)
		if r.Status != network.RoundLimit && r.Status != network.Converged || last.Round != r.Rounds || math.Abs(last.Congestion/r.Congestion-1) > 1e-9 {
			t.Errorf("%s after %d rounds at %v, but the last progress was %+v", r.Status, r.Rounds, r.Congestion, last)
		}
		byMinCost := c.Family == "rerouting" && !c.uniformOnly()
		if c.published() && (r.Work.ShortestPaths == 0 || byMinCost != (r.Work.MinCostFlows > 0)) {
			t.Errorf("it counts %+v", r.Work)
		}
		if again := c.solve(t.Context(), t, in); !reflect.DeepEqual(r.Demands, again.Demands) {
			t.Error("a second solve gave other paths")
		}
	})
}

func TestConformanceUniformMethodsRefuse(t *testing.T) {
	eachConformer(t, conformer.uniformOnly, func(t *testing.T, c conformer) {
		_, err := algorithms.Solve(t.Context(), testnet.Example(t), c.opts)
		if !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), "uniform capacities") {
			t.Errorf("got %v", err)
		}
	})
}

// provenFactor is what a method's analysis promises for congestion/optimum.
func provenFactor(name string, epsilon float64) float64 {
	switch name {
	case "shahrokhi-matula", "flow-deviation":
		return 1 + epsilon
	case "young", "garg-koenemann", "fleischer", "karakostas":
		return math.Pow(1-epsilon, -3)
	case "madry":
		return math.Pow(1-epsilon, -3) * (1 + epsilon)
	case "leighton", "goldberg", "exp-incremental":
		return 1 + 5*epsilon
	case "klein":
		return 1 + 7*epsilon
	case "radzik", "mrr":
		return 1 + 9*epsilon
	}
	return 0
}

func TestConformancePaperConstantsKeepTheirFactor(t *testing.T) {
	eachConformer(t, conformer.published, func(t *testing.T, c conformer) {
		c.opts.Constants, c.opts.Epsilon, c.opts.Gap = option.Paper, 1.0/12, math.SmallestNonzeroFloat64
		factor := provenFactor(c.Name, c.opts.Epsilon)
		var hard int
		for _, k := range c.cases(t, 60) {
			// A method falls back on shortest paths, so only a case that they fail is a test.
			if shortestCongestion(t, k.in) <= factor*k.optimum {
				continue
			}
			r := c.solve(t.Context(), t, k.in)
			if r.Congestion > factor*k.optimum || r.Status != network.Exhausted && r.Status != network.Converged {
				t.Errorf("%s: %s at %v times the optimum, but %v is proven", k.in.Name, r.Status, r.Congestion/k.optimum, factor)
			}
			if hard++; hard == 5 {
				return
			}
		}
		t.Errorf("only %d cases were hard enough", hard)
	})
}

// shortestCongestion returns that of the routing which every method starts with.
func shortestCongestion(t *testing.T, in *network.Instance) float64 {
	return conformer{opts: algorithms.Options{Algorithm: "radzik", MaxRounds: 1}}.solve(t.Context(), t, in).Congestion
}

func TestConformanceOnPublicNetworks(t *testing.T) {
	for _, name := range []string{"Abilene", "Geant2012", "SiouxFalls", "rf1755"} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "Abilene" {
				return
			}
			in, ref := testnet.Shared(t, name)
			eachConformer(t, func(c conformer) bool { return c.published() && !c.uniformOnly() }, func(t *testing.T, c conformer) {
				c.opts.Gap, c.opts.MaxRounds = 0.05, 5000
				ref.Check(t, in, c.solve(t.Context(), t, in), c.opts.Gap)
			})
		})
	}
}

func BenchmarkSequential(b *testing.B) {
	in, _ := testnet.Shared(b, "Geant2012")
	for _, info := range algorithms.List() {
		if c := (conformer{Info: info}); c.published() && !c.uniformOnly() || c.Name == algorithms.DefaultSequential {
			b.Run(info.Name, func(b *testing.B) {
				for b.Loop() {
					if _, err := algorithms.Solve(b.Context(), in, algorithms.Options{Algorithm: info.Name}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
