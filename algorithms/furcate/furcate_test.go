package furcate

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

// layered returns a network of a few wide layers above the sink, node 0, with
// stray links of every awkward kind. Its optimum needs much splitting.
func layered(seed uint64) *network.Instance {
	random := rand.New(rand.NewPCG(seed, 0))
	in := &network.Instance{Nodes: []network.Node{{ID: "0", NoTransit: seed%2 == 0}}}
	below := []int{0}
	for range 2 + random.IntN(4) {
		var layer []int
		for range 1 + random.IntN(9) {
			v := len(in.Nodes)
			in.Nodes, layer = append(in.Nodes, network.Node{ID: strconv.Itoa(v), NoTransit: random.IntN(20) == 0}), append(layer, v)
			for range 1 + random.IntN(8) {
				in.Links = append(in.Links, network.Link{From: v, To: below[random.IntN(len(below))], Capacity: float64(1 + random.IntN(3))})
			}
			for range random.IntN(3) {
				amount := []float64{float64(1 + random.IntN(3)), random.ExpFloat64(), math.Exp(15 * random.NormFloat64() / 2)}[seed%3]
				in.Demands = append(in.Demands, network.Demand{From: v, Amount: amount})
			}
		}
		below = layer
	}
	for range random.IntN(8) {
		in.Links = append(in.Links, network.Link{From: random.IntN(len(in.Nodes)), To: 1 + random.IntN(len(in.Nodes)-1), Capacity: float64(random.IntN(2))})
	}
	in.Demands = append(in.Demands, network.Demand{From: 1, Amount: 1})
	for _, i := range slices.Backward(in.Unreachable()) {
		in.Demands = slices.Delete(in.Demands, i, i+1)
	}
	return in
}

// spread returns a flow that splits at random over all links to lower nodes. It
// is far richer in sawtooth cycles than a maximum flow is.
func spread(n *sinkNet, seed uint64) []float64 {
	random, flow := rand.New(rand.NewPCG(seed, 1)), make([]float64, n.g.Links)
	for _, e := range n.links {
		if n.g.To[e] < n.g.From[e] {
			flow[e] = float64(1 + random.IntN(3))
		}
	}
	return n.balance(flow)
}

func route(t *testing.T, in *network.Instance, opts Options) (*network.Result, Details) {
	t.Helper()
	r, err := Route(t.Context(), in, opts)
	if err != nil {
		t.Fatal(err)
	}
	var d Details
	if err := errors.Join(Verify(in, r), r.DecodeExtra(&d)); err != nil {
		t.Fatalf("%s %+v: %v", in.Name, opts, err)
	}
	return r, d
}

func TestRouteKeepsDegreeAndGuarantee(t *testing.T) {
	for seed := range uint64(600) {
		in := layered(seed)
		in.Name = "seed " + strconv.Itoa(int(seed))
		opts := Options{Degree: 2 + int(seed/6%3), Unsplittable: seed/3%2 == 0}
		// Verify checks the degree, and the load against the theorem.
		if _, d := route(t, in, opts); d.NodeLoad < d.FractionalNodeLoad*(1-1e-9) {
			t.Fatalf("seed %d: load %v is below the least, %v", seed, d.NodeLoad, d.FractionalNodeLoad)
		}
	}
}

func TestBothPhasesKeepTheirBounds(t *testing.T) {
	shunted := 0
	for seed := range uint64(2000) {
		n, degree := newSinkNet(layered(seed)), 2+int(seed%2)
		flow := spread(n, seed)
		highest := slices.Max(n.sent(flow))
		s := newSupport(n, flow)
		s.simplify(t.Context())
		if load := slices.Max(n.sent(n.balance(s.flow))); load > highest*(1+1e-9) {
			t.Fatalf("seed %d: Phase I raised the load from %v to %v", seed, highest, load)
		}
		if slices.ContainsFunc(s.forks, func(v int32) bool { return len(s.out[v]) > degree }) {
			shunted++
		}
		flow = n.balance(s.furcate(degree))
		hops := make([]int, n.g.Nodes)
		for _, e := range carrying(flow) {
			hops[n.g.From[e]]++
		}
		if load := slices.Max(n.sent(flow)); slices.Max(hops) > degree || load > highest*(1+1/float64(degree-1)+1e-9) {
			t.Fatalf("seed %d: %d next hops and load %v from %v, with degree %d", seed, slices.Max(hops), load, highest, degree)
		}
	}
	if shunted < 100 {
		t.Errorf("only %d cases needed Phase II", shunted)
	}
}

func TestSinglePathsAddLessThanTheLargestDemandToEveryLinkAndNode(t *testing.T) {
	for seed := range uint64(3000) {
		n := newSinkNet(layered(seed))
		flow := spread(n, seed)
		paths, err := n.singlePaths(flow)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		r := network.NewResult(n.in, paths, nil, 0)
		if err := network.Verify(n.in, r); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		largest, rounded := guarantee(n.in, Options{2, true}, 0), make([]float64, len(flow))
		for e, link := range r.Links {
			rounded[e] = link.Flow
		}
		before := slices.Concat(flow, n.sent(flow))
		for i, after := range slices.Concat(rounded, n.sent(rounded)) {
			if after > (before[i]+largest)*(1+1e-9) || after > 0 && before[i] == 0 {
				t.Fatalf("seed %d: a flow of %v became %v, with demands up to %v", seed, before[i], after, largest)
			}
		}
	}
}

// With each node as a link of capacity 1, node load is congestion.
func TestFractionalLoadMatchesTheGeneralSolver(t *testing.T) {
	for seed := uint64(0); seed < 120; seed += 3 {
		in := layered(seed)
		nodes := len(in.Nodes)
		split := &network.Instance{Demands: in.Demands}
		for v := range 2 * nodes {
			split.Nodes = append(split.Nodes, network.Node{ID: strconv.Itoa(v), NoTransit: v < nodes && in.Nodes[v].NoTransit})
		}
		for v := range nodes {
			split.Links = append(split.Links, network.Link{From: v, To: nodes + v, Capacity: 1})
		}
		for _, link := range in.Links {
			split.Links = append(split.Links, network.Link{From: nodes + link.From, To: link.To, Capacity: 1e4 * link.Capacity})
		}
		want, err := algorithms.Solve(t.Context(), split, algorithms.Options{Gap: 1e-3})
		if err != nil {
			t.Fatal(err)
		}
		if _, d := route(t, in, Options{Degree: 2}); d.FractionalNodeLoad < want.LowerBound*(1-1e-9) || d.FractionalNodeLoad > want.Congestion*(1+1e-9) {
			t.Errorf("seed %d: %v is outside [%v, %v]", seed, d.FractionalNodeLoad, want.LowerBound, want.Congestion)
		}
	}
}

func TestTightFamilyForcesTheLoadOfTheorem51(t *testing.T) {
	for _, c := range []struct{ k, m, d int }{{3, 1, 2}, {4, 3, 2}, {5, 4, 2}, {6, 3, 3}} {
		in, err := generate.FurcationTree(c.k, c.m)
		if err != nil {
			t.Fatal(err)
		}
		k, m, degree := float64(c.k), float64(c.m), float64(c.d)
		want := math.Pow(degree, -m) + (k-1)/k*(degree-math.Pow(degree, 1-m))/(degree-1)
		if _, d := route(t, in, Options{Degree: c.d}); math.Abs(d.FractionalNodeLoad-1) > 1e-9 || math.Abs(d.NodeLoad-want) > 1e-9 {
			t.Errorf("%+v: loads %v and %v, want 1 and %v", c, d.FractionalNodeLoad, d.NodeLoad, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	in := testnet.Example(t)
	_, several := Route(t.Context(), in, Options{Degree: 2})
	_, confluent := Route(t.Context(), layered(1), Options{Degree: 1})
	_, unknown := Towards(in, "Atlantis")
	for want, err := range map[string]error{"--sink": several, "at least 2": confluent, "no node": unknown} {
		if !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

func TestVerifyRejectsFalseClaims(t *testing.T) {
	in, err := generate.FurcationTree(5, 2)
	if err != nil {
		t.Fatal(err)
	}
	for name, spoil := range map[string]func(*Details){
		"degree":       func(d *Details) { d.Degree, d.Guarantee = 2, 2 },
		"load":         func(d *Details) { d.NodeLoad *= 0.99 },
		"fractional":   func(d *Details) { d.FractionalNodeLoad *= 1.01; d.Guarantee *= 1.01 },
		"bottleneck":   func(d *Details) { d.Bottleneck = append(d.Bottleneck, "nowhere") },
		"ratio":        func(d *Details) { d.NextHops[0].Ratio *= 0.99 },
		"missing hop":  func(d *Details) { d.NextHops = d.NextHops[1:] },
		"unsplittable": func(d *Details) { d.Unsplittable = true; d.Guarantee++ },
	} {
		r, d := route(t, in, Options{Degree: 3})
		spoil(&d)
		if err := r.SetExtra(d); err != nil || Verify(in, r) == nil {
			t.Errorf("%s: the false result passed (%v)", name, err)
		}
	}
}
