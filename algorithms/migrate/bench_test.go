package migrate_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/migrate/internal/cases"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// BenchmarkDAG times Solve, its check included. Linear time shows as an even ns/node.
func BenchmarkDAG(b *testing.B) {
	for _, family := range []struct {
		name string
		make func(nodes int) *migrate.Problem
	}{
		{"two-chain", func(n int) *migrate.Problem { return cases.Chain(n, 2) }},
		{"two-zigzag", cases.Zigzag},
		{"five-chain", func(n int) *migrate.Problem { return cases.Chain(n, 5) }},
	} {
		for _, nodes := range []int{1000, 10_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", family.name, nodes), func(b *testing.B) {
				p, rounds := family.make(nodes), 0
				for b.Loop() {
					rounds = len(solve(b, p, 0).Rounds)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*nodes), "ns/node")
				b.ReportMetric(float64(rounds), "rounds")
			})
		}
	}
}

// geant returns 1,000 random demands of Geant2012 that move between shortest
// paths under random link weights, drawn anew for each flow. Every link has the
// least capacity that both routings fit, times 1+spare.
func geant(t testing.TB, seed uint64, spare float64) *migrate.Problem {
	in, _ := testnet.Shared(t, "Geant2012")
	random := rand.New(rand.NewPCG(seed, 5))
	var b cases.Builder
	route := func(from, to int) []int32 {
		g := simple.NewWeightedDirectedGraph(0, 0)
		for _, link := range in.Links {
			g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(link.From), simple.Node(link.To), 0.1+random.Float64()))
		}
		shortest, _ := path.DijkstraFromTo(simple.Node(from), simple.Node(to), g)
		var nodes []int
		for _, node := range shortest {
			nodes = append(nodes, int(node.ID()))
		}
		return b.Path(0, nodes...)
	}
	for _, i := range random.Perm(len(in.Demands))[:1000] {
		demand := in.Demands[i]
		b.Add(demand.Amount, route(demand.From, demand.To), route(demand.From, demand.To))
	}
	p := cases.Fit(&b.Problem, func() float64 { return 0 })
	for e := range p.Links {
		p.Links[e].Capacity *= 1 + spare
	}
	return p
}

func TestAThousandFlowsOnGeant(t *testing.T) {
	if plan := solve(t, geant(t, 3, 0.05), 0); plan.Status != migrate.Feasible {
		t.Errorf("got %s", plan.Status)
	}
}

// BenchmarkGeant solves 10 cases at each tightness, with the command's time limit.
func BenchmarkGeant(b *testing.B) {
	for _, spare := range []float64{0, 0.05, 0.1} {
		b.Run(fmt.Sprint("spare=", spare), func(b *testing.B) {
			var seconds, rounds []float64
			verdicts := map[migrate.Status]float64{migrate.Feasible: 0, migrate.Impossible: 0, migrate.Unknown: 0}
			for seed := range uint64(10) {
				p, start := geant(b, 100+seed, spare), time.Now()
				ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
				plan, err := migrate.Solve(ctx, p, migrate.Options{})
				cancel()
				if err != nil {
					b.Fatal(err)
				}
				verdicts[plan.Status]++
				seconds, rounds = append(seconds, time.Since(start).Seconds()), append(rounds, float64(len(plan.Rounds)))
			}
			for status, count := range verdicts {
				b.ReportMetric(count, string(status))
			}
			slices.Sort(seconds)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(seconds[len(seconds)/2], "median-s")
			b.ReportMetric(slices.Max(seconds), "max-s")
			b.ReportMetric(slices.Max(rounds), "max-rounds")
		})
	}
}
