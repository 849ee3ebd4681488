package watch

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// A Split is the flow of one demand on the links that ECMP sends it over.
type Split struct {
	Links []int32   `json:"links"`
	Flows []float32 `json:"flows"`
}

// A splitter follows demands through the next hops of ECMP.
type splitter struct {
	nodes map[string]int
	table *spf.Table
	// steps are those towards each node.
	steps [][]spf.Step
}

// newSplitter returns nil unless the weights, applied to the demands and their
// waypoints, give these link flows. They do not if the network has nodes without
// transit that the report knows nothing of.
func newSplitter(topology *network.Instance, demands []network.Routing, weights, flow []float64) *splitter {
	if weights == nil || len(flow) != len(topology.Links) {
		return nil
	}
	s, segments := &splitter{nodes: map[string]int{}, steps: make([][]spf.Step, len(topology.Nodes))}, *topology
	for v, node := range topology.Nodes {
		s.nodes[node.ID] = v
	}
	for _, demand := range demands {
		segments.Demands = append(segments.Demands, s.segments(demand)...)
	}
	err := segments.Validate()
	if err == nil {
		s.table, err = spf.NewTable(&segments, weights)
	}
	same := func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*max(a, b) }
	if err != nil || !slices.EqualFunc(s.table.Flows(), flow, same) {
		return nil
	}
	for _, target := range s.table.Targets {
		s.steps[target.Node] = target.Steps
	}
	return s
}

// segments returns a demand's pieces between its waypoints. A node that the
// network lacks becomes -1.
func (s *splitter) segments(demand network.Routing) (pieces []network.Demand) {
	index := func(id string) int {
		if v, known := s.nodes[id]; known {
			return v
		}
		return -1
	}
	from := index(demand.From)
	for _, id := range append(slices.Clip(demand.Waypoints), demand.To) {
		pieces, from = append(pieces, network.Demand{From: from, To: index(id), Amount: demand.Amount}), index(id)
	}
	return pieces
}

func (s *splitter) split(demand network.Routing) Split {
	var split Split
	g := s.table.Graph
	held := make([]float64, g.Nodes)
	for _, piece := range s.segments(demand) {
		clear(held)
		held[piece.From] = piece.Amount
		for _, step := range s.steps[piece.To] {
			if share := held[g.From[step.Link]] / float64(step.Fan); share > 0 {
				held[g.To[step.Link]] += share
				split.Links, split.Flows = append(split.Links, step.Link), append(split.Flows, single(share))
			}
		}
	}
	return split
}
