package testnet

import (
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// Attribute draws a delay and BPR parameters for every link.
func Attribute(in *network.Instance, random *rand.Rand) {
	in.LinkAttrs.Delay, in.LinkAttrs.BPR = nil, nil
	for range in.Links {
		delay := float64(1 + random.IntN(20))
		in.LinkAttrs.Delay = append(in.LinkAttrs.Delay, delay)
		in.LinkAttrs.BPR = append(in.LinkAttrs.BPR, network.BPR{
			FreeFlowTime: delay, B: []float64{0, 0.15, 0.15, 1}[random.IntN(4)], Power: []float64{0, 1, 2.5, 4, 4, 4}[random.IntN(6)],
		})
	}
}

// LimitPaths gives most demands of an instance with delays a limit on hops, one on
// delay, both, or a list of paths. Each keeps an allowed path.
func LimitPaths(in *network.Instance, random *rand.Rand) {
	a, n := &in.DemandAttrs, len(in.Demands)
	a.MaxHops, a.MaxDelay, a.Paths = make([]int, n), make([]float64, n), make([][][]int32, n)
	tree, length := graph.NewTree(graph.New(in)), make([]float64, len(in.Links))
	for i, demand := range in.Demands {
		kind := random.IntN(5)
		for try := 0; try == 0 || kind == 0 && try < 3; try++ {
			for e := range length {
				length[e] = in.LinkAttrs.Delay[e] * (0.2 + random.Float64())
			}
			tree.Grow(int32(demand.From), length)
			path := tree.AppendPath(nil, int32(demand.To))
			if kind == 0 && !slices.ContainsFunc(a.Paths[i], func(listed []int32) bool { return slices.Equal(listed, path) }) {
				a.Paths[i] = append(a.Paths[i], path)
			}
			if kind == 1 || kind == 3 {
				a.MaxHops[i] = len(path) + random.IntN(2)
			}
			for _, e := range path {
				if kind == 2 || kind == 3 {
					a.MaxDelay[i] += 1.2 * in.LinkAttrs.Delay[e]
				}
			}
		}
	}
}
