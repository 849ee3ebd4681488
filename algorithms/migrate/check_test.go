package migrate_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/migrate/internal/cases"
)

// randomRounds walks through mostly safe states and cuts the walk into rounds,
// so that the plan is often safe, and otherwise fails late and narrowly.
func randomRounds(o *oracle, random *rand.Rand) (rounds [][]migrate.Update) {
	left, state, cut := random.Perm(len(o.updates)), 0, min(1, 0.5+random.Float64())
	for len(left) > 0 {
		i := max(0, slices.IndexFunc(left, func(u int) bool { return o.safe(state | 1<<u) }))
		// Updates of different flows in one round can cause only congestion.
		sameFlow := func(u migrate.Update) bool { return u.Flow == o.updates[left[i]].Flow }
		if len(rounds) == 0 || slices.ContainsFunc(rounds[len(rounds)-1], sameFlow) && random.Float64() < cut {
			rounds = append(rounds, nil)
		}
		rounds[len(rounds)-1] = append(rounds[len(rounds)-1], o.updates[left[i]])
		state |= 1 << left[i]
		left = slices.Delete(left, i, i+1)
	}
	return rounds
}

func TestCheckAgreesWithEnumeratingSubsets(t *testing.T) {
	counts := map[string]int{}
	for seed := range uint64(10_000) {
		headroom := float64(seed%3/2) / 2
		flows := 1 + int(seed/7%4)
		o := newOracle(cases.Random(seed, 4+int(seed%7)/min(2, flows), flows, seed%4 == 0), headroom)
		rounds := randomRounds(o, rand.New(rand.NewPCG(seed, 4)))
		wantRound, wantPeak := o.firstUnsafeRound(rounds)
		peak, err := migrate.Check(o.p, rounds, migrate.Options{Headroom: headroom})
		if wantRound == 0 {
			if counts["safe"]++; err != nil || math.Abs(peak-wantPeak) > 1e-12 {
				t.Fatalf("seed %d: got %g, %v; want a safe plan with a peak of %g", seed, peak, err, wantPeak)
			}
			continue
		}
		violation, ok := errors.AsType[*migrate.Violation](err)
		if !ok || violation.Round != wantRound {
			t.Fatalf("seed %d: got %v, want a fault in round %d", seed, err, wantRound)
		}
		subset := o.set(violation.Subset)
		if subset&^o.set(rounds[wantRound-1]) != 0 || o.safe(o.set(slices.Concat(rounds[:wantRound-1]...))|subset) {
			t.Fatalf("seed %d: the subset shows no fault: %v", seed, err)
		}
		for _, kind := range []string{"loops", "black hole", "carries"} {
			if strings.Contains(err.Error(), kind) {
				counts[kind]++
			}
		}
	}
	t.Log(counts)
	if len(counts) != 4 {
		t.Errorf("some outcome never occurs: %v", counts)
	}
}

func TestCheckRefusesMalformedPlans(t *testing.T) {
	var b cases.Builder
	b.Add(1, b.Path(0, 0, 1, 3), b.Path(0, 0, 3))
	p := cases.Fit(&b.Problem, func() float64 { return 0 })
	at := func(node string) []migrate.Update { return []migrate.Update{{Flow: "f0", Node: node}} }
	for want, rounds := range map[string][][]migrate.Update{
		`the plan never updates flow "f0" at "n1"`:               {at("n0")},
		`round 2: flow "f0" is updated twice at "n0"`:            {at("n0"), at("n0")},
		`round 1: neither path of flow "f0" visits "n2"`:         {at("n2")},
		`round 1: neither path of flow "f0" visits "x"`:          {at("x")},
		`round 1: the rule of flow "f0" at "n3" does not change`: {at("n3")},
		`round 1: there is no flow "g"`:                          {{{Flow: "g", Node: "n0"}}},
	} {
		if _, err := migrate.Check(p, rounds, migrate.Options{}); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	p.Links[0].Capacity = 0.5
	if _, err := migrate.Check(p, [][]migrate.Update{at("n0"), at("n1")}, migrate.Options{}); err == nil || !strings.HasPrefix(err.Error(), "before any update") {
		t.Errorf("an overloaded start gives %v", err)
	}
}
