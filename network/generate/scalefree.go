package generate

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// ScaleFree returns a random network by the preferential attachment of Barabási
// and Albert. It starts from attach+1 nodes that are all joined. Each further node
// joins attach earlier ones, drawn in proportion to their degrees. Every node is a
// terminal.
func ScaleFree(nodes, attach int, seed uint64) (*Topology, error) {
	if attach < 1 || attach >= nodes {
		return nil, network.Invalidf("a new node must attach to at least 1 and to fewer than the %d nodes, not to %d", nodes, attach)
	}
	t := &Topology{Name: fmt.Sprintf("scale-free-%dx%d", nodes, attach)}
	if err := checkSize(t.Name, "links", 2*float64(nodes)*float64(attach)); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(seed, streamScaleFree))
	chosenBy := make([]int, nodes)
	for v := range nodes {
		x, y := onCircle(float64(v) / float64(nodes))
		t.addTerminal(x, y, "n%d", v)
		var chosen []int
		for len(chosen) < min(v, attach) {
			u := len(chosen)
			if v > attach {
				// A node is the start of as many links as it has neighbours.
				u = t.Links[random.IntN(len(t.Links))].From
			}
			if chosenBy[u] != v {
				chosenBy[u], chosen = v, append(chosen, u)
			}
		}
		slices.Sort(chosen)
		for _, u := range chosen {
			t.join(u, v)
		}
	}
	return t, nil
}
