package queues

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

var solvers = map[string]solver.Sequential{"squares": AwerbuchLeighton, "exponential": Exponential, "second-order": SecondOrder}

func problem(t *testing.T, in *network.Instance, opts option.Options) *solver.Problem {
	t.Helper()
	p, err := solver.NewProblem(in, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// run returns a result that it has verified.
func run(t *testing.T, name string, in *network.Instance, opts option.Options) *network.Result {
	t.Helper()
	p := problem(t, in, opts)
	m := solver.NewMonitor(context.Background(), p)
	routes, err := solvers[name](p, m)
	if err != nil {
		t.Fatal(err)
	}
	r := m.Result(routes)
	if err := network.Verify(in, r); err != nil {
		t.Fatalf("%s on %s: %v", name, in.Name, err)
	}
	return r
}

func TestTunedConstantsCertifyRandomNetworksInAnyUnit(t *testing.T) {
	for seed := range uint64(60) {
		in := testnet.Random(seed)
		optimum := testnet.Optimum(t, in)
		units := [][2]float64{{1, 1}, {1e20, 1e-20}, {1e-20, 1e20}}[seed%3]
		in, optimum = testnet.Scaled(in, units[0], units[1]), optimum*units[1]/units[0]
		for name := range solvers {
			r := run(t, name, in, option.Options{Gap: 0.05, MaxRounds: 100000})
			if r.Status != network.Converged || r.LowerBound > optimum*(1+1e-6) || r.Congestion < optimum*(1-1e-6) {
				t.Errorf("%s, seed %d: %s between %v and %v, optimum %v", name, seed, r.Status, r.LowerBound, r.Congestion, optimum)
			}
		}
	}
}

func TestPaperConstantsEndWithinThreeEpsilon(t *testing.T) {
	for seed := range uint64(40) {
		for name := range solvers {
			r := run(t, name, testnet.Random(seed), option.Options{Gap: 1e-9, MaxRounds: 1000000, Constants: option.Paper, Epsilon: 0.1})
			if r.Status == network.RoundLimit || r.Gap > 0.3+1e-9 {
				t.Errorf("%s, seed %d: %s at a gap of %v", name, seed, r.Status, r.Gap)
			}
		}
	}
}

func TestEveryStopGivesARealFlow(t *testing.T) {
	for name := range solvers {
		for _, epsilon := range []float64{0.9, 1e-3, 1e-300} {
			for _, limit := range []int{1, 2, 200} {
				r := run(t, name, testnet.Example(t), option.Options{Gap: 1e-9, MaxRounds: limit, Constants: option.Paper, Epsilon: epsilon})
				if r.Rounds > limit || !(r.LowerBound > 0) {
					t.Errorf("%s at ε = %v: bound %v after %d of %d rounds", name, epsilon, r.LowerBound, r.Rounds, limit)
				}
			}
		}
	}
}

func TestMomentumSavesRounds(t *testing.T) {
	opts := option.Options{Gap: 0.1, MaxRounds: 100000}
	first, second := run(t, "squares", testnet.Example(t), opts), run(t, "second-order", testnet.Example(t), opts)
	if second.Rounds*3 > first.Rounds {
		t.Errorf("%d rounds with momentum, and %d without", second.Rounds, first.Rounds)
	}
}

// Each link's flows must meet the optimality conditions of the printed objective:
// all that is sent has the same marginal gain, and only a full link has a positive one.
func TestLinksMinimizeThePrintedPotential(t *testing.T) {
	p := problem(t, testnet.Example(t), option.Options{Constants: option.Paper, Epsilon: 0.1})
	divisor := p.Bound(p.Graph.Inverse) / 4
	exp := newExponentials(p)
	for name, c := range map[string]struct {
		potential
		gain func(tail, head, before, sent, demand float64) float64
	}{
		"squares": {newSquares(p, 1), func(tail, head, _, sent, d float64) float64 { return (tail - head - 2*sent) / (2 * d * d) }},
		"second-order": {newSquares(p, 1.95), func(tail, head, before, sent, d float64) float64 {
			return (1.95*(tail-head) + 2*0.95*before - 2*sent) / (2 * d * d)
		}},
		"exponential": {exp, func(tail, head, _, sent, d float64) float64 {
			alpha := 0.1 / (8 * float64(p.Graph.Nodes-1) * d / divisor)
			return alpha * (math.Exp(alpha*(tail-sent)) - math.Exp(alpha*(head+sent)))
		}},
	} {
		s, full := newSimulation(p, c.potential), 0
		s.narrow = 0
		for range 60 {
			s.round(divisor)
		}
		for e, capacity := range p.Graph.Capacity {
			before := append([]float64(nil), s.sent[e]...)
			s.push(e, divisor)
			var sum float64
			for i, sent := range s.sent[e] {
				gain := func(sent float64) float64 {
					return c.gain(s.height[p.Graph.From[e]][i], s.height[p.Graph.To[e]][i], before[i], sent, p.Commodities[i].Amount)
				}
				if excess, slack := gain(sent)-s.price[e], 1e-6*math.Abs(gain(0)); excess > slack || sent > 0 && excess < -slack {
					t.Fatalf("%s, link %d, commodity %d: gain %v at price %v", name, e, i, gain(sent), s.price[e])
				}
				sum += sent
			}
			if s.price[e] > 0 {
				full++
			}
			if sum > capacity*(1+2*priceTolerance) || s.price[e] > 0 && sum < capacity*(1-2*priceTolerance) {
				t.Fatalf("%s, link %d: sent %v of %v at price %v", name, e, sum, capacity, s.price[e])
			}
		}
		if full == 0 {
			t.Errorf("%s: no link was full", name)
		}
	}
}

func TestTooManyQueuesAreRefused(t *testing.T) {
	torus, _ := generate.Torus(20, 20)
	in, _ := torus.Uniform()
	p := problem(t, in, option.Options{})
	if _, err := SecondOrder(p, solver.NewMonitor(context.Background(), p)); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}
