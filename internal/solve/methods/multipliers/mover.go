package multipliers

import (
	"math"
	"slices"
)

// A mover lowers the cost over the columns that the demands hold, by one Newton
// step after another. That is gradient projection (Bertsekas and Gallager), with
// the prices kept up to date after every step.
type mover struct {
	*sequential
	pricing pricing
	gains   []gain
	base    []float64
	links   []priced
	// ceiling limits the multipliers until the next survey. They would grow without
	// end where the routes that would relieve a link have yet to be found.
	ceiling []float64

	// moves are those of the listed that are worth trying. Their links and shares lie
	// in the two arenas.
	listed, moves []move
	arena         []int32
	shares        []float32
	ones          []float32
	differ        differ
	// work counts the links that moves have looked at.
	work int
	// waste is that of the last survey.
	waste float64
}

// priced is a link's flow, its length there, and the length's derivative.
type priced struct{ flow, length, slope float64 }

// A move takes flow from one column of a demand to another, or back. If from is
// nil, it changes the demand's rate.
type move struct {
	d        *demand
	from, to *column
	// The links on which the columns differ are arena[lo:hi].
	lo, hi int32
	// idle counts the passes in a row in which it had nothing to gain.
	idle int32
}

func newMover(s *sequential) *mover {
	return &mover{
		sequential: s, links: make([]priced, s.g.Links), ceiling: make([]float64, s.g.Links), differ: newDiffer(s.g.Links),
		ones: slices.Repeat([]float32{1}, s.g.Nodes),
	}
}

// These were tuned on backbones, roads and the min-cost benchmarks.
const (
	// The passes after a survey end once they leave wasteLeft of its waste, or have
	// done workShare times its work.
	wasteLeft, workShare = 0.05, 2
	mostPasses           = 200
	// After so many passes, idle moves get another try, and all are listed afresh.
	passesPerReview, passesPerList = 10, 40
	// Loose links keep their multipliers while their imbalance is below looseShare of
	// the waste.
	looseShare = 0.1
	// mostRise is the factor between a multiplier and its ceiling.
	mostRise = 2.0
	// A move is skipped if it stands to gain less than skipShare of the mean.
	skipShare = 0.5
	// A step may go past the minimum until the derivative has this part of its first size.
	overshoot = 0.3
)

// balance follows a survey that found so much waste.
func (v *mover) balance(waste float64) {
	v.pricing, v.base, v.gains, v.work = v.control.pricing(), v.baseLengths(), v.read(&v.Orders).gains, 0
	v.waste = waste
	var imbalance float64
	if v.hard() {
		imbalance = v.Lagrangian.imbalance(v.flow)
		v.tighten(v.flow, nil, v.eager() || v.follows(waste, imbalance))
	}
	for e, multiplier := range v.Lagrangian.Multiplier {
		v.ceiling[e] = mostRise * max(multiplier, v.Lagrangian.Penalty[e]/v.Lagrangian.Boost[e])
	}
	enough, left := max(wasteLeft*max(waste, imbalance), v.negligible()/10), waste
	if !v.Levels.Rising {
		// What seems negligible is not, if the gap stands still.
		enough /= float64(int(1) << min(max(v.Round-v.Marked-1, 0), 30))
	}
	budget := int(workShare * float64(v.surveyWork()))
	v.reprice()
	// The last step is always a pass, so that the survey sees flows that suit the prices.
	for passes := 0; ; {
		if passes%passesPerList == 0 {
			v.list()
		}
		if passes%passesPerReview == 0 {
			v.moves = append(v.moves[:0], v.listed...)
		}
		left = v.pass(skipShare * min(left, waste) / float64(len(v.moves)+1))
		if passes++; passes == mostPasses || passes >= 2 && v.work >= budget || v.cancelled() || v.settled(left, enough) {
			return
		}
	}
}

// settled reports whether a pass has left little enough to gain. If not, it updates
// the multipliers where that is due.
func (v *mover) settled(left, enough float64) bool {
	if !v.hard() {
		return left <= enough
	}
	for e := range v.links {
		v.flow[e] = v.links[e].flow
	}
	v.work += 4 * len(v.links)
	imbalance := v.Lagrangian.imbalance(v.flow)
	if v.Cost.Loose && imbalance <= looseShare*v.waste {
		return left <= enough
	}
	if left+imbalance <= enough && (v.Fit.Active || v.Elastic || v.linkCost().fits(v.g.Congestion(v.flow))) {
		return true
	}
	if v.eager() || v.follows(left, imbalance) {
		v.tighten(v.flow, v.ceiling, true)
	} else if !v.Fit.Active {
		return false
	}
	v.reprice()
	return false
}

// eager reports whether the multipliers change after every pass, however far the flow
// lags. That is quickest for a least cost, as long as it makes progress.
func (v *mover) eager() bool {
	return !v.Elastic && !v.Fit.Active && v.Round-v.Marked < looseRounds
}

// surveyWork estimates the work of a survey, in links looked at.
func (v *mover) surveyWork() int {
	const perLink, perDemand, least = 3, 100, 20000
	return least + perLink*len(v.p.Sources)*v.g.Links + perDemand*len(v.demands)
}

func (v *mover) reprice() {
	if v.Fit.Active {
		v.Lagrangian.normalize(v.flow, exactly)
	}
	for e, flow := range v.flow {
		price, slope := v.pricing.price(int32(e), flow)
		v.links[e] = priced{flow, v.base[e] + price, slope}
	}
}

// list pairs each demand's largest column with each of its others.
func (v *mover) list() {
	v.listed, v.arena, v.shares = v.listed[:0], v.arena[:0], v.shares[:0]
	for i := range v.demands {
		d := &v.demands[i]
		elastic := d.least < d.most
		if len(d.columns) == 0 || len(d.columns) == 1 && !elastic {
			continue
		}
		largest := &d.columns[len(d.columns)-1]
		for j := range d.columns {
			if d.columns[j].flow > largest.flow {
				largest = &d.columns[j]
			}
		}
		for j := range d.columns {
			if other := &d.columns[j]; other != largest {
				lo := len(v.arena)
				v.arena, v.shares = v.differ.append(v.arena, v.shares, largest, other)
				v.listed = append(v.listed, move{d: d, from: largest, to: other, lo: int32(lo), hi: int32(len(v.arena))})
				v.work += len(largest.links) + len(other.links)
			}
		}
		if elastic {
			v.listed = append(v.listed, move{d: d, to: largest})
		}
		if elastic && len(d.columns) > 1 {
			if cheapest := v.cheapest(d); cheapest != largest {
				v.listed = append(v.listed, move{d: d, to: cheapest})
			}
		}
	}
}

func (v *mover) cheapest(d *demand) (cheapest *column) {
	least := math.Inf(1)
	for j := range d.columns {
		c := &d.columns[j]
		if length, _ := v.along(c.links, v.ones); length < least || cheapest == nil {
			cheapest, least = c, length
		}
	}
	return cheapest
}

// pass tries every move, and makes those that gain more than the threshold. It
// returns what they all stood to gain.
func (v *mover) pass(threshold float64) (waste float64) {
	busy := v.moves[:0]
	for i, m := range v.moves {
		if i%4096 == 4095 && v.cancelled() {
			break
		}
		var gained float64
		if m.from == nil {
			gained = v.changeRate(m, threshold)
		} else {
			gained = v.exchange(m, threshold)
		}
		if m.idle++; gained > 0 {
			m.idle = 0
		}
		if waste += gained; m.idle < 2 {
			busy = append(busy, m)
		}
	}
	v.moves = busy
	return waste
}

// A line is a move as a function of its step.
type line struct {
	links  []int32
	shares []float32
	// gain is nil unless the move changes a rate.
	gain gain
	rate float64
}

// along returns the first two derivatives of the links' cost along a move.
func (v *mover) along(links []int32, shares []float32) (first, second float64) {
	v.work += len(links)
	shares = shares[:len(links)]
	for k, e := range links {
		share, link := float64(shares[k]), &v.links[e]
		first += share * link.length
		second += share * share * link.slope
	}
	return first, second
}

func (v *mover) exchange(m move, threshold float64) (waste float64) {
	l := line{links: v.arena[m.lo:m.hi], shares: v.shares[m.lo:m.hi]}
	first, second := v.along(l.links, l.shares)
	limit := m.from.flow
	if first > 0 {
		limit = -m.to.flow
	}
	if waste = -first * limit; waste > threshold {
		step := v.descend(&l, first, second, limit)
		m.from.flow -= step
		m.to.flow += step
	}
	return waste
}

func (v *mover) changeRate(m move, threshold float64) (waste float64) {
	d := m.d
	l := line{links: m.to.links, shares: v.ones, gain: v.gains[d.class], rate: d.rate()}
	length, second := v.along(l.links, l.shares)
	limit := max(clamp(l.gain.response(length), d.least, d.most)-l.rate, -m.to.flow)
	if limit > l.rate {
		limit = min(limit, m.to.narrowest(v.g.Capacity))
	}
	marginal, fall := l.gain.marginal(l.rate)
	if waste = (marginal - length) * limit; fall > 0 {
		waste /= 2
	}
	switch {
	case !(waste > threshold):
	case fall > 0 && second*math.Abs(limit) < 0.1*math.Abs(marginal-length) && limit <= l.rate:
		// The demand is too small for its links to notice.
		v.shift(&l, limit)
		m.to.flow += limit
	default:
		m.to.flow += v.descend(&l, length-marginal, second+fall, limit)
	}
	return max(waste, 0)
}

// shift makes a step, and returns the two derivatives after it.
func (v *mover) shift(l *line, step float64) (first, second float64) {
	v.work += 2 * len(l.links)
	shares := l.shares[:len(l.links)]
	for k, e := range l.links {
		share, link := float64(shares[k]), &v.links[e]
		link.flow += share * step
		var price float64
		price, link.slope = v.pricing.price(e, link.flow)
		link.length = v.base[e] + price
		first += share * link.length
		second += share * share * link.slope
	}
	return first, second
}

// descend steps towards the limit until the derivative is nearly 0, and returns
// the step. It takes Newton steps, and bisects where they stray.
func (v *mover) descend(l *line, first, second, limit float64) float64 {
	// These are parts of the limit. The minimum lies between low and high.
	at, low, high, bracketed := 0.0, 0.0, 1.0, false
	start := first * limit
	for range 60 {
		next := at - first/(second*limit)
		if !bracketed && !(next < 1) {
			next = 1
		} else if !(next > low && next < high) {
			next = (low + high) / 2
		}
		first, second = v.shift(l, (next-at)*limit)
		if at = next; l.gain != nil {
			marginal, fall := l.gain.marginal(l.rate + at*limit)
			first, second = first-marginal, second+fall
		}
		switch now := first * limit; {
		case now <= 0 && (at == 1 || now >= start/2), now > 0 && now <= -start*overshoot:
			return at * limit
		case now < 0:
			low = at
		default:
			high, bracketed = at, true
		}
	}
	return at * limit
}

// A differ finds where two columns differ.
type differ struct {
	// share is 0 between calls.
	share []float64
}

func newDiffer(links int) differ { return differ{make([]float64, links)} }

// append appends each link's change of flow when a unit moves between two columns.
func (f differ) append(links []int32, shares []float32, from, to *column) ([]int32, []float32) {
	out, in := from.route(), to.route()
	for k, e := range out.Links {
		f.share[e] = -out.Share(k)
	}
	for k, e := range in.Links {
		f.share[e] += in.Share(k)
	}
	for _, side := range [2][]int32{out.Links, in.Links} {
		for _, e := range side {
			if share := f.share[e]; share != 0 {
				links, shares, f.share[e] = append(links, e), append(shares, float32(share)), 0
			}
		}
	}
	return links, shares
}
