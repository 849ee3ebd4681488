package verify

import (
	"cmp"
	"context"
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func migrationKind() kind {
	return kind{
		check:    checkMigration,
		fields:   append(keysOf(migrate.Details{}), "proof"),
		statuses: []network.Status{network.Status(migrate.Feasible), network.Status(migrate.Impossible), network.Status(migrate.Unknown)},
	}
}

func checkMigration(ctx context.Context, in *network.Instance, r *network.Result) ([]string, error) {
	var d migrate.Details
	if err := cmp.Or(migrate.Verify(ctx, in, r), r.DecodeExtra(&d)); err != nil {
		return nil, err
	}
	checked := []string{fmt.Sprintf("the routings that the plan states as its ends have congestions of %s and %s", display.Number(d.OldCongestion), display.Number(d.NewCongestion))}
	size := fmt.Sprintf("%s in %s lead from one to the other with a peak of %s", display.Count(len(d.Actions), "action"), display.Count(len(d.Steps), "step"), display.Number(r.Congestion))
	switch status := migrate.Status(r.Status); {
	case d.By == migrate.Weights:
		checked = append(checked, size+" once routers have converged, and no order stays below "+display.Number(d.Bound))
	case status == migrate.Feasible:
		checked = append(checked, size+", whichever demands switch first")
	}
	if d.Limit > 0 {
		verdict := map[migrate.Status]string{
			migrate.Feasible: "the plan keeps to", migrate.Impossible: "no plan keeps to", migrate.Unknown: "the result claims no plan, nor that there is none, for",
		}
		checked = append(checked, fmt.Sprintf("%s a limit of %v", verdict[migrate.Status(r.Status)], d.Limit))
	}
	return checked, nil
}
