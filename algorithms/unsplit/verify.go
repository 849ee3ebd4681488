package unsplit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/network"
)

// Verify is [network.Verify], and also checks that each demand has one path, and
// a shortest one if the result says so. It takes the account of the search on
// trust: the start, the baseline, the reroutes and the equilibrium.
func Verify(in *network.Instance, r *network.Result) error {
	var d Details
	if err := cmp.Or(network.Verify(in, r), r.DecodeExtra(&d)); err != nil {
		return err
	}
	for i, routing := range r.Demands {
		if len(routing.Paths) != 1 {
			return fmt.Errorf("demand %d (%q to %q) has %d paths, not 1", i, routing.From, routing.To, len(routing.Paths))
		}
	}
	if err := recheck.Optimum(r, d.Optimum); err != nil || !d.ShortestPaths {
		return err
	}
	shortest, err := recheck.NewRouting(in, r.Links)
	if err != nil {
		return err
	}
	shortest.Each(func(dag recheck.DAG) {
		for _, i := range shortest.Demands[dag.Order[0]] {
			routing := r.Demands[i]
			if slices.ContainsFunc(routing.Paths[0].Links, func(e int32) bool { return !slices.Contains(dag.Hops[in.Links[e].From], int(e)) }) {
				err = cmp.Or(err, fmt.Errorf("demand %d (%q to %q) is not on a shortest path", i, routing.From, routing.To))
			}
		}
	})
	return err
}
