package network_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
)

// diamond sends 6 from s to t over a and b. Nothing may cross x, and link 6 is dead.
func diamond() *network.Instance {
	const s, a, b, t, x = 0, 1, 2, 3, 4
	link := func(from, to int, capacity float64) network.Link {
		return network.Link{From: from, To: to, Capacity: capacity, Weight: 1}
	}
	return &network.Instance{
		Nodes: []network.Node{{ID: "s"}, {ID: "a"}, {ID: "b"}, {ID: "t"}, {ID: "x", NoTransit: true}},
		Links: []network.Link{
			link(s, a, 8), link(a, t, 10), link(s, b, 4), link(b, t, 10),
			link(s, x, 99), link(x, t, 99), link(s, t, 0), link(a, s, 5),
		},
		Demands: []network.Demand{{From: s, To: t, Amount: 6}},
	}
}

func diamondOptimum() *network.Result {
	paths := [][]network.Path{{{Links: []int32{0, 1}, Flow: 4}, {Links: []int32{2, 3}, Flow: 2}}}
	r := network.NewResult(diamond(), paths, []float64{1, 0, 1, 0, 0, 0, 0, 0}, 0.5)
	r.Algorithm, r.Status = "by-hand", network.Converged
	return r
}

func TestVerifyAcceptsTheOptimum(t *testing.T) {
	r := diamondOptimum()
	if err := network.Verify(diamond(), r); err != nil || r.Congestion != 0.5 || r.Gap != 0 || *r.Cost != 12 {
		t.Fatalf("congestion %v, gap %v, error %v", r.Congestion, r.Gap, err)
	}
}

func TestVerifyRejectsTampering(t *testing.T) {
	path := func(links ...int32) func(*network.Result) {
		return func(r *network.Result) { r.Demands[0].Paths[0].Links = links }
	}
	for _, c := range []struct {
		want   string
		tamper func(*network.Result)
	}{
		{"its stated flow", func(r *network.Result) { r.Links[1].Flow *= 0.999999 }},
		{"its stated flow", func(r *network.Result) { r.Demands[0].Paths[0].Flow = 3 }},
		{"its paths carry 4", func(r *network.Result) {
			r.Demands[0].Paths = r.Demands[0].Paths[:1]
			r.Links[2].Flow, r.Links[3].Flow = 0, 0
		}},
		{"negative", func(r *network.Result) { r.Demands[0].Paths[0].Flow = -4 }},
		{"not finite", func(r *network.Result) { r.Demands[0].Paths[0].Flow = math.NaN() }},
		{"does not continue", path(0, 3)},
		{`ends at "a"`, path(0)},
		{`ends at "s"`, path()},
		{"no link 8", path(8)},
		{"no link -1", path(-1)},
		{"allows no transit", path(4, 5)},
		{"has no capacity", path(6)},
		{"twice", path(0, 7, 0, 1)},
		{"give congestion", func(r *network.Result) { r.Congestion = 0.49 }},
		{"give congestion", func(r *network.Result) { r.Congestion = math.Inf(1) }},
		{"prove a lower bound of 0.5", func(r *network.Result) { r.LowerBound = 0.500001 }},
		{"prove a lower bound of 0.5", func(r *network.Result) { r.LowerBound = math.NaN() }},
		{"prove a lower bound of 0,", func(r *network.Result) { r.Links[0].Price = 0 }},
		{"negative", func(r *network.Result) { r.Links[7].Price = -1 }},
		{"a cost of 12,", func(r *network.Result) { r.Cost = new(11.9) }},
		{"a cost of 12,", func(r *network.Result) { r.Cost = new(0.0) }},
		{"gap of 0", func(r *network.Result) { r.Gap = 0.1 }},
		{"has capacity 8", func(r *network.Result) { r.Links[0].Capacity = 80 }},
		{"has amount 6", func(r *network.Result) { r.Demands[0].Amount = 5 }},
		{"0 demands", func(r *network.Result) { r.Demands = nil }},
	} {
		r := diamondOptimum()
		c.tamper(r)
		if err := network.Verify(diamond(), r); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

func TestBoundIgnoresTheScaleOfPrices(t *testing.T) {
	for _, price := range []float64{math.SmallestNonzeroFloat64, 1, math.MaxFloat64} {
		if got := diamond().Bound([]float64{price, 0, price, 0, 0, 0, 0, 0}); got != 0.5 {
			t.Errorf("prices of %g prove %v, want 0.5", price, got)
		}
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	for want, spoil := range map[string]func(*network.Instance){
		`node "s" is listed twice`:            func(in *network.Instance) { in.Nodes[1].ID = "s" },
		"there are 5 nodes":                   func(in *network.Instance) { in.Links[0].To = 5 },
		"joins nodes -1":                      func(in *network.Instance) { in.Demands[0].From = -1 },
		`link 0 ("s" to "a"): capacity -1`:    func(in *network.Instance) { in.Links[0].Capacity = -1 },
		"capacity +Inf":                       func(in *network.Instance) { in.Links[0].Capacity = math.Inf(1) },
		"weight NaN":                          func(in *network.Instance) { in.Links[0].Weight = math.NaN() },
		"amount 0":                            func(in *network.Instance) { in.Demands[0].Amount = 0 },
		"starts where it ends":                func(in *network.Instance) { in.Demands[0].To = 0 },
		`demand 0 ("s" to "t") has no path (`: func(in *network.Instance) { in.Links[1].Capacity, in.Links[3].Capacity = 0, 0 },
	} {
		in := diamond()
		spoil(in)
		if err := in.Validate(); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an ErrInvalid with %q", err, want)
		}
	}
}

func TestUnreachableAllowsNoTransitAtTheEnds(t *testing.T) {
	in := diamond()
	in.Demands = []network.Demand{{From: 1, To: 4}, {From: 3, To: 0}, {From: 4, To: 3}, {From: 2, To: 1}}
	if got := in.Unreachable(); !slices.Equal(got, []int{1, 3}) {
		t.Errorf("got %v, want [1 3]", got)
	}
}
