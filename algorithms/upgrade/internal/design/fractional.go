package design

import (
	"context"
	"math"
	"slices"
)

// These were tuned on six Topology Zoo networks, and the rounds depend little on them.
const (
	// proveEvery rounds the bound is computed, and the penalty adapted by penaltyStep.
	proveEvery, penaltyStep = 5, 1.5
	// The penalty starts at 1, and stays within these.
	leastPenalty, mostPenalty = 1e-4, 1e6
)

// stallRounds is how many rounds in a row may fail to close a hundredth of the gap.
const stallRounds = 1000

// One pass over the flows does for a round if there are many. With few, the multipliers
// can outrun them and circle for ever. So the passes double whenever slowRounds go by
// without such a gain, up to mostPasses, or until a round visits flowsPerRound flows.
const slowRounds, mostPasses, flowsPerRound = 40, 64, 8192

// A lagrangian is the augmented Lagrangian of the constraints load ≤ capacity +
// added. A round improves each scenario's flows with the purchases fixed, then
// chooses the purchases with the flows fixed, and updates the multipliers. The
// flows of every round are a solution, and its multipliers a bound.
type lagrangian struct {
	*solver
	added []float64
	// penalties has the penalty parameter of each item, which is penalty times the
	// price over the mean of the items' highest loads.
	penalties []float64
	penalty   float64
	// step is the logarithm of the factor by which the penalty last changed.
	step   float64
	passes int
}

// solveFractional lowers the cost of any amounts until it is proven within gap.
func (s *solver) solveFractional(ctx context.Context, gap float64) {
	l := &lagrangian{solver: s, added: make([]float64, len(s.Items)), penalties: make([]float64, len(s.Items)), penalty: 1, passes: 1, step: math.Log(penaltyStep)}
	l.setPenalties()
	lastGain, lastGap := 0, s.best.Cost
	for round := 1; !s.best.Within(gap) && !s.stopped(ctx) && round-lastGain <= stallRounds; round++ {
		s.each(ctx, l.route)
		l.buy()
		s.best.Rounds++
		s.keepFlows()
		if round%proveEvery != 0 && !s.stopped(ctx) {
			continue
		}
		l.balance(l.prove(ctx))
		s.report()
		if open := s.best.Cost - s.best.Bound; open < 0.99*lastGap {
			lastGain, lastGap = round, open
		} else if (round-lastGain)%slowRounds == 0 {
			l.passes = min(2*l.passes, mostPasses, max(1, flowsPerRound/(len(s.Targets)*len(s.routings))))
		}
	}
}

func (l *lagrangian) setPenalties() {
	peak := make([]float64, len(l.Items))
	var mean float64
	for i, item := range l.Items {
		for _, e := range item.Links {
			for _, r := range l.routings {
				peak[i] = max(peak[i], r.load[e])
			}
		}
		mean += peak[i] / float64(len(peak))
	}
	for i, item := range l.Items {
		l.penalties[i] = l.penalty * l.price[item.Links[0]] / mean
	}
}

func (l *lagrangian) route(w *workspace, r *routing) {
	for e, i := range l.itemOf {
		if w.penalties[e] = 0; i >= 0 {
			w.penalties[e] = l.penalties[i]
			w.level[e] = l.Capacity[e] + l.added[i] - r.length[e]/l.penalties[i]
		}
	}
	for range l.passes {
		if !w.improve(r) {
			return
		}
	}
}

// buy adds to each item just so much that its new multipliers sum to no more
// than its price.
func (l *lagrangian) buy() {
	var excess []float64
	for i, item := range l.Items {
		over := func(r *routing, e int32) float64 { return r.load[e] - l.Capacity[e] + r.length[e]/l.penalties[i] }
		excess = excess[:0]
		for _, r := range l.routings {
			for _, e := range item.Links {
				if x := over(r, e); x > 0 {
					excess = append(excess, x)
				}
			}
		}
		l.added[i] = threshold(excess, item.Price/l.penalties[i])
		for _, r := range l.routings {
			for _, e := range item.Links {
				r.length[e] = l.penalties[i] * max(0, over(r, e)-l.added[i])
			}
		}
	}
}

// threshold returns the least t ≥ 0 with Σ (value - t)₊ ≤ budget, by Michelot's
// projection onto a simplex. It overwrites the values.
func threshold(values []float64, budget float64) (t float64) {
	for len(values) > 0 {
		sum, count := 0.0, len(values)
		for _, x := range values {
			sum += x
		}
		t = max(t, (sum-budget)/float64(count))
		if values = slices.DeleteFunc(values, func(x float64) bool { return x <= t }); len(values) == count {
			break
		}
	}
	return t
}

// prove returns the bound that the multipliers give, and keeps it if it is the best.
func (l *lagrangian) prove(ctx context.Context) float64 {
	proof := make([]Inequality, len(l.routings))
	l.each(ctx, func(w *workspace, r *routing) { proof[r.index] = w.inequality(r, r.length) })
	return l.keepProof(slices.DeleteFunc(proof, func(q Inequality) bool { return q.Need <= 0 }))
}

// balance adapts the penalty. The gap has two parts: flows that are not on
// shortest paths, which a lower penalty helps, and loads that do not match the
// purchases, which a higher one does.
func (l *lagrangian) balance(bound float64) {
	var charged float64
	for _, r := range l.routings {
		for e, length := range r.length {
			if length > 0 {
				charged += length * (r.load[e] - l.Capacity[e])
			}
		}
	}
	cost := l.cost(l.needed())
	detours, mismatch := charged-bound, cost-charged
	var direction float64
	switch {
	case mismatch > 2*detours:
		direction = 1
	case detours > 2*mismatch:
		direction = -1
	default:
		return
	}
	// A penalty that swings to and fro can keep the method from converging, so
	// each reversal shortens the step.
	if direction*l.step < 0 {
		l.step *= -0.85
	}
	l.penalty = min(max(l.penalty*math.Exp(l.step), leastPenalty), mostPenalty)
	l.setPenalties()
}
