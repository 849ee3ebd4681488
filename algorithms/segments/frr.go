package segments

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// A Router is how the other routers know a node.
type Router struct {
	// Address is its loopback, at which policies end.
	Address netip.Addr
	// Label is the MPLS label of its node segment.
	Label int
}

// MPLS has 20 bits for a label, and reserves the lowest.
const lowestLabel, highestLabel = 16, 1<<20 - 1

// LoadRouters reads a CSV with the columns node, address and label, and a row for
// every node. It returns them in the order of the instance.
func LoadRouters(in *network.Instance, path string) ([]Router, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	names, routers := planning.NewNames(in), make([]Router, len(in.Nodes))
	err = planning.EachRow(f, []string{"node", "address", "label"}, func(cell func(string) string) error {
		v, err := names.Node(cell("node"))
		if err != nil {
			return err
		}
		r, err := readRouter(cell("address"), cell("label"))
		switch {
		case err != nil:
			return err
		case routers[v].Label != 0:
			return fmt.Errorf("the node %s is listed twice", textfile.Quote(cell("node")))
		case slices.ContainsFunc(routers, func(other Router) bool { return other.Address == r.Address || other.Label == r.Label }):
			return fmt.Errorf("another node has the address %s or the label %d", r.Address, r.Label)
		}
		routers[v] = r
		return nil
	})
	if v := slices.Index(routers, Router{}); v >= 0 && err == nil {
		err = f.Errorf(0, "there is no row for the node %s", textfile.Quote(in.Nodes[v].ID))
	}
	return routers, err
}

func readRouter(address, label string) (r Router, err error) {
	if r.Address, err = netip.ParseAddr(address); err != nil || r.Address.Zone() != "" {
		return r, fmt.Errorf("%s is not an IP address, such as 192.0.2.1", textfile.Quote(address))
	}
	if r.Label, err = strconv.Atoi(label); err != nil || r.Label < lowestLabel || r.Label > highestLabel {
		return r, fmt.Errorf("the label %s is not a whole number from %d to %d; add the node's SID index to the base of the SRGB, such as 16000",
			textfile.Quote(label), lowestLabel, highestLabel)
	}
	return r, nil
}

// FRR returns configuration for FRR's pathd, by slot and then by node. Each text
// takes its router from the slot before, or from the present policies, to those of
// its slot. Demands with the same ends get the colors 1, 2 and so on, in the order
// of the input.
func FRR(series []*network.Instance, routers []Router, d Details) ([][]string, error) {
	demands, err := newRoster(series)
	if err != nil {
		return nil, err
	}
	if len(routers) != len(series[0].Nodes) {
		return nil, network.Invalidf("there are %d routers for %d nodes", len(routers), len(series[0].Nodes))
	}
	w := &frrWriter{roster: demands, routers: routers, counts: map[[2]int]int{}}
	before, err := w.byHeadEnd(d.Present, 0)
	if err != nil {
		return nil, err
	}
	texts := make([][]string, len(series))
	for t := range series {
		after, err := w.byHeadEnd(d.Policies, t)
		if err != nil {
			return nil, err
		}
		for v, node := range series[0].Nodes {
			texts[t] = append(texts[t], frrText(node.ID, before[v], after[v]))
		}
		before = after
	}
	return texts, nil
}

type frrWriter struct {
	*roster
	routers []Router
	// colors has that of each demand, and counts those given out for each pair.
	colors []int
	counts map[[2]int]int
}

// frrPolicies has a router's lists of labels, by the words that name a policy.
type frrPolicies map[string][]int

func (w *frrWriter) byHeadEnd(policies []Policy, slot int) ([]frrPolicies, error) {
	heads := make([]frrPolicies, len(w.routers))
	for _, p := range policies {
		if p.Slot != slot {
			continue
		}
		k, waypoints, err := resolve(w.names, p)
		if err != nil {
			return nil, err
		}
		var labels []int
		for _, v := range append(waypoints, int32(k.to)) {
			labels = append(labels, w.routers[v].Label)
		}
		if heads[k.from] == nil {
			heads[k.from] = frrPolicies{}
		}
		heads[k.from][fmt.Sprintf("policy color %d endpoint %s", w.color(k), w.routers[k.to].Address)] = labels
	}
	return heads, nil
}

func (w *frrWriter) color(k key) int {
	i := w.number(k)
	for _, next := range w.keys[len(w.colors):] {
		w.counts[[2]int{next.from, next.to}]++
		w.colors = append(w.colors, w.counts[[2]int{next.from, next.to}])
	}
	return w.colors[i]
}

// lists returns the segment lists by name. A name follows from the labels, so that
// a policy changes by one command, and no list changes while it is in use.
func (p frrPolicies) lists() map[string][]int {
	lists := map[string][]int{}
	for _, labels := range p {
		lists[frrListName(labels)] = labels
	}
	return lists
}

// frrListName stays within the 63 characters that pathd keeps.
func frrListName(labels []int) string {
	var name strings.Builder
	for _, label := range labels {
		name.WriteString("-" + strconv.Itoa(label))
	}
	if name.Len() > 60 {
		return fmt.Sprintf("via-%.24x", sha256.Sum256([]byte(name.String())))
	}
	return "via" + name.String()
}

func frrText(node string, before, after frrPolicies) string {
	var b strings.Builder
	lists := after.lists()
	for _, name := range slices.Sorted(maps.Keys(lists)) {
		fmt.Fprintf(&b, "  segment-list %s\n", name)
		for k, label := range lists[name] {
			fmt.Fprintf(&b, "   index %d mpls label %d\n", 10*(k+1), label)
		}
		b.WriteString("  exit\n")
	}
	for _, policy := range slices.Sorted(maps.Keys(after)) {
		fmt.Fprintf(&b, "  %s\n   candidate-path preference 100 name mcfboard explicit segment-list %s\n  exit\n", policy, frrListName(after[policy]))
	}
	for _, policy := range slices.Sorted(maps.Keys(before)) {
		if after[policy] == nil {
			fmt.Fprintf(&b, "  no %s\n", policy)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(before.lists())) {
		if lists[name] == nil {
			fmt.Fprintf(&b, "  no segment-list %s\n", name)
		}
	}
	if b.Len() == 0 {
		return fmt.Sprintf("! %+q has no policies\n", node)
	}
	return fmt.Sprintf("! policies of %+q\nsegment-routing\n traffic-eng\n%s exit\nexit\n", node, b.String())
}
