package migrate_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func planSplits(t testing.TB, in *network.Instance, from, to migrate.Routes, opts migrate.StepOptions) (r *network.Result, d migrate.Details) {
	t.Helper()
	r = must(migrate.PlanSplits(t.Context(), in, from, to, opts))
	if err := errors.Join(migrate.VerifySplits(t.Context(), in, r, from, to), r.DecodeExtra(&d)); err != nil {
		t.Fatalf("%s, %+v: %v", in.Name, opts, err)
	}
	return r, d
}

func planWeights(t testing.TB, in *network.Instance, from, to []float64, limit float64) (r *network.Result, d migrate.Details) {
	t.Helper()
	r = must(migrate.PlanWeights(t.Context(), in, from, to, migrate.StepOptions{Limit: limit}))
	if err := errors.Join(migrate.VerifyWeights(t.Context(), in, r, from, to), r.DecodeExtra(&d)); err != nil {
		t.Fatalf("%s: %v", in.Name, err)
	}
	return r, d
}

// lanes has parallel links of capacity 1, and demands that each take the given one.
func lanes(count int, amount float64, from, to []int32) (in *network.Instance, before, after migrate.Routes) {
	in = &network.Instance{Nodes: []network.Node{{ID: "s"}, {ID: "t"}}, Links: slices.Repeat([]network.Link{{From: 0, To: 1, Capacity: 1}}, count)}
	for i := range from {
		in.Demands = append(in.Demands, network.Demand{From: 0, To: 1, Amount: amount})
		before, after = append(before, []network.Path{{Links: from[i : i+1], Flow: 1}}), append(after, []network.Path{{Links: to[i : i+1], Flow: 1}})
	}
	return in, before, after
}

// A swap needs all the steps of the bound.
func TestASwapMeetsTheBoundExactly(t *testing.T) {
	for room, want := range map[float64]int{0.5: 1, 0.4: 2, 0.25: 3, 0.1: 9, 0.03: 33, 0.01: 99} {
		in, from, to := lanes(2, 1-room, []int32{0, 1}, []int32{1, 0})
		if r, d := planSplits(t, in, from, to, migrate.StepOptions{}); len(d.Steps) != want {
			t.Errorf("room %v: %s in %d steps, want %d", room, r.Status, len(d.Steps), want)
		}
		if r, _ := planSplits(t, in, from, to, migrate.StepOptions{MaxSteps: max(1, want-1)}); want > 1 && r.Status != "unknown" {
			t.Errorf("room %v: %s with a step less", room, r.Status)
		}
	}
}

func TestFullLinks(t *testing.T) {
	for name, c := range map[string]struct {
		links    int
		from, to []int32
		limit    float64
		status   migrate.Status
		reason   migrate.Reason
		steps    int
	}{
		"nothing moves":     {links: 2, from: []int32{0, 1}, to: []int32{0, 1}, status: migrate.Feasible},
		"a queue":           {links: 6, from: []int32{0, 1, 2, 3, 4}, to: []int32{1, 2, 3, 4, 5}, status: migrate.Feasible, steps: 5},
		"a swap":            {links: 2, from: []int32{0, 1}, to: []int32{1, 0}, status: migrate.Impossible, reason: migrate.Deadlock},
		"a swap by a third": {links: 3, from: []int32{0, 1}, to: []int32{1, 0}, status: migrate.Unknown},
		"too low a limit":   {links: 2, from: []int32{0}, to: []int32{1}, limit: 0.9, status: migrate.Impossible, reason: migrate.OldOverloaded},
		"too full an end":   {links: 2, from: []int32{0, 1}, to: []int32{1, 1}, limit: 1, status: migrate.Impossible, reason: migrate.NewOverloaded},
	} {
		in, from, to := lanes(c.links, 1, c.from, c.to)
		r, d := planSplits(t, in, from, to, migrate.StepOptions{Limit: c.limit})
		if migrate.Status(r.Status) != c.status || d.Reason != c.reason || len(d.Steps) != c.steps {
			t.Errorf("%s: %s for %q in %d steps", name, r.Status, d.Reason, len(d.Steps))
		}
		if in, _, _ = lanes(c.links+1, 1, c.from, c.to); c.reason == migrate.Deadlock {
			r.Links = append(r.Links, network.LinkFlow{From: "s", To: "t", Capacity: 1})
			if migrate.Verify(t.Context(), in, r) == nil {
				t.Errorf("%s: the proof holds beside a free link", name)
			}
		}
	}
}

func TestTheDefaultLimitAddsNoOverload(t *testing.T) {
	in, from, to := lanes(4, 1, []int32{0, 0, 1, 2}, []int32{0, 0, 2, 3})
	for limit, want := range map[float64]float64{0: 1, 2: 2} {
		if r, _ := planSplits(t, in, from, to, migrate.StepOptions{Limit: limit}); r.Links[2].Flow != want || r.Status != "feasible" {
			t.Errorf("limit %v: %s, and a link that fits at both ends carries %v", limit, r.Status, r.Links[2].Flow)
		}
	}
}

func TestDescribeGivesTheLoadsOnTheWay(t *testing.T) {
	in, _, _ := lanes(2, 1, nil, nil)
	p := &migrate.Problem{Nodes: in.Nodes, Links: in.Links, Flows: []migrate.Flow{
		{ID: "x", Amount: 0.25, Old: []int32{0}, New: []int32{1}}, {ID: "y", Amount: 0.5, Old: []int32{1}, New: []int32{0}},
	}}
	plan := must(migrate.Solve(t.Context(), p, migrate.Options{}))
	if p.Describe(plan); len(plan.Actions) != 2 || max(plan.Links[0].Flow, plan.Links[1].Flow) != 0.75 {
		t.Errorf("%+v", plan)
	}
}

func randomWeights(in *network.Instance, random *rand.Rand) (weights []float64) {
	for range in.Links {
		weights = append(weights, float64(1+random.IntN(4)))
	}
	return weights
}

// worstOrder replays the actions, and tries every subset of each step's demands.
func worstOrder(in *network.Instance, r *network.Result, d migrate.Details) (peak float64) {
	var file struct {
		Proof struct {
			Tunnels []struct {
				Demand int
				Links  []int32
				Old    float64
			}
		}
	}
	must(0, r.DecodeExtra(&file))
	tunnels := file.Proof.Tunnels
	for _, step := range d.Steps {
		next := slices.Clone(tunnels)
		for _, action := range d.Actions {
			if action.Step == step.Step {
				next[action.Tunnel-1].Old = action.New
			}
		}
		for switched := range 1 << len(in.Demands) {
			load := make([]float64, len(in.Links))
			for k, t := range tunnels {
				if switched>>t.Demand&1 == 1 {
					t = next[k]
				}
				for _, e := range t.Links {
					load[e] += t.Old * in.Demands[t.Demand].Amount
					peak = max(peak, load[e]/in.Links[e].Capacity)
				}
			}
		}
		tunnels = next
	}
	return peak
}

func TestRandomMigrationsKeepTheBoundInEveryOrder(t *testing.T) {
	several := 0
	for seed := range uint64(1000) {
		in, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 2))
		in.Demands = in.Demands[:min(7, len(in.Demands))]
		from, to := must(migrate.RoutesUnder(in, randomWeights(in, random))), must(migrate.RoutesUnder(in, randomWeights(in, random)))
		if seed%3 == 0 {
			to = must(migrate.RoutesOf(in, must(algorithms.Solve(t.Context(), in, algorithms.Options{}))))
		}
		// Every link is as tight as the ends allow, give or take the room.
		ends, _ := planSplits(t, in, from, to, migrate.StepOptions{Limit: 1e-9})
		for e, link := range ends.Links {
			if link.Flow > 0 {
				in.Links[e].Capacity = link.Flow
			}
		}
		room := []float64{0, 0.02, 0.1, 0.3}[seed%4]
		limit := 1 / (1 - room)
		r, d := planSplits(t, in, from, to, migrate.StepOptions{Limit: limit})
		if room > 0 && (r.Status != "feasible" || float64(len(d.Steps)) > math.Ceil(1/room)-1) {
			t.Errorf("seed %d: %s in %d steps with a room of %v", seed, r.Status, len(d.Steps), room)
		}
		if peak := worstOrder(in, r, d); len(d.Steps) > 0 && (peak > limit*(1+1e-9) || math.Abs(peak-r.Congestion) > 1e-9) {
			t.Errorf("seed %d: some order reaches %v, and the plan states %v under a limit of %v", seed, peak, r.Congestion, limit)
		}
		if len(d.Steps) > 1 {
			several++
		}
	}
	if several < 20 {
		t.Errorf("only %d plans have several steps", several)
	}
}

func TestECMPRoutesLoadLinksAsECMPDoes(t *testing.T) {
	for seed := range uint64(12) {
		in := testnet.Shaken(seed)
		weights := randomWeights(in, rand.New(rand.NewPCG(seed, 3)))
		routes := must(migrate.RoutesUnder(in, weights))
		r, _ := planSplits(t, in, routes, routes, migrate.StepOptions{})
		for e, load := range must(ecmp.Loads(in, weights)) {
			if math.Abs(r.Links[e].Flow-load) > 1e-9*load {
				t.Fatalf("seed %d: link %d carries %v, and %v under ECMP", seed, e, r.Links[e].Flow, load)
			}
		}
	}
}

var shaken = flag.Uint64("shaken", 4, "how many shaken networks to migrate")

// Both ends are near the optimum, so many links are nearly full in both.
func TestShakenNetworksKeepTheBound(t *testing.T) {
	for seed := range *shaken {
		in := testnet.Shaken(seed)
		other := *in
		other.Links = slices.Clone(in.Links)
		random := rand.New(rand.NewPCG(seed, 5))
		for e := range other.Links {
			other.Links[e].Weight = random.Float64()
		}
		a, b := must(algorithms.Solve(t.Context(), in, algorithms.Options{})), must(algorithms.Solve(t.Context(), &other, algorithms.Options{Gap: 0.02}))
		room := []float64{0, 0.05, 0.2}[seed%3]
		limit := max(a.Congestion, b.Congestion) / (1 - room)
		r, d := planSplits(t, in, must(migrate.RoutesOf(in, a)), must(migrate.RoutesOf(in, b)), migrate.StepOptions{Limit: limit})
		if t.Log(seed, room, r.Status, len(d.Steps)); room > 0 && (r.Status != "feasible" || float64(len(d.Steps)) > math.Ceil(1/room)-1) {
			t.Errorf("seed %d: %s in %d steps with a room of %v", seed, r.Status, len(d.Steps), room)
		}
	}
}

// bestPeak finds the lowest peak of any order, by dynamic programming over subsets.
func bestPeak(in *network.Instance, from, to []float64, changes []int) float64 {
	best := make([]float64, 1<<len(changes))
	for set := range best {
		weights, lowest := slices.Clone(from), math.Inf(1)
		for i, e := range changes {
			if set>>i&1 == 1 {
				weights[e], lowest = to[e], min(lowest, best[set^1<<i])
			}
		}
		if set > 0 {
			best[set] = lowest
		}
		for e, load := range must(ecmp.Loads(in, weights)) {
			if load > 0 {
				best[set] = max(best[set], load/in.Links[e].Capacity)
			}
		}
	}
	return best[len(best)-1]
}

func TestFewWeightsGetTheBestOrder(t *testing.T) {
	above := 0
	for seed := range uint64(300) {
		in, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 4))
		from := randomWeights(in, random)
		to, changes := slices.Clone(from), random.Perm(len(from))[:min(6, len(from))]
		for _, e := range changes {
			to[e] = float64(1+random.IntN(12)) / 2
		}
		for e, load := range must(ecmp.Loads(in, from)) {
			if load = max(load, must(ecmp.Loads(in, to))[e]); load > 0 {
				in.Links[e].Capacity = load
			}
		}
		want := bestPeak(in, from, to, changes)
		r, d := planWeights(t, in, from, to, 1)
		if math.Abs(r.Congestion-want) > 1e-9 || r.Gap > 1e-9 || (r.Status == "impossible") != (want > 1+1e-9) {
			t.Errorf("seed %d: %s between %v and %v, want %v", seed, r.Status, d.Bound, r.Congestion, want)
		}
		if want > 1.001 {
			above++
		}
	}
	if above < 3 {
		t.Errorf("only %d cases must pass their ends", above)
	}
}

func TestAStoppedSearchStillGivesAPlan(t *testing.T) {
	in := testnet.Example(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	from, to := ecmp.OwnWeights(in), ecmp.UnitWeights(in)
	for _, r := range []*network.Result{
		must(migrate.PlanWeights(ctx, in, from, to, migrate.StepOptions{})),
		must(migrate.PlanSplits(ctx, in, must(migrate.RoutesUnder(in, from)), must(migrate.RoutesUnder(in, to)), migrate.StepOptions{Limit: 4})),
	} {
		if err := migrate.Verify(t.Context(), in, r); err != nil || r.Status != "feasible" {
			t.Errorf("%s: %s, %v", r.Algorithm, r.Status, err)
		}
	}
}

// BenchmarkSplits goes from ECMP under the file's weights to the optimum, never above
// the start.
func BenchmarkSplits(b *testing.B) {
	for _, name := range []string{"Abilene", "Geant2012", "Uninett2010", "rf1755", "Cogentco"} {
		b.Run(name, func(b *testing.B) {
			in, _ := testnet.Shared(b, name)
			best := must(algorithms.Solve(b.Context(), in, algorithms.Options{}))
			r, d := planSplits(b, in, must(migrate.RoutesUnder(in, ecmp.OwnWeights(in))), must(migrate.RoutesOf(in, best)), migrate.StepOptions{})
			b.ReportMetric(1e9*r.Seconds, "ns/op")
			b.ReportMetric(d.OldCongestion, "old")
			b.ReportMetric(d.OneStepPeak, "one-step")
			b.ReportMetric(float64(len(d.Steps)), "steps")
			b.ReportMetric(float64(len(d.Actions)), "actions")
		})
	}
}

// BenchmarkWeights goes from the file's weights to tuned ones. A search that is
// stopped at once gives the links in their own order.
func BenchmarkWeights(b *testing.B) {
	for _, name := range []string{"Abilene", "Geant2012", "Uninett2010"} {
		for _, most := range []int{10, 1000} {
			b.Run(fmt.Sprint(name, "/", most), func(b *testing.B) {
				in, _ := testnet.Shared(b, name)
				var tuned []float64
				for _, link := range must(ecmp.Optimize(b.Context(), in, ecmp.Options{MaxRounds: 20, Searches: 2, MaxChanges: &most})).Links {
					tuned = append(tuned, link.Weight)
				}
				r, d := planWeights(b, in, ecmp.OwnWeights(in), tuned, 0)
				stopped, cancel := context.WithCancel(b.Context())
				cancel()
				b.ReportMetric(1e9*r.Seconds, "ns/op")
				b.ReportMetric(must(migrate.PlanWeights(stopped, in, ecmp.OwnWeights(in), tuned, migrate.StepOptions{})).Congestion, "link-order")
				b.ReportMetric(d.OldCongestion, "old")
				b.ReportMetric(d.NewCongestion, "new")
				b.ReportMetric(r.Congestion, "peak")
				b.ReportMetric(d.Bound, "bound")
				b.ReportMetric(float64(len(d.Steps)), "steps")
			})
		}
	}
}
