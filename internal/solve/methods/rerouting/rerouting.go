// Package rerouting starts with every demand routed, and moves flow to where it
// is cheaper under lengths exp(α·flow/capacity)/capacity (Christofi 2016, §5.1
// and chapter 7).
//
// The methods share one loop. They differ in what they move (a path, or a share
// of a whole commodity), in how they choose it, and in their printed constants.
//
// With paper constants α and the step are fixed by ε, and the method ends by its
// own rule. Where the text leaves a constant open, we take one for which its
// proof goes through. With tuned constants α starts at 4/congestion and doubles
// whenever its softness costs more gap than the routing does, ε follows the gap,
// a line search sets each step, and the first flow is on shortest paths. Either
// way a solve stops on the certified gap, and returns the best flow that it held
// between two rounds.
package rerouting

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
	// sharpness returns the paper's α times the reference congestion.
	sharpness func(*run) float64
	// renewal is the share of the reference congestion below which the paper
	// takes the present congestion as the new reference.
	renewal func(epsilon float64) float64
	// newRerouter may refuse the problem, and may replace the first flow.
	newRerouter func(*run) (rerouter, error)
}

type rerouter interface {
	// certify offers a bound from the present lengths, and returns it.
	certify() float64
	// round reroutes, and reports whether the paper's rule says to go on.
	round() bool
}

// exponential is Σ exp(alpha·(utilization - top))/alpha.
type exponential struct {
	inverse    []float64
	alpha, top float64
}

func (x *exponential) At(e int32, flow float64) (length, slope float64) {
	// The clamp keeps sums and ratios of lengths finite and positive.
	length = math.Exp(min(max(x.alpha*(flow*x.inverse[e]-x.top), -200), 200)) * x.inverse[e]
	return length, length * x.alpha * x.inverse[e]
}

// A run is the state of one solve.
type run struct {
	p      *solver.Problem
	m      *solver.Monitor
	table  *routing.Table
	mover  *routing.Mover
	random *rand.Rand
	tuned  bool
	// links is the papers' m.
	links float64
	exponential

	epsilon float64
	// reference is the congestion by which alpha is set, and at least the optimum.
	reference float64
	// congestion, mean and bound describe the flow at the start of the round.
	congestion, mean, bound float64
}

const (
	firstSharpness   = 4
	largestSharpness = 1e12
	// toleranceShare is the part of the gap that tuned methods leave to the paths
	// or commodities that they call good.
	toleranceShare = 0.1
)

// Solve is a [solver.Sequential].
func (method Method) Solve(p *solver.Problem, m *solver.Monitor) ([][]network.Path, error) {
	r := &run{
		p: p, m: m, table: routing.NewTable(p, m, p.Graph.Inverse), random: rand.New(rand.NewPCG(p.Options.Seed, 0)),
		tuned: p.Options.Constants == option.Tuned, links: routing.UsableLinks(p), epsilon: p.Options.Epsilon,
		exponential: exponential{inverse: p.Graph.Inverse},
	}
	r.mover = routing.NewMover(p.Graph, &r.exponential)
	strategy, err := method.newRerouter(r)
	if err != nil {
		return nil, err
	}
	sharpness := float64(firstSharpness)
	for goOn := true; ; {
		r.congestion = r.table.Sum(r.mover.Flow)
		r.table.Keep(r.congestion)
		if r.tuned {
			r.reference = r.congestion
		} else if r.reference == 0 || r.congestion < method.renewal(r.epsilon)*r.reference {
			r.reference, goOn = r.congestion, true
			sharpness = method.sharpness(r)
		}
		r.sharpen(sharpness)
		r.bound = strategy.certify()
		if !m.Round(r.table.Least) || !goOn {
			return r.table.Kept(), nil
		}
		if r.tuned {
			sharpness = r.tune(sharpness)
		}
		goOn = strategy.round() || r.tuned
	}
}

func (r *run) sharpen(sharpness float64) {
	r.alpha, r.top = sharpness/r.reference, r.congestion
	r.mean = r.mover.Reprice()
}

// tune sets epsilon for the coming round, and returns its sharpness.
func (r *run) tune(sharpness float64) float64 {
	misrouting, softness := r.mean-r.bound, r.congestion-r.mean
	r.epsilon = max(toleranceShare*max(misrouting, softness)/r.congestion, 1e-14)
	if misrouting < softness && sharpness < largestSharpness {
		sharpness *= 2
		r.sharpen(sharpness)
	}
	return sharpness
}

// logSharpness is the α of (5.6) and (5.8). The constant makes condition R2.1
// hold until the congestion has halved.
func logSharpness(r *run) float64 {
	return 2 * (1 + r.epsilon) * math.Log(r.links/r.epsilon) / r.epsilon
}

func onHalving(float64) float64 { return 0.5 }
