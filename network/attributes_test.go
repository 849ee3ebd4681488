package network_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
)

func attributed() *network.Instance {
	return &network.Instance{
		Nodes:       []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}},
		Links:       []network.Link{{From: 0, To: 1, Capacity: 1}, {From: 1, To: 2, Capacity: 1}},
		Demands:     []network.Demand{{From: 0, To: 1, Amount: 1}, {From: 0, To: 2, Amount: 3}},
		LinkAttrs:   network.LinkAttributes{ID: []string{"x", ""}, Delay: []float64{1, 2}},
		DemandAttrs: network.DemandAttributes{MaxDelay: []float64{0, 5}, Paths: [][][]int32{nil, {{0, 1}}}},
	}
}

func TestValidateChecksAttributes(t *testing.T) {
	if err := attributed().Validate(); err != nil {
		t.Fatal(err)
	}
	for want, damage := range map[string]func(*network.Instance){
		"delay NaN":                func(in *network.Instance) { in.LinkAttrs.Delay[1] = math.NaN() },
		"the links have no delays": func(in *network.Instance) { in.LinkAttrs.Delay = nil },
		"but 1 priorities":         func(in *network.Instance) { in.DemandAttrs.Priority = []int{1} },
		"max_hops -1":              func(in *network.Instance) { in.DemandAttrs.MaxHops = []int{-1, 0} },
		`it ends at "b"`:           func(in *network.Instance) { in.DemandAttrs.Paths[1][0] = []int32{0} },
		"no link 7":                func(in *network.Instance) { in.DemandAttrs.Paths[1][0] = []int32{7} },
		"BPR":                      func(in *network.Instance) { in.LinkAttrs.BPR = []network.BPR{{}, {B: -1}} },
	} {
		in := attributed()
		if damage(in); in.Validate() == nil || !strings.Contains(in.Validate().Error(), want) {
			t.Errorf("got %v, want %q", in.Validate(), want)
		}
	}
}

func TestEditedLinksLoseTheirAttributes(t *testing.T) {
	in := attributed().SelectDemands([]int{0})
	if got := in.LinkName(0); got != "a -> b [x]" || in.DemandAttrs.LimitsPaths() {
		t.Errorf("name %q, demands %+v", got, in.DemandAttrs)
	}
	in.Links = append(in.Links, network.Link{From: 2, To: 0, Capacity: 1})
	if err := in.Validate(); err != nil || in.Delays() != nil || in.LinkID(0) != "" {
		t.Errorf("%v, delays %v, id %q", err, in.Delays(), in.LinkID(0))
	}
}

func TestUnitFormat(t *testing.T) {
	for unit, want := range map[network.Unit]string{
		"Gbps": "112.334 Gbps", "kbps": "112334150 kbps", "GB/s": "14.0418 GB/s", "Gibps": "104.619 Gibps",
		"": "112334150257", "veh/h": "112334150257 veh/h",
	} {
		if got := unit.Format(112334150257); got != want {
			t.Errorf("%q: got %q, want %q", unit, got, want)
		}
	}
}
