package routers

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/network"
)

// TestPathdHoldsThePoliciesOfEachSlot adds, changes and removes policies on one
// router. It sends no traffic, for which the kernel would need MPLS.
func TestPathdHoldsThePoliciesOfEachSlot(t *testing.T) {
	l := newLab(t, "")
	in := &network.Instance{Demands: []network.Demand{{From: 0, To: 1, Amount: 1}, {From: 0, To: 2, Amount: 1}}}
	var routers []segments.Router
	for v, id := range []string{"a", "b", "c", "d"} {
		in.Nodes, in.Links = append(in.Nodes, network.Node{ID: id}), append(in.Links, network.Link{From: v, To: (v + 1) % 4, Capacity: 1})
		routers = append(routers, segments.Router{Address: netip.AddrFrom4([4]byte{192, 0, 2, byte(v + 1)}), Label: 16001 + v})
	}
	texts, err := segments.FRR([]*network.Instance{in, in, in}, routers, segments.Details{Policies: []segments.Policy{
		{From: "a", To: "b", Waypoints: []string{"c"}},
		{From: "a", To: "c", Waypoints: []string{"d"}},
		{Slot: 1, From: "a", To: "b", Waypoints: []string{"d", "c"}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	head := l.router("a")
	l.on(head, "for daemon in zebra pathd; do /usr/lib/frr/$daemon -d -P 0 -f /dev/null >/dev/null 2>&1; done", "")
	lines := regexp.MustCompile(`(?m)^ *(policy|candidate-path|segment-list|index) .*`)
	for slot := range texts {
		l.configure(head, texts[slot][0])
		got, want := lines.FindAllString(string(l.on(head, "vtysh -c 'show running-config'", "")), -1), lines.FindAllString(texts[slot][0], -1)
		if !slices.Equal(got, want) || (len(want) == 0) != (slot == 2) {
			t.Errorf("slot %d: pathd has\n%s\nafter\n%s", slot, strings.Join(got, "\n"), texts[slot][0])
		}
	}
}
