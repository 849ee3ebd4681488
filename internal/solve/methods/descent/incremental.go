package descent

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// Incremental is dgd (Algorithm 4) or bd (Algorithm 5). In each phase every agent
// adds a quota of its demand, by one blocking flow a round.
//
// The text assumes demands scaled to an optimum of 1. Here each phase divides them
// by the least congestion seen so far, which is never below the optimum. The
// starting flow εc/k raises every length by one factor, so it shows only in the
// agents' capacities. bd scales its balanced flow up, as in §9.3.2, and then
// saturates the paths that are left, as in step 3d.
type Incremental struct {
	// Balanced chooses bd.
	Balanced bool
	// Optimum, if known, is what demands are divided by.
	Optimum float64
	// ShortestFirst saturates paths in order of length even with paper constants,
	// which otherwise take them in link order, as §9.2.1 does.
	ShortestFirst bool
}

// Method sets the algorithm up for a network.
func (v Incremental) Method(c rounds.Common) (rounds.Method, error) {
	f := &incremental{Incremental: v, sizes: sizesOf(c), maxRounds: c.Options.MaxRounds}
	f.balancer = balancerFor(v.Balanced, c.Options.Randomized)
	return newMethod(c, f), nil
}

type incremental struct {
	Incremental
	sizes
	balancer  balancer
	maxRounds int
}

// A stride is the constants of a phase, for demands scaled to an optimum of 1.
type stride struct {
	sharpness float64
	// quota is the share of its demand that an agent routes in the phase.
	quota float64
	// An agent may add growth·(its flow + start·c/k) to a link in a round.
	growth, start float64
	// tolerance is how much longer than the shortest a path may be.
	tolerance float64
}

func (f *incremental) stride(t parameters) stride {
	if f.paper {
		step := f.epsilon * f.epsilon / f.logM
		return stride{sharpness: f.logM / f.epsilon, quota: step, growth: step, start: f.epsilon, tolerance: f.epsilon}
	}
	// The start keeps up with the flow, so that a path that comes late is not held back.
	routed := t.share * t.scale
	start := 10 + routed
	return stride{
		sharpness: 1, quota: 16 * t.accuracy, tolerance: t.accuracy / 4,
		growth: 4 * math.Sqrt(t.accuracy) / (start + routed), start: start,
	}
}

// phaseRounds is T_p of Lemma 8, with 1 for its hidden constant.
func (f *incremental) phaseRounds() float64 {
	return math.Ceil(f.hops * f.logM * f.logM * math.Log(f.k/f.epsilon) / math.Pow(f.epsilon, 4))
}

// The board's memory.
const (
	// phasesDone counts finished phases, and phaseBegan is the round before this one's first.
	phasesDone = iota
	phaseBegan
	memorySize
)

// Phases returns how many phases a board of dgd or bd has finished, after round 1.
func Phases(b *rounds.Board) int { return int(b.Memory[phasesDone]) }

// lastCounted is the round after which idle rounds are no longer counted, so
// that the count stays exact in a float64.
const lastCounted = min(1<<52, math.MaxInt/2)

func (f *incremental) adapt(next *rounds.Board, t *parameters, r outcome) {
	if t.sharpness == 0 {
		next.Memory = make([]float64, memorySize)
		t.share, t.scale, t.accuracy = 0, next.Congestion, 1
	} else if r.busy > 0 {
		return
	} else {
		f.endPhase(next)
	}
	next.Memory[phaseBegan] = float64(next.Round)
	t.scale, t.accuracy = min(t.scale, next.Congestion), min(t.accuracy, gapOf(next), 2/(t.share*t.scale))
	if f.Optimum > 0 {
		t.scale = f.Optimum
	}
	// Tuned runs go on past the scaled demands, until the gap is certified.
	next.Exhausted = f.paper && t.share*t.scale >= 1-rounding || t.accuracy <= finestAccuracy
	s := f.stride(*t)
	t.sharpness = s.sharpness
	t.share += s.quota / t.scale
}

// endPhase counts the phase and, with paper constants, its idle rounds.
func (f *incremental) endPhase(next *rounds.Board) {
	next.Memory[phasesDone]++
	if !f.paper {
		return
	}
	end := int(min(next.Memory[phaseBegan]+f.phaseRounds(), lastCounted))
	if f.maxRounds > 0 {
		end = min(end, f.maxRounds)
	}
	next.Round = max(next.Round, end)
}

func (f *incremental) open(*agent) {}

func (f *incremental) act(w *workspace, a *agent, t parameters) bool {
	goal := t.share * a.Amount
	done := func() bool { return a.routed >= goal*(1-rounding) }
	if done() {
		return false
	}
	if a.routed == 0 {
		a.flow = a.flow[:0]
	}
	s := f.stride(t)
	w.take(a)
	start := s.start / f.k
	for e, capacity := range w.g.Capacity {
		w.room[e] = s.growth * (w.flow[e] + start*capacity)
	}
	limit := (1 + max(s.tolerance, rounding)) * w.fromSource.Dist[a.To]
	if f.balancer != nil {
		if value, factor := w.balance(f.balancer, a, limit, goal-a.routed); factor > 0 {
			w.useSpread(factor)
			a.routed += factor * value
		}
	}
	nextPath := (*workspace).shortestPath
	if f.paper && !f.ShortestFirst && !f.Balanced {
		w.toTarget.Grow(a.To, w.length)
		nextPath = (*workspace).firstPath
	}
	for !done() && nextPath(w, a, limit) {
		flow := min(w.bottleneck(), goal-a.routed)
		w.usePath(flow)
		a.routed += flow
	}
	w.store(a)
	return !done()
}
