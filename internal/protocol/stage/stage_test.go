package stage

import (
	"math"
	"reflect"
	"strconv"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// packedWarm returns a stage that starts from a result, with those paths as routes.
func packedWarm(t testing.TB, in *network.Instance, shards int) (Packed, *solver.Problem) {
	start, err := algorithms.Solve(t.Context(), in, algorithms.Options{})
	if err != nil {
		t.Fatal(err)
	}
	opts := algorithms.Options{Algorithm: algorithms.DefaultBillboard, Start: start}
	p, err := solver.NewProblem(in, opts)
	if err != nil {
		t.Fatal(err)
	}
	s, input, err := Build(wire.Place{}, wire.Spec{Options: opts, Shards: shards}, change.Network{Instance: in}, start)
	if err != nil {
		t.Fatal(err)
	}
	return Packed{Name: in.Name, Stage: s, Input: input}, p
}

func addAttributes(in *network.Instance) {
	in.Unit = "Gbps"
	for e := range in.Links {
		in.LinkAttrs.Delay = append(in.LinkAttrs.Delay, float64(e))
		in.LinkAttrs.RiskGroups = append(in.LinkAttrs.RiskGroups, []string{"duct", strconv.Itoa(e)})
	}
	for i := range in.Demands {
		in.DemandAttrs.ID = append(in.DemandAttrs.ID, strconv.Itoa(i))
		in.DemandAttrs.Priority = append(in.DemandAttrs.Priority, 1)
	}
}

func TestAStageKeepsItsInstanceAndPaths(t *testing.T) {
	for seed := range uint64(100) {
		in := testnet.Random(seed)
		if seed%2 == 1 {
			addAttributes(in)
		}
		packed, p := packedWarm(t, in, int(seed%5))
		var (
			commodities []solver.Commodity
			starts      [][]network.Path
		)
		head, err := Open(packed.Stage, "", packed.Input[:packed.Stage.Input.Parts[0].Size])
		if err != nil {
			t.Fatal(err)
		}
		for s := range packed.Stage.Shards() {
			at := packed.Stage.Input.Extent(1 + s)
			input, err := head.Shard(packed.Input[at.Offset:][:at.Size])
			if err != nil {
				t.Fatal(err)
			}
			own, start := input.Own, input.Start
			commodities, starts, packed.Routes = append(commodities, own...), append(starts, start...), append(packed.Routes, PackRoutes(own, start, len(in.Links)))
		}
		u, err := packed.Unpack()
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(commodities, p.Commodities) || !reflect.DeepEqual(starts, p.Start) || !reflect.DeepEqual(u.Instance, in) ||
			!reflect.DeepEqual(resultOf(t, u).Demands, p.Result(p.Start, nil, 0).Demands) {
			t.Fatalf("seed %d came back changed", seed)
		}
	}
}

func TestChurnCountsOnlyFlowThatChangesPaths(t *testing.T) {
	type flows map[int32]float64
	routing := func(targets []int, all ...flows) *Unpacked {
		u := &Unpacked{Network: change.Network{Instance: &network.Instance{}}, Paths: make([][]network.Path, len(all))}
		for i, byLink := range all {
			d := network.Demand{To: targets[i]}
			for e, flow := range byLink {
				u.Paths[i], d.Amount = append(u.Paths[i], network.Path{Links: []int32{e}, Flow: flow}), d.Amount+flow
			}
			u.Demands = append(u.Demands, d)
		}
		return u
	}
	before := routing([]int{1, 1, 2}, flows{0: 3, 1: 1}, flows{1: 5}, flows{2: 9})
	for want, after := range map[float64]*Unpacked{
		0: routing([]int{3, 1, 1}, flows{7: 100}, flows{0: 6, 1: 2}, flows{1: 1}),
		3: routing([]int{1}, flows{1: 4}),
		4: routing([]int{2, 1}, flows{2: 8, 3: 2}, flows{0: 4, 1: 4}),
	} {
		if got := after.Churn(before); math.Abs(got-want) > 1e-12 {
			t.Errorf("churn %v, want %v", got, want)
		}
	}
	if got := routing([]int{1}, flows{0: math.Nextafter(3, 4), 1: math.Nextafter(1, 0)}).Churn(before); got != 0 {
		t.Errorf("rounding counts as a churn of %v", got)
	}
}

// FuzzRoutes feeds an agent's routes to the code that makes a result of them.
func FuzzRoutes(f *testing.F) {
	packed, p := packedWarm(f, testnet.Example(f), 1)
	f.Add(appendRoutes(nil, p.Commodities, p.Start, p.Graph.Links))
	f.Fuzz(func(t *testing.T, routes []byte) {
		stage := packed
		stage.Routes = [][]byte{Pack(routes)}
		if u, err := stage.Unpack(); err == nil && len(resultOf(t, u).Demands) != len(p.Commodities) {
			t.Error("demands are missing")
		}
	})
}

func resultOf(t *testing.T, u *Unpacked) *network.Result {
	t.Helper()
	r, err := u.Result(option.Options{}, "")
	if err != nil {
		t.Fatal(err)
	}
	return r
}
