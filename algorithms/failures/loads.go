package failures

import (
	"cmp"
	"slices"
	"strconv"
)

// Loads are the flows on every link, in the order of the instance and to six
// digits. They are kept for all failures if that takes at most 400,000 numbers.
// Otherwise they are kept for the worst, half by each of the two congestions.
type Loads struct {
	// ECMP is for the intact network, and nil without weights.
	ECMP      []float64       `json:"ecmp,omitempty"`
	Scenarios []ScenarioLoads `json:"scenarios"`
}

// ScenarioLoads are the flows after one failure.
type ScenarioLoads struct {
	// Scenario is an index into Details.Scenarios.
	Scenario  int       `json:"scenario"`
	Optimized []float64 `json:"optimized"`
	ECMP      []float64 `json:"ecmp,omitempty"`
}

// loadBudget is how many flows a result keeps, which comes to about 3 MB of JSON.
const loadBudget = 400_000

// worstLoads holds the loads of the worst failures so far. What it ends with
// does not depend on the order in which they come.
type worstLoads struct {
	budget int
	held   []heldLoads
}

// heldLoads have in Scenario the failure's place in the sweep's list.
type heldLoads struct {
	ScenarioLoads
	// congestion is the optimized one, and then that under ECMP, or the same again.
	congestion [2]float64
}

func (k *worstLoads) add(loads ScenarioLoads, s Scenario) {
	k.held = append(k.held, heldLoads{loads, [2]float64{s.Congestion, *cmp.Or(s.ECMPCongestion, &s.Congestion)}})
	if len(k.held) > 2*k.room() {
		k.prune()
	}
}

// room returns how many failures fit the budget, and at least one for each ranking.
func (k *worstLoads) room() int {
	return max(2, k.budget/max(1, len(k.held[0].Optimized)+len(k.held[0].ECMP)))
}

func (k *worstLoads) prune() {
	each := k.room()
	if k.held[0].ECMP != nil {
		each /= 2
	}
	keep := map[int]bool{}
	for ranking := range 2 {
		slices.SortFunc(k.held, func(a, b heldLoads) int {
			return cmp.Or(cmp.Compare(b.congestion[ranking], a.congestion[ranking]), a.Scenario-b.Scenario)
		})
		for _, h := range k.held[:min(each, len(k.held))] {
			keep[h.Scenario] = true
		}
	}
	k.held = slices.DeleteFunc(k.held, func(h heldLoads) bool { return !keep[h.Scenario] })
}

// result returns the loads for the ranked scenarios, of which the k-th has the
// place order[k] in the sweep's list.
func (k *worstLoads) result(order []int) []ScenarioLoads {
	if len(order) > 0 && len(order) > k.room() {
		k.prune()
	}
	byPlace := map[int]ScenarioLoads{}
	for _, h := range k.held {
		byPlace[h.Scenario] = h.ScenarioLoads
	}
	kept := []ScenarioLoads{}
	for rank, place := range order {
		if loads, held := byPlace[place]; held {
			kept = append(kept, ScenarioLoads{Scenario: rank, Optimized: rounded(loads.Optimized), ECMP: rounded(loads.ECMP)})
		}
	}
	return kept
}

// rounded cuts flows to six digits, in place.
func rounded(flow []float64) []float64 {
	var text [32]byte
	for e, x := range flow {
		flow[e], _ = strconv.ParseFloat(string(strconv.AppendFloat(text[:0], max(0, x), 'e', 5, 64)), 64) // it parses what it printed
	}
	return flow
}
