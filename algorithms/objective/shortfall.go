package objective

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A Shortfall is a demand that gets less than its amount.
type Shortfall struct {
	// Demand and Link are indices into the instance. Link is the main cause, or -1
	// if the demand has no allowed path.
	Demand, Link int
	Rate         float64
}

// Shortfalls lists the demands of a result that lack more of their amounts than
// its gap explains: by priority, and those that lack most first.
//
// The cause is the dearest link on the demand's cheapest allowed path, under the
// prices of its class. For max-min fairness it is the demand's bottleneck: of the
// full links on its paths, that on which the largest rate of its class is least.
func Shortfalls(in *network.Instance, r *network.Result) ([]Shortfall, error) {
	c, err := newCheck(in, r)
	if err != nil || !c.Elastic || c.Name == option.MaxFlowUncapped {
		return nil, err
	}
	classes, err := c.classes()
	if err != nil {
		return nil, err
	}
	var all []Shortfall
	slack := min(max(r.Gap, 1e-6), option.DefaultGap)
	g := graph.New(in)
	rule := paths.Limited(g, len(in.Demands), in.Delays(), c.stated.Limits.MaxHops, c.stated.Limits.MaxStretch)
	for k, class := range classes {
		var own []Shortfall
		for i, routing := range r.Demands {
			if rate := Rate(routing); in.Priority(i) == class.Priority && rate < routing.Amount*(1-slack) {
				own = append(own, Shortfall{Demand: i, Rate: rate})
			}
		}
		slices.SortStableFunc(own, func(a, b Shortfall) int { return in.Demands[a.Demand].From - in.Demands[b.Demand].From })
		c.blame(own, rule, c.pricesOf(k), c.largestRates(class.Priority), 1-max(slack, option.DefaultGap))
		slices.SortStableFunc(own, func(a, b Shortfall) int {
			return cmp.Compare(in.Demands[b.Demand].Amount-b.Rate, in.Demands[a.Demand].Amount-a.Rate)
		})
		all = append(all, own...)
	}
	return all, nil
}

// largestRates returns, for max-min fairness, the largest rate of a class on each link.
func (c *check) largestRates(priority int) []float64 {
	if c.Name != option.MaxMinFair {
		return nil
	}
	largest := make([]float64, len(c.in.Links))
	for i, routing := range c.r.Demands {
		rate := Rate(routing)
		for _, path := range routing.Paths {
			for _, e := range path.Links {
				if c.in.Priority(i) == priority {
					largest[e] = max(largest[e], rate)
				}
			}
		}
	}
	return largest
}

// blame sets the cause of each shortfall. Links of at least this utilization are full.
func (c *check) blame(shortfalls []Shortfall, rule paths.Rule, prices, largest []float64, full float64) {
	finder, links := rule.Under(prices)(), c.r.Links
	for k := range shortfalls {
		i := shortfalls[k].Demand
		var bottlenecks []int32
		for _, path := range c.r.Demands[i].Paths {
			for _, e := range path.Links {
				if largest != nil && links[e].Utilization() >= full {
					bottlenecks = append(bottlenecks, e)
				}
			}
		}
		if len(bottlenecks) > 0 {
			shortfalls[k].Link = int(slices.MinFunc(bottlenecks, func(e, f int32) int { return cmp.Compare(largest[e], largest[f]) }))
			continue
		}
		demand := c.in.Demands[i]
		if math.IsInf(finder.Distance(paths.DemandOf(solver.Commodity{From: int32(demand.From), To: int32(demand.To)}, c.in, i)), 1) {
			shortfalls[k].Link = -1
			continue
		}
		shortfalls[k].Link = int(slices.MaxFunc(finder.Route().Links, func(e, f int32) int {
			return cmp.Or(cmp.Compare(prices[e], prices[f]), cmp.Compare(links[e].Utilization(), links[f].Utilization()))
		}))
	}
}
