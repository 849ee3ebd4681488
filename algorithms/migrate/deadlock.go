package migrate

import (
	"context"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/migrate/internal/schedule"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// realChange is the least share of a link's limit that counts as a change of its
// traffic in a deadlock. It is far above what rounding allows to creep in.
const realChange = 1e-6

// findDeadlock looks for a proof that no plan exists, even with other tunnels, by
// an argument due to Brandt, Förster and Wattenhofer.
//
// No demand can come onto a full link. So if none can leave a set of full
// links without coming onto one of them, their traffic never changes. A plan read
// backward is a plan too, so the same holds at the new end.
func (s *splitter) findDeadlock(ctx context.Context, p *schedule.Problem) bool {
	for end, load := range [][]float64{p.Old, p.New} {
		blocked := make([]bool, len(load))
		for e := range load {
			blocked[e] = load[e] >= s.Limit*(1-network.Tolerance/2)
		}
		s.dropRelievable(ctx, blocked, end == 1)
		changes := func(c schedule.Change) bool { return blocked[c.Link] && math.Abs(c.By) > 2*realChange*s.Limit }
		if ctx.Err() != nil || !slices.ContainsFunc(p.Moves, func(move []schedule.Change) bool { return slices.ContainsFunc(move, changes) }) {
			continue
		}
		for e := range blocked {
			if blocked[e] {
				s.Blocked = append(s.Blocked, BlockedLink{e, s.in.LinkName(e)})
			}
		}
		s.Reason, s.Proof.Backward = Deadlock, end == 1
		return true
	}
	return false
}

// dropRelievable unmarks links for as long as some demand can leave one: along
// unmarked links, and back along those that it uses.
func (s *splitter) dropRelievable(ctx context.Context, blocked []bool, atEnd bool) {
	g, used := graph.New(s.in), make([]bool, len(blocked))
	for dropped := true; dropped; {
		dropped = false
		for i := 0; i < len(s.in.Demands) && ctx.Err() == nil; i++ {
			var links []int32
			for _, t := range s.tunnels(i) {
				if atEnd && t.New > 0 || !atEnd && t.Old > 0 {
					links = append(links, t.Links...)
				}
			}
			clear(used)
			for _, e := range links {
				used[e] = true
			}
			for _, e := range links {
				if blocked[e] && hasDetour(g, e, int32(s.in.Demands[i].To), blocked, used) {
					blocked[e], dropped = false, true
				}
			}
		}
	}
}

func hasDetour(g *graph.Graph, e, target int32, blocked, used []bool) bool {
	reached, queue := make([]bool, g.Nodes), []int32{g.From[e]}
	for ; len(queue) > 0 && !reached[g.To[e]]; queue = queue[1:] {
		for _, arc := range g.Out(queue[0]) {
			if !reached[arc.Node] && !blocked[arc.Link] && (arc.Node == target || !g.NoTransit[arc.Node]) {
				reached[arc.Node], queue = true, append(queue, arc.Node)
			}
		}
		for _, arc := range g.In(queue[0]) {
			if !reached[arc.Node] && used[arc.Link] {
				reached[arc.Node], queue = true, append(queue, arc.Node)
			}
		}
	}
	return reached[g.To[e]]
}
