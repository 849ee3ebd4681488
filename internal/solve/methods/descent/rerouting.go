package descent

import (
	"math"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/flows"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// Rerouting is gdr (Algorithm 7), gdr-plus (§10.3.2) or bdr (§10.4). An agent
// always routes its whole demand, and moves some of it from all its paths to those
// that are cheaper than its average. It keeps nothing but its flow, and reads no
// round number. The board keeps μ for all agents.
//
// A cost has the factor 1/c of the derivative in §10.1, and the additive limit is
// that of (10.9). The text leaves a constant in β open; 1/20 makes Lemma 18 hold.
// The run ends when no agent moves.
type Rerouting struct {
	// FreeDecrease drops the limit on decrease, which gives gdr-plus.
	FreeDecrease bool
	// Balanced, with FreeDecrease, chooses bdr.
	Balanced bool
	// Step, if positive, replaces the printed β, and scales the additive limit alike.
	Step float64
}

// Method sets the algorithm up for a network.
func (v Rerouting) Method(c rounds.Common) (rounds.Method, error) {
	return newMethod(c, &rerouting{
		Rerouting: v, sizes: sizesOf(c), balancer: balancerFor(v.Balanced, c.Options.Randomized),
		originalLimit: c.Options.IncreaseLimit == option.OriginalLimit, minCostFlow: c.Options.MinCostFlow,
	}), nil
}

type rerouting struct {
	Rerouting
	sizes
	balancer                   balancer
	originalLimit, minCostFlow bool
}

// speedLimits are the constants of a round.
type speedLimits struct {
	// margin is α, by which a path must beat the agent's average cost.
	margin float64
	// growth is β, and additive is the additive limit per unit of capacity.
	growth, additive float64
	// decrease is the share of its demand that an agent may move.
	decrease float64
}

func (f *rerouting) limits(t parameters) (p speedLimits) {
	if f.paper {
		p.margin = f.epsilon / (40 * f.logM)
		p.growth = p.margin * f.epsilon / (20 * f.logM)
		p.additive = t.scale / f.logM * math.Log1p(p.margin/8) / ((1 + p.growth) * f.k)
		if f.Step > 0 {
			p.growth, p.additive = f.Step, p.additive*f.Step/p.growth
		}
		p.decrease = p.growth / (4 * f.hops)
	} else {
		p.margin = t.accuracy / 8
		p.growth = t.step
		p.additive = p.growth * t.scale / f.k
		p.decrease = p.growth / 2
	}
	if f.FreeDecrease {
		p.decrease = infinity
	}
	return p
}

// mu returns the largest power of two up to ε times the congestion.
func (f *rerouting) mu(congestion float64) float64 {
	_, exponent := math.Frexp(f.epsilon * congestion)
	return math.Ldexp(0.5, exponent)
}

// PrintedLimits returns β, the additive limit per unit of capacity, and β/4L, as
// paper constants set them at a congestion.
func (v Rerouting) PrintedLimits(c rounds.Common, congestion float64) (growth, additive, decrease float64) {
	f := rerouting{Rerouting: v, sizes: sizesOf(c)}
	f.paper = true
	p := f.limits(parameters{scale: f.mu(congestion)})
	return p.growth, p.additive, p.decrease
}

// increase returns Δ⁺, the most that an agent may add to its flow on a link.
func (f *rerouting) increase(p speedLimits, flow, capacity float64) float64 {
	additive := p.additive * capacity
	if f.originalLimit {
		// This is (10.8), in a form that keeps a small β from being rounded away.
		return p.growth*max(flow, additive) + max(0, additive-flow)
	}
	return p.growth*flow + (1+p.growth)*additive
}

func (f *rerouting) adapt(next *rounds.Board, t *parameters, r outcome) {
	congestion := r.g.Congestion(r.after)
	if t.sharpness == 0 {
		t.scale, t.accuracy, t.step = infinity, min(0.5, gapOf(next)), min(0.25, gapOf(next))
	} else if !f.paper {
		retune(t, r)
	}
	if f.paper {
		mu := min(t.scale, f.mu(congestion))
		next.Exhausted = r.busy == 0 && mu == t.scale
		t.scale, t.sharpness = mu, f.logM/mu
		return
	}
	next.Exhausted = t.accuracy <= finestAccuracy
	t.scale, t.sharpness = congestion, 2/(t.accuracy*congestion)
}

// retune lengthens the step while it lowers the potential, and shortens it when
// it overshoots. It sharpens the lengths once their smoothness is what holds the gap.
func retune(t *parameters, r outcome) {
	top := r.g.Congestion(r.before)
	var rise, mean float64
	for e, inverse := range r.g.Inverse {
		before, after := float64(r.before[e]*inverse)-top, float64(r.after[e]*inverse)-top
		rise += math.Exp(min(t.sharpness*after, -lowestExponent)) - math.Exp(t.sharpness*before)
		mean += float64(r.length[e] * r.before[e])
	}
	if rise > 0 {
		overshoot := min(4, max(0, t.sharpness*(r.g.Congestion(r.after)-top)))
		t.step = max(0.8*t.step/(1+overshoot), t.accuracy*t.accuracy/100)
	} else {
		t.step = min(t.step*1.1, 2*t.accuracy, 0.5)
	}
	if r.busy == 0 || mean-r.bound < top-mean {
		t.accuracy *= 0.8
	}
}

func (f *rerouting) open(a *agent) { a.routed = a.Amount }

// A move is one agent's round of rerouting.
type move struct {
	*workspace
	a      *agent
	margin float64
	// cost is that of the agent's flow, and budget what it may still move.
	cost, budget float64
	moved        bool
}

// limit returns the cost that a path may have at most to receive flow.
func (m *move) limit() float64 { return m.cost / m.a.Amount / (1 + m.margin) }

// withdraw takes amount from all the agent's paths in proportion, for new paths
// that cost so much in all.
func (m *move) withdraw(amount, cost float64) {
	kept := max(0, 1-amount/m.a.Amount)
	for e := range m.flow {
		m.flow[e] *= kept
	}
	if m.budget -= amount; m.budget <= rounding*amount {
		m.budget = 0
	}
	m.cost, m.moved = kept*m.cost+cost, true
}

// plan returns an agent's move before anything has moved.
func plan(w *workspace, a *agent, p speedLimits) move {
	m := move{workspace: w, a: a, margin: max(p.margin, rounding), budget: min(p.decrease*a.Amount, infinity)}
	for _, l := range a.flow {
		m.cost += l.flow * w.length[l.link]
	}
	return m
}

// wouldMove reports whether the board at hand shows the agent a path that is cheap enough.
func (f *rerouting) wouldMove(w *workspace, a *agent, t parameters) bool {
	m := plan(w, a, f.limits(t))
	return w.fromSource.Dist[a.To] <= m.limit()
}

func (f *rerouting) act(w *workspace, a *agent, t parameters) bool {
	p := f.limits(t)
	m := plan(w, a, p)
	if w.fromSource.Dist[a.To] > m.limit() {
		return false
	}
	w.take(a)
	for e, capacity := range w.g.Capacity {
		w.room[e] = f.increase(p, w.flow[e], capacity)
	}
	switch most := min(m.budget, a.Amount); {
	case f.balancer != nil:
		m.toSpread(w.balance(f.balancer, a, m.limit(), most))
	case f.minCostFlow:
		m.toSpread(w.cheapestFlow(a, m.limit(), most), 1)
	}
	for m.budget > 0 && w.shortestPath(a, m.limit()) {
		m.toPath()
	}
	w.store(a)
	return m.moved
}

// toPath is one turn of the loop in Part 3 of Algorithm 7.
func (m *move) toPath() {
	amount := min(m.bottleneck(), m.budget, m.a.Amount)
	var length float64
	for _, e := range m.path {
		length += m.length[e]
	}
	m.withdraw(amount, amount*length)
	m.usePath(amount)
}

// toSpread reroutes to w.spread, which has this value, times factor.
func (m *move) toSpread(value, factor float64) {
	if value*factor == 0 {
		return
	}
	var cost float64
	for e, flow := range m.spread {
		cost += flow * m.length[e]
	}
	m.withdraw(factor*value, factor*cost)
	m.useSpread(factor)
}

// cheapestFlow is the second suggestion of §11.2. It finds a minimum-cost flow of
// up to amount within the room, and sets w.spread to those of its paths that are no
// longer than limit. It returns their value.
func (w *workspace) cheapestFlow(a *agent, limit, amount float64) (value float64) {
	if w.flowSolver == nil {
		w.flowSolver = flows.NewSolver(w.g)
		w.scratch = make([]float64, w.g.Links)
	}
	w.nearLinks(a, limit)
	clear(w.scratch)
	for _, e := range w.links {
		w.scratch[e] = w.room[e]
	}
	sent := w.flowSolver.MinCost(a.From, a.To, amount, w.scratch, w.length)
	copy(w.scratch, w.flowSolver.Flow)
	clear(w.spread)
	w.decomposer.Each(a.From, a.To, sent, w.scratch, func(links []int32, flow float64) {
		var length float64
		for _, e := range links {
			length += w.length[e]
		}
		if length <= limit {
			for _, e := range links {
				w.spread[e] += flow
			}
			value += flow
		}
	})
	return value
}
