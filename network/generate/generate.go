// Package generate makes instances: regular and random networks with seeded
// demands, and the worst-case networks of Christofi's thesis.
//
// The same arguments always give the same instance. Every error matches
// [network.ErrInvalid].
package generate

import (
	"fmt"
	"math"

	"github.com/mcfboard/mcfboard/network"
)

// maxItems bounds the links and the demands of an instance, so that a slip in
// an argument gives an error before it exhausts the memory.
const maxItems = 1 << 24

// A Topology is a network that waits for its demands. The instances that its
// methods return share its Nodes and Links.
type Topology struct {
	Name  string
	Nodes []network.Node
	// Links come in pairs, one each way, with capacity 1 and weight 1.
	Links []network.Link
	// Terminals are the nodes between which demands are made.
	Terminals []int
}

// checkSize takes a float so that the count itself cannot overflow.
func checkSize(name, what string, count float64) error {
	if count > maxItems {
		return network.Invalidf("%s would have %.4g %s, and the limit is %d", name, count, what, maxItems)
	}
	return nil
}

func (t *Topology) addNode(x, y float64, format string, args ...any) int {
	t.Nodes = append(t.Nodes, network.Node{ID: fmt.Sprintf(format, args...), Position: &network.Point{X: x, Y: y}})
	return len(t.Nodes) - 1
}

func (t *Topology) addTerminal(x, y float64, format string, args ...any) int {
	v := t.addNode(x, y, format, args...)
	t.Terminals = append(t.Terminals, v)
	return v
}

func (t *Topology) addLink(from, to int) int32 {
	t.Links = append(t.Links, network.Link{From: from, To: to, Capacity: 1, Weight: 1})
	return int32(len(t.Links) - 1)
}

func (t *Topology) join(u, v int) {
	t.addLink(u, v)
	t.addLink(v, u)
}

func (t *Topology) instance(name string, demands []network.Demand) *network.Instance {
	return &network.Instance{Name: name, Nodes: t.Nodes, Links: t.Links, Demands: demands}
}

// onCircle returns the point at this share of a turn, rounded so that it is the
// same on every processor.
func onCircle(turn float64) (x, y float64) {
	sin, cos := math.Sincos(2 * math.Pi * turn)
	return math.Round(1e6*cos) / 1e6, math.Round(1e6*sin) / 1e6
}
