package watch

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/network"
)

// A Sweep is what the page shows of a result of package failures.
type Sweep struct {
	// ECMPCongestion and ECMPFlow are for the intact network, and absent without weights.
	ECMPCongestion *float64  `json:"ecmp_congestion,omitempty"`
	ECMPFlow       []float64 `json:"ecmp_flow,omitempty"`
	// Steered counts the demands that follow waypoints under ECMP.
	Steered   int        `json:"steered,omitempty"`
	Skipped   int        `json:"skipped"`
	Scenarios []Scenario `json:"scenarios"`
}

// A Scenario has the largest of the CutOffDemands in CutOff, and its link flows
// if the result keeps them.
type Scenario struct {
	failures.Scenario
	CutOffDemands int       `json:"cut_off_demands"`
	OptimizedFlow []float64 `json:"optimized_flow,omitempty"`
	ECMPFlow      []float64 `json:"ecmp_flow,omitempty"`
}

// listBudget is about how many links and demands all scenarios together name.
const listBudget = 50_000

// sweepOf returns nil for a result of another kind.
func sweepOf(r *network.Result) *Sweep {
	var d failures.Details
	if r.Kind != failures.Kind || r.DecodeExtra(&d) != nil {
		return nil
	}
	sweep := &Sweep{ECMPCongestion: d.ECMPCongestion, Steered: len(d.Steered), Skipped: d.Skipped, Scenarios: []Scenario{}}
	const lists = 5
	listed := max(3, listBudget/lists/max(1, len(d.Scenarios)))
	for _, s := range d.Scenarios {
		slices.SortStableFunc(s.CutOff, func(a, b failures.Demand) int { return cmp.Compare(b.Amount, a.Amount) })
		shown := Scenario{Scenario: s, CutOffDemands: len(s.CutOff)}
		shown.CutOff = head(s.CutOff, listed)
		for _, effect := range []*failures.Effect{s.Optimized, s.ECMP} {
			if effect != nil {
				effect.Overloaded, effect.Moved = head(effect.Overloaded, listed), head(effect.Moved, listed)
			}
		}
		sweep.Scenarios = append(sweep.Scenarios, shown)
	}
	if d.Loads == nil {
		return sweep
	}
	perLink := func(flow []float64) []float64 {
		if len(flow) != len(r.Links) {
			return nil
		}
		return flow
	}
	sweep.ECMPFlow = perLink(d.Loads.ECMP)
	for _, loads := range d.Loads.Scenarios {
		if k := loads.Scenario; k >= 0 && k < len(sweep.Scenarios) {
			sweep.Scenarios[k].OptimizedFlow, sweep.Scenarios[k].ECMPFlow = perLink(loads.Optimized), perLink(loads.ECMP)
		}
	}
	return sweep
}

func head[T any](list []T, n int) []T { return list[:min(n, len(list))] }
