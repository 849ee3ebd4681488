package upgrade_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

func plan(t testing.TB, series []*network.Instance, opts upgrade.Options) (*network.Result, upgrade.Details) {
	t.Helper()
	r, err := upgrade.Plan(t.Context(), series, opts)
	if err != nil {
		t.Fatal(err)
	}
	var d upgrade.Details
	if err := errors.Join(upgrade.Verify(t.Context(), series, r), r.DecodeExtra(&d)); err != nil {
		t.Fatalf("%s, %+v: %v", series[0].Name, opts.Requirements, err)
	}
	return r, d
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it solves many cases")
	}
}

// triangle sends 15 from a to b, directly or by c, over links of 5 both ways.
func triangle() *network.Instance {
	in := &network.Instance{Nodes: []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}}, Demands: []network.Demand{{From: 0, To: 1, Amount: 15}}}
	for _, ends := range [][2]int{{0, 1}, {1, 0}, {0, 2}, {2, 0}, {2, 1}, {1, 2}} {
		in.Links = append(in.Links, network.Link{From: ends[0], To: ends[1], Capacity: 5, Weight: 1})
	}
	return in
}

func TestKnownPrices(t *testing.T) {
	each := failures.Set{EachLink: true}
	for name, c := range map[string]struct {
		needs  upgrade.Requirements
		change func(*network.Instance)
		want   float64
	}{
		"the direct link": {needs: upgrade.Requirements{Target: 1}, want: 5},
		"a lower target":  {needs: upgrade.Requirements{Target: 0.5}, want: 20},
		"just enough":     {needs: upgrade.Requirements{Target: 1.5}, want: 0},
		"both ways":       {needs: upgrade.Requirements{Target: 1, Duplex: true}, want: 10},
		"crossed circuits": {needs: upgrade.Requirements{Target: 1, Duplex: true}, want: 8, change: func(in *network.Instance) {
			in.Links = append(in.Links, network.Link{From: 0, To: 1, Capacity: 1}, network.Link{From: 1, To: 0, Capacity: 1})
			in.LinkAttrs.ID = []string{"x", "y", "", "", "", "", "y", "x"}
			in.LinkAttrs.UpgradePrice = []float64{1, 9, 9, 9, 9, 9, 9, 1}
		}},
		"modules":              {needs: upgrade.Requirements{Target: 1, Module: 4}, want: 8},
		"a module that fits":   {needs: upgrade.Requirements{Target: 1, Module: 5}, want: 5},
		"failures":             {needs: upgrade.Requirements{Target: 1, Failures: each}, want: 30},
		"failures and modules": {needs: upgrade.Requirements{Target: 1, Failures: each, Module: 4}, want: 36},
		"a dear direct link": {needs: upgrade.Requirements{Target: 1}, want: 10,
			change: func(in *network.Instance) { in.LinkAttrs.UpgradePrice = []float64{3, 1, 1, 1, 1, 1} }},
		"a free detour": {needs: upgrade.Requirements{Target: 1}, want: 0,
			change: func(in *network.Instance) { in.LinkAttrs.UpgradePrice = []float64{1, 1, 0, 1, 0, 1} }},
		"a link that is down": {needs: upgrade.Requirements{Target: 1}, want: 20, change: func(in *network.Instance) { in.Links[0].Capacity = 0 }},
		"a new link":          {needs: upgrade.Requirements{Target: 1, NewLinks: true}, want: 10, change: func(in *network.Instance) { in.Links[0].Capacity = 0 }},
		"an unlimited link": {needs: upgrade.Requirements{Target: 1, Failures: each}, want: 20,
			change: func(in *network.Instance) { in.Links[2].Capacity = network.Unlimited }},
	} {
		in := triangle()
		if c.change != nil {
			c.change(in)
		}
		r, d := plan(t, []*network.Instance{in}, upgrade.Options{Requirements: c.needs, Gap: 1e-6})
		if r.Status != network.Converged || math.Abs(d.Value-c.want) > 1e-5*c.want || d.Bound > c.want*(1+1e-9) {
			t.Errorf("%s: %s between %v and %v, want %v", name, r.Status, d.Bound, d.Value, c.want)
		}
	}
}

// randomCase draws a small network, one to three matrices, and requirements.
func randomCase(seed uint64) ([]*network.Instance, upgrade.Requirements) {
	random, in := rand.New(rand.NewPCG(seed, 1)), testnet.Random(seed)
	if random.IntN(2) == 0 {
		for range in.Links {
			in.LinkAttrs.UpgradePrice = append(in.LinkAttrs.UpgradePrice, float64(random.IntN(12)))
		}
	}
	series := []*network.Instance{in}
	for range random.IntN(3) {
		other := *in
		other.Demands = slices.Clone(in.Demands[random.IntN(len(in.Demands)):])
		for i := range other.Demands {
			other.Demands[i].Amount *= 0.2 + 2*random.Float64()
		}
		series = append(series, &other)
	}
	return series, upgrade.Requirements{
		Target: 0.1 + random.Float64(), Duplex: random.IntN(3) == 0, NewLinks: random.IntN(3) == 0,
		Failures: failures.Set{EachLink: random.IntN(2) == 0, EachNode: random.IntN(4) == 0},
	}
}

func TestRandomCasesConvergeInAnyUnit(t *testing.T) {
	skipIfShort(t)
	for seed := range uint64(300) {
		series, needs := randomCase(seed)
		unit := math.Pow10(int(seed%3)*9 - 6)
		for j, in := range series {
			series[j] = testnet.Scaled(in, unit, unit)
			series[j].LinkAttrs = in.LinkAttrs
		}
		if r, _ := plan(t, series, upgrade.Options{Requirements: needs, Gap: 1e-4}); r.Status != network.Converged {
			t.Errorf("seed %d: %s at a gap of %v", seed, r.Status, r.Gap)
		}
	}
}

// TestModulesAgainstEveryPurchase tries all purchases that cost less than the
// bound and than the plan, with the path LP as judge.
func TestModulesAgainstEveryPurchase(t *testing.T) {
	skipIfShort(t)
	const module = 6
	tried := 0
	for seed := range uint64(60) {
		in := testnet.Random(seed)
		_, d := plan(t, []*network.Instance{in}, upgrade.Options{Requirements: upgrade.Requirements{Target: 0.8, Module: module}})
		count := int(d.Value/module + 0.5)
		if count == 0 || count > 3 {
			continue
		}
		if tried++; suffices(t, in, 0, count-1, module) {
			t.Errorf("seed %d: fewer than %d modules suffice; the bound is %v", seed, count, d.Bound/module)
		}
	}
	if tried < 10 {
		t.Errorf("only %d cases need few modules", tried)
	}
}

func suffices(t *testing.T, in *network.Instance, from, count int, module float64) bool {
	if count == 0 {
		return testnet.Optimum(t, in) <= 0.8
	}
	for e := from; e < len(in.Links); e++ {
		if more := testnet.Scaled(in, 1, 1); in.Links[e].Capacity > 0 {
			if more.Links[e].Capacity += module; suffices(t, more, e, count-1, module) {
				return true
			}
		}
	}
	return false
}

func TestAStoppedPlanStillMeetsTheTarget(t *testing.T) {
	series := []*network.Instance{testnet.Example(t)}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, module := range []float64{0, 40} {
		needs := upgrade.Requirements{Target: 0.7, Failures: failures.Set{EachLink: true}, Module: module}
		r, err := upgrade.Plan(ctx, series, upgrade.Options{Requirements: needs})
		if err != nil || r.Status != network.Interrupted {
			t.Fatalf("%v, %v", r, err)
		}
		if err := upgrade.Verify(t.Context(), series, r); err != nil {
			t.Error(err)
		}
		if r, _ := plan(t, series, upgrade.Options{Requirements: needs, MaxRounds: 2}); r.Status != network.RoundLimit || r.Rounds != 2 {
			t.Errorf("%s after %d rounds", r.Status, r.Rounds)
		}
	}
}

func TestThePlanDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	opts := upgrade.Options{Requirements: upgrade.Requirements{Target: 0.7, Failures: failures.Set{EachLink: true}, Module: 40}, MaxRounds: 200}
	var plans []upgrade.Details
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		_, d := plan(t, []*network.Instance{testnet.Example(t)}, opts)
		plans = append(plans, d)
	}
	if !reflect.DeepEqual(plans[0], plans[1]) {
		t.Errorf("one core gives %+v, and three give %+v", plans[0], plans[1])
	}
}

func TestVerifyReadsEveryMatrix(t *testing.T) {
	series := []*network.Instance{triangle(), testnet.Scaled(triangle(), 1, 2)}
	r, d := plan(t, series, upgrade.Options{Requirements: upgrade.Requirements{Target: 1}, FirstMatrix: 4})
	if got := d.Purchases[0].Scenario; got != "intact, matrix 5" {
		t.Errorf("the purchase is for %q", got)
	}
	for scale, want := range map[float64]string{2.1: "the target allows", 1.9: "its stated flow"} {
		series[1] = testnet.Scaled(triangle(), 1, scale)
		if err := upgrade.Verify(t.Context(), series, r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("at scale %v: %v", scale, err)
		}
	}
}

func TestBadRequirementsAreRefused(t *testing.T) {
	one, limited := []*network.Instance{triangle()}, triangle()
	limited.DemandAttrs.MaxHops = []int{1}
	for name, c := range map[string]struct {
		series []*network.Instance
		needs  upgrade.Requirements
	}{
		"no target":       {one, upgrade.Requirements{}},
		"NaN":             {one, upgrade.Requirements{Target: math.NaN()}},
		"negative module": {one, upgrade.Requirements{Target: 1, Module: -1}},
		"unknown link":    {one, upgrade.Requirements{Target: 1, Failures: failures.Set{Groups: []failures.Failure{{Links: []int{9}}}}}},
		"no matrix":       {nil, upgrade.Requirements{Target: 1}},
		"two networks":    {append(one, testnet.Scaled(one[0], 2, 1)), upgrade.Requirements{Target: 1}},
		"limited paths":   {[]*network.Instance{limited}, upgrade.Requirements{Target: 1}},
	} {
		if _, err := upgrade.Plan(t.Context(), c.series, upgrade.Options{Requirements: c.needs}); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
