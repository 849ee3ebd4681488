package watch_test

import (
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
)

// Three equal ways lead from a to z, and the one by d allows no transit.
func TestASplitIsShownOnlyIfItGivesTheResultsFlows(t *testing.T) {
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "z"}, {ID: "b"}, {ID: "c"}, {ID: "d", NoTransit: true}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: 6}},
	}
	for v := 2; v < len(in.Nodes); v++ {
		in.Links = append(in.Links, network.Link{From: 0, To: v, Capacity: 10, Weight: 1}, network.Link{From: v, To: 1, Capacity: 10, Weight: 1})
	}
	r, err := ecmp.Evaluate(t.Context(), in, ecmp.OwnWeights(in), 0)
	if err != nil {
		t.Fatal(err)
	}
	if splits := watch.ArchiveOf("id", "name", r, nil).Splits; splits != nil {
		t.Errorf("without the network's nodes the splits are %v", splits)
	}
	splits := watch.ArchiveOf("id", "name", r, in.Nodes).Splits
	if len(splits) != 1 || !slices.Equal(slices.Sorted(slices.Values(splits[0].Links)), []int32{0, 1, 2, 3}) || !slices.Equal(splits[0].Flows, []float32{3, 3, 3, 3}) {
		t.Errorf("the splits are %v", splits)
	}
}
