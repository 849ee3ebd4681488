package generate

import (
	"fmt"
	"math"

	"github.com/mcfboard/mcfboard/network"
)

// FurcationTree returns N(k, m) of Donovan, Shepherd, Vetta and Wilfong, §5: a
// k-ary tree of depth m whose leaves lead to the sink "t". The root sends 1 and
// every other node (k-1)/k. Free splitting keeps every node's load at 1, but with
// d next hops some load tends to 1 + 1/(d-1) as k and m grow.
func FurcationTree(k, m int) (*network.Instance, error) {
	if k < 2 || m < 1 {
		return nil, network.Invalidf("N(k, m) needs k of at least 2 and m of at least 1, not %d and %d", k, m)
	}
	name := fmt.Sprintf("furcation-tree-%d-%d", k, m)
	if err := checkSize(name, "links", 3*math.Pow(float64(k), float64(m))); err != nil {
		return nil, err
	}
	t := &Topology{}
	sink := t.addNode(0.5, -1/float64(m), "t")
	level := []int{t.addNode(0.5, 1, "v0_0")}
	demands := []network.Demand{{From: level[0], To: sink, Amount: 1}}
	for depth := 1; depth <= m; depth++ {
		children := make([]int, k*len(level))
		for i := range children {
			children[i] = t.addNode((float64(i)+0.5)/float64(len(children)), 1-float64(depth)/float64(m), "v%d_%d", depth, i)
			t.addLink(level[i/k], children[i])
			demands = append(demands, network.Demand{From: children[i], To: sink, Amount: float64(k-1) / float64(k)})
		}
		level = children
	}
	for _, leaf := range level {
		t.addLink(leaf, sink)
	}
	return t.instance(name, demands), nil
}
