package objective

import (
	"context"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/methods/routing"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// tariff is an augmented Lagrangian. A link's length is its base cost plus the
// price max(0, multiplier + stiffness·(utilization - target)).
type tariff struct {
	inverse, base, multiplier []float64
	stiffness, target         float64
}

func (t *tariff) price(e int32, flow float64) float64 {
	return max(0, t.multiplier[e]+t.stiffness*(flow*t.inverse[e]-t.target))
}

func (t *tariff) At(e int32, flow float64) (length, slope float64) {
	if price := t.price(e, flow); price > 0 {
		return t.base[e] + price, t.stiffness * t.inverse[e]
	}
	return t.base[e], 0
}

// A market routes every commodity at least cost under a tariff. It has one more
// link than the instance, the reject link, which any commodity may take as its
// whole path if its base cost is finite. That flow counts as not routed.
type market struct {
	tariff
	p      *solver.Problem
	m      *solver.Monitor
	table  *routing.Table
	mover  *routing.Mover
	reject []int32
	// rejectShare is the part of a rejected flow that could plausibly be routed.
	rejectShare float64
	// distance is each commodity's in the last survey, without the reject link.
	distance []float64
	// split lists the commodities with more than one path.
	split []int
	// softest is the first stiffness, and lastError the error at the last update.
	softest, lastError float64
}

// newMarket puts each demand on its shortest path under first.
func newMarket(ctx context.Context, in *network.Instance, first func(*graph.Graph, int) float64, stiffness float64) (*market, error) {
	extended := *in
	extended.Links = append(slices.Clip(in.Links), network.Link{})
	p, err := solver.NewProblem(&extended, option.Options{})
	if err != nil {
		return nil, err
	}
	g := p.Graph
	mk := &market{
		tariff: tariff{inverse: g.Inverse, base: make([]float64, g.Links), multiplier: make([]float64, g.Links), stiffness: stiffness, target: 1},
		p:      p, m: solver.NewMonitor(ctx, p), reject: []int32{int32(len(in.Links))}, distance: make([]float64, len(p.Commodities)),
		rejectShare: 1, softest: stiffness, lastError: math.Inf(1),
	}
	for e := range in.Links {
		mk.base[e] = first(g, e)
	}
	mk.table, mk.mover = routing.NewTable(p, mk.m, mk.base), routing.NewMover(g, &mk.tariff)
	mk.setRejectCost(math.Inf(1))
	return mk, nil
}

func (mk *market) setRejectCost(cost float64) { mk.base[mk.reject[0]] = cost }

// movable returns the flow by which a path's excess length counts as waste.
func (mk *market) movable(path network.Path) float64 {
	if path.Links[0] == mk.reject[0] {
		return path.Flow * mk.rejectShare
	}
	return path.Flow
}

// survey finds every commodity's distance and gives it its cheapest path, still
// empty. It returns what the flow pays above the cheapest paths.
func (mk *market) survey() float64 {
	mk.mover.Reprice()
	length, rejectCost := mk.mover.Length, mk.base[mk.reject[0]]
	length[mk.reject[0]] = rejectCost
	waste := make([]float64, len(mk.p.Sources))
	mk.m.Work.ShortestPaths += int64(len(mk.p.Sources))
	mk.p.EachTree(length, func(s int, tree *graph.Tree) {
		var links []int32
		for i := mk.p.Sources[s].Lo; i < mk.p.Sources[s].Hi; i++ {
			to := mk.p.Commodities[i].To
			mk.distance[i] = tree.Dist[to]
			least, held := min(tree.Dist[to], rejectCost), math.Inf(1)
			for _, path := range mk.table.Paths[i] {
				l := routing.Length(path.Links, length)
				waste[s] += mk.movable(path) * (l - least)
				held = min(held, l)
			}
			if least < held && least < rejectCost {
				links = tree.AppendPath(links[:0], to)
				mk.table.Add(i, links, 0)
			} else if least < held {
				mk.table.Add(i, mk.reject, 0)
			}
		}
	})
	mk.split = mk.split[:0]
	for i, paths := range mk.table.Paths {
		if len(paths) > 1 {
			mk.split = append(mk.split, i)
		}
	}
	var total float64
	for _, w := range waste {
		total += w
	}
	return total
}

// equalize moves commodity i's flow to its cheapest path, and returns what the
// flow paid above that.
func (mk *market) equalize(i int) (waste float64) {
	paths, length := mk.table.Paths[i], mk.mover.Length
	cheapest, least := 0, math.Inf(1)
	for j, path := range paths {
		if l := routing.Length(path.Links, length); l < least {
			cheapest, least = j, l
		}
	}
	to := &paths[cheapest]
	for j := range paths {
		from := &paths[j]
		if j == cheapest || from.Flow == 0 {
			continue
		}
		waste += mk.movable(*from) * max(0, routing.Length(from.Links, length)-least)
		mk.mover.Propose(from.Links, -from.Flow)
		mk.mover.Propose(to.Links, from.Flow)
		share := mk.mover.Search()
		mk.mover.Apply(share)
		to.Flow += share * from.Flow
		from.Flow -= share * from.Flow
	}
	return waste
}

// imbalance returns Σ price·|flow - target|, which is 0 at the optimum.
func (mk *market) imbalance() float64 {
	var sum float64
	for e, capacity := range mk.p.Graph.Capacity {
		if flow := mk.mover.Flow[e]; capacity > 0 {
			sum += mk.price(int32(e), flow) * math.Abs(flow-mk.target*capacity)
		}
	}
	return sum
}

// mostPasses limits the passes over the known paths between two surveys.
const mostPasses = 20

// trade follows a survey. It updates the multipliers if the flow is near enough
// to equilibrium, and then equalizes the known paths.
func (mk *market) trade(waste, negligible float64) {
	imbalance := mk.imbalance()
	if waste <= max(imbalance, negligible) {
		mk.updateMultipliers(imbalance)
	}
	for pass := 0; pass < mostPasses && !mk.m.Cancelled(); pass++ {
		var left float64
		busy := mk.split[:0]
		for _, i := range mk.split {
			left += mk.equalize(i)
			if mk.table.Shrink(i, 1); len(mk.table.Paths[i]) > 1 {
				busy = append(busy, i)
			}
		}
		if mk.split = busy; left <= 0.05*max(waste, imbalance) {
			break
		}
	}
}

func (mk *market) updateMultipliers(imbalance float64) {
	for e, capacity := range mk.p.Graph.Capacity {
		if capacity > 0 {
			mk.multiplier[e] = mk.price(int32(e), mk.mover.Flow[e])
		}
	}
	if imbalance > mk.lastError/2 {
		mk.stiffness = min(mk.stiffness*1.5, 1e9*mk.softest)
	}
	mk.lastError = imbalance
	mk.mover.Reprice()
}
