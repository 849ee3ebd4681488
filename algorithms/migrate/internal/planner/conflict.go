package planner

import (
	"context"
	"slices"
)

// Limits on the work of shrinking a conflict: for one attempt, and in all.
const (
	shrinkAttemptWork = 1 << 20
	shrinkWork        = 1 << 25
)

// A Conflict lists, in order, flows that have no safe order on some links alone,
// even if every other flow keeps only the links that both its paths use.
type Conflict struct {
	Flows, Links []int32
	// Stuck are those of the flows that are known never to get through.
	Stuck []int32
}

// Conflict explains an outcome that is Impossible by a deadlock. It drops the
// flows and links that it can show to be needless with a fixed amount of work.
func (m *Model) Conflict(ctx context.Context, outcome Outcome, factor float64) Conflict {
	if outcome.links == nil {
		outcome = shrinker{m, m.limits(factor), &meter{ctx: ctx, stop: shrinkWork}}.shrink(outcome)
	}
	return Conflict{m.flowsOf(outcome.blocks), slices.Sorted(slices.Values(outcome.links)), m.flowsOf(outcome.stuck)}
}

func (m *Model) flowsOf(blocks []int32) (flows []int32) {
	for _, b := range blocks {
		flows = append(flows, m.blocks[b].flow)
	}
	slices.Sort(flows)
	return slices.Compact(flows)
}

type shrinker struct {
	m     *Model
	limit []float64
	work  *meter
}

func (c shrinker) shrink(proof Outcome) Outcome {
	refute := func(blocks, links []int32) bool {
		defer c.work.allow(shrinkAttemptWork)()
		outcome := c.m.general(blocks, only(c.limit, links), c.work)
		if outcome.Verdict == Impossible {
			proof = outcome
		}
		return outcome.Verdict == Impossible
	}
	refute(proof.blocks, c.tightLinks(proof.blocks))
	links := c.minimize(c.tightLinks(proof.blocks), func(links []int32) bool { return refute(proof.blocks, links) })
	c.minimize(proof.blocks, func(blocks []int32) bool { return refute(blocks, links) })
	tight := c.tightLinks(proof.blocks)
	proof.links = slices.DeleteFunc(links, func(e int32) bool {
		_, found := slices.BinarySearch(tight, e)
		return !found
	})
	return proof
}

// tightLinks returns, in order, the links that the blocks could overload.
func (c shrinker) tightLinks(blocks []int32) []int32 {
	s := newState(c.m, blocks, c.limit, c.work)
	s.measure(blocks)
	return slices.Sorted(slices.Values(s.tightLinks(blocks)))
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
