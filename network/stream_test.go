package network_test

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/internal/base/spool"
	"github.com/mcfboard/mcfboard/network"
)

// largeRing has a one-way ring, and more than a block of demands in no order.
func largeRing() (in *network.Instance, paths [][]network.Path, prices []float64) {
	const nodes = 7
	random := rand.New(rand.NewPCG(1, 2))
	in = new(network.Instance)
	for v := range nodes {
		in.Nodes = append(in.Nodes, network.Node{ID: strconv.Itoa(v)})
		in.Links = append(in.Links, network.Link{From: v, To: (v + 1) % nodes, Capacity: 1 + random.Float64(), Weight: 2})
		prices = append(prices, random.Float64())
	}
	for range spool.Block + 1000 {
		from, hops, amount := random.IntN(nodes), 1+random.IntN(3), 1+random.Float64()
		path := network.Path{Flow: amount}
		for k := range hops {
			path.Links = append(path.Links, int32((from+k)%nodes))
		}
		in.Demands, paths = append(in.Demands, network.Demand{From: from, To: (from + hops) % nodes, Amount: amount}), append(paths, []network.Path{path})
	}
	return in, paths, prices
}

func inBlocks(in *network.Instance, count int) *network.Stream {
	return network.NewStream(in, count, func(visit func([]network.Demand) error) error {
		for block := range slices.Chunk(in.Demands, 9999) {
			if err := visit(block); err != nil {
				return err
			}
		}
		return nil
	})
}

func collect(t *testing.T, in *network.Instance, paths [][]network.Path, prices []float64, bound float64) *network.ResultStream {
	t.Helper()
	s, err := network.NewResultStream(t.Context(), in, len(in.Demands), prices, bound, func(add func(int, network.Demand, []network.Path)) error {
		for _, i := range rand.New(rand.NewPCG(3, 4)).Perm(len(in.Demands)) {
			add(i, in.Demands[i], paths[i])
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAResultStreamHasTheBitsOfAResult(t *testing.T) {
	in, paths, prices := largeRing()
	want := network.NewResult(in, paths, prices, in.Bound(prices))
	var got, file bytes.Buffer
	if err := errors.Join(collect(t, in, paths, prices, want.LowerBound).Write(&got), want.Write(&file)); err != nil || !bytes.Equal(got.Bytes(), file.Bytes()) {
		t.Fatalf("the two files differ: %v", err)
	}

	want.Demands[5].Waypoints, want.Demands[6].Waypoints, want.Demands[7].Paths = []string{"2", "elsewhere"}, []string{}, nil
	if file.Reset(); want.Write(&file) != nil {
		t.Fatal("the result cannot be written")
	}
	read, err := network.ReadResultStream(&file, "file")
	if err != nil || read.InMemory() {
		t.Fatalf("the file is not streamed: %v", err)
	}
	if whole, err := read.Result(); err != nil || !reflect.DeepEqual(whole, want) {
		t.Errorf("the result has changed on its way through the file: %v", err)
	}
}

func TestVerifyStreamFindsWhatVerifyFinds(t *testing.T) {
	const last = spool.Block + 999
	type pair struct {
		in *network.Instance
		r  *network.Result
	}
	for want, damage := range map[string]func(pair){
		"":                   func(pair) {},
		"it ends at":         func(p pair) { p.r.Demands[last].Paths[0].Links = nil },
		"its paths carry":    func(p pair) { p.r.Demands[last].Paths[0].Flow += 1e-6 },
		"the result lists":   func(p pair) { p.in.Demands[last].Amount *= 2 },
		"its stated flow":    func(p pair) { p.r.Links[2].Flow *= 0.999 },
		"the prices prove":   func(p pair) { p.r.LowerBound *= 1.000001 },
		"but the instance":   func(p pair) { p.in.Demands = p.in.Demands[:last] },
		"starts where":       func(p pair) { p.in.Demands[last].To = p.in.Demands[last].From },
		"demands without on": func(p pair) { p.in.Links[3].Capacity = 0 },
	} {
		in, paths, prices := largeRing()
		bound := in.Bound(prices)
		r, original := network.NewResult(in, paths, prices, bound), *in
		original.Demands = slices.Clone(in.Demands)
		damage(pair{in, r})
		result := collect(t, &original, paths, prices, bound)
		result.Summary = new(*r)
		result.Summary.Demands = nil
		for _, s := range []*network.ResultStream{result, r.Stream()} {
			err, whole := network.VerifyStream(t.Context(), inBlocks(in, len(in.Demands)), s), network.Verify(in, r)
			switch {
			case err == nil && want == "":
			case err == nil || want == "" || !strings.Contains(err.Error(), want):
				t.Errorf("got %v, want %q", err, want)
			case want != "the prices prove" && err.Error() != whole.Error(): // the bound is summed in another order
				t.Errorf("got %v, but Verify says %v", err, whole)
			}
		}
	}
}

func TestAStreamMustKeepToItsCountAndItsContext(t *testing.T) {
	in, _, _ := largeRing()
	for _, count := range []int{len(in.Demands) - 1, len(in.Demands) + 1} {
		if err := inBlocks(in, count).Validate(t.Context()); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("with a count of %d: got %v", count, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := inBlocks(in, len(in.Demands)).Validate(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestGravityExpandsAnyRange(t *testing.T) {
	g := network.Gravity{Sources: []int{0, 2, 3}, Out: []float64{1, 2, 3}, Targets: []int{1, 2, 3}, In: []float64{4, 6, 8}, Total: 2}
	var want []network.Demand
	for _, d := range [][3]int{{0, 1, 2}, {0, 2, 3}, {0, 3, 4}, {2, 1, 4}, {2, 3, 8}, {3, 1, 6}, {3, 2, 9}} {
		want = append(want, network.Demand{From: d[0], To: d[1], Amount: float64(d[2])})
	}
	if g.Len() != len(want) || g.Validate(4) != nil || g.Validate(3) == nil {
		t.Fatalf("it has %d demands, and for 4 nodes the error %v", g.Len(), g.Validate(4))
	}
	for hi := range len(want) + 1 {
		for lo := range hi + 1 {
			if got := g.Append(nil, lo, hi); !slices.Equal(got, want[lo:hi]) {
				t.Errorf("from %d to %d: got %v", lo, hi, got)
			}
		}
	}
}
