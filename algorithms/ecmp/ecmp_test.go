package ecmp_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
	"github.com/mcfboard/mcfboard/network/generate"
)

// build makes an instance from links such as "ab", of capacity 1, and a demand
// of 1 from "s" to "t".
func build(links string) *network.Instance {
	in := &network.Instance{Nodes: []network.Node{{ID: "s"}, {ID: "t"}}, Demands: []network.Demand{{From: 0, To: 1, Amount: 1}}}
	node := func(id string) int {
		if !slices.Contains(in.Nodes, network.Node{ID: id}) {
			in.Nodes = append(in.Nodes, network.Node{ID: id})
		}
		return slices.Index(in.Nodes, network.Node{ID: id})
	}
	for ends := range strings.FieldsSeq(links) {
		in.Links = append(in.Links, network.Link{From: node(ends[:1]), To: node(ends[1:]), Capacity: 1, Weight: 1})
	}
	return in
}

func loads(t *testing.T, in *network.Instance, weights []float64) []float64 {
	t.Helper()
	flow, err := ecmp.Loads(in, weights)
	if err != nil {
		t.Fatal(err)
	}
	return flow
}

// checked fails the test unless a result verifies, and returns its details.
func checked(t testing.TB, in *network.Instance, r *network.Result, err error) (d ecmp.Details) {
	t.Helper()
	if err == nil {
		err = errors.Join(ecmp.Verify(in, r), r.DecodeExtra(&d))
	}
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func randomWeights(in *network.Instance, seed uint64) []float64 {
	random, weights := rand.New(rand.NewPCG(seed, 7)), make([]float64, len(in.Links))
	for e := range weights {
		weights[e] = float64(1+random.IntN(3)) / 10
	}
	return weights
}

func TestSplitting(t *testing.T) {
	closed, empty, thirds := build("sa at sb bt"), build("sa at sb bt"), build("st sa ab bt")
	closed.Nodes[2].NoTransit, empty.Links[1].Capacity = true, 0
	for e, capacity := range []float64{0.7, 2.1, 2.1, 2.1} {
		thirds.Links[e].Capacity = capacity
	}
	for name, c := range map[string]struct {
		in            *network.Instance
		weights, want []float64
	}{
		"by hop, not by path": {build("sa sb ac ad be ct dt et"), nil, []float64{.5, .5, .25, .25, .5, .25, .25, .5}},
		"parallel links":      {build("sa sa sb at bt"), nil, []float64{1. / 3, 1. / 3, 1. / 3, 2. / 3, 1. / 3}},
		"decimal tie":         {build("sa at st"), []float64{0.1, 0.2, 0.3}, []float64{.5, .5, .5}},
		"near tie":            {build("sa at st"), []float64{1e15, 1e-15, 1e15}, []float64{0, 0, 1}},
		"no transit":          {closed, nil, []float64{0, 0, 1, 1}},
		"no capacity":         {empty, []float64{1, 0, 1, 1}, []float64{0, 0, 1, 1}},
		"inverse capacity":    {thirds, ecmp.InverseCapacityWeights(thirds), []float64{.5, .5, .5, .5}},
	} {
		if c.weights == nil {
			c.weights = ecmp.UnitWeights(c.in)
		}
		if got := loads(t, c.in, c.weights); !slices.Equal(got, c.want) {
			t.Errorf("%s: flows %v, want %v", name, got, c.want)
		}
		r, err := ecmp.Evaluate(t.Context(), c.in, c.weights, 0)
		checked(t, c.in, r, err)
	}
}

func TestBadWeightsAreRefused(t *testing.T) {
	for _, weights := range [][]float64{{1}, {0, 1}, {-1, 1}, {math.NaN(), 1}, {math.Inf(1), 1}, {1e-30, 1e30}} {
		if _, err := ecmp.Loads(build("sa at"), weights); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("weights %v: got %v", weights, err)
		}
	}
}

// maxFlow solves MAX-ECMP-FLOW for fixed weights by the simplex method.
func maxFlow(t *testing.T, in *network.Instance, weights []float64) float64 {
	k, m := len(in.Demands), len(in.Links)
	a, b, cost := mat.NewDense(m+k, 2*k+m, nil), make([]float64, m+k), make([]float64, 2*k+m)
	slack := make([]int, m+k)
	for row := range slack {
		slack[row] = k + row
		a.Set(row, k+row, 1)
	}
	for i, demand := range in.Demands {
		alone := *in
		alone.Demands = []network.Demand{{From: demand.From, To: demand.To, Amount: 1}}
		for e, share := range loads(t, &alone, weights) {
			a.Set(e, i, share)
			b[e] = in.Links[e].Capacity
		}
		a.Set(m+i, i, 1)
		b[m+i], cost[i] = demand.Amount, -1
	}
	value, _, err := lp.Simplex(cost, a, b, 1e-10, slack)
	if err != nil {
		t.Fatal(err)
	}
	return -value
}

func TestObjectivesOnRandomNetworks(t *testing.T) {
	for seed := range uint64(300) {
		in := testnet.Scaled(testnet.Random(seed), 1, math.Pow(5, float64(seed%4)))
		weights := randomWeights(in, seed)
		r, err := ecmp.Evaluate(t.Context(), in, weights, 0)
		d := checked(t, in, r, err)
		if want := maxFlow(t, in, weights); d.MaxFlow > want*(1+1e-9) || d.MaxFlowBound < want*(1-1e-9) || d.MaxFlowBound > d.MaxFlow*1.0002 {
			t.Errorf("seed %d: max flow in [%v, %v], want closely around %v", seed, d.MaxFlow, d.MaxFlowBound, want)
		}
	}
}

func TestUnitWeightsAreOptimalOnFoldedClos(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		layers := make([]generate.Layer, 1+random.IntN(3))
		for i := range layers {
			layers[i] = generate.Layer{Down: 2 + random.IntN(2), Up: 1 + random.IntN(3)}
		}
		clos, err := generate.FoldedClos(layers...)
		if err != nil {
			t.Fatal(err)
		}
		in, err := clos.Gravity(seed)
		if err != nil {
			t.Fatal(err)
		}
		in.Demands = slices.DeleteFunc(in.Demands, func(d network.Demand) bool { return d.From != clos.Terminals[0] && random.IntN(2) == 0 })
		// Each layer has its own capacity. Node "s2n5" is in stage 2.
		for e, link := range in.Links {
			stage := min(in.Nodes[link.From].ID[1], in.Nodes[link.To].ID[1])
			in.Links[e].Capacity = float64(1 + (seed+1)*uint64(stage)%4)
		}
		r, err := ecmp.Evaluate(t.Context(), in, ecmp.UnitWeights(in), 1e-5)
		if checked(t, in, r, err); r.Gap > 1e-5 {
			t.Errorf("seed %d, layers %v: ECMP is %v above the bound", seed, layers, r.Gap)
		}
	}
}

func TestCongestionOnRepetitaWeights(t *testing.T) {
	for name, want := range map[string]float64{"Abilene": 1.2770135, "Deltacom": 1.563561, "rf1755": 1.4232854} {
		in, _ := testnet.Shared(t, name)
		r, err := ecmp.Evaluate(t.Context(), in, ecmp.OwnWeights(in), 0.01)
		if checked(t, in, r, err); math.Abs(r.Congestion-want) > 5e-8 {
			t.Errorf("%s: congestion %v, want %v", name, r.Congestion, want)
		}
	}
}

// TopoHub sends each demand both ways on the fewest hops, and publishes each
// load as a percentage of the highest, to two decimals.
func TestLoadsMatchTopoHub(t *testing.T) {
	for _, name := range []string{"cost266", "germany50"} {
		path := testnet.SharedPath(t, "node-link/topohub-"+name+".json")
		in, _, err := format.Load(format.Options{DefaultCapacity: 1}, path)
		data, readErr := os.ReadFile(path)
		var published struct {
			Edges []struct {
				Forward  struct{ Org float64 } `json:"ecmp_fwd"`
				Backward struct{ Org float64 } `json:"ecmp_bwd"`
			}
		}
		if err := errors.Join(err, readErr, json.Unmarshal(data, &published)); err != nil {
			t.Fatal(err)
		}
		for _, demand := range in.Demands {
			in.Demands = append(in.Demands, network.Demand{From: demand.To, To: demand.From, Amount: demand.Amount})
		}
		flow := loads(t, in, ecmp.UnitWeights(in))
		if len(flow) != 2*len(published.Edges) {
			t.Fatalf("%s: %d links for %d edges", name, len(flow), len(published.Edges))
		}
		for i, edge := range published.Edges {
			for back, want := range []float64{edge.Forward.Org, edge.Backward.Org} {
				if got := 100 * flow[2*i+back] / slices.Max(flow); math.Abs(got-want) > 0.005+1e-9 {
					t.Errorf("%s, link %d: load %v%%, published %v%%", name, 2*i+back, got, want)
				}
			}
		}
	}
}

func TestRealizeGivesExactlyTheDAG(t *testing.T) {
	for seed := range uint64(300) {
		in, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 1))
		// The DAG grows from the sink: a node joins with links to earlier nodes.
		sink := in.Demands[0].To
		joined, chosen := map[int]bool{sink: true}, map[int]bool{}
		var dag []int
		in.Demands = nil
		for _, v := range slices.Concat(random.Perm(len(in.Nodes)), random.Perm(len(in.Nodes))) {
			before := len(dag)
			for e, link := range in.Links {
				open := link.Capacity > 0 && (link.To == sink || !in.Nodes[link.To].NoTransit)
				if link.From == v && !joined[v] && joined[link.To] && open && random.IntN(3) > 0 {
					dag, chosen[e] = append(dag, e), true
				}
			}
			if len(dag) > before {
				joined[v], in.Demands = true, append(in.Demands, network.Demand{From: v, To: sink, Amount: 1})
			}
		}
		weights, err := ecmp.Realize(in, dag)
		if (err != nil) != (len(dag) == 0) {
			t.Fatalf("seed %d: %v", seed, err)
		} else if err != nil {
			continue
		}
		for e, flow := range loads(t, in, weights) {
			if flow > 0 != chosen[e] {
				t.Errorf("seed %d: link %d carries %v under %v, with the DAG %v", seed, e, flow, weights, dag)
			}
		}
	}
}

func TestRealizeRefusesWhatIsNoDAGToOneSink(t *testing.T) {
	in := build("sa ab ba at sc")
	for want, dag := range map[string][]int{"cycle": {0, 1, 2, 3}, "one sink": {0, 3, 4}, "no link 9": {9}} {
		if _, err := ecmp.Realize(in, dag); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an error about %q", dag, err, want)
		}
	}
}

func TestWeightFiles(t *testing.T) {
	in, path := build("sa sa sa at"), filepath.Join(t.TempDir(), "w.csv")
	read := func(text string) ([]float64, error) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return ecmp.LoadWeights(in, path)
	}
	if got, err := read("Source;Target;Metric\na;t;0.5\ns;a;7\n"); err != nil || !slices.Equal(got, []float64{7, 7, 7, 0.5}) {
		t.Errorf("got %v, %v", got, err)
	}
	for rows, want := range map[string]string{
		"s,a,1\n":               `no positive weight for the link from "a" to "t"`,
		"s,a,1\ns,a,2\na,t,1\n": "2 weights for the 3 links",
		"a,t,1\na,t,2\n":        "w.csv:3: every link",
		"t,a,1\n":               `w.csv:2: the network has no link from "t" to "a"`,
		"s,x,1\n":               `w.csv:2: the network has no node "x"`,
		"s,a,ten\n":             `w.csv:2: weight "ten" is not a number`,
		"s,a,0\n":               "w.csv:2: weight 0 is not positive",
	} {
		if _, err := read("from,to,weight\n" + rows); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", rows, err, want)
		}
	}
	in.Nodes[0].ID, in.Nodes[1].ID, in.Nodes[2].ID = "=1+1", `a, "b"`, "#c"
	var text strings.Builder
	want := []float64{1, 0.1, 65535, 1.0 / 3}
	if err := ecmp.WriteWeights(&text, in, want); err != nil {
		t.Fatal(err)
	}
	if got, err := read(text.String()); err != nil || !slices.Equal(got, want) {
		t.Errorf("%s read back as %v, %v", text.String(), got, err)
	}
}

func TestVerifyRejectsFalseClaims(t *testing.T) {
	in := testnet.Example(t)
	for name, spoil := range map[string]func(*network.Result, *ecmp.Details){
		"weight":     func(r *network.Result, d *ecmp.Details) { r.Links[4].Weight = ecmp.MaxWeight; d.Changes = nil },
		"flow":       func(r *network.Result, _ *ecmp.Details) { r.Links[2].Flow += 1e-3 },
		"cost":       func(_ *network.Result, d *ecmp.Details) { d.SumCost *= 0.999 },
		"max flow":   func(_ *network.Result, d *ecmp.Details) { d.MaxFlow *= 1.001 },
		"flow bound": func(_ *network.Result, d *ecmp.Details) { d.MaxFlowBound *= 0.999 },
		"optimum":    func(_ *network.Result, d *ecmp.Details) { d.Optimum /= 2 },
		"start":      func(_ *network.Result, d *ecmp.Details) { d.Start.Congestion++ },
		"change":     func(_ *network.Result, d *ecmp.Details) { d.Changes[0].New++ },
	} {
		r, err := ecmp.Optimize(t.Context(), in, ecmp.Options{MaxRounds: 1})
		d := checked(t, in, r, err)
		spoil(r, &d)
		if err := r.SetExtra(d); err != nil || ecmp.Verify(in, r) == nil {
			t.Errorf("%s: the false result passed (%v)", name, err)
		}
	}
}
