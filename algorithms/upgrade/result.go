package upgrade

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/upgrade/internal/design"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// proof is what [Verify] needs beyond the [Details].
type proof struct {
	Proof struct {
		// Routings has one entry for each scenario: every matrix on the intact
		// network, then every matrix after each failure in turn. All but the
		// first list only the nodes whose next hops differ from the first's.
		Routings     [][]nextHops `json:"routings"`
		Inequalities []inequality `json:"inequalities"`
	} `json:"proof"`
}

// nextHops lists links on the way to one node. Each node splits its traffic among
// its listed links in the ratio of their shares.
type nextHops struct {
	To     int32     `json:"to"`
	Links  []int32   `json:"links"`
	Shares []float64 `json:"shares"`
}

// inequality is the stored form of a [design.Inequality].
type inequality struct {
	Scenario int       `json:"scenario"`
	Links    []int32   `json:"links"`
	Lengths  []float64 `json:"lengths"`
	Rounded  bool      `json:"rounded,omitempty"`
	Weight   float64   `json:"weight"`
}

func (m *model) result(solution *design.Solution) (*network.Result, error) {
	var p proof
	var loads [][]float64
	p.Proof.Routings, loads = m.routings(solution.Flows)
	for _, q := range solution.Proof {
		stored := inequality{Scenario: q.Scenario, Rounded: q.Rounded, Weight: q.Weight * m.opts.Target}
		for _, length := range q.Lengths {
			stored.Links, stored.Lengths = append(stored.Links, length.Link), append(stored.Lengths, length.Value)
		}
		p.Proof.Inequalities = append(p.Proof.Inequalities, stored)
	}
	r := network.NewResult(m.series[0], nil, nil, 0)
	d := Details{Requirements: m.opts.Requirements, Scenarios: len(m.Scenarios), CutOff: m.cutOff, Purchases: []Purchase{}}
	if len(m.series) > 1 {
		d.Matrices, d.FirstMatrix = len(m.series), max(1, m.opts.FirstMatrix)
	}
	m.buy(r, &d, loads)
	// Cancelled cycles can only have lowered the price.
	solution.Cost = min(solution.Cost, d.Value)
	d.Bound = min(solution.Bound, d.Value)
	r.Kind, r.Algorithm, r.Rounds = Kind, Kind, solution.Rounds
	r.Gap = network.Sample{Congestion: d.Value, LowerBound: d.Bound}.Gap()
	return r, cmp.Or(r.SetExtra(d), r.SetExtra(p))
}

// buy gives each link its highest load, and what that needs added.
func (m *model) buy(r *network.Result, d *Details, loads [][]float64) {
	worst := make([]int, len(r.Links))
	for e := range r.Links {
		for s, load := range loads {
			if load[e] > r.Links[e].Flow*(1+network.Tolerance/100) {
				worst[e] = s
			}
			r.Links[e].Flow = max(r.Links[e].Flow, load[e])
		}
		r.Links[e].Added = new(0.0)
	}
	for _, unit := range m.units {
		var amount float64
		for _, e := range unit {
			// Half of the solver's allowance again covers sums taken in another order.
			load := r.Links[e].Flow / d.Target
			if d.Module > 0 {
				load *= 1 - design.Rounding/2
			}
			amount = max(amount, design.Shortfall(load, r.Links[e].Capacity, d.Module))
		}
		for _, e := range unit {
			*r.Links[e].Added = amount
		}
	}
	for e, link := range r.Links {
		r.Congestion = max(r.Congestion, link.Utilization())
		if *link.Added == 0 {
			continue
		}
		p := Purchase{
			Link: e, From: link.From, To: link.To, ID: link.ID, Capacity: link.Capacity, Added: *link.Added,
			Cost: *link.Added * m.series[0].UpgradePrice(e), Scenario: m.scenarioName(worst[e]),
		}
		if d.Module > 0 {
			p.Modules = float64(int64(p.Added/d.Module + 0.5))
		}
		d.Purchases, d.Value = append(d.Purchases, p), d.Value+p.Cost
	}
	slices.SortStableFunc(d.Purchases, func(a, b Purchase) int { return cmp.Compare(b.Cost, a.Cost) })
}

// routings returns each scenario's next hops and link loads.
func (m *model) routings(all [][]design.Flow) (routings [][]nextHops, loads [][]float64) {
	routings, loads = make([][]nextHops, len(all)), make([][]float64, len(all))
	first := make([][]float64, len(m.Targets))
	convert := func(s int) {
		g := m.Scenarios[s].Graph
		decomposer, share := flows.NewDecomposer(g), make([]float64, g.Links)
		routings[s], loads[s] = []nextHops{}, make([]float64, g.Links)
		for k, flow := range all[s] {
			clear(share)
			for _, f := range flow {
				share[f.Link] = f.Value
			}
			decomposer.CancelCycles(share)
			route(g, m.Targets[k], m.Scenarios[s].Demand[k], share, loads[s])
			if hops := differing(g, m.Scenarios[0].Graph, share, first[k]); len(hops.Links) > 0 {
				hops.To = m.Targets[k]
				routings[s] = append(routings[s], hops)
			}
			if s == 0 {
				first[k] = slices.Clone(share)
			}
		}
	}
	convert(0)
	parallel.For(parallel.Workers(), len(all)-1, func(_, s int) { convert(s + 1) })
	return routings, loads
}

// route turns an acyclic flow into each node's shares, in place, and adds to load
// what the demands then put on the links. Rounding may have left a trace of flow
// that leads nowhere, which is dropped, or taken all of a tiny demand's flow,
// which then follows the fewest hops to a node that has some.
func route(g *graph.Graph, target int32, demand, share, load []float64) {
	reaches := make([]bool, g.Nodes)
	reaches[target] = true
	found := []int32{target}
	extend := func(open func(e int32) bool) {
		for i := 0; i < len(found); i++ {
			for _, arc := range g.In(found[i]) {
				if !reaches[arc.Node] && (i == 0 || !g.NoTransit[found[i]]) && open(arc.Link) {
					reaches[arc.Node], found = true, append(found, arc.Node)
				}
			}
		}
	}
	extend(func(e int32) bool { return share[e] > 0 })
	for e := range share {
		if !reaches[g.To[e]] {
			share[e] = 0
		}
	}
	extend(func(e int32) bool {
		share[e] = 1
		return true
	})
	spread(g, found, demand, share, load)
}

// spread normalizes the shares of the nodes that get traffic, clears the others',
// and adds the traffic to load.
func spread(g *graph.Graph, nodes []int32, demand, share, load []float64) {
	waiting, held := make([]int, g.Nodes), slices.Clone(demand)
	for e, x := range share {
		if x > 0 {
			waiting[g.To[e]]++
		}
	}
	ready := slices.DeleteFunc(nodes, func(v int32) bool { return waiting[v] > 0 })
	for i := 0; i < len(ready); i++ {
		v, sum := ready[i], 0.0
		for _, arc := range g.Out(v) {
			sum += share[arc.Link]
		}
		for _, arc := range g.Out(v) {
			if share[arc.Link] == 0 {
				continue
			}
			if share[arc.Link] /= sum; held[v] == 0 {
				share[arc.Link] = 0
			}
			load[arc.Link] += held[v] * share[arc.Link]
			held[arc.Node] += held[v] * share[arc.Link]
			if waiting[arc.Node]--; waiting[arc.Node] == 0 {
				ready = append(ready, arc.Node)
			}
		}
	}
}

// differing lists the next hops of the nodes that have some, and other ones than
// in first, which may be nil.
func differing(g, intact *graph.Graph, share, first []float64) (hops nextHops) {
	for v := range int32(g.Nodes) {
		if first != nil && !slices.ContainsFunc(intact.Out(v), func(arc graph.Arc) bool { return share[arc.Link] != first[arc.Link] }) {
			continue
		}
		for _, arc := range g.Out(v) {
			if share[arc.Link] > 0 {
				hops.Links, hops.Shares = append(hops.Links, arc.Link), append(hops.Shares, share[arc.Link])
			}
		}
	}
	return hops
}
