package outside_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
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

type step func(method.Commodity, method.Board) (method.Move, error)

func (s step) Step(c method.Commodity, b method.Board) (method.Move, error) { return s(c, b) }

func (s step) method() method.Method {
	return method.Method{Name: "mine", New: func(method.Setup) (method.Stepper, error) { return s, nil }}
}

func builder(m method.Method) func(rounds.Common) (rounds.Method, error) {
	return func(c rounds.Common) (rounds.Method, error) { return outside.New(m, c) }
}

func problem(t *testing.T, in *network.Instance, opts option.Options) *solver.Problem {
	t.Helper()
	p, err := solver.NewProblem(in, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// play returns the result after so many rounds.
func play(t *testing.T, m method.Method, in *network.Instance, opts option.Options) (result *network.Result, err error) {
	p := problem(t, in, opts)
	played, err := builder(m)(rounds.CommonOf(p))
	if err != nil {
		return nil, err
	}
	monitor := solver.NewMonitor(t.Context(), p)
	err = rounds.Catch(func() { result = monitor.Result(rounds.Solve(played, p, monitor)) })
	return result, err
}

// diamond has a demand of 4 from a to d, the allowed paths 0 and 1,2, and links that tempt.
func diamond() *network.Instance {
	return &network.Instance{
		Nodes: []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c", NoTransit: true}, {ID: "d"}},
		Links: []network.Link{
			{From: 0, To: 3, Capacity: 3}, {From: 0, To: 1, Capacity: 1}, {From: 1, To: 3, Capacity: 1},
			{From: 0, To: 2, Capacity: 9}, {From: 2, To: 3, Capacity: 9}, {From: 0, To: 3}, {From: 1, To: 0, Capacity: 1},
		},
		Demands: []network.Demand{{From: 0, To: 3, Amount: 4}},
	}
}

func over(flow float64, links ...int32) []network.Path {
	return []network.Path{{Links: links, Flow: flow}}
}

func TestABadMoveFailsTheRunByName(t *testing.T) {
	good := over(4, 0)
	for want, move := range map[string]method.Move{
		"carry 0 of an amount of 4":  {},
		"carry 3.9999 of":            {Paths: over(3.9999, 0)},
		"carry 8 of":                 {Paths: slices.Concat(good, good)},
		"flow -1 is negative":        {Paths: slices.Concat(over(5, 0), over(-1, 1, 2))},
		"flow NaN":                   {Paths: over(math.NaN(), 0)},
		"there is no link 7":         {Paths: over(4, 7)},
		"there is no link -1":        {Paths: over(4, -1)},
		`does not continue from "a"`: {Paths: over(4, 2)},
		`ends at "b"`:                {Paths: over(4, 1)},
		`crosses "c"`:                {Paths: over(4, 3, 4)},
		"link 5 has no capacity":     {Paths: over(4, 5)},
		`visits "a" twice`:           {Paths: over(4, 1, 6, 0)},
		"1 lengths for 7 links":      {Paths: good, Lengths: []float64{1}},
		"lengths[6] is -1":           {Paths: good, Lengths: []float64{6: -1}},
		"lengths[6] is +Inf":         {Paths: good, Lengths: []float64{6: math.Inf(1)}},
		"memory[0] is NaN":           {Paths: good, Memory: []float64{math.NaN()}},
		"posts 1 sums":               {Paths: good, Sums: []float64{1}},
	} {
		_, err := play(t, step(func(method.Commodity, method.Board) (method.Move, error) { return move, nil }).method(), diamond(), option.Options{MaxRounds: 3})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), `method mine, round 2, demand 0 ("a" to "d"): `) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for want, bad := range map[string]step{
		"gives up": func(method.Commodity, method.Board) (method.Move, error) {
			return method.Move{}, errors.New("gives up")
		},
		"outside_test.go:": func(c method.Commodity, _ method.Board) (method.Move, error) {
			return method.Move{Paths: c.Paths[9:]}, nil
		},
	} {
		if _, err := play(t, bad.method(), diamond(), option.Options{MaxRounds: 3}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNoLengthsProveMoreThanTheOptimum(t *testing.T) {
	optimal := slices.Concat(over(3, 0), over(1, 1, 2))
	for _, c := range []struct {
		lengths []float64
		proves  bool
	}{
		{nil, false},
		{[]float64{1e300, 1e300, 0, 0, 0, 0, 0}, true},
		{[]float64{5e-324, 0, 5e-324, 0, 0, math.MaxFloat64, 0}, true},
		{[]float64{1, 0, 0, 0, 0, 0, 0}, false},
		{[]float64{0, 0, 0, 1, 1, 1, 1}, false},
	} {
		vandal := step(func(_ method.Commodity, b method.Board) (method.Move, error) {
			clear(b.Flow)
			return method.Move{Paths: optimal, Lengths: c.lengths}, nil
		})
		r, err := play(t, vandal.method(), diamond(), option.Options{Gap: 0.3, MaxRounds: 100})
		if err == nil {
			err = network.Verify(diamond(), r)
		}
		if err != nil || r.Congestion != 1 || r.LowerBound > 1+1e-12 || c.proves && r.Status != network.Converged {
			t.Errorf("the lengths %v give %+v, %v", c.lengths, r, err)
		}
	}
}

// census is a method of the fuller form whose agents keep their paths, count their
// rounds, and post their amounts and huge numbers that cancel.
type census struct{ t *testing.T }

func (census) Sums() int { return 2 }

func (census) Announce(b method.Board, sums []float64) ([]float64, error) {
	return append([]float64{float64(len(b.Notice))}, sums...), nil
}

func (c census) Step(me method.Commodity, b method.Board) (method.Move, error) {
	count := append(me.Memory, 0)[0] + 1
	if want := []float64{3, 4, 1e-60}; b.Round > 1 && c.t != nil && (!slices.Equal(b.Notice, want) || count != float64(b.Round)) {
		c.t.Errorf("round %d: the notice is %v, want %v, and the memory %v", b.Round, b.Notice, want, me.Memory)
	}
	return method.Move{Paths: me.Paths, Memory: []float64{count}, Sums: []float64{me.Amount, []float64{1e70, 1e-60, -1e70}[me.Index%3]}}, nil
}

func (c census) method() method.Method {
	m := step(c.Step).method()
	m.NewBoard = func(method.Setup) (method.Announcer, error) { return c, nil }
	return m
}

func TestTheFullerFormGetsExactSumsAndItsMemory(t *testing.T) {
	in := diamond()
	in.Demands = []network.Demand{{To: 3, Amount: 1}, {To: 3, Amount: 2.5}, {To: 3, Amount: 0.5}}
	if r, err := play(t, census{t}.method(), in, option.Options{MaxRounds: 5}); err != nil || r.Rounds != 5 {
		t.Fatal(r, err)
	}
	for seed := range uint64(10) {
		roundstest.Check(t, builder(census{}.method()), problem(t, testnet.Random(seed), option.Options{Stale: 2, Sleep: 0.3, Seed: seed}), 12)
	}
}

func TestAgentsAreAsStaleAndSleepyAsAsked(t *testing.T) {
	const played, stale, sleep = 2000, 3, 0.25
	seen := func(seed uint64) (boards []int) {
		watcher := step(func(c method.Commodity, b method.Board) (method.Move, error) {
			boards = append(boards, b.Round)
			return method.Move{Paths: c.Paths}, nil
		})
		if _, err := play(t, watcher.method(), diamond(), option.Options{MaxRounds: played, Stale: stale, Sleep: sleep, Seed: seed}); err != nil {
			t.Fatal(err)
		}
		return boards
	}
	boards, ages := seen(1), make([]int, stale+1)
	if !reflect.DeepEqual(boards, seen(1)) || reflect.DeepEqual(boards, seen(2)) {
		t.Error("the draws do not follow the seed")
	}
	late := rounds.AsynchronyOf(option.Options{Stale: stale, Sleep: sleep, Seed: 1})
	for round := 1; round < played; round++ {
		if age, awake := late.Draw(round, 0); awake {
			if boards[0] != max(1, round-age) {
				t.Fatalf("after round %d the agent drew the age %d and read board %d", round, age, boards[0])
			}
			boards, ages[age] = boards[1:], ages[age]+1
		}
	}
	const each = played * (1 - sleep) / (stale + 1)
	if len(boards) > 0 || float64(slices.Min(ages)) < 0.85*each || float64(slices.Max(ages)) > 1.15*each {
		t.Errorf("the ages were drawn %v times, want about %v each; and it woke %d times too often", ages, each, len(boards))
	}
}
