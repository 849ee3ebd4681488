package planner

import (
	"context"
	"math"
	"slices"
)

// Limits on the work of shrinking a conflict: for one attempt, and in all.
const (
	shrinkAttemptWork = 1 << 20
	shrinkWork        = 1 << 25
)

// Conflict returns flows and links that make an outcome Impossible: the flows
// have no safe order on these links alone, even if every other flow keeps only
// the links that both its paths use. It drops from both lists what it can show
// to be needless within a fixed amount of work.
func (m *Model) Conflict(ctx context.Context, outcome Outcome, factor float64) (flows, links []int32) {
	blocks, links := outcome.blocks, outcome.links
	if links == nil {
		c := shrinker{m, m.limits(factor), &meter{ctx: ctx, stop: shrinkWork}}
		blocks, links = c.shrink(blocks)
	}
	for _, b := range blocks {
		flows = append(flows, m.blocks[b].flow)
	}
	slices.Sort(flows)
	return slices.Compact(flows), slices.Sorted(slices.Values(links))
}

type shrinker struct {
	m     *Model
	limit []float64
	work  *meter
}

func (c shrinker) shrink(blocks []int32) (fewer, links []int32) {
	if smaller := c.refute(blocks, c.tightLinks(blocks)); smaller != nil {
		blocks = smaller
	}
	links = c.minimize(c.tightLinks(blocks), func(links []int32) bool {
		smaller := c.refute(blocks, links)
		if smaller != nil {
			blocks = smaller
		}
		return smaller != nil
	})
	blocks = c.minimize(blocks, func(blocks []int32) bool { return c.refute(blocks, links) != nil })
	tight := c.tightLinks(blocks)
	return blocks, slices.DeleteFunc(links, func(e int32) bool {
		_, found := slices.BinarySearch(tight, e)
		return !found
	})
}

// tightLinks returns, in order, the links that the blocks could overload.
func (c shrinker) tightLinks(blocks []int32) (links []int32) {
	s := newState(c.m, blocks, c.limit, c.work)
	s.measure(blocks)
	for e := range int32(len(c.limit)) {
		if s.tight(e) {
			links = append(links, e)
		}
	}
	return links
}

// refute returns some of the blocks that have no safe order when only the given
// links are limited, or nil if it finds no such proof.
func (c shrinker) refute(blocks, links []int32) []int32 {
	limit := slices.Repeat([]float64{math.Inf(1)}, len(c.limit))
	for _, e := range links {
		limit[e] = c.limit[e]
	}
	attempt := &meter{ctx: c.work.ctx, stop: shrinkAttemptWork}
	outcome := c.m.general(blocks, limit, attempt)
	c.work.spent += attempt.spent
	return outcome.blocks
}

// minimize drops ever shorter runs of items for as long as the rest suffice.
func (c shrinker) minimize(items []int32, suffice func([]int32) bool) []int32 {
	for run := len(items); run > 1; {
		run = (run + 1) / 2
		for start := 0; start < len(items) && !c.work.exhausted(); {
			if rest := slices.Concat(items[:start], items[min(start+run, len(items)):]); suffice(rest) {
				items = rest
			} else {
				start += run
			}
		}
	}
	return items
}
