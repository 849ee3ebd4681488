package verify

import (
	"context"
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func objectiveKind() kind {
	return kind{check: checkObjective, fields: keysOf(objective.Outcome{}), statuses: []network.Status{objective.Infeasible}}
}

func checkObjective(_ context.Context, in *network.Instance, r *network.Result) ([]string, error) {
	if err := objective.Verify(in, r); err != nil {
		return nil, err
	}
	outcome, err := objective.OutcomeOf(r)
	if !outcome.Feasible {
		checked := []string{pathsClaim(r), loadsClaim(r), boundClaim(r)}
		if r.Status == objective.Infeasible {
			checked = append(checked, "so the demands do not fit within the capacities")
		}
		return checked, err
	}
	return []string{
		fmt.Sprintf("%s on %s", display.Count(len(r.Demands), "demand"), display.Count(countPaths(r), "valid path")),
		loadsClaim(r),
		fmt.Sprintf("the value for %s is %s, and the prices prove a bound of %s, a gap of %s",
			r.Kind, display.Number(outcome.Value), display.Number(outcome.Bound), display.Gap(r.Gap)),
	}, err
}
