package planner

import (
	"cmp"
	"context"
	"slices"
)

// An Update changes one flow's rule at one node.
type Update struct{ Flow, Node int32 }

// Rounds packs a safe order into rounds. Each switch in turn takes the earliest
// round from which its new links have room for good, counting a flow on both its
// paths in the round of its switch. New rules are added in the first round, and
// old ones removed in the round after their block's last switch.
//
// The paper's Algorithm 3 delays every block by a round if any has rules to add.
// Here only those blocks wait, which can save a round. It fails only if ctx ends.
func (m *Model) Rounds(ctx context.Context, order []int32, factor float64) (rounds [][]Update, ok bool) {
	limit := m.limits(factor)
	p := packer{
		Model: m, limit: limit, tight: m.contended(limit), changes: make([][]change, len(m.links)),
		done: m.initialRules(), round: make([]int32, len(m.junctions)), last: make([]int32, len(m.blocks)),
		batches: map[int32]batch{}, visit: make([]uint8, len(m.junctions)), flag: make([]bool, len(m.links)),
	}
	for _, j := range order {
		switch block := &m.blocks[m.junctions[j].block]; {
		case block.abandoned(ctx):
			return nil, false
		case block.cyclic():
			p.placeCyclic(j)
		default:
			p.place(j, block.path[before], block.path[after])
		}
	}
	return p.updates(), true
}

type packer struct {
	*Model
	limit []float64
	tight []bool
	// changes lists by round how a tight link's worst load differs from that of
	// the round before, with the switches not yet placed left undone.
	changes [][]change
	done    []bool
	// round is each junction's round, counted from 1, and last each block's latest.
	round, last []int32
	// batches holds the latest round of each cyclic block.
	batches map[int32]batch
	visit   []uint8
	flag    []bool
}

type change struct {
	round  int32
	amount float64
}

// A batch holds the links that a block may be on during a round, and those that
// it is on afterwards.
type batch struct{ during, to []int32 }

func (p *packer) record(links []int32, round int32, amount float64) {
	for _, e := range links {
		if !p.tight[e] {
			continue
		}
		i, found := slices.BinarySearchFunc(p.changes[e], round, func(c change, round int32) int { return cmp.Compare(c.round, round) })
		if !found {
			p.changes[e] = slices.Insert(p.changes[e], i, change{round: round})
		}
		p.changes[e][i].amount += amount
	}
}

// earliest returns the first round from which the links always have room for
// amount more, and whether there is such a round.
func (p *packer) earliest(links []int32, amount float64) (round int32, ever bool) {
	round, ever = 1, true
	for _, e := range links {
		if !p.tight[e] {
			continue
		}
		load := p.load[before][e] + amount
		for _, c := range p.changes[e] {
			if load > p.limit[e] {
				round = max(round, c.round)
			}
			load += c.amount
		}
		ever = ever && load <= p.limit[e]
	}
	return round, ever
}

// firstRound is 2 if junction j's block leads over nodes that have no rule yet.
func (p *packer) firstRound(j int32) int32 {
	if b := &p.blocks[p.junctions[j].block]; len(b.path[after]) > int(b.end-b.first) {
		return 2
	}
	return 1
}

// place gives junction j a round of its own within its block.
func (p *packer) place(j int32, leaves, enters []int32) {
	b := p.junctions[j].block
	amount := p.blocks[b].amount
	round, _ := p.earliest(enters, amount) // the order is safe, so room comes
	round = max(round, p.firstRound(j), p.last[b]+1)
	p.record(enters, round, amount)
	p.record(leaves, round+1, -amount)
	p.round[j], p.last[b] = round, round
}

// placeCyclic lets junction j share its block's latest round if that is safe.
func (p *packer) placeCyclic(j int32) {
	b := p.junctions[j].block
	block := &p.blocks[b]
	from := p.trace(block, p.done)
	p.done[j] = true
	to := p.trace(block, p.done)
	if latest, ok := p.batches[b]; ok && p.join(j, latest, to) {
		return
	}
	enters := p.without(to, from)
	p.place(j, p.without(from, to), enters)
	p.batches[b] = batch{slices.Concat(from, enters), to}
}

func (p *packer) join(j int32, latest batch, to []int32) bool {
	b := p.junctions[j].block
	block, round := &p.blocks[b], p.last[b]
	p.round[j] = round
	joined := batch{to: to}
	loopFree := p.reach(block, block.first, round, &joined.during)
	clear(p.visit[block.first:block.end])
	if !loopFree {
		return false
	}
	replace := func(old, next batch) {
		p.record(old.during, round, -block.amount)
		p.record(p.without(old.during, old.to), round+1, block.amount)
		p.record(next.during, round, block.amount)
		p.record(p.without(next.during, next.to), round+1, -block.amount)
	}
	replace(latest, joined)
	if since, ever := p.earliest(joined.during, 0); !ever || since > round {
		replace(joined, latest)
		return false
	}
	p.batches[b] = joined
	return true
}

// reach collects the links that traffic at junction j may cross in the given
// round, and reports whether it is safe from loops.
func (p *packer) reach(b *block, j, round int32, links *[]int32) bool {
	const open, closed = 1, 2
	if j == b.end || p.visit[j] != 0 {
		return j == b.end || p.visit[j] == closed
	}
	p.visit[j] = open
	for side, hop := range p.junctions[j].hop {
		if p.round[j] == round || p.done[j] == (side == after) {
			*links = append(*links, hop.links...)
			if !p.reach(b, hop.to, round, links) {
				return false
			}
		}
	}
	p.visit[j] = closed
	return true
}

func (p *packer) without(links, others []int32) []int32 {
	setFlags(p.flag, others, true)
	defer setFlags(p.flag, others, false)
	return slices.DeleteFunc(slices.Clone(links), func(e int32) bool { return p.flag[e] })
}

func (p *packer) updates() [][]Update {
	var rounds [][]Update
	put := func(round, flow int32, node int) {
		for len(rounds) < int(round) {
			rounds = append(rounds, nil)
		}
		rounds[round-1] = append(rounds[round-1], Update{flow, int32(node)})
	}
	for i, j := range p.junctions {
		if !j.switches() {
			continue
		}
		flow := p.blocks[j.block].flow
		put(p.round[i], flow, int(j.node))
		for _, e := range j.hop[after].links[1:] {
			put(1, flow, p.links[e].From)
		}
		for _, e := range j.hop[before].links[1:] {
			put(p.last[j.block]+1, flow, p.links[e].From)
		}
	}
	return slices.DeleteFunc(rounds, func(round []Update) bool { return len(round) == 0 })
}
