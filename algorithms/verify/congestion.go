package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/explain"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// congestionKind is a least-congestion flow. A run adds its earlier steps and the
// solvers that it was compared with, and keeps no flows for either.
func congestionKind() kind {
	return kind{
		check:     checkCongestion,
		fields:    []string{"binding_links", "sparsest_cut", "steps", "compared"},
		unchecked: []string{"steps", "compared"},
	}
}

func checkCongestion(_ context.Context, in *network.Instance, r *network.Result) ([]string, error) {
	if err := network.Verify(in, r); err != nil {
		return nil, err
	}
	if err := checkConverged(r); err != nil {
		return nil, err
	}
	var why explain.Explanation
	if err := cmp.Or(r.DecodeExtra(&why), explain.Verify(in, r)); err != nil {
		return nil, err
	}
	checked := []string{pathsClaim(r), loadsClaim(r), boundClaim(r)}
	if why.Binding != nil {
		checked = append(checked, "the prices make "+display.Count(len(why.Binding), "link")+" binding")
	}
	if why.Cut != nil {
		checked = append(checked, fmt.Sprintf("a cut of %s forces a congestion of %s; a sparser one may exist",
			display.Count(len(why.Cut.Links), "link"), display.Number(why.Cut.Congestion)))
	}
	return checked, nil
}

func checkConverged(r *network.Result) error {
	if r.Status == network.Converged && r.LowerBound == 0 && r.Congestion > 0 {
		return errors.New("the result has converged, but has no lower bound")
	}
	return nil
}

// Stream is [Result] for an instance and a result that need not fit in memory. It
// reads both whole unless the result is a least-congestion flow without an explanation.
func Stream(ctx context.Context, in *network.Stream, result *network.ResultStream) (*Report, error) {
	r, k := result.Summary, congestionKind()
	if in.InMemory() || r.Kind != "" || r.Extra["binding_links"] != nil || r.Extra["sparsest_cut"] != nil {
		instance, err := in.Instance(ctx)
		if err == nil {
			r, err = result.Result()
		}
		if err != nil {
			return nil, err
		}
		return Result(ctx, instance, r)
	}
	if err := k.admits(r); err != nil {
		return nil, err
	} else if err := cmp.Or(network.VerifyStream(ctx, in, result), checkConverged(r)); err != nil {
		return nil, err
	}
	return &Report{Checked: []string{routedClaim(result.Len()), loadsClaim(r), boundClaim(r)}, Unchecked: unchecked(in.Network(), r, k)}, nil
}

func countPaths(r *network.Result) int {
	_, paths := r.Stream().Len()
	return paths
}

// pathsClaim, loadsClaim and boundClaim say what [network.Verify] checks.
func pathsClaim(r *network.Result) string { return routedClaim(r.Stream().Len()) }

func routedClaim(demands, paths int) string {
	return fmt.Sprintf("%s routed in full, on %s", display.Count(demands, "demand"), display.Count(paths, "valid path"))
}

func loadsClaim(r *network.Result) string {
	claim := fmt.Sprintf("the flows on %s give a congestion of %s", display.Count(len(r.Links), "link"), display.Number(r.Congestion))
	if r.Cost != nil {
		claim += " and a cost of " + display.Number(r.Unit.Of(*r.Cost))
		if r.Unit.Size() != 1 {
			claim += ", with flows in " + string(r.Unit)
		}
	}
	return claim
}

func boundClaim(r *network.Result) string {
	if r.LowerBound == 0 && r.Congestion > 0 {
		return "the prices prove no lower bound"
	}
	return fmt.Sprintf("the prices prove that no routing gets below %s, a gap of %s", display.Number(r.LowerBound), display.Gap(r.Gap))
}
