package equalize

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// A workspace is one core's scratch memory for looking at one origin at a time.
type workspace struct {
	g    *graph.Graph
	view *graph.View
	// logit is made on first use.
	logit *flows.Logit
	// slot is 1 more than each link's slot in the origin at hand, and 0
	// between origins.
	slot []int32
	// mainInLink is the link that brings each node most of the origin's flow, or -1.
	mainInLink []int32
	amount     []float64
	// mark holds, for each node, the stamp of the last walk that met it.
	mark  []int64
	stamp int64
	ways  [2][]int32
	order []int32
	leads []lead
	// room is what is left of the block last borrowed from store.
	store *hopStore
	room  []hop
}

func newWorkspace(g *graph.Graph) *workspace {
	return &workspace{
		g: g, view: graph.NewView(g), slot: make([]int32, g.Links),
		mainInLink: make([]int32, g.Nodes), amount: make([]float64, g.Nodes), mark: make([]int64, g.Nodes),
	}
}

func (ws *workspace) slotOf(o *origin, e int32) int32 {
	if ws.slot[e] == 0 {
		o.link, o.flow = append(o.link, e), append(o.flow, 0)
		ws.slot[e] = int32(len(o.link))
	}
	return ws.slot[e] - 1
}

func (ws *workspace) leave(o *origin) {
	for _, e := range o.link {
		ws.slot[e] = 0
	}
}

func (ws *workspace) grow(o *origin, metric *graph.Metric) {
	ws.view.Look(metric, o.source())
	var cost float64
	for _, c := range o.own {
		cost += c.Amount * ws.view.Dist[c.To]
	}
	o.cost = cost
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
// use that reaches its head at more than minSaving above their cost.
func (ws *workspace) survey(o *origin, metric *graph.Metric, ls *links, minSaving float64) {
	ws.grow(o, metric)
	ws.prune(o, ls, minSaving)
	g, dist, length := ws.g, ws.view.Dist, metric.Length
	leads, waste := ws.leads[:0], 0.0
	for slot, e := range o.link {
		if extra := dist[g.From[e]] + length[e] - dist[g.To[e]]; extra > minSaving && o.flow[slot] > 0 {
			leads = append(leads, lead{e, extra * o.flow[slot]})
			waste += extra * o.flow[slot]
		}
	}
	if ws.leads = leads; len(leads) == 0 {
		return
	}
	ws.enter(o)
	slices.SortFunc(leads, func(a, b lead) int { return cmp.Compare(b.waste, a.waste) })
	for left := waste; len(leads) > 0 && left >= minorWaste*waste; leads = leads[1:] {
		if ws.trace(leads[0].link) {
			ws.record(o)
		}
		left -= leads[0].waste
	}
	ws.leave(o)
}

// prune drops the detours that have a way out of use, and those too cheap to
// matter. The survey brings back any that is worth a move.
func (ws *workspace) prune(o *origin, ls *links, minSaving float64) {
	kept := o.detours[:0]
	for _, d := range o.detours {
		if o.least(d.hops) > 0 && ls.measure(d.hops).length+ls.toll*math.Abs(d.heavier) > minSaving {
			d.hops, d.rest, d.idle = append(ws.reserve(len(d.hops)), d.hops...), 0, 0
			kept = append(kept, d)
		}
	}
	o.detours = kept
}

// reserve returns an empty slice with room for n hops, until the next survey but one.
func (ws *workspace) reserve(n int) []hop {
	if len(ws.room) < n {
		ws.room = ws.store.lend(max(4096, 4*ws.g.Nodes))
	}
	hops := ws.room[:0:n]
	ws.room = ws.room[n:]
	return hops
}

// enter indexes an origin's slots, and finds each node's mainInLink.
func (ws *workspace) enter(o *origin) {
	for v := range ws.mainInLink {
		ws.mainInLink[v], ws.amount[v] = -1, 0
	}
	for slot, e := range o.link {
		ws.slot[e] = int32(slot) + 1
		if v := ws.g.To[e]; o.flow[slot] > ws.amount[v] {
			ws.mainInLink[v], ws.amount[v] = e, o.flow[slot]
		}
	}
}

// trace follows the flow on link e upstream until it meets the tree's path to
// e's head, and leaves both ways in ws.ways. If the flow runs in a cycle, that
// cycle is the first way. It reports false if e carries only rounding residue.
func (ws *workspace) trace(e int32) bool {
	g, view := ws.g, ws.view
	ws.stamp += 2
	onTree, onFlow := ws.stamp, ws.stamp+1
	head := g.To[e]
	for v := head; ; v = g.From[view.Parent(v)] {
		if ws.mark[v] = onTree; view.Parent(v) < 0 {
			break
		}
	}
	used, better := append(ws.ways[0][:0], e), ws.ways[1][:0]
	v := g.From[e]
	for ; ws.mark[v] < onTree; v = g.From[e] {
		if e = ws.mainInLink[v]; e < 0 {
			return false
		}
		ws.mark[v] = onFlow
		used = append(used, e)
	}
	if ws.mark[v] == onFlow {
		used = slices.Delete(used, 0, slices.IndexFunc(used, func(e int32) bool { return g.To[e] == v }))
	} else {
		for at := head; at != v; at = g.From[view.Parent(at)] {
			better = append(better, view.Parent(at))
		}
	}
	ws.ways = [2][]int32{used, better}
	return true
}

// record adds ws.ways to the origin's detours, unless it has them already.
func (ws *workspace) record(o *origin) {
	var key uint64
	for _, way := range ws.ways {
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
	hops := ws.reserve(len(ws.ways[0]) + len(ws.ways[1]))
	var weight [2]float64
	for i, way := range ws.ways {
		for _, e := range way {
			hops = append(hops, hop{e, ws.slotOf(o, e)})
			weight[i] += ws.g.Weight[e]
		}
	}
	o.detours = append(o.detours, detour{hops: hops, split: int32(len(ws.ways[0])), key: key, heavier: weight[0] - weight[1]})
}
