package migrate

import (
	"cmp"
	"slices"
)

const noLink = -1

// A rule is what one node does with one flow.
type rule struct {
	node int
	// now and wanted are the links it forwards on at present and in the end.
	now, wanted int32
	// listed is set from the start of the update's round. Until that round
	// ends, now differs from wanted.
	listed bool
	// place grows along the flow's present path, and is 0 off it.
	place float64
	// For a node off the path: whether this round's walk has entered and left
	// it, and by which step it first came.
	entered, left bool
	cameBy        step
}

// A step is a link that traffic may take from a node during a round.
type step struct {
	from *rule
	link int32
}

// forwarding is the checker's view of one flow.
type forwarding struct {
	Flow
	problem *Problem
	// load is shared by all flows. It counts their present paths and detours.
	load []float64
	// rules starts with the source, and at finds them by node.
	rules []rule
	at    map[int]*rule
	// pending are the updates of the round, and detours the steps off the
	// present path that some subset of them opens.
	pending []*rule
	detours []step
}

func newForwarding(p *Problem, flow Flow, load []float64) *forwarding {
	most := len(flow.Old) + len(flow.New) + 1
	f := &forwarding{Flow: flow, problem: p, load: load, rules: make([]rule, 0, most), at: make(map[int]*rule, most)}
	ruleAt := func(v int) *rule {
		if f.at[v] == nil {
			f.rules = append(f.rules, rule{node: v, now: noLink, wanted: noLink})
			f.at[v] = &f.rules[len(f.rules)-1]
		}
		return f.at[v]
	}
	for _, e := range flow.Old {
		ruleAt(p.Links[e].From).now = e
		load[e] += flow.Amount
	}
	for _, e := range flow.New {
		ruleAt(p.Links[e].From).wanted = e
	}
	ruleAt(p.Links[flow.Old[len(flow.Old)-1]].To)
	f.renumber()
	return f
}

// head returns the rule at the far end of a link, or nil for noLink.
func (f *forwarding) head(link int32) *rule {
	if link == noLink {
		return nil
	}
	return f.at[f.problem.Links[link].To]
}

func (f *forwarding) renumber() {
	for r, place := &f.rules[0], 1.0; r != nil; r, place = f.head(r.now), place+1 {
		r.place = place
	}
}

// exploreDetours follows the new rule of every pending node on the path until it
// meets the path again, which must be further on. The last node goes first, so
// a node that an earlier walk has left needs no second look.
func (f *forwarding) exploreDetours() *Violation {
	slices.SortFunc(f.pending, func(a, b *rule) int { return cmp.Compare(b.place, a.place) })
	for _, r := range f.pending {
		if r.place == 0 {
			break
		}
		if violation := f.follow(step{r, r.wanted}, r.place); violation != nil {
			return violation
		}
	}
	return nil
}

func (f *forwarding) follow(s step, leftPathAt float64) *Violation {
	next := f.head(s.link)
	if next == nil {
		return violationf(f.updatesBehind(s), "flow %q meets a black hole at %q", f.ID, f.problem.Nodes[s.from.node].ID)
	}
	if next.place > 0 && next.place <= leftPathAt || next.entered && !next.left {
		return violationf(f.updatesBehind(s), "flow %q loops through %q", f.ID, f.problem.Nodes[next.node].ID)
	}
	f.detours = append(f.detours, s)
	f.load[s.link] += f.Amount
	if next.place > 0 || next.entered {
		return nil
	}
	next.entered, next.cameBy = true, s
	violation := f.follow(step{next, next.now}, leftPathAt)
	if violation == nil && next.listed && next.now != next.wanted {
		violation = f.follow(step{next, next.wanted}, leftPathAt)
	}
	next.left = true
	return violation
}

// updatesBehind returns the pending updates that lead traffic to take a step.
func (f *forwarding) updatesBehind(s step) (subset []Update) {
	for ; s.from != nil; s = s.from.cameBy {
		if s.link != s.from.now {
			subset = append(subset, Update{f.ID, f.problem.Nodes[s.from.node].ID})
		}
	}
	slices.Reverse(subset)
	return subset
}

// commit ends a safe round.
func (f *forwarding) commit() {
	for _, s := range f.detours {
		f.load[s.link] -= f.Amount
		r := f.head(s.link)
		r.entered, r.left, r.cameBy = false, false, step{}
	}
	for _, r := range f.pending {
		if r.place == 0 {
			r.now = r.wanted
		}
	}
	for _, r := range slices.Backward(f.pending) {
		if r.place > 0 && r.now != r.wanted {
			f.divert(r)
		}
		r.now = r.wanted
	}
	f.pending, f.detours = f.pending[:0], f.detours[:0]
}

// divert replaces the stretch of the path that the new rule at from bypasses.
func (f *forwarding) divert(from *rule) {
	joins, steps := f.head(from.wanted), 1.0
	for ; joins.place == 0; steps++ {
		joins = f.head(joins.now)
	}
	place := from.place
	for r := from; r != joins; r = f.head(r.now) {
		f.load[r.now] -= f.Amount
		r.place = 0
	}
	from.now = from.wanted
	gap := (joins.place - place) / steps
	for r := from; r != joins; r, place = f.head(r.now), place+gap {
		f.load[r.now] += f.Amount
		r.place = place
	}
	if gap < 1e-6 {
		f.renumber()
	}
}
