package failures

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/network"
)

// sixDigits is the relative error of a flow in [Loads].
const sixDigits = 1e-5

func within(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*max(a, b) }

func verifyEqualLoads(stated, actual []float64) error {
	if len(stated) != len(actual) {
		return fmt.Errorf("there are %d loads under ECMP for %d links", len(stated), len(actual))
	}
	for e, flow := range actual {
		if !within(stated[e], flow, sixDigits) {
			return fmt.Errorf("ECMP puts %v on link %d, but the result states %v", flow, e, stated[e])
		}
	}
	return nil
}

// verifyECMP recomputes all that a scenario says of ECMP.
func (c *checker) verifyECMP(a damaged, s Scenario, loads []float64) error {
	weighted := c.routing != nil
	if (s.ECMPCongestion != nil) != weighted || (s.ECMP != nil) != (weighted && !c.firstRelease()) {
		return errors.New("it must have figures for ECMP exactly if the intact network has")
	} else if !weighted {
		return nil
	}
	routing, err := c.routingAfter(a)
	if err != nil {
		return err
	}
	flow := routing.Flows()
	if err := recheck.Equal("ecmp_congestion", *s.ECMPCongestion, recheck.Congestion(a.rest, flow)); err != nil || c.firstRelease() {
		return err
	}
	if loads != nil {
		err = verifyEqualLoads(loads, flow)
	}
	if err = cmp.Or(err, c.verifyOverloads(a, s.ECMP, flow, network.Tolerance), c.verifyMoves(a, s.ECMP, c.crossingByECMP(a))); err != nil {
		return fmt.Errorf("under ECMP: %w", err)
	}
	return nil
}

// crossingByECMP returns how much of each demand meets a link that is down.
func (c *checker) crossingByECMP(a damaged) []float64 {
	crossing := make([]float64, len(c.in.Demands))
	for _, dag := range c.dags {
		meets := make([]float64, len(c.in.Nodes))
		for _, v := range dag.Order[1:] {
			var sum float64
			for _, e := range dag.Hops[v] {
				if a.linkDown[e] {
					sum++
				} else {
					sum += meets[c.in.Links[e].To]
				}
			}
			meets[v] = sum / float64(len(dag.Hops[v]))
		}
		for _, leg := range c.routing.Demands[dag.Order[0]] {
			i, d := c.owners[leg], c.intactLegs.Demands[leg]
			crossing[i] += (d.Amount - crossing[i]) * meets[d.From]
		}
	}
	return crossing
}

// verifyOptimized checks what a scenario says of the flow that the sweep found.
func (c *checker) verifyOptimized(a damaged, s Scenario, loads []float64) error {
	if (s.Optimized == nil) != c.firstRelease() {
		return errors.New("it must have an optimized effect exactly if the result has a scenario_gap")
	} else if c.firstRelease() {
		return nil
	}
	crossing := make([]float64, len(c.in.Demands))
	for i, routing := range c.r.Demands {
		for _, path := range routing.Paths {
			if slices.ContainsFunc(path.Links, func(e int32) bool { return a.linkDown[e] }) {
				crossing[i] += path.Flow
			}
		}
	}
	err := c.verifyMoves(a, s.Optimized, crossing)
	if loads != nil {
		err = cmp.Or(err, verifyBalance(a.rest, loads, s.Congestion), c.verifyOverloads(a, s.Optimized, loads, sixDigits))
	} else {
		err = cmp.Or(err, c.verifyOverloadsAlone(a, s))
	}
	if err != nil {
		return fmt.Errorf("once optimized: %w", err)
	}
	return nil
}

// verifyBalance checks that link flows have the congestion, and that each node
// sends what it receives, but for its own demands.
func verifyBalance(in *network.Instance, flow []float64, congestion float64) error {
	arriving, leaving := make([]float64, len(in.Nodes)), make([]float64, len(in.Nodes))
	var total float64
	for _, d := range in.Demands {
		arriving[d.From] += d.Amount
		leaving[d.To] += d.Amount
		total += d.Amount
	}
	for e, link := range in.Links {
		if flow[e] < 0 || flow[e] > 0 && link.Capacity == 0 {
			return fmt.Errorf("link %d cannot carry %v", e, flow[e])
		}
		leaving[link.From] += flow[e]
		arriving[link.To] += flow[e]
	}
	for v, node := range in.Nodes {
		if math.Abs(arriving[v]-leaving[v]) > sixDigits*max(arriving[v], leaving[v])+network.Tolerance*total {
			return fmt.Errorf("the loads bring %v to %q, and take %v away", arriving[v], node.ID, leaving[v])
		}
	}
	if actual := recheck.Congestion(in, flow); !within(actual, congestion, sixDigits) {
		return fmt.Errorf("the loads give a congestion of %v, but the result states %v", actual, congestion)
	}
	return nil
}

func (c *checker) verifyOverloads(a damaged, effect *Effect, flow []float64, tolerance float64) error {
	utilization := make([]float64, len(flow))
	for e, link := range a.rest.Links {
		if link.Capacity > 0 {
			utilization[e] = flow[e] / link.Capacity
		}
	}
	list := ranking{what: "overloaded link", count: effect.OverloadedLinks, threshold: 1, tolerance: 2 * tolerance}
	for _, o := range effect.Overloaded {
		if o.Link < 0 || o.Link >= len(flow) || o.From != c.r.Links[o.Link].From || o.To != c.r.Links[o.Link].To {
			return fmt.Errorf("there is no link %d from %q to %q", o.Link, o.From, o.To)
		}
		list.indices, list.values = append(list.indices, o.Link), append(list.values, o.Utilization)
	}
	return list.verify(utilization, c.Listed)
}

// verifyOverloadsAlone holds the list against itself where no loads are kept,
// and its first link against the congestion.
func (c *checker) verifyOverloadsAlone(a damaged, s Scenario) error {
	effect, flow, highest := *s.Optimized, make([]float64, len(a.rest.Links)), 1.0
	for _, o := range effect.Overloaded {
		if o.Link >= 0 && o.Link < len(flow) {
			flow[o.Link], highest = o.Utilization*a.rest.Links[o.Link].Capacity, max(highest, o.Utilization)
		}
	}
	if !within(highest, max(1, s.Congestion), sixDigits) {
		return fmt.Errorf("the overloaded links do not give the congestion %v", s.Congestion)
	}
	effect.OverloadedLinks = min(effect.OverloadedLinks, c.Listed)
	return c.verifyOverloads(a, &effect, flow, sixDigits)
}

func (c *checker) verifyMoves(a damaged, effect *Effect, crossing []float64) error {
	var total float64
	for i := range crossing {
		if a.lost[i] {
			crossing[i] = 0
		}
		total += crossing[i]
	}
	list := ranking{what: "moved demand", count: effect.MovedDemands, tolerance: network.Tolerance}
	for _, m := range effect.Moved {
		if m.Demand < 0 || m.Demand >= len(crossing) || m.From != c.r.Demands[m.Demand].From || m.To != c.r.Demands[m.Demand].To {
			return fmt.Errorf("there is no demand %d from %q to %q", m.Demand, m.From, m.To)
		}
		list.indices, list.values = append(list.indices, m.Demand), append(list.values, m.Amount)
	}
	return cmp.Or(list.verify(crossing, c.Listed), recheck.Equal("moved_amount", effect.MovedAmount, total))
}

// A ranking claims that count values are above a threshold, and lists the largest.
type ranking struct {
	what                 string
	count                int
	indices              []int
	values               []float64
	threshold, tolerance float64
}

func (rk ranking) verify(actual []float64, listed int) error {
	if len(rk.indices) != min(listed, rk.count) {
		return fmt.Errorf("%d of %d %ss are listed, with a limit of %d", len(rk.indices), rk.count, rk.what, listed)
	}
	seen, smallest := map[int]bool{}, math.Inf(1)
	for k, i := range rk.indices {
		if value := rk.values[k]; seen[i] || value > smallest || value <= rk.threshold || !within(value, actual[i], rk.tolerance) {
			return fmt.Errorf("the %s %d has %v, but is listed with %v, twice or out of order", rk.what, i, actual[i], value)
		}
		seen[i], smallest = true, rk.values[k]
	}
	var surely, maybe int
	for i, value := range actual {
		if !seen[i] && value > smallest*(1+rk.tolerance) {
			return fmt.Errorf("the %s %d has %v, and is missing", rk.what, i, value)
		}
		if value > rk.threshold*(1+rk.tolerance) {
			surely++
		}
		if value > rk.threshold*(1-rk.tolerance) {
			maybe++
		}
	}
	if rk.count < surely || rk.count > maybe {
		return fmt.Errorf("the number of %ss is %d, but the result states %d", rk.what, surely, rk.count)
	}
	return nil
}
