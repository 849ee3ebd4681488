package generate_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

func ExampleTorus() {
	torus, err := generate.Torus(4, 4)
	if err != nil {
		panic(err)
	}
	in, err := torus.Uniform()
	if err != nil {
		panic(err)
	}
	fmt.Println(in.Name, len(in.Links), len(in.Demands))
	// Output: torus-4x4-uniform 64 240
}

func built[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The optima under uniform demands follow from counting hops or from a cut.
func TestTopologiesHaveTheirSizesAndOptima(t *testing.T) {
	for _, c := range []struct {
		*generate.Topology
		nodes, links, terminals int
		optimum                 float64
	}{
		{built(generate.Grid(1, 4)), 4, 6, 4, 4},
		{built(generate.Grid(3, 4)), 12, 34, 12, 12},
		{built(generate.Torus(4, 4)), 16, 64, 16, 8},
		{built(generate.Hypercube(3)), 8, 24, 8, 4},
		{built(generate.RandomRegular(5, 4, 1)), 5, 20, 5, 1},
		{built(generate.ScaleFree(4, 3, 1)), 4, 12, 4, 1},
		{built(generate.FatTree(4, false)), 20, 64, 8, 3.5},
		{built(generate.FatTree(4, true)), 36, 96, 16, 15},
		{built(generate.FoldedClos(generate.Layer{Down: 5, Up: 2})), 7, 20, 5, 2},
		{built(generate.FoldedClos(generate.Layer{Down: 3, Up: 2}, generate.Layer{Down: 2, Up: 1})), 12, 32, 6, 4.5},
	} {
		if len(c.Nodes) != c.nodes || len(c.Links) != c.links || len(c.Terminals) != c.terminals {
			t.Errorf("%s: %d nodes, %d links, %d terminals", c.Name, len(c.Nodes), len(c.Links), len(c.Terminals))
		}
		places := map[network.Point]bool{}
		for _, node := range c.Nodes {
			places[*node.Position] = true
		}
		if len(places) != len(c.Nodes) {
			t.Errorf("%s: nodes share a position", c.Name)
		}
		r := built(algorithms.Solve(context.Background(), built(c.Uniform()), algorithms.Options{Gap: 0.01}))
		if r.LowerBound > c.optimum*(1+1e-9) || r.Congestion < c.optimum*(1-1e-9) {
			t.Errorf("%s: the optimum is between %v and %v, want %v", c.Name, r.LowerBound, r.Congestion, c.optimum)
		}
	}
}

func TestRandomRegularNetworksAreSimpleRegularAndConnected(t *testing.T) {
	for seed := range uint64(200) {
		nodes, degree := 8+2*int(seed%3), 3+int(seed%4)
		topology := built(generate.RandomRegular(nodes, degree, seed))
		degrees, seen := make([]int, nodes), map[network.Link]bool{}
		for _, link := range topology.Links {
			if seen[link] || link.From == link.To {
				t.Fatalf("seed %d: link %v is a loop or a repeat", seed, link)
			}
			seen[link] = true
			degrees[link.From]++
		}
		if err := built(topology.Uniform()).Validate(); err != nil || slices.Min(degrees) != degree || slices.Max(degrees) != degree {
			t.Fatalf("seed %d: degrees %v, error %v", seed, degrees, err)
		}
	}
}

// Barabási and Albert's model leaves the share 2/(m+2) of the nodes with the least
// degree m. Attaching uniformly would leave 1/(m+1).
func TestScaleFreeNetworksAttachByDegree(t *testing.T) {
	const nodes = 5000
	for attach := 1; attach <= 3; attach++ {
		topology := built(generate.ScaleFree(nodes, attach, 1))
		degrees, seen := make([]int, nodes), map[network.Link]bool{}
		for _, link := range topology.Links {
			if seen[link] || link.From == link.To {
				t.Fatalf("link %v is a loop or a repeat", link)
			}
			seen[link] = true
			degrees[link.From]++
		}
		least := len(slices.DeleteFunc(slices.Clone(degrees), func(d int) bool { return d != attach }))
		if share := float64(least) / nodes; slices.Min(degrees) != attach || math.Abs(share-2/float64(attach+2)) > 0.02 {
			t.Errorf("attach %d: the least degree is %d, of a share %v", attach, slices.Min(degrees), share)
		}
	}
	for _, attach := range []int{0, 5} {
		if _, err := generate.ScaleFree(5, attach, 1); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("attach %d gives %v", attach, err)
		}
	}
}

func TestSeedsFixEveryRandomChoice(t *testing.T) {
	torus := built(generate.Torus(4, 5))
	for name, draw := range map[string]func(uint64) any{
		"regular":     func(seed uint64) any { return built(generate.RandomRegular(20, 3, seed)) },
		"scale-free":  func(seed uint64) any { return built(generate.ScaleFree(20, 2, seed)) },
		"gravity":     func(seed uint64) any { return built(torus.Gravity(seed)) },
		"permutation": func(seed uint64) any { return built(torus.Permutations(2, seed)) },
	} {
		if first := draw(7); !reflect.DeepEqual(first, draw(7)) || reflect.DeepEqual(first, draw(8)) {
			t.Errorf("%s does not follow its seed", name)
		}
	}
}

func TestPermutationsAddUp(t *testing.T) {
	in := built(built(generate.Grid(2, 2)).Permutations(7, 3))
	sent, received, pairs := make([]float64, 4), make([]float64, 4), map[[2]int]bool{}
	for _, d := range in.Demands {
		sent[d.From] += d.Amount
		received[d.To] += d.Amount
		pairs[[2]int{d.From, d.To}] = true
	}
	want := []float64{7, 7, 7, 7}
	if err := in.Validate(); err != nil || len(pairs) != len(in.Demands) || !slices.Equal(sent, want) || !slices.Equal(received, want) {
		t.Errorf("demands %v, error %v", in.Demands, err)
	}
}

func TestGravityIsAProductOfMasses(t *testing.T) {
	var amount [4][4]float64
	for _, d := range built(built(generate.Grid(2, 2)).Gravity(5)).Demands {
		amount[d.From][d.To] = d.Amount
	}
	if amount[0][1]*amount[2][3] != amount[0][3]*amount[2][1] || amount[0][1] != amount[1][0] || amount[0][1] == amount[0][2] {
		t.Errorf("got %v", amount)
	}
}

// pathsOf lists a demand's paths, depth first in link order.
func pathsOf(in *network.Instance, at, target int, prefix string) (paths []string) {
	prefix = strings.TrimSpace(prefix + " " + in.Nodes[at].ID)
	if at == target {
		return []string{prefix}
	}
	for _, link := range in.Links {
		if link.From == at {
			paths = append(paths, pathsOf(in, link.To, target, prefix)...)
		}
	}
	return paths
}

func TestUpsilonHasThePathsOfTheThesisInOrder(t *testing.T) {
	for _, c := range []struct {
		build func(int) (*network.Instance, *network.Result, error)
		paths []string
		start float64
	}{
		{generate.Upsilon, []string{"s2 w2_1 v1_2 v1_3 t", "s2 w2_1 w2_2 v2_3 t", "s2 w2_1 w2_2 w2_3 t"}, 3},
		{generate.UpsilonPrime, []string{"s2 w2_1 v1_2 v1_3 v1_4 t", "s2 w2_1 w2_2 v2_3 v2_4 t", "s2 w2_1 w2_2 w2_3 t", "s2 t"}, 2},
	} {
		in, start, err := c.build(3)
		if err != nil {
			t.Fatal(err)
		}
		if got := pathsOf(in, in.Demands[1].From, in.Demands[1].To, ""); !slices.Equal(got, c.paths) {
			t.Errorf("%s: paths %q", in.Name, got)
		}
		if err := network.Verify(in, start); err != nil || start.Congestion != c.start {
			t.Errorf("%s: the start has congestion %v, error %v", in.Name, start.Congestion, err)
		}
		if optimum := testnet.Optimum(t, in); math.Abs(optimum-1) > 1e-9 {
			t.Errorf("%s: optimum %v", in.Name, optimum)
		}
	}
}

func TestImpossibleAndHugeSizesAreRefused(t *testing.T) {
	failure := func(_ any, err error) error { return err }
	upsilon := func(l int) error { _, _, err := generate.Upsilon(l); return err }
	for i, err := range []error{
		failure(generate.Grid(1, 1)), failure(generate.Grid(-2, -2)), failure(generate.Grid(math.MaxInt, math.MaxInt)),
		failure(generate.Torus(2, 5)), failure(generate.Hypercube(0)), failure(generate.Hypercube(64)),
		failure(generate.RandomRegular(5, 3, 1)), failure(generate.RandomRegular(4, 4, 1)), failure(generate.RandomRegular(9, 2, 1)),
		failure(generate.FatTree(3, false)), failure(generate.FatTree(1<<20, true)),
		failure(generate.FoldedClos()), failure(generate.FoldedClos(generate.Layer{Down: 4})),
		failure(built(generate.Grid(70, 70)).Uniform()), failure(built(generate.Grid(2, 2)).Permutations(0, 1)),
		upsilon(2), upsilon(math.MaxInt),
	} {
		if !errors.Is(err, network.ErrInvalid) {
			t.Errorf("case %d: got %v", i, err)
		}
	}
}
