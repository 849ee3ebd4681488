package failures

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// An Effect is what a failure does to one way of routing. Its lists hold at most
// Details.Listed items each, largest first, and its counts are complete.
type Effect struct {
	// OverloadedLinks carry more than their capacity after the failure.
	OverloadedLinks int        `json:"overloaded_links"`
	Overloaded      []Overload `json:"overloaded,omitempty"`
	// MovedDemands had MovedAmount of traffic on what failed, and still have a
	// path. Under ECMP no other demand moves. Optimizing again may move any.
	MovedDemands int     `json:"moved_demands"`
	MovedAmount  float64 `json:"moved_amount"`
	Moved        []Move  `json:"moved,omitempty"`
}

// An Overload is a link whose Utilization is above 1.
type Overload struct {
	// Link is an index into Instance.Links.
	Link        int     `json:"link"`
	From        string  `json:"from"`
	To          string  `json:"to"`
	Utilization float64 `json:"utilization"`
}

// A Move is the Amount of a demand that crossed a failed link.
type Move struct {
	// Demand is an index into Instance.Demands.
	Demand int     `json:"demand"`
	From   string  `json:"from"`
	To     string  `json:"to"`
	Amount float64 `json:"amount"`
}

// newEffect sums up the link flows after a failure, and the traffic that it
// displaced. The moves need no names yet, and may include the demands in lost.
func newEffect(in *network.Instance, flow []float64, moves []Move, lost []int, listed int) *Effect {
	var overloads []Overload
	for e, link := range in.Links {
		if link.Capacity > 0 && flow[e]/link.Capacity > 1+network.Tolerance {
			overloads = append(overloads, Overload{Link: e, From: in.Nodes[link.From].ID, To: in.Nodes[link.To].ID, Utilization: flow[e] / link.Capacity})
		}
	}
	slices.SortStableFunc(overloads, func(a, b Overload) int { return cmp.Compare(b.Utilization, a.Utilization) })
	moves = slices.DeleteFunc(moves, func(m Move) bool {
		_, isLost := slices.BinarySearch(lost, m.Demand)
		return isLost
	})
	slices.SortFunc(moves, func(a, b Move) int { return cmp.Or(cmp.Compare(b.Amount, a.Amount), a.Demand-b.Demand) })
	effect := &Effect{OverloadedLinks: len(overloads), MovedDemands: len(moves)}
	effect.Overloaded = slices.Clone(overloads[:min(listed, len(overloads))])
	for k, move := range moves {
		if effect.MovedAmount += move.Amount; k < listed {
			move.From, move.To = in.Nodes[in.Demands[move.Demand].From].ID, in.Nodes[in.Demands[move.Demand].To].ID
			effect.Moved = append(effect.Moved, move)
		}
	}
	return effect
}

// ecmpMoves returns the traffic that ECMP sends over links that are down.
func ecmpMoves(table *spf.Table, down []bool) (moves []Move) {
	table.Crossing(down, func(i int, amount float64) { moves = append(moves, Move{Demand: i, Amount: amount}) })
	return moves
}

// A pathIndex finds the demands of a result that use a link.
type pathIndex struct {
	demands []network.Routing
	over    [][]int32
}

func newPathIndex(r *network.Result) pathIndex {
	index := pathIndex{demands: r.Demands, over: make([][]int32, len(r.Links))}
	for i, routing := range r.Demands {
		for _, path := range routing.Paths {
			for _, e := range path.Links {
				index.over[e] = append(index.over[e], int32(i))
			}
		}
	}
	return index
}

// moves returns the traffic that the paths send over links that are down.
func (index pathIndex) moves(down []bool) (moves []Move) {
	var hit []int32
	for e, isDown := range down {
		if isDown {
			hit = append(hit, index.over[e]...)
		}
	}
	slices.Sort(hit)
	for _, i := range slices.Compact(hit) {
		move := Move{Demand: int(i)}
		for _, path := range index.demands[i].Paths {
			if slices.ContainsFunc(path.Links, func(e int32) bool { return down[e] }) {
				move.Amount += path.Flow
			}
		}
		if move.Amount > 0 {
			moves = append(moves, move)
		}
	}
	return moves
}
