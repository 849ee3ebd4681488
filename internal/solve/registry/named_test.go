package registry_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/network"
)

// These tests reach each method by its name, and hold it to what sets it apart.
// The packages incremental, descent and queues do that for their own steps.

const epsilon = 0.1

// The links of a detour: from s to t directly, and through m.
const toMiddle, fromMiddle, direct = 0, 1, 2

// detour has links of capacity 10, of which so many go from s to t. Its demands are
// from s and from m.
func detour(directLinks int, fromSource, fromM float64) *network.Instance {
	const s, m, t = 0, 1, 2
	return &network.Instance{
		Nodes: []network.Node{{ID: "s"}, {ID: "m"}, {ID: "t"}},
		Links: append([]network.Link{{From: s, To: m, Capacity: 10}, {From: m, To: t, Capacity: 10}},
			slices.Repeat([]network.Link{{From: s, To: t, Capacity: 10}}, directLinks)...),
		Demands: []network.Demand{{From: s, To: t, Amount: fromSource}, {From: m, To: t, Amount: fromM}},
	}
}

// twice adds a copy of an instance beside it, with its demands scaled.
func twice(in *network.Instance, scale float64) *network.Instance {
	n := len(in.Nodes)
	for _, node := range in.Nodes {
		in.Nodes = append(in.Nodes, network.Node{ID: node.ID + "'"})
	}
	for _, l := range in.Links {
		in.Links = append(in.Links, network.Link{From: l.From + n, To: l.To + n, Capacity: l.Capacity})
	}
	for _, d := range in.Demands {
		in.Demands = append(in.Demands, network.Demand{From: d.From + n, To: d.To + n, Amount: scale * d.Amount})
	}
	return in
}

func solve(t *testing.T, in *network.Instance, opts option.Options) *network.Result {
	t.Helper()
	opts.Gap, opts.Epsilon = 1e-9, epsilon
	r, err := algorithms.Solve(t.Context(), in, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// printedRound returns the links after one round of moves with paper constants.
func printedRound(t *testing.T, name string, in *network.Instance, seed uint64) []network.LinkFlow {
	t.Helper()
	return solve(t, in, option.Options{Algorithm: name, Constants: option.Paper, MaxRounds: 2, Seed: seed}).Links
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// alphaU is α times the congestion in (5.6) and (5.8).
func alphaU(in *network.Instance) float64 {
	return 2 * (1 + epsilon) * math.Log(float64(len(in.Links))/epsilon) / epsilon
}

func TestKleinMovesItsPrintedAmountOffEveryBadPath(t *testing.T) {
	in := twice(detour(1, 20, 2), 0.999)
	links, want := printedRound(t, "klein", in, 1), epsilon*10/(4*alphaU(in)/2)
	near(t, "the first move", links[toMiddle].Flow, want)
	near(t, "the second move", links[3+toMiddle].Flow, want)
}

func TestShahrokhiMatulaEvensOutOnlyTheWorstPath(t *testing.T) {
	links := printedRound(t, "shahrokhi-matula", twice(detour(1, 20, 2), 0.9), 1)
	if math.Abs(links[direct].Flow-links[fromMiddle].Flow) > 0.1 || links[3+toMiddle].Flow != 0 {
		t.Errorf("got %+v", links)
	}
}

// The demand of 20 starts on its maximum flow, with 10 on each way and a congestion
// of 1.5. Its minimum-cost flow fills the direct link to that, and to radzik's headroom.
func TestLeightonAndRadzikMoveTheirPrintedShares(t *testing.T) {
	in := detour(1, 20, 5)
	share := epsilon / (8 * alphaU(in))
	for seed := range uint64(8) {
		near(t, "leighton's move", printedRound(t, "leighton", in, seed)[direct].Flow-10, share*(15-10))
		near(t, "radzik's move", printedRound(t, "radzik", in, seed)[direct].Flow-10, 2*share*(15*(1+epsilon/3)-10))
	}
}

func TestGoldbergDrawsCommoditiesUniformly(t *testing.T) {
	const seeds = 200
	in := detour(1, 20, 9)
	var times [3]float64
	for seed := range uint64(seeds) {
		left := (19 - printedRound(t, "goldberg", in, 1+seed)[direct].Flow) / 9
		moves := math.Log(left) / math.Log1p(-epsilon/(8*alphaU(in)))
		near(t, "the number of printed moves", moves+1, math.Round(moves)+1)
		times[max(0, min(int(math.Round(moves)), 2))]++
	}
	for moves, chance := range []float64{0.25, 0.5, 0.25} {
		if math.Abs(times[moves]/seeds-chance) > 0.1 {
			t.Errorf("in two draws one of two commodities moved 0, 1 and 2 times in %v runs", times)
		}
	}
}

// The demand of 30 starts with 10 on each way, at a congestion of 1.4, and its
// minimum-cost flow fills one direct link.
func TestMRRMovesTowardsARoundedFlowAndRadzikTowardsTheExactOne(t *testing.T) {
	in := detour(2, 30, 4)
	fullest := func(name string, share float64) float64 {
		links := printedRound(t, name, in, 1)
		return 10 + (max(links[direct].Flow, links[direct+1].Flow)-10)/share
	}
	near(t, "radzik's goal", fullest("radzik", epsilon/(4*alphaU(in))), 14*(1+epsilon/3))
	const unit = epsilon * 30 / 4
	near(t, "mrr's goal", fullest("mrr", epsilon/alphaU(in)), math.Floor(14*(1+epsilon/2)/unit)*unit/(1-epsilon))
}

func TestFlowDeviationStepsTogetherOnABarrier(t *testing.T) {
	in := twice(detour(1, 20, 2), 0.9)
	first := solve(t, in, option.Options{Algorithm: "flow-deviation", MaxRounds: 1}).Links
	for _, l := range first {
		// The first ceiling is twice the congestion of 2.
		near(t, "a length over an empty link's", l.Price/first[toMiddle].Price, math.Pow(1-l.Flow/40, -2))
	}
	links := printedRound(t, "flow-deviation", in, 1)
	if near(t, "the second share", links[3+toMiddle].Flow/18, links[toMiddle].Flow/20); links[toMiddle].Flow == 0 {
		t.Error("nothing has moved")
	}
}

func TestNoTwoNamesRunTheSameMethod(t *testing.T) {
	// A ring with chords. The methods that need uniform capacities get them.
	ring := func(uniform bool) *network.Instance {
		const n = 7
		in := new(network.Instance)
		for v := range n {
			in.Nodes = append(in.Nodes, network.Node{ID: fmt.Sprint(v)})
			for hop := 1; hop <= 3; hop++ {
				capacity := 1 + float64((3*v+5*hop)%n)
				if uniform {
					capacity = 1
				}
				in.Links = append(in.Links, network.Link{From: v, To: (v + hop) % n, Capacity: capacity})
			}
		}
		in.Demands = []network.Demand{{To: 4, Amount: 23}, {To: 5, Amount: 3}, {From: 1, To: 4, Amount: 7}, {From: 2, To: 6, Amount: 5}}
		return in
	}
	seen := map[string]string{}
	for _, entry := range registry.Entries() {
		in := ring(entry.Name == "klein" || entry.Name == "shahrokhi-matula")
		r := solve(t, in, option.Options{Algorithm: entry.Name, MaxRounds: 40})
		trace := fmt.Sprint(r.Links, r.Work)
		if other, taken := seen[trace]; taken {
			t.Errorf("%s does just what %s does", entry.Name, other)
		}
		seen[trace] = entry.Name
	}
}
