package equalize

import "math"

// Why a sweep makes progress.
//
// With mean the utilization weighted by price, the gap under one set of lengths
// has two parts. The excess, mean - bound, is what rerouting can still gain, and
// the softness, congestion - mean, is what only other lengths can.
//
// The excess is exactly the sum, over origins and links, of the flow times the
// extra cost of reaching the link's head that way. The least saving that a sweep
// acts on is a share of the gap divided by the sum of all link flows, so all that
// it skips adds up to no more than that share. Every other link starts a detour,
// whose Newton step lowers the sum of exponentials, or leads into a cycle, which
// is cancelled however little it costs, since it would hide the detour for ever.
// If the softness is the larger part, each pass moves the bias, which raises the
// price of every link above the mean by a factor and by a constant.
//
// Should the gap stay where it is all the same, the least saving halves with every
// sweep. If sweep after sweep uses all its passes, the balance between the known
// detours is what is slow, so sweeps grow longer and end at their average.

// The constants were tuned on the families of testnet.Shaken.
const (
	// floorShare is the part of the gap that the floor under all lengths may cost.
	floorShare = 0.02
	// surveyShare and passShare are the parts of a gap that skipped savings may sum to.
	surveyShare, passShare = 0.2, 0.02
	// A sweep tightens until the softness is aimShare of the surveyed excess or
	// of the requested gap, but at most to settledShare of what it was. It then
	// balances until the excess is settledShare of that aim.
	aimShare, settledShare = 0.3, 0.1
	// Below a relative excess of smallExcess, few detours are unknown, and a sweep
	// aims at settledShare of the excess.
	smallExcess = 0.02
	// usualPasses limits a sweep's passes over the detours. The sharpness doubles
	// whenever at most easyPasses bring the excess below the softness.
	usualPasses, easyPasses = 30, 2
	// A pass moves up to biasRate of the exponent into the bias: half of that when
	// the softness is excessDrag times the excess.
	biasRate, excessDrag = 0.3, 0.3
	// After a sweep that used all its passes, the sharpness doubles if the softness
	// was over tooSoft times the excess, and halves if it was under tooSharp times.
	tooSoft, tooSharp = 4, 0.7
	// A sweep is stale unless the gap has fallen by progressShare.
	progressShare = 0.01
	// A sweep has morePasses for each hard one beyond shortSweeps, up to mostPasses.
	// A sweep that ends early makes up for easyCredit hard ones.
	shortSweeps, morePasses, mostPasses, easyCredit = 20, 10, 600, 3
	// In long sweeps, staleHalving stale ones halve the bias rate, down to leastBiasRate.
	staleHalving, leastBiasRate = 3, 0.01
	// One in averageSpacing of a long sweep's passes counts towards its average.
	averageSpacing = 4
	// revival is the most that a multiplier gains by addition, per unit of rate. In a
	// long sweep that much would swamp the small multipliers of narrow links.
	revival, longRevival = 0.2, 0.02
	// finestGap is about where rounding takes over, so nothing aims lower.
	finestGap = 1e-13
)

func (s *state) noteProgress(gap float64) {
	if s.stale++; s.markedGap == 0 || gap < s.markedGap*(1-progressShare) {
		s.stale, s.markedGap = 0, gap
	}
}

// minSaving returns the saving per unit of flow such that skipping every smaller
// one loses at most so much.
func (s *state) minSaving(loss float64) float64 {
	return math.Ldexp(loss/s.links.carried(), -min(s.stale, 20))
}

// survey finds all shortest paths and collects the detours that matter beside this
// loss of Σ length·flow. It returns Σ amount·distance, unless the solve was cancelled.
func (s *state) survey(floor, loss float64) (cost float64, done bool) {
	s.links.publish(s.length, floor)
	s.metric.Set(s.length)
	minSaving := s.minSaving(surveyShare * loss)
	s.hops, s.oldHops = s.oldHops, s.hops
	s.hops.clear()
	for _, ws := range s.workspaces {
		ws.store, ws.room = s.hops, nil
	}
	s.eachOrigin(func(ws *workspace, i int) {
		if !s.m.Cancelled() {
			ws.survey(&s.origins[i], s.metric, s.links, minSaving)
		}
	})
	return s.shortestCost(), !s.m.Cancelled()
}

// settle balances the known detours and tightens the lengths, towards an absolute
// gap. It stops tightening once the softness is small beside the excess that the
// survey found, since detours that are still unknown then matter more.
func (s *state) settle(excess, gap float64) {
	ls := s.links
	soft, _ := ls.softness()
	aim := max(settledShare*excess, settledShare*soft, aimShare*gap)
	if excess > smallExcess*s.best {
		aim = max(aim, aimShare*excess)
	}
	// effort counts the passes at this sharpness, and lean sums log(softness/excess).
	effort, lean := easyPasses, 0.0
	passes, rate, revive := usualPasses, biasRate, revival
	if s.hardSweeps > shortSweeps && ls.ceiling == nil {
		passes, revive = min(usualPasses+morePasses*(s.hardSweeps-shortSweeps), mostPasses), longRevival
		rate = max(rate/(1+float64(s.stale)/staleHalving), leastBiasRate)
	}
	for pass := range passes {
		if passes > usualPasses && pass%averageSpacing == averageSpacing-1 {
			s.mean.add(s)
		}
		easy := effort <= easyPasses && !s.hard && soft > aim && ls.sharpness < mostSharpness
		if excess < soft && (easy || ls.sharpness < usualSharpness) {
			ls.sharpen()
			effort, s.mean = 0, average{}
		} else if ls.sharpness >= usualSharpness && (soft > aim || s.hard) && soft > 0 {
			ls.moveBias(rate*soft/(soft+excessDrag*excess), revive)
		}
		_, volume := ls.softness()
		excess = ls.leniency * s.pass(s.minSaving(passShare*max(aim, soft)*volume)) / volume
		if soft, _ = ls.softness(); soft <= aim && excess < settledShare*aim || s.m.Cancelled() {
			s.mean = average{}
			s.hard, s.hardSweeps = false, max(s.hardSweeps-easyCredit, 0)
			return
		}
		effort++
		lean += math.Log((soft + settledShare*aim) / (excess + settledShare*aim))
	}
	s.hard, s.hardSweeps = true, min(s.hardSweeps+1, shortSweeps+mostPasses/morePasses)
	if !s.mean.endSweep(s) {
		return
	}
	if lean = math.Exp(lean / float64(passes)); lean > tooSoft && ls.sharpness < mostSharpness {
		ls.sharpen()
	} else if lean < tooSharp && ls.sharpness > usualSharpness {
		ls.soften()
	}
}

const (
	// linkWork is what a pass costs for each link beside its detours, in visits.
	linkWork = 4
	// originsPerCheck spaces a pass's looks at the context.
	originsPerCheck = 16
)

// pass balances every detour once, and returns the cost that they wasted.
func (s *state) pass(minSaving float64) (waste float64) {
	for i := range s.origins {
		if i%originsPerCheck == 0 && s.m.Cancelled() {
			break
		}
		waste += s.links.pass(&s.origins[i], minSaving)
	}
	s.work, s.links.visits = s.work+s.links.visits+linkWork*s.p.Graph.Links, 0
	return waste
}
