package verify

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func failuresKind() kind { return kind{check: checkFailures, fields: keysOf(failures.Details{})} }

func checkFailures(ctx context.Context, in *network.Instance, r *network.Result) ([]string, error) {
	var d failures.Details
	if err := cmp.Or(failures.Verify(ctx, in, r), r.DecodeExtra(&d)); err != nil {
		return nil, err
	}
	checked := []string{
		"intact: " + pathsClaim(r), "intact: " + loadsClaim(r), "intact: " + boundClaim(r),
		failuresScope(in, d), failuresOptimum(d),
	}
	if d.ECMPCongestion != nil {
		checked = append(checked, "the congestion under ECMP, intact and after each failure")
	}
	if len(d.Steered) > 0 {
		checked = append(checked, "ECMP follows the waypoints that the result gives "+display.Count(len(d.Steered), "demand"))
	}
	if d.ScenarioGap > 0 {
		checked = append(checked, "the demands that each failure moves, and the links that it overloads")
	}
	if d.Loads != nil {
		checked = append(checked, fmt.Sprintf("the loads after %d of them; the optimized ones balance at every node, but have no paths to check", len(d.Loads.Scenarios)))
	}
	return checked, nil
}

// failuresScope says which failures the sweep covers, and which it does not.
func failuresScope(in *network.Instance, d failures.Details) string {
	var covered, open []string
	note := func(swept bool, what string) {
		if swept {
			covered = append(covered, what)
		} else {
			open = append(open, what)
		}
	}
	note(d.EachLink, "each link")
	note(d.EachNode, "each node")
	if len(failures.RiskGroups(in)) > 0 {
		note(d.EachRiskGroup, "each risk group of the input")
	}
	if len(d.Groups) > 0 {
		note(true, display.Count(len(d.Groups), "group")+" as the result defines them")
	} else if d.ScenarioGap == 0 {
		note(true, "any groups as the result defines them")
	}
	scope := display.Count(len(d.Scenarios), "failure") + ": " + cmp.Or(strings.Join(covered, ", "), "none")
	if d.Skipped > 0 {
		scope += fmt.Sprintf(", but for %d that were skipped", d.Skipped)
	}
	if len(open) > 0 {
		scope += "; not swept: " + strings.Join(open, ", ")
	}
	return scope
}

func failuresOptimum(d failures.Details) string {
	var widest float64
	for _, s := range d.Scenarios {
		widest = max(widest, network.Sample{Congestion: s.Congestion, LowerBound: s.LowerBound}.Gap())
	}
	claim := "the demands cut off, the congestion and the bound of each, solved again to 0.01%; the widest gap is " + display.Gap(widest)
	if d.ScenarioGap > 0 {
		claim += ", and the sweep's is " + display.Gap(d.ScenarioGap)
	}
	return claim
}
