// Package shift is the default billboard algorithm. In each round every agent
// proposes to shift flow from its dearer paths to its cheapest, and the board
// decides how much of all proposals is carried out.
//
// The board publishes lengths exp(bias + α·flow/capacity)/capacity. An agent's
// proposal is a Newton step that would equalize two of its paths, divided by the
// crowd of flow that wants the same links. The proposals are summed in a few
// lanes, and the board picks for each lane the step that minimizes the sum of
// those exponentials. One more lane repeats the last round's changes, so the steps
// act as conjugate gradients do. As the flow nears that minimum, α grows and then
// the bias follows the lengths, as in the exponential method of multipliers.
//
// The board holds sums only, but more of them than the total flows of
// Christofi's thesis: the crowd and the proposed change on each link, which let
// the speed limits follow the traffic instead of the worst case, and distances
// and demands across cuts for the lower bound.
package shift

import (
	"slices"
	"sync"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

type method struct {
	rounds.Common
	g *graph.Graph
	// scale converts flows.
	scale rounds.Scale
	// largestPart is the amount above which a demand is divided.
	largestPart float64
	// pruneBelow is the fraction of a part under which a saved share may be dropped.
	pruneBelow float64
	workspaces sync.Pool

	// index is built when an agent first needs it. latest is what
	// any shard last asked for, which the others will want next.
	index  func() *graph.Index
	mu     sync.Mutex
	latest *derived
}

// New sets up the method for one network.
func New(c rounds.Common) (rounds.Method, error) {
	m := &method{Common: c, g: c.Graph, scale: rounds.ScaleFor(c.TotalDemand), largestPart: solver.LargeDemand(c.Graph, c.TotalDemand)}
	m.pruneBelow = min(pruneShare*c.Options.Gap, mostPruned)
	m.workspaces.New = func() any { return newWorkspace(c.Graph) }
	m.index = sync.OnceValue(func() *graph.Index { return graph.NewIndex(m.g, min(c.Commodities, m.g.Nodes)) })
	return m, nil
}

// Patience returns the least number of rounds without progress that make a stall.
func (m *method) Patience() int { return 1000 }

// derived is what follows from a notice's lengths, probe and ranks. It never changes.
type derived struct {
	// probe is nil if the notice has none.
	length, probe *graph.Metric
	// ranks is by node.
	ranks [][orders]int32
	from  *notice
}

func (m *method) derive(n *notice) *derived {
	m.mu.Lock()
	defer m.mu.Unlock()
	if d := m.latest; d != nil && slices.Equal(d.length.Length, n.length) && slices.Equal(d.from.probe, n.probe) && slices.Equal(d.from.ranks, n.ranks) {
		return d
	}
	d := &derived{
		length: m.index().NewMetric(), ranks: make([][orders]int32, m.g.Nodes),
		from: &notice{probe: slices.Clone(n.probe), ranks: slices.Clone(n.ranks)},
	}
	d.length.Set(n.length)
	if n.probing() {
		d.probe = m.index().NewMetric()
		d.probe.SetForDistances(n.probe)
	}
	for i, rank := range n.ranks {
		d.ranks[i%m.g.Nodes][i/m.g.Nodes] = int32(rank)
	}
	m.latest = d
	return d
}
