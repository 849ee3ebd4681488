package change_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

func TestAttributesFollowTheirDemands(t *testing.T) {
	type attrs = network.DemandAttributes
	start := change.Network{Instance: &network.Instance{
		Nodes:       []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}},
		Links:       []network.Link{{From: 0, To: 1, Capacity: 1}, {From: 1, To: 2, Capacity: 1}},
		Demands:     []network.Demand{{From: 0, To: 1, Amount: 1}, {From: 0, To: 1, Amount: 2}, {From: 0, To: 2, Amount: 3}},
		Unit:        "Gbps",
		LinkAttrs:   network.LinkAttributes{ID: []string{"x", "y"}},
		DemandAttrs: attrs{Priority: []int{1, 2, 3}, MaxHops: []int{0, 0, 2}},
	}}
	set := func(from, to string, amount float64) []change.Demand {
		return []change.Demand{{From: from, To: to, Amount: amount}}
	}
	for name, c := range map[string]struct {
		change change.Change
		want   attrs
		err    string
	}{
		"resize":              {change: change.Change{Demands: set("a", "c", 9)}, want: start.DemandAttrs},
		"remove":              {change: change.Change{Demands: set("a", "b", 0)}, want: attrs{Priority: []int{3}, MaxHops: []int{2}}},
		"add":                 {change: change.Change{Demands: set("b", "c", 1)}, want: attrs{Priority: []int{1, 2, 3, 0}, MaxHops: []int{0, 0, 2, 0}}},
		"two classes":         {change: change.Change{Demands: set("a", "b", 5)}, err: "different priorities"},
		"matrix, two classes": {change: change.Change{Replace: true, Demands: set("a", "b", 5)}, err: "different priorities"},
		"matrix":              {change: change.Change{Replace: true, Demands: set("a", "c", 5)}, want: attrs{Priority: []int{3}, MaxHops: []int{2}}},
		"one class": {change: change.Change{Demands: set("a", "b", 0), DemandAttrs: attrs{Priority: []int{2}}},
			want: attrs{Priority: []int{1, 3}, MaxHops: []int{0, 2}}},
		"matrix with classes": {change: change.Change{Replace: true, Demands: set("a", "b", 5), DemandAttrs: attrs{Priority: []int{4}}},
			want: attrs{Priority: []int{4}}},
	} {
		next, err := start.Apply(c.change)
		if c.err != "" {
			if err == nil || !strings.Contains(err.Error(), c.err) {
				t.Errorf("%s: error %v, want %q", name, err, c.err)
			}
		} else if err != nil || !reflect.DeepEqual(next.DemandAttrs, c.want) || next.Unit != "Gbps" || next.LinkID(1) != "y" {
			t.Errorf("%s: %+v, %v; want %+v", name, next.Instance, err, c.want)
		}
	}
}
