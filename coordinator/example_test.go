package coordinator_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// twoWays has a direct link of capacity 10 and a detour of capacity 30.
func twoWays() *network.Instance {
	return &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}},
		Links:   []network.Link{{From: 0, To: 2, Capacity: 10}, {From: 0, To: 1, Capacity: 30}, {From: 1, To: 2, Capacity: 30}},
		Demands: []network.Demand{{From: 0, To: 2, Amount: 24}},
	}
}

func ExampleClient_Solve() {
	ctx := context.Background()
	cluster, err := coordinator.Launch(ctx, coordinator.LaunchConfig{Agents: 1})
	if err != nil {
		log.Fatal(err)
	}
	defer cluster.Close()
	client, err := coordinator.NewClient(cluster.Conn())
	if err != nil {
		log.Panic(err)
	}

	in := twoWays()
	result, err := client.Solve(ctx, in, algorithms.Options{Gap: 0.001})
	if err != nil {
		log.Panic(err)
	}
	fmt.Printf("%s, congestion %.2f, verified: %v\n", result.Status, result.Congestion, network.Verify(in, result) == nil)
	// Output: converged, congestion 0.60, verified: true
}

// The cluster plays a series of changes by itself, each from the flows before it.
func ExampleClient_Watch() {
	ctx := context.Background()
	cluster, err := coordinator.Launch(ctx, coordinator.LaunchConfig{Replicas: 1, Agents: 1})
	if err != nil {
		log.Fatal(err)
	}
	defer cluster.Close()
	client, err := coordinator.NewClient(cluster.Conn())
	if err != nil {
		log.Panic(err)
	}

	id, err := client.Submit(ctx, twoWays(), coordinator.Job{
		Options: algorithms.Options{Gap: 0.001},
		Series:  []change.Change{{Links: []change.Link{{From: "a", To: "c", Action: change.Fail}}}},
	})
	if err != nil {
		log.Panic(err)
	}
	_, err = client.Watch(ctx, id, coordinator.Watcher{Step: func(s record.Step) {
		fmt.Printf("step %d: congestion %.2f, flow moved %.0f\n", s.Step, s.Congestion, s.Churn)
	}})
	if err != nil {
		log.Panic(err)
	}
	// Output:
	// step 0: congestion 0.60, flow moved 0
	// step 1: congestion 0.80, flow moved 6
}

// A run on a standing cluster takes changes from any client.
func ExampleClient_Update() {
	ctx := context.Background()
	client, err := coordinator.Connect(ctx, "nats://127.0.0.1:4222", "keys/operator.json")
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()

	id, err := client.Submit(ctx, twoWays(), coordinator.Job{Wait: true})
	if err != nil {
		log.Panic(err)
	}
	step, err := client.Update(ctx, id, change.Change{Demands: []change.Demand{{From: "a", To: "c", Amount: 32}}})
	fmt.Println(step, err)
}
