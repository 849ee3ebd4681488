package ecmp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// Verify rechecks a result from the instance alone, with code of its own: the
// flows follow from the weights, the objectives from the flows, and the bounds
// from their prices. For a result of [Optimize] it also checks the weights'
// range, the listed changes, and that the start was no better.
func Verify(in *network.Instance, r *network.Result) error {
	return VerifySeries(context.Background(), []*network.Instance{in}, r)
}

// verifyFirst checks all but a worst case.
func verifyFirst(in *network.Instance, r *network.Result) error {
	var (
		d Details
		p proof
	)
	if err := cmp.Or(network.VerifyCertificate(in, r), r.DecodeExtra(&d), r.DecodeExtra(&p)); err != nil {
		return err
	}
	paths, err := recheck.NewRouting(in, r.Links)
	if err != nil {
		return err
	}
	var dags []recheck.DAG
	flow := make([]float64, len(in.Links))
	paths.Each(func(dag recheck.DAG) {
		dags = append(dags, dag)
		paths.Send(dag, func(i int) float64 { return in.Demands[i].Amount }, flow)
	})
	for e, link := range r.Links {
		if !recheck.Near(flow[e], link.Flow) {
			return fmt.Errorf("link %d (%q to %q): the weights put %v on it, but its stated flow is %v", e, link.From, link.To, flow[e], link.Flow)
		}
	}
	own := Objectives{r.Congestion, d.SumCost, d.Log2SumCost, d.MaxFlow, d.MaxFlowBound}
	return cmp.Or(
		recheck.Optimum(r, d.Optimum), recheck.Equal("total_demand", d.TotalDemand, totalDemand(in)),
		verifyCosts(in, flow, own), verifyMaxFlow(in, paths, dags, p, own), verifySearch(in, r, d),
	)
}

func verifyCosts(in *network.Instance, flow []float64, stated Objectives) error {
	congestion := recheck.Congestion(in, flow)
	var scaled, logarithm float64
	for e, link := range in.Links {
		if link.Capacity > 0 {
			scaled += math.Pow(2, flow[e]/link.Capacity-congestion)
		}
	}
	if scaled > 0 {
		logarithm = congestion + math.Log2(scaled)
	}
	return cmp.Or(
		recheck.Equal("congestion", stated.Congestion, congestion), recheck.Equal("log2_sum_cost", stated.Log2SumCost, logarithm),
		recheck.Equal("sum_cost", stated.SumCost, min(scaled*math.Pow(2, congestion), math.MaxFloat64)),
	)
}

// verifyMaxFlow follows the definition of [spf.Admission].
func verifyMaxFlow(in *network.Instance, paths *recheck.Routing, dags []recheck.DAG, p proof, stated Objectives) error {
	tolls, softness := make([]float64, len(in.Links)), p.Admission.Softness
	if !(softness > 0) {
		return fmt.Errorf("the admission's softness %v is not positive", softness)
	}
	var bound, total float64
	for _, t := range p.Admission.Tolls {
		if t.Link < 0 || t.Link >= len(tolls) || t.Toll < 0 || tolls[t.Link] > 0 {
			return fmt.Errorf("the toll of %v on link %d is not valid", t.Toll, t.Link)
		}
		tolls[t.Link] = t.Toll
		bound += t.Toll * in.Links[t.Link].Capacity
	}
	// fold gives each demand a value that builds up from its target backward.
	fold := func(step func(sofar, beyond float64, link, fan int) float64) []float64 {
		values := make([]float64, len(in.Demands))
		for _, dag := range dags {
			at := make([]float64, len(in.Nodes))
			for _, v := range dag.Order {
				for _, e := range dag.Hops[v] {
					at[v] = step(at[v], at[in.Links[e].To], e, len(dag.Hops[v]))
				}
			}
			for _, i := range paths.Demands[dag.Order[0]] {
				values[i] = at[in.Demands[i].From]
			}
		}
		return values
	}
	admitted := make([]float64, len(in.Demands))
	for i, paid := range fold(func(sofar, beyond float64, e, fan int) float64 { return sofar + (tolls[e]+beyond)/float64(fan) }) {
		bound += in.Demands[i].Amount * max(0, 1-paid)
		admitted[i] = in.Demands[i].Amount * min(1, max(0, 1-(paid-1)/softness))
	}
	for range spf.Trims {
		flow := make([]float64, len(in.Links))
		for _, dag := range dags {
			paths.Send(dag, func(i int) float64 { return admitted[i] }, flow)
		}
		total = 0
		for i, worst := range fold(func(sofar, beyond float64, e, _ int) float64 { return max(sofar, beyond, flow[e]/in.Links[e].Capacity) }) {
			if worst > 0 {
				admitted[i] = min(in.Demands[i].Amount, admitted[i]/worst)
			}
			total += admitted[i]
		}
	}
	return cmp.Or(recheck.Equal("max_flow", stated.MaxFlow, total), recheck.Equal("max_flow_bound", stated.MaxFlowBound, bound))
}

func verifySearch(in *network.Instance, r *network.Result, d Details) error {
	if d.Start == nil && len(d.Changes) == 0 && r.Algorithm != "ecmp-optimize" {
		return nil
	} else if d.Start == nil {
		return fmt.Errorf("the result does not say where its search started")
	}
	for e, link := range r.Links {
		if link.Weight != math.Round(link.Weight) || link.Weight < 1 || link.Weight > MaxWeight {
			return fmt.Errorf("link %d has weight %v, which OSPF does not allow", e, link.Weight)
		}
	}
	before := slices.Clone(r.Links)
	for _, c := range d.Changes {
		if c.Link < 0 || c.Link >= len(before) || before[c.Link].Weight != c.New || before[c.Link].From != c.From || before[c.Link].To != c.To {
			return fmt.Errorf("the change of link %d (%q to %q) to %v is not in the weights", c.Link, c.From, c.To, c.New)
		}
		before[c.Link].Weight = c.Old
	}
	paths, err := recheck.NewRouting(in, before)
	if err == nil {
		err = verifyCosts(in, paths.Flows(), *d.Start)
	}
	if err != nil {
		return fmt.Errorf("at the start: %w", err)
	}
	const slack = 1 + network.Tolerance
	if noWorse := map[Objective]bool{
		Congestion: r.Congestion <= d.Start.Congestion*slack || d.WorstCase != nil,
		SumCost:    d.Log2SumCost <= d.Start.Log2SumCost*slack, MaxFlow: d.MaxFlow*slack >= d.Start.MaxFlow,
	}; !noWorse[d.Objective] {
		return fmt.Errorf("the objective %q is unknown, or worse than at the start", d.Objective)
	}
	return nil
}
