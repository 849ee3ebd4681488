package verify

import (
	"context"
	"fmt"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// objectiveKind is any problem but least congestion on any paths. A run adds to it
// what it adds to that one.
func objectiveKind() kind {
	return kind{
		check:     checkObjective,
		fields:    append(keysOf(objective.Details{}), "steps", "compared"),
		unchecked: []string{"steps", "compared"},
		statuses:  []network.Status{objective.Infeasible},
	}
}

func checkObjective(_ context.Context, in *network.Instance, r *network.Result) ([]string, error) {
	if err := objective.Verify(in, r); err != nil {
		return nil, err
	}
	details, err := objective.DetailsOf(r)
	info, _ := option.Objective(r.Kind).Info()
	checked := []string{pathsClaim(r)}
	if info.Elastic {
		checked[0] = fmt.Sprintf("%s on %s", display.Count(len(r.Demands), "demand"), display.Count(countPaths(r), "valid path"))
	}
	checked = append(append(checked, limitClaims(in, details.Limits)...), loadsClaim(r))
	if !details.Feasible {
		if checked = append(checked, boundClaim(r)); r.Status == objective.Infeasible {
			checked = append(checked, "so the demands do not fit within the capacities")
		}
		return checked, err
	}
	if details.TollFactor+details.DistanceFactor > 0 {
		checked = append(checked, fmt.Sprintf("a link costs its travel time, %v times its toll and %v times its length", details.TollFactor, details.DistanceFactor))
	}
	if len(details.Classes) == 0 {
		info, _ := option.Objective(r.Kind).Info() // the table of kinds has only known ones
		unit := strings.TrimPrefix(info.Heading(in.Unit), info.Value)
		checked = append(checked, fmt.Sprintf("the value for %s is %s%s, and the prices prove a bound of %s, a gap of %s",
			r.Kind, display.Number(info.InUnit(in.Unit, details.Value)), unit, display.Number(info.InUnit(in.Unit, details.Bound)), display.Gap(r.Gap)))
	}
	for k, class := range details.Classes {
		claim := fmt.Sprintf("priority %d has a %s of %s, and its prices prove a bound of %s", class.Priority, info.Value, display.Number(class.Value), display.Number(class.Bound))
		if k > 0 {
			claim += " while earlier classes keep what they get"
		}
		checked = append(checked, claim)
	}
	if info.Name == option.MaxMinFair {
		checked = append(checked, "the bound is on the lowest level; that the rates above it are max-min fair is not proven")
	}
	return checked, err
}

// limitClaims says which limits the paths keep, and which of them the bound is for.
func limitClaims(in *network.Instance, limits objective.Limits) (claims []string) {
	var allowed []string
	if limits.MaxHops > 0 {
		allowed = append(allowed, "at most "+display.Count(limits.MaxHops, "link"))
	}
	if limits.MaxStretch > 0 {
		allowed = append(allowed, fmt.Sprintf("a stretch of at most %v", limits.MaxStretch))
	}
	if in.DemandAttrs.LimitsPaths() {
		allowed = append(allowed, "its demand's own limits")
	}
	if len(allowed) > 0 {
		claims = append(claims, "every path keeps to "+strings.Join(allowed, " and ")+", and the bound is for such paths")
	}
	if limits.MaxPaths > 0 {
		claims = append(claims, "no demand has more than "+display.Count(limits.MaxPaths, "path")+", and the bound is for any number")
	}
	if limits.MinShare > 0 {
		claims = append(claims, fmt.Sprintf("no path has less than %v of its demand's rate, and the bound is for any shares", limits.MinShare))
	}
	return claims
}
