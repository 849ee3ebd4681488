package equalize

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// A scout is one core's workspace for looking at one origin at a time.
type scout struct {
	g    *graph.Graph
	view *graph.View
	// slot is 1 more than each link's slot in the origin at hand, and 0
	// between origins.
	slot []int32
	// feeder is the link that brings each node most of the origin's flow, or -1.
	feeder []int32
	amount []float64
	// mark holds, for each node, the stamp of the last walk that met it.
	mark  []int64
	stamp int64
	ways  [2][]int32
	order []int32
	leads []lead
	// room is what is left of the block last borrowed from store.
	store *stepStore
	room  []step
}

func newScout(g *graph.Graph) *scout {
	return &scout{
		g: g, view: graph.NewView(g), slot: make([]int32, g.Links),
		feeder: make([]int32, g.Nodes), amount: make([]float64, g.Nodes), mark: make([]int64, g.Nodes),
	}
}

func (sc *scout) slotOf(o *origin, e int32) int32 {
	if sc.slot[e] == 0 {
		o.link, o.flow = append(o.link, e), append(o.flow, 0)
		sc.slot[e] = int32(len(o.link))
	}
	return sc.slot[e] - 1
}

func (sc *scout) leave(o *origin) {
	for _, e := range o.link {
		sc.slot[e] = 0
	}
}

func (sc *scout) grow(o *origin, metric *graph.Metric) {
	sc.view.Look(metric, o.source())
	var cost float64
	for _, c := range o.own {
		cost += c.Amount * sc.view.Dist[c.To]
	}
	o.cost = cost
}

// load gives an origin its first flow: each commodity's start paths, or else
// its shortest path.
func (sc *scout) load(o *origin, start [][]network.Path, metric *graph.Metric) {
	sc.grow(o, metric)
	room := min(sc.g.Nodes+sc.g.Nodes/4, 64*len(o.own))
	o.link, o.flow = make([]int32, 0, room), make([]float64, 0, room)
	clear(sc.amount)
	sc.stamp += 2
	sc.mark[o.source()] = sc.stamp
	// order lists the nodes on shortest paths, parents first.
	order := sc.order[:0]
	for i, c := range o.own {
		if start == nil || len(start[i]) == 0 {
			sc.amount[c.To] += c.Amount
			known := len(order)
			for v := c.To; sc.mark[v] != sc.stamp; v = sc.g.From[sc.view.Parent(v)] {
				sc.mark[v], order = sc.stamp, append(order, v)
			}
			slices.Reverse(order[known:])
			continue
		}
		for _, path := range start[i] {
			for _, e := range path.Links {
				slot := sc.slotOf(o, e)
				o.flow[slot] += path.Flow
			}
		}
	}
	for _, v := range slices.Backward(order) {
		e := sc.view.Parent(v)
		slot := sc.slotOf(o, e)
		o.flow[slot] += sc.amount[v]
		sc.amount[sc.g.From[e]] += sc.amount[v]
	}
	sc.order = order
	sc.leave(o)
}

// A lead is a link in use that no shortest path takes. Its waste is its flow
// times the extra cost of reaching its head that way.
type lead struct {
	link  int32
	waste float64
}

// minorWaste is the part of an origin's waste that may wait for a later sweep.
const minorWaste = 0.05

// survey finds the origin's shortest paths, and adds a detour for each link in
// use that reaches its head at more than neglect above their cost.
func (sc *scout) survey(o *origin, metric *graph.Metric, ls *links, neglect float64) {
	sc.grow(o, metric)
	sc.prune(o, ls, neglect)
	g, dist, length := sc.g, sc.view.Dist, metric.Length
	leads, waste := sc.leads[:0], 0.0
	for slot, e := range o.link {
		if extra := dist[g.From[e]] + length[e] - dist[g.To[e]]; extra > neglect && o.flow[slot] > 0 {
			leads = append(leads, lead{e, extra * o.flow[slot]})
			waste += extra * o.flow[slot]
		}
	}
	if sc.leads = leads; len(leads) == 0 {
		return
	}
	sc.enter(o)
	slices.SortFunc(leads, func(a, b lead) int { return cmp.Compare(b.waste, a.waste) })
	for left := waste; len(leads) > 0 && left >= minorWaste*waste; leads = leads[1:] {
		if sc.trace(leads[0].link) {
			sc.record(o)
		}
		left -= leads[0].waste
	}
	sc.leave(o)
}

// prune drops the detours that have a way out of use, and those too cheap to
// matter. The survey brings back any that is worth a move.
func (sc *scout) prune(o *origin, ls *links, neglect float64) {
	kept := o.detours[:0]
	for _, d := range o.detours {
		if o.least(d.steps) > 0 && ls.measure(d.steps).length > neglect {
			kept = append(kept, detour{steps: append(sc.reserve(len(d.steps)), d.steps...), split: d.split, key: d.key})
		}
	}
	o.detours = kept
}

// reserve returns an empty slice with room for n steps, until the next survey but one.
func (sc *scout) reserve(n int) []step {
	if len(sc.room) < n {
		sc.room = sc.store.lend(max(4096, 4*sc.g.Nodes))
	}
	steps := sc.room[:0:n]
	sc.room = sc.room[n:]
	return steps
}

// enter indexes an origin's slots, and finds each node's feeder.
func (sc *scout) enter(o *origin) {
	for v := range sc.feeder {
		sc.feeder[v], sc.amount[v] = -1, 0
	}
	for slot, e := range o.link {
		sc.slot[e] = int32(slot) + 1
		if v := sc.g.To[e]; o.flow[slot] > sc.amount[v] {
			sc.feeder[v], sc.amount[v] = e, o.flow[slot]
		}
	}
}

// trace follows the flow on link e upstream until it meets the tree's path to
// e's head, and leaves both ways in sc.ways. If the flow runs in a cycle, that
// cycle is the first way. It reports false if e carries only rounding residue.
func (sc *scout) trace(e int32) bool {
	g, view := sc.g, sc.view
	sc.stamp += 2
	onTree, onFlow := sc.stamp, sc.stamp+1
	head := g.To[e]
	for v := head; ; v = g.From[view.Parent(v)] {
		if sc.mark[v] = onTree; view.Parent(v) < 0 {
			break
		}
	}
	used, better := append(sc.ways[0][:0], e), sc.ways[1][:0]
	v := g.From[e]
	for ; sc.mark[v] < onTree; v = g.From[e] {
		if e = sc.feeder[v]; e < 0 {
			return false
		}
		sc.mark[v] = onFlow
		used = append(used, e)
	}
	if sc.mark[v] == onFlow {
		used = slices.Delete(used, 0, slices.IndexFunc(used, func(e int32) bool { return g.To[e] == v }))
	} else {
		for at := head; at != v; at = g.From[view.Parent(at)] {
			better = append(better, view.Parent(at))
		}
	}
	sc.ways = [2][]int32{used, better}
	return true
}

// record adds sc.ways to the origin's detours, unless it has them already.
func (sc *scout) record(o *origin) {
	var key uint64
	for _, way := range sc.ways {
		for _, e := range way {
			x := (uint64(e) + 1) * 0x9e3779b97f4a7c15
			key += (x ^ x>>29) * x
		}
	}
	for i := range o.detours {
		if o.detours[i].key == key {
			return
		}
	}
	steps := sc.reserve(len(sc.ways[0]) + len(sc.ways[1]))
	for _, way := range sc.ways {
		for _, e := range way {
			steps = append(steps, step{e, sc.slotOf(o, e)})
		}
	}
	o.detours = append(o.detours, detour{steps: steps, split: int32(len(sc.ways[0])), key: key})
}
