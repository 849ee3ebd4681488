package migrate_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/migrate/migratefile"
)

func ExampleSolve() {
	problem, err := migratefile.LoadProblem("../../examples/migration.json")
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	plan, err := migrate.Solve(ctx, problem, migrate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(plan.Status)
	for _, round := range plan.Rounds {
		fmt.Println(round)
	}
	// Output:
	// feasible
	// [{video Zurich} {backup Milan}]
	// [{backup Paris}]
	// [{video Paris} {backup Zurich}]
	// [{video Frankfurt}]
}

func ExampleCheck() {
	problem, err := migratefile.LoadProblem("../../examples/migration.json")
	if err != nil {
		log.Fatal(err)
	}
	_, err = migrate.Check(problem, [][]migrate.Update{
		{{Flow: "video", Node: "Zurich"}, {Flow: "backup", Node: "Milan"}},
		{{Flow: "video", Node: "Paris"}, {Flow: "backup", Node: "Paris"}},
		{{Flow: "video", Node: "Frankfurt"}, {Flow: "backup", Node: "Zurich"}},
	}, migrate.Options{})
	fmt.Println(err)
	// Output: round 2: link 1 ("Paris" to "Zurich") carries 14, over its limit of 10 if these updates land first: "video" at "Paris"
}
