package generate

import (
	"fmt"

	"github.com/mcfboard/mcfboard/network"
)

// A Layer is the links between two stages of a folded Clos network.
type Layer struct {
	// Down is the number of neighbours that a node of the upper stage has in the
	// lower, and Up the number that a node of the lower has in the upper.
	Down, Up int
}

// FoldedClos returns a folded Clos network, with its layers given from the
// leaves up. The leaves are the terminals. One layer {Down: l, Up: s} joins l
// leaves to s spines, and is the folded form of a three-stage Clos network.
//
// Each layer takes Down copies of the network so far, and joins the copies of
// each of its top nodes to Up new nodes. Node "s2n5" is the sixth of stage 2.
func FoldedClos(layers ...Layer) (*Topology, error) {
	name := "clos"
	for _, layer := range layers {
		if layer.Down < 1 || layer.Up < 1 {
			return nil, network.Invalidf("a layer needs at least 1 link down and 1 up, not %d and %d", layer.Down, layer.Up)
		}
		name += fmt.Sprintf("-%dx%d", layer.Down, layer.Up)
	}
	t, err := clos(name, layers, func(stage int) string { return fmt.Sprintf("s%dn", stage+1) })
	if err == nil && len(t.Terminals) < 2 {
		return nil, network.Invalidf("%s has one leaf, and demands need two", name)
	}
	return t, err
}

// FatTree returns the fat-tree of switches with an even number k of ports: k
// pods of k/2 edge and k/2 aggregation switches, under k²/4 core switches.
// With hosts, every edge switch has k/2 hosts, which are the terminals and allow
// no transit. Otherwise the edge switches are the terminals.
func FatTree(ports int, hosts bool) (*Topology, error) {
	if ports < 2 || ports%2 == 1 {
		return nil, network.Invalidf("a fat-tree needs an even number of ports, at least 2, not %d", ports)
	}
	half := ports / 2
	layers := []Layer{{half, 1}, {half, half}, {ports, half}}
	stages := []string{"host", "edge", "agg", "core"}
	if !hosts {
		layers, stages = layers[1:], stages[1:]
	}
	t, err := clos(fmt.Sprintf("fat-tree-%d", ports), layers, func(stage int) string { return stages[stage] })
	if err != nil {
		return nil, err
	}
	for _, v := range t.Terminals {
		t.Nodes[v].NoTransit = hosts
	}
	return t, nil
}

func clos(name string, layers []Layer, prefix func(stage int) string) (*Topology, error) {
	leaves, links := 1.0, 0.0
	for _, layer := range layers {
		leaves *= float64(layer.Down)
	}
	width := leaves
	for _, layer := range layers {
		links += 2 * width * float64(layer.Up)
		width = width / float64(layer.Down) * float64(layer.Up)
	}
	if err := checkSize(name, "links", links); err != nil {
		return nil, err
	}
	t := &Topology{Name: name}
	addStage := func(stage, count int) (first int) {
		for i := range count {
			t.addNode((float64(i)+0.5)/float64(count), float64(stage)/float64(len(layers)+1), "%s%d", prefix(stage), i)
		}
		return len(t.Nodes) - count
	}
	// The stage at hand has so many copies of a network with so many top nodes.
	copies, tops := int(leaves), 1
	lower := addStage(0, copies)
	for v := range copies {
		t.Terminals = append(t.Terminals, v)
	}
	for s, layer := range layers {
		upper := addStage(s+1, copies/layer.Down*tops*layer.Up)
		for i := range copies * tops {
			group, top := i/tops/layer.Down, i%tops
			for j := range layer.Up {
				t.join(lower+i, upper+(group*tops+top)*layer.Up+j)
			}
		}
		lower, copies, tops = upper, copies/layer.Down, tops*layer.Up
	}
	return t, nil
}
