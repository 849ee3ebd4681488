package spf

import "slices"

// Crossing calls visit with each demand that meets any of the marked links, and
// the amount of it that does.
func (tb *Table) Crossing(marked []bool, visit func(demand int, amount float64)) {
	g := tb.Graph
	// meets is the share of a node's traffic for the target that meets such a link.
	meets := make([]float64, g.Nodes)
	for _, target := range tb.Targets {
		if !slices.ContainsFunc(target.Steps, func(step Step) bool { return marked[step.Link] }) {
			continue
		}
		clear(meets)
		for _, step := range slices.Backward(target.Steps) {
			share := 1.0
			if !marked[step.Link] {
				share = meets[g.To[step.Link]]
			}
			meets[g.From[step.Link]] += share / float64(step.Fan)
		}
		for _, source := range target.Sources {
			if share := meets[source.Node]; share > 0 {
				visit(int(source.Demand), share*source.Amount)
			}
		}
	}
}
