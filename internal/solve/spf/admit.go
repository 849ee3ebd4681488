package spf

import (
	"context"
	"math"
	"slices"
)

// An Admission brackets the most traffic that fixed next hops can carry within
// the capacities and the demands, which is a packing LP.
//
// Toll proves both ends. If a demand's traffic pays p on average, then Bound is
// Σ capacity·toll + Σ amount·max(0, 1-p), by duality. Flow is what remains when
// each demand is admitted in full up to p = 1, and linearly less until
// p = 1+Softness, and is then divided Trims times by the highest utilization on
// its paths, without growing past its amount.
type Admission struct {
	Flow, Bound float64
	Toll        []float64
	Softness    float64
}

// Trims is part of the definition of [Admission].
const Trims = 3

const (
	// Admit aims at fineGap, but settles for coarseGap once it has done a
	// twentieth of its work.
	fineGap, coarseGap = 1e-7, 1e-4
	// admissionWork caps the steps and demands that Admit visits, so that the
	// bracket is wider on a huge network, and the time is not.
	admissionWork = 2e8
)

// admitter minimizes the LP's dual, smoothed by softness. Only links that the
// full demands overload can have a toll.
type admitter struct {
	*Table
	overloaded []int
	// scale turns a variable into a toll, and evens out the curvature.
	scale    []float64
	total    float64
	softness float64
	toll     []float64
	admitted [][]float64
	flow     []float64
	atNode   []float64
	// bound is the true dual value at the last point priced.
	bound float64
}

// Admit returns the best bracket that it finds within a fixed amount of work,
// or before ctx ends.
func (tb *Table) Admit(ctx context.Context) Admission {
	a, size := newAdmitter(tb)
	if len(a.overloaded) == 0 {
		return Admission{Flow: a.total, Bound: a.total, Toll: a.toll, Softness: 1}
	}
	x, gradient := make([]float64, len(a.overloaded)), make([]float64, len(a.overloaded))
	best, budget := Admission{Bound: math.Inf(1)}, max(40, int(admissionWork/float64(size)))
	plenty := budget - budget/20
	for a.softness = 1; ; a.softness /= 4 {
		budget -= minimize(ctx, a.price, x, min(400, budget/3+10))
		a.price(x, gradient)
		if flow := a.trim(); a.bound-flow < best.Bound-best.Flow {
			best = Admission{flow, max(a.bound, flow), slices.Clone(a.toll), a.softness}
		}
		gap := best.Bound/best.Flow - 1
		if gap <= fineGap || gap <= coarseGap && budget < plenty || budget <= 0 || a.softness < 1e-5 || ctx.Err() != nil {
			return best
		}
	}
}

func newAdmitter(tb *Table) (a *admitter, size int) {
	g := tb.Graph
	a = &admitter{Table: tb, toll: make([]float64, g.Links), flow: tb.Flows(), atNode: make([]float64, g.Nodes)}
	for _, t := range tb.Targets {
		a.admitted = append(a.admitted, make([]float64, len(t.Sources)))
		size += len(t.Sources) + len(t.Steps) + g.Nodes/4
		for _, source := range t.Sources {
			a.total += source.Amount
		}
	}
	for e, flow := range a.flow {
		if flow > g.Capacity[e] {
			a.overloaded, a.scale = append(a.overloaded, e), append(a.scale, math.Sqrt(a.total/flow))
		}
	}
	return a, size
}

// price returns the smoothed dual at x as a share of the total demand, and its
// gradient.
func (a *admitter) price(x, gradient []float64) float64 {
	g := a.Graph
	var volume, value, surplus float64
	for i, e := range a.overloaded {
		a.toll[e] = x[i] * a.scale[i]
		volume += g.Capacity[e] * a.toll[e]
	}
	for i, t := range a.Targets {
		clear(a.atNode)
		for _, step := range slices.Backward(t.Steps) {
			a.atNode[g.From[step.Link]] += (a.toll[step.Link] + a.atNode[g.To[step.Link]]) / float64(step.Fan)
		}
		for j, source := range t.Sources {
			gain := 1 - a.atNode[source.Node]
			share := min(max(1+gain/a.softness, 0), 1)
			a.admitted[i][j] = share * source.Amount
			value += source.Amount * (share*gain + a.softness*share*(1-share/2))
			surplus += source.Amount * max(gain, 0)
		}
	}
	a.carry()
	for i, e := range a.overloaded {
		gradient[i] = (g.Capacity[e] - a.flow[e]) * a.scale[i] / a.total
	}
	a.bound = volume + surplus
	return (volume + value) / a.total
}

// carry sums the link flows of the admitted traffic.
func (a *admitter) carry() {
	clear(a.flow)
	for i, t := range a.Targets {
		clear(a.atNode)
		for j, source := range t.Sources {
			a.atNode[source.Node] += a.admitted[i][j]
		}
		a.spread(t.Steps, a.atNode, a.flow)
	}
}

// trim fits the admitted traffic into the capacities, and returns its sum.
func (a *admitter) trim() (total float64) {
	g := a.Graph
	for range Trims {
		total = 0
		for i, t := range a.Targets {
			clear(a.atNode)
			for _, step := range slices.Backward(t.Steps) {
				e := step.Link
				a.atNode[g.From[e]] = max(a.atNode[g.From[e]], a.flow[e]*g.Inverse[e], a.atNode[g.To[e]])
			}
			for j, source := range t.Sources {
				if worst := a.atNode[source.Node]; worst > 0 {
					a.admitted[i][j] = min(source.Amount, a.admitted[i][j]/worst)
				}
				total += a.admitted[i][j]
			}
		}
		a.carry()
	}
	return total
}
