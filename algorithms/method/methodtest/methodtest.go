// Package methodtest is the conformance test for a [method.Method].
package methodtest

import (
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/methods/outside"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/rounds/roundstest"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

const (
	networks = 24
	// comparedRounds are played in both groupings, and maxRounds to reach the gap.
	comparedRounds, maxRounds = 12, 20_000
)

// Check fails the test unless a method is fit for a cluster, and certifies the gap
// within 20,000 rounds. With a gap of 0 it need not converge. The method need not be
// registered.
//
// It plays the method on small networks with parallel links, loops, links without
// capacity, nodes without transit and extreme units, and on any instances given. Every
// move must be valid, and the first rounds must have the same bits whether agents
// step together, or apart and from checkpoints.
func Check(t testing.TB, m method.Method, gap float64, instances ...*network.Instance) {
	t.Helper()
	if m.New == nil {
		t.Fatalf("the method %s has no function New", m.Name)
	}
	for seed := range uint64(networks) {
		units := [][2]float64{{1, 1}, {1e9, 1e9}, {1e-6, 1e3}}[seed%3]
		check(t, m, gap, testnet.Scaled(testnet.Random(seed), units[0], units[1]))
	}
	for _, in := range instances {
		check(t, m, gap, in)
	}
}

func check(t testing.TB, m method.Method, gap float64, in *network.Instance) {
	t.Helper()
	p, err := solver.NewProblem(in, option.Options{Algorithm: m.Name, Gap: gap, MaxRounds: maxRounds})
	if err != nil {
		t.Fatalf("%s: %v", in.Name, err)
	}
	if len(p.Commodities) == 0 {
		return
	}
	build := func(c rounds.Common) (rounds.Method, error) { return outside.New(m, c) }
	err = rounds.Catch(func() {
		if roundstest.Check(t, build, p, comparedRounds); gap > 0 {
			converge(t, build, p)
		}
	})
	if err != nil {
		t.Fatalf("%s: %v", in.Name, err)
	}
}

func converge(t testing.TB, build func(rounds.Common) (rounds.Method, error), p *solver.Problem) {
	t.Helper()
	played, err := build(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	monitor := solver.NewMonitor(t.Context(), p)
	r := monitor.Result(rounds.Solve(played, p, monitor))
	if err := network.Verify(p.Instance, r); err != nil {
		t.Fatalf("%s: %v", p.Instance.Name, err)
	}
	if r.Status != network.Converged {
		t.Fatalf("%s: the gap is still %.3g after %d rounds", p.Instance.Name, r.Gap, r.Rounds)
	}
}
