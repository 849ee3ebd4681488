package method_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/network"
)

// evenOut is for two parallel links of equal capacity. Agents that all moved their
// flow off the fuller one would overshoot, so they agree on a share by a sum.
type evenOut struct{}

func (evenOut) Step(me method.Commodity, b method.Board) (method.Move, error) {
	var mine [2]float64
	for _, path := range me.Paths {
		mine[path.Links[0]] += path.Flow
	}
	moved := b.Notice[0] * mine[0]
	return method.Move{
		Paths:   []network.Path{{Links: []int32{0}, Flow: mine[0] - moved}, {Links: []int32{1}, Flow: mine[1] + moved}},
		Lengths: []float64{1, 1},
		Sums:    []float64{mine[0] - moved},
	}, nil
}

func (evenOut) Sums() int { return 1 }

// Announce tells agents the share of their flow on link 0 that is too much.
func (evenOut) Announce(b method.Board, sums []float64) ([]float64, error) {
	if movable := sums[0]; movable > 0 {
		return []float64{(b.Flow[0] - b.Flow[1]) / 2 / movable}, nil
	}
	return []float64{0}, nil
}

func ExampleAnnouncer() {
	err := algorithms.Register(method.Method{
		Name:     "even-out",
		New:      func(method.Setup) (method.Stepper, error) { return evenOut{}, nil },
		NewBoard: func(method.Setup) (method.Announcer, error) { return evenOut{}, nil },
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := algorithms.Solve(context.Background(), &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 10}, {From: 0, To: 1, Capacity: 10}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: 12}, {From: 0, To: 1, Amount: 4}},
	}, algorithms.Options{Algorithm: "even-out"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Rounds, result.Congestion)
	// Output: converged 3 0.8
}
