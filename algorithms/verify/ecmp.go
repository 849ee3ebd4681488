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
		check:     checkECMP,
		fields:    append(keysOf(ecmp.Details{}), "admission"),
		unchecked: []string{"optimum", "evaluations", "start.max_flow", "start.max_flow_bound"},
	}
}

func checkECMP(_ context.Context, in *network.Instance, r *network.Result) ([]string, error) {
	var d ecmp.Details
	if err := cmp.Or(ecmp.Verify(in, r), r.DecodeExtra(&d)); err != nil {
		return nil, err
	}
	checked := []string{
		display.Count(len(r.Demands), "demand") + " split equally over the shortest paths under the result's weights",
		loadsClaim(r),
		boundClaim(r),
		fmt.Sprintf("the sum of costs is %s, and the maximum flow is between %s and %s",
			display.Number(d.SumCost), display.Number(d.MaxFlow), display.Number(d.MaxFlowBound)),
	}
	if d.Start != nil {
		checked = append(checked, fmt.Sprintf("%s changed from a start of congestion %s, and %s is no worse",
			display.Count(len(d.Changes), "weight"), display.Number(d.Start.Congestion), d.Objective))
	}
	return checked, nil
}
