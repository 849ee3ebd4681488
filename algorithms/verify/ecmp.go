package verify

import (
	"cmp"
	"context"
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// ecmpKind keeps no flow for optimum, which is only held between the bound and
// the congestion, and no proof for the start's maximum flow.
func ecmpKind() kind {
	return kind{
		checkSeries: checkECMP,
		fields:      append(keysOf(ecmp.Details{}), "admission", "proof"),
		unchecked:   []string{"optimum", "evaluations", "start.max_flow", "start.max_flow_bound"},
	}
}

func checkECMP(ctx context.Context, series []*network.Instance, r *network.Result) ([]string, error) {
	var d ecmp.Details
	if err := cmp.Or(ecmp.VerifySeries(ctx, series, r), r.DecodeExtra(&d)); err != nil {
		return nil, err
	}
	checked := []string{
		display.Count(len(r.Demands), "demand") + " split equally over the shortest paths under the result's weights",
		loadsClaim(r),
		boundClaim(r),
		fmt.Sprintf("the sum of costs is %s, and the maximum flow is between %s and %s",
			display.Number(d.SumCost), r.Unit.Number(d.MaxFlow), r.Unit.Format(d.MaxFlowBound)),
	}
	goal := string(d.Objective)
	if worst := d.WorstCase; worst != nil {
		goal = "the worst case"
		checked = append(checked, fmt.Sprintf("the worst of %s has congestion %s, and no routing keeps all below %s: %s",
			display.Count(worst.Scenarios, "scenario"), display.Number(worst.Congestion), display.Number(worst.LowerBound), scenariosClaim(worst.Failures, len(series))))
	}
	if d.Start != nil {
		checked = append(checked, fmt.Sprintf("%s changed from a start of congestion %s, and %s is no worse",
			display.Count(len(d.Changes), "weight"), display.Number(d.Start.Congestion), goal))
	}
	return checked, nil
}
