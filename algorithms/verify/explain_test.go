package verify_test

import (
	"errors"
	"math"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/explain"
	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/network"
)

// TestEveryKindIsExplained stands here for the samples. On every link the demands
// must add up to the flow, and a link that binds must be as full as the result says.
func TestEveryKindIsExplained(t *testing.T) {
	for _, s := range samples() {
		t.Run(s.name, func(t *testing.T) {
			in, r := s.result(t)
			opts := explain.Options{Demands: len(in.Demands)}
			for e := range in.Links {
				opts.Links = append(opts.Links, e)
			}
			why, err := opts.Explain(in, r)
			if r.Kind == migrate.Kind {
				if !errors.Is(err, network.ErrInvalid) {
					t.Errorf("a migration has no one routing, and got %v", err)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if len(why.Hot) != len(in.Links) {
				t.Errorf("%d of %d links are explained", len(why.Hot), len(in.Links))
			}
			for _, link := range why.Hot {
				var sum float64
				for _, demand := range link.Demands {
					sum += demand.Flow
				}
				if flow := r.Links[link.Index].Flow; math.Abs(sum-flow) > 1e-6*(1+flow) {
					t.Errorf("the demands on %s add up to %v of %v", in.LinkName(link.Index), sum, flow)
				}
			}
			for _, link := range why.Binding {
				if link.Utilization < 0.9*r.Congestion {
					t.Errorf("%s binds at %v, and the congestion is %v", in.LinkName(link.Index), link.Utilization, r.Congestion)
				}
			}
		})
	}
}
