package flows

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// Widest writes the largest bottleneck of any path from source to each node.
// A maximum flow is between that and m times as much.
func Widest(g *graph.Graph, source int32, width []float64) {
	clear(width)
	width[source] = math.Inf(1)
	for queue := []int32{source}; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		for _, arc := range g.Out(v) {
			if w := min(width[v], g.Capacity[arc.Link]); w > width[arc.Node] {
				if width[arc.Node] = w; !g.NoTransit[arc.Node] {
					queue = append(queue, arc.Node)
				}
			}
		}
	}
}
