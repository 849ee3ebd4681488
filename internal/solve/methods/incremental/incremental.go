// Package incremental builds a concurrent flow from nothing (Christofi 2016,
// §5.2 and chapter 6). A phase routes every demand once more, in steps along
// short paths, and each step lengthens the links that it uses. The sum of the
// phases, scaled down, is the answer. A phase is one round.
//
// The methods share that loop. They differ in how they find a path, how much
// they send in a step, how a length grows, and how they guess the optimum.
//
// Under both sets of constants a solve returns the best flow that it held at the
// end of a phase, or the shortest paths under 1/capacity if those are better, and
// it stops on the certified gap. See [paperSchedule] and [tunedSchedule].
package incremental

import (
	"math"
	"math/rand/v2"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/methods/routing"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A Method is one choice of strategies.
type Method struct {
	// estimate returns an upper bound on the least congestion.
	estimate func(*run) float64
	// exponential lets a length grow by exp(x) where the others have 1+x.
	exponential bool
	// newPhase returns the function that routes every demand once, and reports
	// whether it got to the end.
	newPhase func(*run) (func() bool, error)
}

// A schedule sets the constants of each phase.
type schedule interface {
	// before sets the run's epsilon and scale.
	before(*run)
	// after offers a bound.
	after(*run)
}

// A run is the state of one solve. Amounts are in the unit of the demands.
type run struct {
	p       *solver.Problem
	m       *solver.Monitor
	table   *routing.Table
	lengths *lengths
	random  *rand.Rand
	tuned   bool

	// A step of amount x counts as x·scale against capacities, and lengthens a
	// link by epsilon times the share of its capacity that it so takes.
	epsilon, scale float64
	// flow sums the phases since the last restart, and phases counts them.
	flow   []float64
	phases int
	// steps counts the steps of this phase, and turns the commodities or
	// sources that take turns in it.
	steps, turns int
	// restarts tells a strategy when to drop what it has learnt.
	restarts int
}

func (method Method) newRun(p *solver.Problem, m *solver.Monitor) *run {
	return &run{
		p: p, m: m, table: routing.NewTable(p, m, p.Graph.Inverse), lengths: newLengths(p.Graph, method.exponential),
		random: rand.New(rand.NewPCG(p.Options.Seed, 0)), tuned: p.Options.Constants == option.Tuned,
		flow: make([]float64, p.Graph.Links),
	}
}

// Solve is a [solver.Sequential].
func (method Method) Solve(p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	r := method.newRun(p, m)
	phase, err := method.newPhase(r)
	if err != nil {
		return nil, err
	}
	m.Certify(r.lengths.of)
	r.restart()
	var plan schedule = newTunedSchedule(r)
	if !r.tuned {
		plan = newPaperSchedule(r, method.estimate(r), method.exponential)
	}
	for complete := true; complete; {
		plan.before(r)
		r.steps = 0
		if complete = phase(); complete {
			r.phases++
			r.table.Keep(p.Graph.Congestion(r.flow) / float64(r.phases))
			plan.after(r)
		}
		complete = m.Round(r.table.Least) && complete
	}
	return r.table.Kept(), nil
}

// restart forgets the flow, but not the lengths.
func (r *run) restart() {
	clear(r.flow)
	r.phases = 0
	r.restarts++
	for i := range r.table.Paths {
		r.table.Shrink(i, 0)
	}
}

// load adds amount to link e.
func (r *run) load(e int32, amount float64) {
	r.flow[e] += amount
	r.lengths.grow(e, r.epsilon*amount*r.scale*r.p.Graph.Inverse[e])
}

// endStep reports whether the method may take another step.
func (r *run) endStep() bool {
	r.steps++
	return r.lengths.endStep() && (r.steps%256 != 0 || !r.m.Cancelled())
}

// bottleneck returns the amount that saturates a path.
func (r *run) bottleneck(path []int32) float64 {
	least := math.MaxFloat64
	for _, e := range path {
		if c := r.p.Graph.Capacity[e]; c < least {
			least = c
		}
	}
	return least / r.scale
}

// order returns 0 to n-1, and a function to call before each phase. With tuned
// constants it shuffles them, so that no part of the network is always last.
func (r *run) order(n int) ([]int32, func()) {
	r.turns = n
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	return order, func() {
		if r.tuned {
			r.random.Shuffle(n, func(i, j int) { order[i], order[j] = order[j], order[i] })
		}
	}
}
