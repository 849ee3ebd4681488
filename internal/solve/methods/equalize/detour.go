package equalize

import "math"

// A hop is one link of a detour, with its place in the origin's flows.
type hop struct{ link, slot int32 }

// A detour is two link-disjoint ways between the same two nodes. Moving an
// origin's flow from one to the other keeps all its demands met. One way may be
// empty; the other is then a cycle.
type detour struct {
	// The ways are hops[:split] and hops[split:].
	hops  []hop
	split int32
	// rest is how many passes will skip the detour, and idle how many in a row
	// have found nothing to move.
	rest, idle uint8
	// key identifies the pair of ways, whichever comes first.
	key uint64
	// heavier is the first way's weight less the second's.
	heavier float64
}

func (d *detour) ways() (first, second []hop) { return d.hops[:d.split], d.hops[d.split:] }

// A side sums one way's lengths, and their derivatives by flow.
type side struct{ length, slope float64 }

func (ls *links) measure(way []hop) (s side) {
	for _, st := range way {
		l := &ls.at[st.link]
		s.length += l.length
		s.slope += l.length * l.slope
	}
	return s
}

// try measures a way as it would be with more flow, and notes its lengths.
func (ls *links) try(way []hop, more float64, lengths []float64) (s side) {
	for i, st := range way {
		l := &ls.at[st.link]
		var length float64
		// Most steps are tiny for most links, and a series is then as exact as exp.
		if x := l.slope * more; math.Abs(x) < 1.0/256 {
			length = l.length + l.length*x*(1+x*(1.0/2+x*(1.0/6+x*(1.0/24+x*(1.0/120)))))
		} else {
			length = l.lengthAt(l.flow + more)
		}
		lengths[i] = length
		s.length += length
		s.slope += length * l.slope
	}
	return s
}

func (ls *links) commit(o *origin, way []hop, more float64, lengths []float64) {
	for i, st := range way {
		l := &ls.at[st.link]
		l.flow += more
		l.length = lengths[i]
		o.flow[st.slot] += more
	}
}

// newton returns the flow to move so that both sides cost the same, if each
// were a single exponential. Working on logarithms makes long steps safe.
func newton(dear, cheap side) float64 {
	return math.Log(dear.length/cheap.length) / (dear.slope/dear.length + cheap.slope/cheap.length)
}

// pass balances an origin's detours once, and returns the cost that they wasted.
// It looks ever less often at a detour that has nothing to move.
func (ls *links) pass(o *origin, minSaving float64) (waste float64) {
	for i := range o.detours {
		d := &o.detours[i]
		if d.rest > 0 {
			d.rest--
		} else if wasted := ls.balance(o, d, minSaving); wasted > 0 {
			waste, d.idle = waste+wasted, 0
		} else {
			d.idle = min(d.idle+1, longestRest)
			d.rest = d.idle
		}
	}
	return waste
}

const (
	longestRest = 3
	// moveWork is what trying a move costs for each link, in visits.
	moveWork = 4
)

// balance moves flow from a detour's dearer way to its cheaper one, unless they
// differ by less than minSaving. It returns the cost that the dearer way wasted.
func (ls *links) balance(o *origin, d *detour, minSaving float64) float64 {
	from, to := d.ways()
	dear, cheap := ls.measure(from), ls.measure(to)
	ls.visits += len(d.hops)
	fromToll, toToll := ls.toll*max(d.heavier, 0), ls.toll*max(-d.heavier, 0)
	dear.length, cheap.length = dear.length+fromToll, cheap.length+toToll
	if dear.length < cheap.length {
		from, to, dear, cheap, fromToll, toToll = to, from, cheap, dear, toToll, fromToll
	}
	saving := dear.length - cheap.length
	// A cycle goes however little it costs.
	if saving <= minSaving && len(to) > 0 {
		return 0
	}
	movable := o.least(from)
	if movable <= 0 {
		return 0
	}
	move := movable
	if len(to) > 0 {
		move = min(move, newton(dear, cheap))
	}
	fromLengths, toLengths := ls.trial[:len(from)], ls.trial[len(from):]
	for {
		after, other := ls.try(from, -move, fromLengths), ls.try(to, move, toLengths)
		after.length, other.length = after.length+fromToll, other.length+toToll
		ls.visits += moveWork * len(d.hops)
		// A link that was cheap and is narrow can make the step overshoot.
		if other.length-after.length <= 0.9*saving {
			break
		}
		if back := move + newton(after, other); back > 0 && back < 0.9*move {
			move = back
		} else {
			move /= 2
		}
	}
	ls.commit(o, from, -move, fromLengths)
	ls.commit(o, to, move, toLengths)
	return saving * movable
}
