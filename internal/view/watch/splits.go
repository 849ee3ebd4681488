package watch

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/segments"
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
	// legs and firstLeg are those of [spf.Legs].
	legs     *network.Instance
	firstLeg []int
	table    *spf.Table
	// steps are those towards each node.
	steps [][]spf.Step
}

// newSplitter returns nil unless the weights, applied to the demands and their
// waypoints, give these link flows. They do not if the network has nodes without
// transit that the report knows nothing of.
func newSplitter(topology *network.Instance, r *network.Result, weights, flow []float64) *splitter {
	if weights == nil || len(flow) != len(topology.Links) {
		return nil
	}
	s := &splitter{steps: make([][]spf.Step, len(topology.Nodes))}
	routes, err := segments.RoutesOf(r)
	if err == nil {
		s.legs, s.firstLeg, err = spf.Legs(topology, routes)
	}
	if err != nil || topology.Validate() != nil {
		return nil
	}
	s.table, err = spf.NewTable(s.legs, weights)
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
func (s *splitter) splits(demands []int, links int) (splits []Split) {
	for _, i := range demands {
		split := s.split(s.legs.Demands[s.firstLeg[i]:s.firstLeg[i+1]])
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
