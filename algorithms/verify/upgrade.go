package verify

import (
	"cmp"
	"context"
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func upgradeKind() kind {
	return kind{checkSeries: checkUpgrade, fields: append(keysOf(upgrade.Details{}), "proof"), unchecked: []string{"purchases.scenario"}}
}

func checkUpgrade(ctx context.Context, series []*network.Instance, r *network.Result) ([]string, error) {
	var d upgrade.Details
	if err := cmp.Or(upgrade.Verify(ctx, series, r), r.DecodeExtra(&d)); err != nil {
		return nil, err
	}
	price := display.Number
	if len(series[0].LinkAttrs.UpgradePrice) == 0 {
		price = series[0].Unit.Format
	}
	terms := "in any amount"
	if d.Module > 0 {
		terms = "in modules of " + series[0].Unit.Format(d.Module)
	}
	if d.Duplex {
		terms += ", both ways alike"
	}
	if d.NewLinks {
		terms += ", new links included"
	}
	return []string{
		fmt.Sprintf("capacity added to %s, %s, costs %s", display.Count(len(d.Purchases), "link"), terms, price(d.Value)),
		fmt.Sprintf("the next hops of %s keep every link within %v of its capacity: %s",
			display.Count(d.Scenarios, "scenario"), d.Target, scenariosClaim(d.Failures, len(series))),
		fmt.Sprintf("metric inequalities prove that no upgrade costs less than %s, a gap of %s", price(d.Bound), display.Gap(r.Gap)),
	}, nil
}

// scenariosClaim names the failures and matrices that a plan covers.
func scenariosClaim(set failures.Set, matrices int) string {
	claim := "intact"
	if set.EachLink {
		claim += ", each link down"
	}
	if set.EachNode {
		claim += ", each node down"
	}
	if len(set.Groups) > 0 {
		claim += ", " + display.Count(len(set.Groups), "listed risk group") + " down"
	}
	if matrices > 1 {
		claim += fmt.Sprintf(", under each of %d matrices", matrices)
	}
	return claim
}
