package segment_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/segment"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func draw(n int, value func() float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value()
	}
	return values
}

// pays returns what a unit pays on a route, from its link flows.
func pays(tb *segment.Table, price []float64, from int32, waypoints []int32, to int32) (cost float64) {
	traffic := tb.NewTraffic()
	traffic.Add(from, waypoints, to, 1)
	for e, flow := range traffic.Flows() {
		cost += flow * price[e]
	}
	return cost
}

// cheapestOfAll tries every list that starts with some waypoints.
func cheapestOfAll(rule *segment.Rule, price []float64, d paths.Demand, waypoints []int32) float64 {
	least, tb := math.Inf(1), rule.Table
	if tb.RouteExtent(d.From, waypoints, d.To).Within(rule.Limit(d)) {
		least = pays(tb, price, d.From, waypoints, d.To)
	}
	for v := int32(0); len(waypoints)+1 < rule.Segments && int(v) < tb.Graph.Nodes; v++ {
		if !tb.Graph.NoTransit[v] {
			least = min(least, cheapestOfAll(rule, price, d, append(slices.Clone(waypoints), v)))
		}
	}
	return least
}

func TestTheRuleFindsTheCheapestOfAllLists(t *testing.T) {
	var steered, limited int
	for seed := range uint64(400) {
		in, random := testnet.Random(seed), rand.New(rand.NewPCG(seed, 1))
		links := len(in.Links)
		metric, err := spf.NewMetric(in, draw(links, func() float64 { return float64(1 + random.IntN(2)) }))
		if err != nil {
			t.Fatal(err)
		}
		tb, err := segment.NewTable(graph.New(in), metric, nil, draw(links, random.Float64))
		if err != nil {
			t.Fatal(err)
		}
		price := draw(links, func() float64 { return float64(random.IntN(3)) * random.ExpFloat64() })
		limit := []segment.Extent{segment.NoLimit(), {Hops: 2, Delay: math.Inf(1)}, {Hops: 3, Delay: 1.2}}[seed%3]
		rule := &segment.Rule{Table: tb, Segments: 1 + random.IntN(4), Limit: func(paths.Demand) segment.Extent { return limit }}
		finder := rule.Under(price)()
		for _, demand := range in.Demands {
			d := paths.Demand{Commodity: solver.Commodity{From: int32(demand.From), To: int32(demand.To)}}
			got, want := finder.Distance(d), cheapestOfAll(rule, price, d, nil)
			if math.IsInf(got, 1) && math.IsInf(want, 1) {
				limited++
				continue
			}
			route := finder.Route()
			waypoints, allowed := rule.Waypoints(d, route.Label)
			for _, cost := range []float64{got, route.Length(price), pays(tb, price, d.From, waypoints, d.To)} {
				if math.Abs(cost-want) > 1e-9 || !allowed {
					t.Fatalf("seed %d: the waypoints %v cost %v, and the cheapest allowed cost %v", seed, waypoints, cost, want)
				}
			}
			steered += min(1, len(waypoints))
		}
	}
	if steered < 50 || limited < 20 {
		t.Errorf("only %d routes have waypoints, and %d demands have no route", steered, limited)
	}
}
