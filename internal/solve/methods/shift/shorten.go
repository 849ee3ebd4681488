package shift

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Once the gap is met, the same rounds solve another problem: the least Σ weight·flow
// with no link above a target. A length is then a price plus toll·weight. The flow
// may pass the target on the way, and is kept whenever it is cheaper and within
// the gap. Agents need not know the difference.

const (
	// costGap is how near the least cost at its congestion a flow should be.
	costGap = 0.05
	// The target lies targetShare of the way from the bound to the gap's limit.
	targetShare, shortenSharpness = 0.3, 16
	// At first, flows pay tollShare times as much in tolls as in the earlier prices.
	tollShare = 3
	// A link at the target costs at least these parts of an average path's tolls, at
	// first and later. So links that were slack resist before they overflow.
	firstPrice, leastPrice = 0.5, 0.02
	// riseRate and fallRate are the most of the exponent that a bias takes on in a round.
	riseRate, fallRate = 0.4, 0.25
	// tollMargin is the part of costGap that the margin for new paths may cost.
	tollMargin = 0.3
	// The cost has settled when it is within settledCost of its mean over the last
	// 1/costSpan of these rounds, and rerouting would save under settledExcess of it.
	settledCost, costSpan, settledExcess = 0.007, 3, 0.2
	// A flow that has settled outside the gap, or has taken spareRounds more than the
	// gap did, has its tolls divided by tollDecay each round. After budgets times as
	// many rounds, the run ends all the same.
	spareRounds, tollDecay, budgets = 40, 1.1, 3
)

// shortening is the board's memory of that phase. It is all zero before.
type shortening struct {
	// A link at the target has a capacity·price of e^bias, where the toll is 1/tollUnit.
	target, tollUnit *float64
	// began is the round that met the gap. meanCost follows Σ weight·flow.
	began, meanCost *float64
	// toll and volume, which is Σ capacity·price, are on the scale of the latest lengths.
	toll, volume *float64
	// No flow of congestion U costs less than floorBase - floorSlope·U.
	floorBase, floorSlope *float64
}

const shorteningScalars = 8

func cutShortening(v *[]float64) shortening {
	return shortening{
		target: one(v), tollUnit: one(v), began: one(v), meanCost: one(v),
		toll: one(v), volume: one(v), floorBase: one(v), floorSlope: one(v),
	}
}

// beginShortening publishes the first tolls if it is time to, and reports whether it did.
func (t *update) beginShortening() bool {
	now := network.Sample{Congestion: t.Congestion, LowerBound: t.LowerBound}
	if t.Options.NoShorten || solver.Verdict(t.Options, now) != network.Converged {
		return false
	}
	cost := t.g.Cost(t.Flow)
	if !(cost > 0 && cost < math.MaxFloat64) {
		return false
	}
	alpha := t.alpha()
	weight, volume, _, _ := t.weigh(alpha)
	target := t.LowerBound + targetShare*(t.limit()-t.LowerBound)
	*t.target, *t.tollUnit, *t.began, *t.meanCost = target, cost, float64(t.Round), t.g.Cost(t.flow)
	*t.sharpness, *t.gain = shortenSharpness, leastGain
	for e, inverse := range t.g.Inverse {
		if inverse > 0 {
			atTarget := weight[e] * math.Exp(alpha*max(target-t.flow[e]*inverse, 0))
			t.bias[e] = math.Log(max(atTarget/(volume*tollShare*target), firstPrice*t.pathPrice(e)))
		}
	}
	t.post.crowd, t.excess = t.post.flow, firstExcess*target
	t.publishTolls(1)
	t.Shortening = true
	return true
}

func (t *update) limit() float64 { return solver.Limit(t.Options, t.LowerBound) }

// pathPrice returns the e^bias at which a link at the target costs as much as the
// first tolls of an average path. It is less for a link too wide ever to fill.
func (t *update) pathPrice(e int) float64 {
	return min(t.g.Capacity[e]/t.TotalDemand, 1 / *t.target)
}

// shorten is the board's step once the gap is met. shortest is Σ amount·distance.
func (t *update) shorten(shortest float64) {
	floorAt := func(base, slope float64) float64 { return base - slope*t.Congestion }
	if base, slope := shortest / *t.toll, *t.volume / *t.toll; floorAt(base, slope) > floorAt(*t.floorBase, *t.floorSlope) {
		*t.floorBase, *t.floorSlope = base, slope
	}
	excess := max(*t.paid-shortest, 0)
	t.moveMultipliers(t.step(excess))
	*t.congestion = t.g.Congestion(t.flow)
	cost, kept := t.g.Cost(t.flow), t.g.Cost(t.Flow)
	within := *t.congestion <= t.limit()
	if within && cost < kept {
		t.keep()
		kept = cost
	}
	spent, budget := float64(t.Round)-*t.began, *t.began+spareRounds
	*t.meanCost += (cost - *t.meanCost) * min(costSpan/spent, 0.5)
	waste := excess / max(*t.toll*cost, excess, math.SmallestNonzeroFloat64)
	finishing := spent > budget || spent > 2 && *t.meanCost < cost*(1+settledCost) && waste < settledExcess
	if finishing && !within {
		*t.tollUnit *= tollDecay
	}
	t.publishTolls(waste)
	proven := kept <= floorAt(*t.floorBase, *t.floorSlope)*(1+costGap)
	settled := finishing && kept <= cost*(1+settledCost)
	t.Shortening = !proven && !settled && spent < budgets*budget
}

// moveMultipliers is moveBias for a fixed target.
func (t *update) moveMultipliers(drive float64) {
	for e, inverse := range t.g.Inverse {
		if inverse == 0 {
			continue
		}
		over := drive * shortenSharpness * (t.flow[e]*inverse / *t.target - 1)
		rise, fall := min(riseRate*max(over, 0), 1), fallRate*min(over, 0)
		multiplier := math.Exp(t.bias[e]+rise+fall) + rise*t.pathPrice(e)
		t.bias[e] = math.Log(max(multiplier, leastPrice*t.pathPrice(e)))
	}
}

// publishTolls is publish with tolls. waste is the part of them that rerouting
// could save.
func (t *update) publishTolls(waste float64) {
	g, n, target := t.g, t.notice, *t.target
	alpha := shortenSharpness / target
	price, volume, mean, toll := t.weigh(alpha)
	tolls := toll * g.Cost(t.flow)
	// Dividing by whole puts all that is paid on the scale of a congestion.
	whole, floor := volume+tolls/target, floorShare*costGap*tolls/target
	for e, inverse := range g.Inverse {
		price[e] *= inverse / whole
		// A length that is rounded down only weakens the floor under the cost.
		n.length[e] = truncated(price[e]+(floor/float64(g.Links)*inverse+toll*g.Weight[e])/whole, lengthBits(costGap*costGap))
	}
	*t.toll, *t.volume, *t.paid = toll/whole, (volume+floor)/whole, (volume*mean+tolls)/whole
	*t.soft = max(*t.congestion-target, 0) + max(target-mean, finestGap*target)*volume/whole
	room := max(t.limit()/target-1, finestGap)
	t.publishCrowd(alpha, room, price)
	n.head[atMargin] = tollMargin * costGap * tolls / (volume*mean + tolls)
	n.head[atChance], n.head[atNegligible], n.head[atShortening] = 2*waste, negligibleShare*room*target, 1
	clear(n.probe)
}
