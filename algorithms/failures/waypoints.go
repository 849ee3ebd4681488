package failures

import (
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// A Steered demand visits Waypoints in order, with ECMP between them. If a failure
// leaves one of its segments without a path, it takes the shortest path instead,
// as a router does when a policy becomes invalid.
type Steered struct {
	// Demand is an index into Instance.Demands.
	Demand    int      `json:"demand"`
	Waypoints []string `json:"waypoints"`
}

// A steering is ECMP with waypoints.
type steering struct {
	weights []float64
	// stops has each demand's nodes, from its source to its target.
	stops [][]int
}

func newSteering(in *network.Instance, names *planning.Names, opts Options) (*steering, error) {
	if opts.Weights == nil {
		return nil, network.Invalidf("waypoints need ECMP weights")
	}
	s := &steering{opts.Weights, make([][]int, len(in.Demands))}
	for i, d := range in.Demands {
		s.stops[i] = []int{d.From, d.To}
	}
	for _, steered := range opts.Steered {
		i := steered.Demand
		if i < 0 || i >= len(s.stops) || len(s.stops[i]) > 2 || len(steered.Waypoints) == 0 {
			return nil, network.Invalidf("demand %d does not exist, is steered twice, or has no waypoints", i)
		}
		for _, id := range steered.Waypoints {
			v, err := names.Node(id)
			if err != nil {
				return nil, err
			}
			if slices.Contains(s.stops[i], v) || in.Nodes[v].NoTransit {
				return nil, network.Invalidf("demand %d has the waypoint %q, which it visits twice or which allows no transit", i, id)
			}
			s.stops[i] = slices.Insert(s.stops[i], len(s.stops[i])-1, v)
		}
	}
	return s, nil
}

// A legTable routes each segment as a demand of its own.
type legTable struct {
	*spf.Table
	demands []network.Demand
	// owner has the demand of each segment.
	owner []int
}

// route routes the demands that are not lost, on the links that have capacity.
func (s *steering) route(in *network.Instance, lost []int) (t legTable, err error) {
	direct := make([]bool, len(in.Demands))
	split := func() *network.Instance {
		legs := &network.Instance{Nodes: in.Nodes, Links: in.Links}
		t.owner = nil
		for i, d := range in.Demands {
			stops := s.stops[i]
			if _, isLost := slices.BinarySearch(lost, i); isLost {
				continue
			} else if direct[i] {
				stops = []int{d.From, d.To}
			}
			for k, to := range stops[1:] {
				legs.Demands, t.owner = append(legs.Demands, network.Demand{From: stops[k], To: to, Amount: d.Amount}), append(t.owner, i)
			}
		}
		return legs
	}
	for _, leg := range split().Unreachable() {
		direct[t.owner[leg]] = true
	}
	t.demands = in.Demands
	t.Table, err = spf.NewTable(split(), s.weights)
	return t, err
}

// moves returns the traffic that meets a link that is down in any of its segments.
// Each segment splits independently of the others.
func (t legTable) moves(down []bool) (moves []Move) {
	met := make([]float64, len(t.demands))
	t.Crossing(down, func(leg int, amount float64) {
		i := t.owner[leg]
		met[i] += amount * (1 - met[i]/t.demands[i].Amount)
	})
	for i, amount := range met {
		if amount > 0 {
			moves = append(moves, Move{Demand: i, Amount: amount})
		}
	}
	return moves
}
