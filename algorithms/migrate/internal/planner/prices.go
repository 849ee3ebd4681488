package planner

import (
	"math"
	"slices"
)

// A pricer proves that none of some suspect blocks can be the first of them to
// move. At that moment it needs room on both its paths, the other suspects are
// on their old paths, and every other block is on some path of its own. Give
// each link a price. If those paths, at their cheapest, cost more than all the
// capacity is worth, there is no such moment.
//
// The prices come from a relaxation in which blocks may switch in part: each
// link's price is its overload when the squared overloads are least. The proof
// is computed from the prices alone, so it does not rest on that search.
type pricer struct {
	*state
	part []int32
	// links are the part's tight links, and over their loads less their limits
	// when each block of the part has switched by its share.
	links       []int32
	over, share []float64
	// shifts lists the tight links that each block leaves and enters.
	shifts [][]shift
	// pinned marks the blocks that are still suspect.
	pinned []bool
	// headsOnly counts a cyclic block as moved only once its first junction has
	// switched. Until then it is sure to hold just that junction's hop.
	headsOnly bool
}

type shift struct {
	link int32
	sign float64
}

// Limits on the search for prices: suspects in a part, and passes for each.
const (
	pricedBlocks  = 128
	pricingPasses = 256
)

// neverFirst returns suspects of which none can be the first to move, or none. The
// part is sorted and on its old paths. The suspects come largest first.
func (s *state) neverFirst(part, suspects []int32) []int32 {
	suspects = suspects[:min(len(suspects), pricedBlocks)]
	stuck := s.newPricer(part, false).narrow(suspects)
	if stuck == nil && slices.ContainsFunc(suspects, func(b int32) bool { return s.blocks[b].cyclic() }) {
		stuck = s.newPricer(part, true).narrow(suspects)
	}
	return stuck
}

func (s *state) newPricer(part []int32, headsOnly bool) *pricer {
	s.measure(part)
	p := &pricer{
		state: s, part: part, headsOnly: headsOnly, links: s.tightLinks(part), over: s.least,
		share: make([]float64, len(part)), shifts: make([][]shift, len(part)), pinned: make([]bool, len(part)),
	}
	for _, e := range p.links {
		p.over[e] = s.carried[e] - s.limit[e]
	}
	for i, b := range part {
		path := s.blocks[b].path
		for side, sign := range [2]float64{-1, 1} {
			setFlags(s.linkFlag, path[1-side], true)
			for _, e := range path[side] {
				if s.tight(e) && !s.linkFlag[e] {
					p.shifts[i] = append(p.shifts[i], shift{e, sign})
				}
			}
			setFlags(s.linkFlag, path[1-side], false)
		}
	}
	return p
}

// narrow clears each suspect that may have room to move while the remaining ones
// stay, and returns those that are never cleared.
func (p *pricer) narrow(suspects []int32) (stuck []int32) {
	var held []int
	for _, b := range slices.Backward(suspects) {
		i, _ := slices.BinarySearch(p.part, b)
		held, p.pinned[i] = append(held, i), true
		add(p.over, p.unpinned(&p.blocks[b]), -p.blocks[b].amount)
	}
	for count := -1; count != len(held); {
		count = len(held)
		held = slices.DeleteFunc(held, func(i int) bool {
			block := &p.blocks[p.part[i]]
			if p.pinned[i] = p.cannotMove(block); !p.pinned[i] {
				add(p.over, p.unpinned(block), block.amount)
			}
			return !p.pinned[i]
		})
	}
	for _, i := range slices.Backward(held) {
		stuck = append(stuck, p.part[i])
	}
	return stuck
}

// unpinned returns the old links that a suspect may leave without counting as
// having moved.
func (p *pricer) unpinned(b *block) []int32 {
	if !p.headsOnly {
		return nil
	}
	return b.path[before][len(p.junctions[b.first].hop[before].links):]
}

func (p *pricer) cannotMove(b *block) bool {
	for j := b.first; j < b.end && (j == b.first || !p.headsOnly); j++ {
		if !p.done[j] && !p.neverFits(p.junctions[j].hop[after].links, b.amount) {
			return false
		}
	}
	return true
}

// neverFits reports whether it finds prices that prove that the hop has no room
// for the amount while the pinned blocks are on their old paths.
func (p *pricer) neverFits(hop []int32, amount float64) bool {
	add(p.over, hop, amount)
	defer add(p.over, hop, -amount)
	for pass := 1; pass <= pricingPasses && !p.work.exhausted(); pass++ {
		if !slices.ContainsFunc(p.links, func(e int32) bool { return p.over[e] > amount/1e5 }) {
			break
		}
		for i := range p.part {
			if !p.pinned[i] {
				p.relieve(i)
			}
		}
		if pass%8 == 1 && p.proves(hop, amount) {
			return true
		}
	}
	return false
}

// relieve moves a block's share by a Newton step on the squared overloads.
func (p *pricer) relieve(i int) {
	var slope, curvature float64
	for _, s := range p.shifts[i] {
		if over := p.over[s.link]; over > 0 {
			slope, curvature = slope+s.sign*over, curvature+1
		}
	}
	p.work.spent += int64(len(p.shifts[i]))
	if slope == 0 {
		return
	}
	amount := p.blocks[p.part[i]].amount
	share := min(1, max(0, p.share[i]-slope/(curvature*amount)))
	for _, s := range p.shifts[i] {
		p.over[s.link] += s.sign * (share - p.share[i]) * amount
	}
	p.share[i] = share
}

func (p *pricer) price(links []int32) (total float64) {
	p.work.spent += int64(len(links))
	for _, e := range links {
		if p.tight(e) {
			total += max(0, p.over[e])
		}
	}
	return total
}

func (p *pricer) proves(hop []int32, amount float64) bool {
	excess, worth := amount*p.price(hop), 0.0
	for _, e := range p.links {
		if price := p.over[e]; price > 0 {
			excess, worth = excess+price*(p.carried[e]-p.limit[e]), worth+price*p.limit[e]
		}
	}
	for i, b := range p.part {
		if block := &p.blocks[b]; !p.pinned[i] {
			excess += block.amount * (p.cheapest(block) - p.price(block.path[before]))
		} else {
			excess -= block.amount * p.price(p.unpinned(block))
		}
	}
	return excess > worth*slack
}

// cheapest returns the least price of any path that the block can be on.
func (p *pricer) cheapest(b *block) float64 {
	if !b.cyclic() {
		return min(p.price(b.path[before]), p.price(b.path[after]))
	}
	distance := slices.Repeat([]float64{math.Inf(1)}, int(b.end-b.first)+1)
	distance[0] = 0
	for changed := true; changed; {
		if p.work.exhausted() {
			return 0
		}
		changed = false
		for j := b.first; j < b.end; j++ {
			for _, hop := range p.junctions[j].hop {
				if d := distance[j-b.first] + p.price(hop.links); d < distance[hop.to-b.first] {
					distance[hop.to-b.first], changed = d, true
				}
			}
		}
	}
	return distance[b.end-b.first]
}
