package verify

import (
	"cmp"
	"context"
	"fmt"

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
	return []string{pathsClaim(r), loadsClaim(r), boundClaim(r), fmt.Sprintf("%s solved again (each link: %v; skipped: %d)", display.Count(len(d.Scenarios), "failure"), d.EachLink, d.Skipped)}, nil
}
