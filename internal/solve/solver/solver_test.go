package solver

import (
	"reflect"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

func TestHistoryIsBoundedAndKeepsBothEnds(t *testing.T) {
	var h History
	for round := 1; round <= 1_000_000; round++ {
		h.Add(network.Sample{Round: round})
	}
	samples := h.Samples()
	if n := len(samples); n > 500 || samples[59].Round != 60 || samples[n-1].Round != 1_000_000 {
		t.Errorf("%d samples; the 60th is round %d and the last round %d", n, samples[59].Round, samples[n-1].Round)
	}
}

func TestStartIsMatchedByName(t *testing.T) {
	old := &network.Result{
		Links: []network.LinkFlow{{From: "a", To: "b", Price: 1}, {From: "a", To: "b", Price: 2}, {From: "a", To: "gone", Price: 3}, {From: "b", To: "a"}},
		Demands: []network.Routing{
			{From: "a", To: "gone", Paths: []network.Path{{Links: []int32{2}, Flow: 1}}},
			{From: "a", To: "b", Paths: []network.Path{
				{Links: []int32{0}, Flow: 3},       // its link has failed
				{Links: []int32{1}, Flow: 1},       // stays
				{Links: []int32{1, 3, 1}, Flow: 1}, // not simple
				{Links: []int32{9}, Flow: 1},       // no such link
			}},
		},
	}
	const b, a = 0, 1
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "b"}, {ID: "a"}},
		Links:   []network.Link{{From: b, To: a, Capacity: 1}, {From: a, To: b}, {From: a, To: b, Capacity: 1}},
		Demands: []network.Demand{{From: a, To: b, Amount: 10}, {From: b, To: a, Amount: 1}},
	}
	p, err := NewProblem(in, option.Options{Start: old})
	if err != nil {
		t.Fatal(err)
	}
	want := [][]network.Path{nil, {{Links: []int32{2}, Flow: 10}}}
	if !reflect.DeepEqual(p.Start, want) || !reflect.DeepEqual(p.StartPrices, []float64{0, 1, 2}) {
		t.Errorf("start %v, prices %v", p.Start, p.StartPrices)
	}
}
