package verify

import (
	"cmp"
	"context"
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/furcate"
	"github.com/mcfboard/mcfboard/algorithms/unsplit"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func furcateKind() kind { return kind{check: checkFurcate, fields: keysOf(furcate.Details{})} }

func checkFurcate(_ context.Context, in *network.Instance, r *network.Result) ([]string, error) {
	var d furcate.Details
	if err := cmp.Or(furcate.Verify(in, r), r.DecodeExtra(&d)); err != nil {
		return nil, err
	}
	return []string{
		fmt.Sprintf("%s: those of the input's %d that end at %s", pathsClaim(r), len(in.Demands), d.Sink),
		loadsClaim(r),
		boundClaim(r),
		fmt.Sprintf("%s follow from the paths, at most %d a node", display.Count(len(d.NextHops), "next hop"), d.Degree),
		fmt.Sprintf("the busiest node carries %s, within the guarantee of %s; a bottleneck of %s proves that no routing gets below %s",
			in.Unit.Format(d.NodeLoad), in.Unit.Format(d.Guarantee), display.Count(len(d.Bottleneck), "node"), in.Unit.Format(d.FractionalNodeLoad)),
	}, nil
}

// unsplitKind takes the account of the search on trust.
func unsplitKind() kind {
	return kind{
		check:     checkUnsplit,
		fields:    keysOf(unsplit.Details{}),
		unchecked: []string{"optimum", "start_congestion", "reroutes", "equilibrium", "hashed_ecmp"},
	}
}

func checkUnsplit(_ context.Context, in *network.Instance, r *network.Result) ([]string, error) {
	var d unsplit.Details
	if err := cmp.Or(unsplit.Verify(in, r), r.DecodeExtra(&d)); err != nil {
		return nil, err
	}
	single := "each demand has one path"
	if d.ShortestPaths {
		single += ", and it is a shortest one under the result's weights"
	}
	return []string{pathsClaim(r), single, loadsClaim(r), boundClaim(r)}, nil
}
