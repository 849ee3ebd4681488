package admit_test

import (
	"fmt"
	"log"

	"github.com/mcfboard/mcfboard/algorithms/admit"
	"github.com/mcfboard/mcfboard/network"
)

func ExampleNew() {
	in := &network.Instance{
		Nodes: []network.Node{{ID: "x"}, {ID: "y"}, {ID: "east"}, {ID: "west"}},
		Links: []network.Link{{From: 0, To: 2, Capacity: 1}, {From: 1, To: 3, Capacity: 1}},
	}
	router, err := admit.New(in, []string{"east", "west"}, admit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for i, nodes := range [][]string{{"x", "y"}, {"x"}, {"y"}} {
		answer, err := router.Arrive(fmt.Sprint("c", i+1), nodes)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(answer.Admitted, answer.Route.Path, answer.Rerouted, answer.SwitchingCost)
	}
	// Output:
	// true [x east] [] 2
	// true [x east] [{c1 [y west] [1]}] 4
	// false [] [] 0
}

func ExampleNewBipartite() {
	router, err := admit.NewBipartite([]string{"a", "b"}, 1, []admit.Assignment{
		{Client: "early", Servers: []string{"a", "b"}, Server: "a"},
	})
	if err != nil {
		log.Fatal(err)
	}
	answer, err := router.Arrive("late", []string{"a"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Route.Path, answer.Rerouted[0].Client, answer.Rerouted[0].Path)
	// Output: [a] early [b]
}
