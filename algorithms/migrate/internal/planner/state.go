package planner

import (
	"context"
	"slices"
)

// A meter counts work in links visited, which unlike time is the same on every
// run, and watches the context.
type meter struct {
	ctx         context.Context
	spent, stop int64
}

func (w *meter) exhausted() bool { return w.spent >= w.stop || w.ctx.Err() != nil }

// allow lowers the limit to so much more work, until restore is called.
func (w *meter) allow(work int64) (restore func()) {
	stop := w.stop
	w.stop = w.spent + min(stop-w.spent, work)
	return func() { w.stop = stop }
}

// A state is a migration under way, whose switches can be taken back.
type state struct {
	*Model
	work  *meter
	limit []float64
	// carried is each link's load now, and done marks the switched junctions.
	carried []float64
	done    []bool
	routes  []route
	// order lists the switches so far. The trails hold what they overwrote.
	order      []int32
	loadTrail  []savedLoad
	routeTrail []savedRoute

	// Scratch space by link, block and junction. Only most outlives a call: it
	// is set by measure, and the flags are all false between calls.
	most, least        []float64
	linkFlag, included []bool
	onPath             []bool
}

// A route holds the links that a block is on, and the others it may yet use.
type route struct{ path, spare []int32 }

type savedLoad struct {
	link int32
	load float64
}

type savedRoute struct {
	block int32
	route route
}

// A checkpoint is a place in the order and in the trails.
type checkpoint struct{ order, loads, routes int }

// newState puts the given blocks on their old paths. The others carry nothing.
func newState(m *Model, blocks []int32, limit []float64, work *meter) *state {
	s := &state{
		Model: m, work: work, limit: limit,
		carried: slices.Clone(m.fixed), done: m.initialRules(), routes: make([]route, len(m.blocks)),
		most: make([]float64, len(m.links)), least: make([]float64, len(m.links)),
		linkFlag: make([]bool, len(m.links)), included: make([]bool, len(m.blocks)), onPath: make([]bool, len(m.junctions)),
	}
	work.spent += int64(len(m.links) + len(m.junctions))
	for _, b := range blocks {
		s.reroute(b, m.blocks[b].path[before])
	}
	s.loadTrail, s.routeTrail = s.loadTrail[:0], s.routeTrail[:0]
	return s
}

func (s *state) checkpoint() checkpoint {
	return checkpoint{len(s.order), len(s.loadTrail), len(s.routeTrail)}
}

func (s *state) rewind(to checkpoint) {
	for _, j := range s.order[to.order:] {
		s.done[j] = false
	}
	for _, saved := range slices.Backward(s.loadTrail[to.loads:]) {
		s.carried[saved.link] = saved.load
	}
	for _, saved := range slices.Backward(s.routeTrail[to.routes:]) {
		s.routes[saved.block] = saved.route
	}
	s.order, s.loadTrail, s.routeTrail = s.order[:to.order], s.loadTrail[:to.loads], s.routeTrail[:to.routes]
}

// reroute puts block b on the path that its rules now give.
func (s *state) reroute(b int32, path []int32) {
	block := &s.blocks[b]
	s.shift(s.routes[b].path, -block.amount)
	s.shift(path, block.amount)
	s.routeTrail = append(s.routeTrail, savedRoute{b, s.routes[b]})
	s.routes[b] = route{path, s.spareLinks(block)}
}

func (s *state) shift(links []int32, amount float64) {
	s.work.spent += int64(len(links))
	for _, e := range links {
		s.loadTrail = append(s.loadTrail, savedLoad{e, s.carried[e]})
		s.carried[e] += amount
	}
}

func (s *state) spareLinks(b *block) (spare []int32) {
	if !b.cyclic() {
		if s.done[b.first] {
			return nil
		}
		return b.path[after]
	}
	for j := b.first; j != b.end; j = s.taken(j, s.done).to {
		s.onPath[j] = true
	}
	for j := b.first; j < b.end; j++ {
		if !s.onPath[j] {
			spare = append(spare, s.taken(j, s.done).links...)
		}
		if !s.done[j] {
			spare = append(spare, s.junctions[j].hop[after].links...)
		}
		s.onPath[j] = false
	}
	return spare
}

// finished reports whether all of block b's junctions have switched.
func (s *state) finished(b int32) bool { return len(s.routes[b].spare) == 0 }

// preview returns the path of junction j's block once j has switched, or nil
// if that makes a loop or overloads a link.
func (s *state) preview(j int32) []int32 {
	b := s.junctions[j].block
	block := &s.blocks[b]
	if !block.cyclic() {
		if s.fits(s.carried, block.path[after], block.amount) {
			return block.path[after]
		}
		return nil
	}
	s.done[j] = true
	path := s.trace(block, s.done)
	s.done[j] = false
	s.work.spent += int64(len(block.path[before]) + len(block.path[after]))
	setFlags(s.linkFlag, s.routes[b].path, true)
	defer setFlags(s.linkFlag, s.routes[b].path, false)
	for _, e := range path {
		if !s.linkFlag[e] && s.carried[e]+block.amount > s.limit[e] {
			return nil
		}
	}
	return path
}

func setFlags(flags []bool, indices []int32, value bool) {
	for _, i := range indices {
		flags[i] = value
	}
}

func (s *state) fits(load []float64, links []int32, amount float64) bool {
	s.work.spent += int64(len(links))
	for _, e := range links {
		if load[e]+amount > s.limit[e] {
			return false
		}
	}
	return true
}

// try switches junction j if that is safe.
func (s *state) try(j int32) bool {
	path := s.preview(j)
	if path != nil {
		s.done[j], s.order = true, append(s.order, j)
		s.reroute(s.junctions[j].block, path)
	}
	return path != nil
}

// finish switches the rest of block b from the end of its new path backwards.
// That never makes a loop, and uses only the present path and the new one.
func (s *state) finish(b int32) {
	block, start := &s.blocks[b], len(s.order)
	for j := block.first; j != block.end; j = s.junctions[j].hop[after].to {
		if !s.done[j] {
			s.done[j], s.order = true, append(s.order, j)
		}
	}
	slices.Reverse(s.order[start:])
	s.reroute(b, block.path[after])
}
