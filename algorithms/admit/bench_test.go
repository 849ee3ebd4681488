package admit_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/admit"
	"github.com/mcfboard/mcfboard/internal/view/chart"
	"github.com/mcfboard/mcfboard/network"
)

var plotPath = flag.String("plot", "", "BenchmarkSwitchingCost draws its results in this SVG or PNG file")

// A run adds up the arrivals at one router with unit capacities.
type run struct {
	testing.TB
	router         *admit.Router
	arrivals, cost int
}

func newRun(t testing.TB, in *network.Instance, servers []string) *run {
	router, err := admit.New(in, servers, admit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return &run{TB: t, router: router}
}

func (r *run) arrive(entries ...int) admit.Answer {
	answer, err := r.router.Arrive(strconv.Itoa(r.arrivals), names(entries...))
	if err != nil {
		r.Fatal(err)
	}
	r.arrivals, r.cost = r.arrivals+1, r.cost+answer.SwitchingCost
	return answer
}

// The workloads have n nodes in the paper's sense, which counts the clients.
var workloads = []struct {
	name string
	play func(t testing.TB, n int) *run
}{{"random", playRandom}, {"grid", playGrid}, {"adversary", playAdversary}}

// playRandom has n/5 servers, and 3n/5 other nodes with three random links each.
// n/5 clients can each attach to two of those.
func playRandom(t testing.TB, n int) *run {
	random, servers := rand.New(rand.NewPCG(1, 1)), n/5
	in := nodes(4 * servers)
	for i := range 9 * servers {
		in.Links = append(in.Links, network.Link{From: servers + i/3, To: random.IntN(4 * servers), Capacity: 1})
	}
	r := newRun(t, in, upTo(servers))
	for range servers {
		r.arrive(servers+random.IntN(3*servers), servers+random.IntN(3*servers))
	}
	return r
}

// playGrid has a square grid in which a random eighth of the nodes are servers.
// As many clients can each attach to one random node.
func playGrid(t testing.TB, n int) *run {
	random, side := rand.New(rand.NewPCG(1, 2)), int(math.Sqrt(float64(n)*8/9))
	in := nodes(side * side)
	for v := range in.Nodes {
		for _, w := range []int{v + 1, v + side} {
			if w < len(in.Nodes) && (w == v+side || w%side > 0) {
				in.Links = append(in.Links, network.Link{From: v, To: w, Capacity: 1}, network.Link{From: w, To: v, Capacity: 1})
			}
		}
	}
	r := newRun(t, in, names(random.Perm(len(in.Nodes))[:len(in.Nodes)/8]...))
	for range len(in.Nodes) / 8 {
		r.arrive(random.IntN(len(in.Nodes)))
	}
	return r
}

// playAdversary forces a cost of order n log n on any algorithm. It keeps chains
// of servers with one free server each, and has a client join two chains at the
// ends that are furthest from the free ones.
func playAdversary(t testing.TB, n int) *run {
	r := newRun(t, nodes(n/2), upTo(n/2))
	taken, chains := make([]bool, n/2), make([][]int, n/2)
	for v := range chains {
		chains[v] = []int{v}
	}
	for ; len(chains) > 1; chains = chains[2:] {
		for _, chain := range chains[:2] {
			if 2*slices.IndexFunc(chain, func(v int) bool { return !taken[v] }) < len(chain) {
				slices.Reverse(chain)
			}
		}
		answer := r.arrive(chains[0][0], chains[1][0])
		for _, route := range append(answer.Rerouted, answer.Route) {
			taken[number(route.Path[0])] = true
		}
		slices.Reverse(chains[0])
		chains = append(chains, slices.Concat(chains[0], chains[1]))
	}
	return r
}

func bound(n int) float64 { return float64(n) * math.Pow(math.Log2(float64(n)), 2) }

func TestSwitchingCostGrowsSlowerThanTheBound(t *testing.T) {
	for _, workload := range workloads {
		small, large := workload.play(t, 500), workload.play(t, 8000)
		if growth, most := float64(large.cost)/float64(small.cost), bound(8000)/bound(500); growth > most || small.cost == 0 {
			t.Errorf("%s: the cost grows %.1f times, and n log² n %.1f times", workload.name, growth, most)
		}
	}
}

// BenchmarkSwitchingCost reports the total switching cost against n log₂² n.
func BenchmarkSwitchingCost(b *testing.B) {
	sizes := []int{100, 300, 1000, 3000, 10_000, 30_000, 100_000}
	x := chart.Axis{Label: "nodes, clients included (n)", Log: true}
	total := chart.Plot{Title: "Total switching cost", X: x, Y: chart.Axis{Label: "links changed", Log: true}}
	share := chart.Plot{Title: "Cost over n log² n", X: x, Y: chart.Axis{Label: "ratio", Log: true}}
	for _, workload := range workloads {
		costs, ratios := chart.Series{Name: workload.name, Markers: true}, chart.Series{Name: workload.name, Markers: true}
		for _, n := range sizes {
			b.Run(fmt.Sprintf("%s/%d", workload.name, n), func(b *testing.B) {
				var r *run
				for b.Loop() {
					r = workload.play(b, n)
				}
				b.ReportMetric(float64(r.cost), "cost")
				b.ReportMetric(float64(r.cost)/bound(n), "cost/bound")
				b.ReportMetric(float64(r.arrivals), "arrivals")
				b.ReportMetric(float64(r.router.Served()), "served")
				costs.Points = append(costs.Points, chart.Point{X: float64(n), Y: float64(r.cost)})
				ratios.Points = append(ratios.Points, chart.Point{X: float64(n), Y: float64(r.cost) / bound(n)})
			})
		}
		total.Series, share.Series = append(total.Series, costs), append(share.Series, ratios)
	}
	reference := chart.Series{Name: "n log² n", Dashed: true}
	for _, n := range sizes {
		reference.Points = append(reference.Points, chart.Point{X: float64(n), Y: bound(n)})
	}
	total.Series = append(total.Series, reference)
	if *plotPath != "" {
		if err := (chart.Figure{Plots: []chart.Plot{total, share}}).Save(*plotPath); err != nil {
			b.Fatal(err)
		}
	}
}
