package upgrade

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/network"
)

// Verify rechecks a result from the matrices alone, with code of its own and
// without solving anything. It follows every scenario's next hops to see that the
// target holds, sums the price, and derives the bound from its inequalities.
func Verify(ctx context.Context, series []*network.Instance, r *network.Result) error {
	_, err := check(ctx, series, r)
	return err
}

func check(ctx context.Context, series []*network.Instance, r *network.Result) (*checker, error) {
	c := &checker{series: series, r: r}
	if err := cmp.Or(planning.CheckSeries(Kind, series), r.DecodeExtra(&c.Details), r.DecodeExtra(&c.proof)); err != nil {
		return nil, err
	}
	if err := cmp.Or(c.validate(), c.checkSubject()); err != nil {
		return nil, err
	}
	if err := c.listScenarios(); err != nil {
		return nil, err
	}
	if err := cmp.Or(c.checkPurchases(), c.checkLoads(ctx)); err != nil {
		return nil, err
	}
	return c, c.checkBound(ctx)
}

type checker struct {
	Details
	proof
	series []*network.Instance
	r      *network.Result
	// open has a positive capacity on the links that may carry traffic.
	open     *network.Instance
	failures []failures.Failure
	// partner is the link that is bought together with each, or else itself.
	partner []int
	// loads has the link loads of each scenario.
	loads [][]float64
}

func (c *checker) checkSubject() error {
	in, r := c.series[0], c.r
	if r.Kind != Kind || max(1, c.Matrices) != len(c.series) {
		return fmt.Errorf("the result is of kind %q and for %d matrices, not an upgrade for %d", r.Kind, max(1, c.Matrices), len(c.series))
	}
	return recheck.Subject(in, r)
}

func (c *checker) listScenarios() error {
	c.open = &network.Instance{Nodes: c.series[0].Nodes, Links: slices.Clone(c.series[0].Links), LinkAttrs: c.series[0].LinkAttrs}
	for e, link := range c.open.Links {
		if link.Capacity == 0 && c.NewLinks {
			c.open.Links[e].Capacity = 1
		}
		c.partner = append(c.partner, e)
	}
	for e, back := range planning.NewNames(c.open).Reverses() {
		if c.Duplex && back >= 0 && c.forSale(e) && c.forSale(back) {
			c.partner[e] = back
		}
	}
	c.failures = append([]failures.Failure{{}}, c.Failures.List(c.open)...)
	if count := len(c.failures) * len(c.series); c.Scenarios != count || len(c.Proof.Routings) != count {
		return fmt.Errorf("there are %d scenarios, but the result states %d and routes %d", count, c.Scenarios, len(c.Proof.Routings))
	}
	return nil
}

func (c *checker) forSale(e int) bool {
	link := c.open.Links[e]
	return link.Capacity > 0 && !link.IsUnlimited() && link.From != link.To
}

// scenario returns the links that are up and the demands that have a path, and
// whether one between working nodes has none.
func (c *checker) scenario(s int) (in *network.Instance, cuts bool, err error) {
	failure := c.failures[s/len(c.series)]
	if in, err = failure.Rest(c.open); err != nil {
		return nil, false, err
	}
	in.Demands = slices.Clone(c.series[s%len(c.series)].Demands)
	for _, i := range in.Unreachable() {
		from, to := in.Nodes[in.Demands[i].From].ID, in.Nodes[in.Demands[i].To].ID
		cuts = cuts || !slices.Contains(failure.Nodes, from) && !slices.Contains(failure.Nodes, to)
		in.Demands[i].Amount = 0
	}
	in.Demands = slices.DeleteFunc(in.Demands, func(d network.Demand) bool { return d.Amount == 0 })
	return in, cuts, nil
}

func (c *checker) name(s int) string {
	matrix := 0
	if len(c.series) > 1 {
		matrix = c.FirstMatrix + s%len(c.series)
	}
	return planning.ScenarioName(c.failures[s/len(c.series)].Name, matrix)
}

func (c *checker) checkPurchases() error {
	listed := map[int]Purchase{}
	for _, p := range c.Purchases {
		listed[p.Link] = p
	}
	var value float64
	bought := 0
	for e, link := range c.r.Links {
		amount, modules := added(link), 0.0
		if c.Module > 0 {
			modules = math.Round(amount / c.Module)
		}
		cost, p := amount*c.open.UpgradePrice(e), listed[e]
		switch {
		case amount != added(c.r.Links[c.partner[e]]):
			return fmt.Errorf("link %d (%s) gets %v added, and its reverse another amount", e, link.Name(), amount)
		case amount == 0:
			continue
		case !(amount > 0) || !c.forSale(e):
			return fmt.Errorf("link %d (%s) cannot have %v added", e, link.Name(), amount)
		case c.Module > 0 && !recheck.Near(amount, modules*c.Module):
			return fmt.Errorf("link %d (%s) gets %v added, which is no multiple of %v", e, link.Name(), amount, c.Module)
		case p.From != link.From || p.To != link.To || p.ID != link.ID || p.Capacity != link.Capacity || p.Added != amount || p.Modules != modules || !recheck.Near(p.Cost, cost):
			return fmt.Errorf("link %d (%s) gets %v added for %v, but the purchases say otherwise", e, link.Name(), amount, cost)
		}
		value += cost
		bought++
	}
	if bought != len(c.Purchases) {
		return fmt.Errorf("%d links get capacity added, but %d purchases are listed", bought, len(c.Purchases))
	}
	return recheck.Equal("value", c.Value, value)
}

// checkLoads routes every scenario, and compares the highest loads with the target.
func (c *checker) checkLoads(ctx context.Context) error {
	loads, cuts, errs := make([][]float64, c.Scenarios), make([]bool, c.Scenarios), make([]error, c.Scenarios)
	parallel.For(parallel.Workers(), c.Scenarios, func(_, s int) {
		if errs[s] = ctx.Err(); errs[s] == nil {
			loads[s], cuts[s], errs[s] = c.follow(s, func(*walk) {})
		}
	})
	c.loads = loads
	peak := make([]float64, len(c.open.Links))
	var cutOff []string
	for s, load := range loads {
		if errs[s] != nil {
			return fmt.Errorf("%s: %w", c.name(s), errs[s])
		}
		for e, link := range c.r.Links {
			if limit := c.Target * (link.Capacity + added(link)); load[e] > limit*(1+network.Tolerance) {
				return fmt.Errorf("%s: link %d (%s) carries %v, and the target allows %v", c.name(s), e, link.Name(), load[e], limit)
			}
			peak[e] = max(peak[e], load[e])
		}
		if f := s / len(c.series); s%len(c.series) == 0 && slices.Contains(cuts[s:s+len(c.series)], true) {
			cutOff = append(cutOff, c.failures[f].Name)
		}
	}
	if !slices.Equal(cutOff, c.CutOff) {
		return fmt.Errorf("the failures %q cut demands off, but the result lists %q", cutOff, c.CutOff)
	}
	var congestion float64
	for e, link := range c.r.Links {
		if !recheck.Near(link.Flow, peak[e]) {
			return fmt.Errorf("link %d (%s) carries at most %v, but its stated flow is %v", e, link.Name(), peak[e], link.Flow)
		}
		congestion = max(congestion, link.Utilization())
	}
	return recheck.Equal("congestion", c.r.Congestion, congestion)
}

// follow returns the link loads under a scenario's next hops, and passes the walk
// towards each target to sent.
func (c *checker) follow(s int, sent func(*walk)) (load []float64, cuts bool, err error) {
	in, cuts, err := c.scenario(s)
	if err != nil {
		return nil, false, err
	}
	demands, lists := make([][]network.Demand, len(in.Nodes)), map[int][]nextHops{}
	for _, demand := range in.Demands {
		demands[demand.To] = append(demands[demand.To], demand)
	}
	for _, hops := range slices.Concat(c.Proof.Routings[0], c.Proof.Routings[s]) {
		lists[int(hops.To)] = append(lists[int(hops.To)], hops)
	}
	load = make([]float64, len(in.Links))
	for target := range in.Nodes {
		if len(demands[target]) == 0 {
			continue
		}
		w := &walk{in: in, target: target, hops: make([]nextHops, len(in.Nodes)), state: make([]visit, len(in.Nodes))}
		if err := cmp.Or(w.install(lists[target]), w.send(demands[target], load)); err != nil {
			return nil, false, fmt.Errorf("towards %q: %w", in.Nodes[target].ID, err)
		}
		sent(w)
	}
	return load, cuts, nil
}

// A walk follows the next hops towards one target.
type walk struct {
	in     *network.Instance
	target int
	hops   []nextHops
	state  []visit
	// order lists the nodes that get traffic, each after its next hops.
	order []int
}

type visit uint8

const (
	unvisited visit = iota
	entered
	left
)

// install gives each node the next hops of the last list that has some for it.
func (w *walk) install(lists []nextHops) error {
	for _, list := range lists {
		if len(list.Links) != len(list.Shares) {
			return errors.New("the links and shares differ in number")
		}
		previous, start := -1, 0
		for i, e := range list.Links {
			if e < 0 || int(e) >= len(w.in.Links) || !(list.Shares[i] > 0 && list.Shares[i] <= 1) {
				return fmt.Errorf("link %d cannot have a share of %v", e, list.Shares[i])
			}
			v := w.in.Links[e].From
			if v != previous {
				previous, start = v, i
			}
			w.hops[v] = nextHops{Links: list.Links[start : i+1], Shares: list.Shares[start : i+1]}
		}
	}
	return nil
}

func (w *walk) enter(v int) error {
	switch {
	case v == w.target || w.state[v] == left:
		return nil
	case w.state[v] == entered:
		return fmt.Errorf("the next hops loop at %q", w.in.Nodes[v].ID)
	case len(w.hops[v].Links) == 0:
		return fmt.Errorf("%q has no next hop", w.in.Nodes[v].ID)
	}
	w.state[v] = entered
	for _, e := range w.hops[v].Links {
		link := w.in.Links[e]
		if link.Capacity == 0 || link.To != w.target && w.in.Nodes[link.To].NoTransit {
			return fmt.Errorf("link %d (%s) is down, or ends at a node without transit", e, w.in.LinkName(int(e)))
		}
		if err := w.enter(link.To); err != nil {
			return err
		}
	}
	w.state[v], w.order = left, append(w.order, v)
	return nil
}

func (w *walk) send(demands []network.Demand, load []float64) error {
	held := make([]float64, len(w.in.Nodes))
	for _, demand := range demands {
		if err := w.enter(demand.From); err != nil {
			return err
		}
		held[demand.From] += demand.Amount
	}
	for _, v := range slices.Backward(w.order) {
		var sum float64
		for _, share := range w.hops[v].Shares {
			sum += share
		}
		for i, e := range w.hops[v].Links {
			amount := held[v] * (w.hops[v].Shares[i] / sum)
			load[e] += amount
			held[w.in.Links[e].To] += amount
		}
	}
	return nil
}
