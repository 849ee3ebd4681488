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
	topology *network.Instance
	table    *spf.Table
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
	s := &splitter{topology: topology, steps: make([][]spf.Step, len(topology.Nodes))}
	legs, _, err := spf.Legs(topology, demands)
	if err == nil {
		s.table, err = spf.NewTable(legs, weights)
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

// splits follows some of the demands, in order, for as long as their splits have
// at most so many links in all.
func (s *splitter) splits(demands []network.Routing, links int) (splits []Split) {
	legs, first, err := spf.Legs(s.topology, demands)
	if err != nil {
		return nil
	}
	for i := range demands {
		split := s.split(legs.Demands[first[i]:first[i+1]])
		if links -= len(split.Links); links < 0 {
			break
		}
		splits = append(splits, split)
	}
	return splits
}

func (s *splitter) split(legs []network.Demand) Split {
	split := Split{Links: []int32{}, Flows: []float32{}}
	g := s.table.Graph
	held := make([]float64, g.Nodes)
	for _, leg := range legs {
		clear(held)
		held[leg.From] = leg.Amount
		for _, step := range s.steps[leg.To] {
			if share := held[g.From[step.Link]] / float64(step.Fan); share > 0 {
				held[g.To[step.Link]] += share
				split.Links, split.Flows = append(split.Links, step.Link), append(split.Flows, single(share))
			}
		}
	}
	return split
}
