package algorithms_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// Load a network, solve it, and recheck the answer.
func Example() {
	in, _, err := format.Load(format.Options{}, "../examples/backbone.json")
	if err != nil {
		log.Fatal(err)
	}
	result, err := algorithms.Solve(context.Background(), in, algorithms.Options{Gap: 1e-6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: between %.4f and %.4f\n", result.Status, result.LowerBound, result.Congestion)
	fmt.Println("verify:", network.Verify(in, result))
	// Output:
	// converged: between 1.0607 and 1.0607
	// verify: <nil>
}

// Two parallel links share a demand in proportion to their capacities.
func ExampleSolve() {
	in := &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 30}, {From: 0, To: 1, Capacity: 10}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: 8}},
	}
	result, err := algorithms.Solve(context.Background(), in, algorithms.Options{Algorithm: "shift", Gap: 1e-4})
	if err != nil {
		log.Fatal(err)
	}
	for _, link := range result.Links {
		fmt.Printf("%.2f of %.0f\n", link.Flow, link.Capacity)
	}
	// Output:
	// 6.00 of 30
	// 2.00 of 10
}
