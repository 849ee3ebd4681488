package spf

import "slices"

// FlowsOfEach is [Table.FlowsWithout] for several matrices at once. matrices[j][k]
// has what each node sends to Targets[k], and is 0 but at that target's sources.
func (tb *Table) FlowsOfEach(matrices [][][]float64, down []bool) [][]float64 {
	s := newSearch(tb.Graph, tb.Metric, down)
	flows, through := make([][]float64, len(matrices)), make([]float64, tb.Graph.Nodes)
	for j := range flows {
		flows[j] = make([]float64, tb.Graph.Links)
	}
	var fresh []Step
	for k := range tb.Targets {
		steps := tb.Targets[k].Steps
		if slices.ContainsFunc(steps, func(step Step) bool { return down[step.Link] }) {
			fresh = s.appendSteps(fresh[:0], &tb.Targets[k])
			steps = fresh
		}
		for j, matrix := range matrices {
			copy(through, matrix[k])
			tb.spread(steps, through, flows[j])
		}
	}
	return flows
}
