package weights

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

const (
	// The shares of moves that change any link, and that raise a hot one, at random.
	blindShare, raiseShare = 0.1, 0.05
	// walkOn is the chance that a diversion looks further upstream.
	walkOn = 0.7
)

// move changes a weight or a few, without a commit. Most moves take some flow
// off a hot link, by just the change that makes or breaks a tie.
func (c *chain) move() {
	drawn := c.draw(len(c.moveWeight), func(e int) float64 { return c.moveWeight[e] })
	choice := c.random.Float64()
	if drawn < 0 || choice < blindShare {
		e := c.usable[c.random.IntN(len(c.usable))]
		c.change(e, int64(1-2*c.random.IntN(2))*c.stride(e))
		return
	}
	e := int32(drawn)
	i := c.draw(len(c.targets), func(i int) float64 { return c.targets[i].load[e] })
	if i < 0 || choice < blindShare+raiseShare {
		c.change(e, c.stride(e))
		return
	}
	c.divert(&c.targets[i], e)
}

// draw returns an index with a chance in proportion to its size, or -1.
func (c *chain) draw(n int, size func(int) float64) int {
	c.sums = c.sums[:0]
	var sum float64
	for i := range n {
		sum += size(i)
		c.sums = append(c.sums, sum)
	}
	if sum <= 0 {
		return -1
	}
	i, _ := slices.BinarySearch(c.sums, (1-c.random.Float64())*sum)
	return i
}

// stride returns a step between 1 and about twice the link's weight, each
// order of magnitude as likely as the next.
func (c *chain) stride(e int32) int64 {
	return int64(math.Pow(2*float64(c.weight[e])+2, c.random.Float64()))
}

// divert walks upstream from a hot link along the flow to t, and lets a node on
// the way take another next hop, in addition or instead.
func (c *chain) divert(t *target, busy int32) {
	used := busy
	for {
		v := c.g.From[used]
		in := c.g.In(v)
		other, slack := c.alternative(t, v, used)
		if other < 0 || c.random.Float64() < walkOn {
			if i := c.draw(len(in), func(i int) float64 { return t.load[in[i].Link] }); i >= 0 {
				used = in[i].Link
				continue
			}
		}
		if other < 0 {
			c.change(busy, c.stride(busy))
			return
		}
		if slack == 0 || c.random.IntN(2) == 0 {
			slack++
		}
		switch room := int64(c.weight[other]) - 1; c.random.IntN(3) {
		case 0:
			c.change(used, slack)
		case 1:
			c.change(busy, slack)
		default:
			c.change(other, -min(slack, room))
			c.change(used, slack-min(slack, room))
		}
		return
	}
}

// alternative picks a link out of v other than used, and returns how much longer
// the way over it is. It favours the nearly shortest. The link is -1 if none leads to t.
func (c *chain) alternative(t *target, v, used int32) (link int32, slack int64) {
	out := c.g.Out(v)
	slackOf := func(arc graph.Arc) int64 { return t.dist[arc.Node] + int64(c.weight[arc.Link]) - t.dist[v] }
	i := c.draw(len(out), func(i int) float64 {
		arc := out[i]
		if arc.Link == used || t.dist[arc.Node] == unreachable || !c.open(t, arc.Node) || c.onlyBack(t, arc.Node, v) {
			return 0
		}
		return 1 / (float64(slackOf(arc)) + float64(c.weight[used])/4)
	})
	if i < 0 {
		return -1, 0
	}
	return out[i].Link, slackOf(out[i])
}

// onlyBack reports whether w's shortest paths all go straight to v.
func (c *chain) onlyBack(t *target, w, v int32) bool {
	for _, arc := range c.g.Out(w) {
		if arc.Node != v && c.tight(t, w, arc) {
			return false
		}
	}
	return w != t.node
}

// change adds to a link's weight within the range. Parallel links that share its
// weight mostly follow, since they would otherwise stop sharing its traffic.
func (c *chain) change(e int32, by int64) {
	if c.Fixed[e] {
		return
	}
	old := c.weight[e]
	weight := int32(min(max(int64(old)+by, 1), int64(c.MaxWeight)))
	together := c.random.IntN(8) > 0
	for _, arc := range c.g.Out(c.g.From[e]) {
		if arc.Link == e || together && arc.Node == c.g.To[e] && c.weight[arc.Link] == old {
			c.set(arc.Link, weight)
		}
	}
}

// keepWithinLimit gives random links their start weights back until no more
// than MaxChanges differ.
func (c *chain) keepWithinLimit() {
	if c.MaxChanges >= len(c.usable) {
		return
	}
	c.changed = c.changed[:0]
	for _, e := range c.usable {
		if c.weight[e] != c.Start[e] {
			c.changed = append(c.changed, e)
		}
	}
	for n := len(c.changed); n > c.MaxChanges; n-- {
		i := c.random.IntN(n)
		c.set(c.changed[i], c.Start[c.changed[i]])
		c.changed[i] = c.changed[n-1]
	}
}
