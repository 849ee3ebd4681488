package planner_test

import (
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/migrate/internal/cases"
	"github.com/mcfboard/mcfboard/algorithms/migrate/internal/planner"
)

var seeds = flag.Uint64("seeds", 3000, "random cases to try")

// lanes returns flows that move among a few parallel links.
func lanes(seed uint64) *migrate.Problem {
	random := rand.New(rand.NewPCG(seed, 6))
	var b cases.Builder
	count := 2 + random.IntN(4)
	for range 6 + random.IntN(7) {
		pair := random.Perm(count)
		b.Add(float64(2+random.IntN(9)), b.Path(pair[0], 0, 1), b.Path(pair[1], 0, 1))
	}
	return cases.Fit(&b.Problem, func() float64 { return float64(random.IntN(5)) })
}

func TestEachMethodAgreesWithExhaustiveSearch(t *testing.T) {
	counts := map[string][3]int{}
	for seed := range *seeds {
		p := cases.Random(seed, 4+int(seed/3%5), 3+int(seed/15%8), seed%3 == 0)
		if seed%3 == 1 {
			p = lanes(seed)
		}
		var flows []planner.Flow
		for _, flow := range p.Flows {
			flows = append(flows, planner.Flow{Amount: flow.Amount, Old: flow.Old, New: flow.New})
		}
		m := planner.New(len(p.Nodes), p.Links, flows)
		if m.Junctions() > 16 {
			continue
		}
		want := planner.Impossible
		if m.Exhaust() {
			want = planner.Feasible
		}
		for method, outcome := range m.Verdicts(t.Context()) {
			if outcome.Verdict != want {
				t.Fatalf("seed %d: %s gives verdict %d, want %d", seed, method, outcome.Verdict, want)
			}
			count := counts[method]
			count[want]++
			if counts[method] = count; want == planner.Feasible {
				if err := check(t, p, m, outcome.Order); err != nil {
					t.Fatalf("seed %d: %s: %v", seed, method, err)
				}
			}
		}
	}
	t.Log("unknown, feasible, impossible:", counts)
	if count := counts["sweep"]; count[planner.Feasible] == 0 || count[planner.Impossible] == 0 {
		t.Error("the sweep should reach both verdicts")
	}
}

func check(t *testing.T, p *migrate.Problem, m *planner.Model, order []int32) error {
	rounds, _ := m.Rounds(t.Context(), order, 1)
	named := make([][]migrate.Update, len(rounds))
	for r, round := range rounds {
		for _, update := range round {
			named[r] = append(named[r], migrate.Update{Flow: p.Flows[update.Flow].ID, Node: p.Nodes[update.Node].ID})
		}
	}
	_, err := migrate.Check(p, named, migrate.Options{})
	return err
}
