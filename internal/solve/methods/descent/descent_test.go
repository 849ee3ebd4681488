package descent

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/rounds/roundstest"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

type builder func(rounds.Common) (rounds.Method, error)

type variant struct {
	name  string
	build builder
	opts  option.Options
}

var (
	dgd     builder = Incremental{}.Method
	bd      builder = Incremental{Balanced: true}.Method
	gdr     builder = Rerouting{}.Method
	gdrPlus builder = Rerouting{FreeDecrease: true}.Method
	bdr     builder = Rerouting{FreeDecrease: true, Balanced: true}.Method

	incrementalVariants = []variant{
		{"dgd", dgd, option.Options{}},
		{"bd", bd, option.Options{}},
		{"bd randomized", bd, option.Options{Randomized: true}},
	}
	reroutingVariants = []variant{
		{"gdr", gdr, option.Options{}},
		{"gdr original", gdr, option.Options{IncreaseLimit: option.OriginalLimit}},
		{"gdr min-cost", gdr, option.Options{MinCostFlow: true}},
		{"gdr-plus", gdrPlus, option.Options{}},
		{"gdr-plus min-cost", gdrPlus, option.Options{MinCostFlow: true}},
		{"bdr", bdr, option.Options{}},
		{"bdr original", bdr, option.Options{IncreaseLimit: option.OriginalLimit}},
		{"bdr randomized", bdr, option.Options{Randomized: true}},
	}
	variants = slices.Concat(incrementalVariants, reroutingVariants)
)

func (v variant) paper(epsilon float64) variant {
	v.opts.Constants, v.opts.Epsilon = option.Paper, epsilon
	return v
}

func (v variant) setUp(t testing.TB, in *network.Instance) (*method, *solver.Problem) {
	t.Helper()
	p, err := solver.NewProblem(in, v.opts)
	if err != nil {
		t.Fatal(err)
	}
	m, err := v.build(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	return m.(*method), p
}

// solve returns a result that it has verified.
func (v variant) solve(t testing.TB, in *network.Instance, gap float64, maxRounds int) *network.Result {
	t.Helper()
	v.opts.Gap, v.opts.MaxRounds = gap, maxRounds
	m, p := v.setUp(t, in)
	monitor := solver.NewMonitor(context.Background(), p)
	r := monitor.Result(rounds.Solve(m, p, monitor))
	if err := network.Verify(in, r); err != nil {
		t.Fatalf("%s on %s: %v", v.name, in.Name, err)
	}
	return r
}

func TestTunedConstantsCertifyRandomNetworksInAnyUnit(t *testing.T) {
	for seed := range uint64(40) {
		in := testnet.Random(seed)
		optimum := testnet.Optimum(t, in)
		units := [][2]float64{{1, 1}, {1e20, 1e-20}, {1e-20, 1e20}}[seed%3]
		in, optimum = testnet.Scaled(in, units[0], units[1]), optimum*units[1]/units[0]
		for _, v := range variants {
			r := v.solve(t, in, 0.05, 20000)
			if r.Status != network.Converged || r.LowerBound > optimum*(1+1e-6) || r.Congestion < optimum*(1-1e-6) {
				t.Errorf("%s, seed %d: %s between %v and %v, optimum %v", v.name, seed, r.Status, r.LowerBound, r.Congestion, optimum)
			}
		}
	}
}

func TestShardsAndCheckpointsChangeNothing(t *testing.T) {
	for _, tuned := range variants {
		for _, v := range []variant{tuned, tuned.paper(0.4)} {
			for seed := range uint64(8) {
				_, p := v.setUp(t, testnet.Random(seed))
				roundstest.Check(t, v.build, p, 15)
			}
			_, p := v.setUp(t, testnet.Example(t))
			roundstest.Check(t, v.build, p, 12)
		}
	}
}

func TestRoundingNeverGetsACheckpointRefused(t *testing.T) {
	for _, tuned := range variants {
		for _, v := range []variant{tuned, tuned.paper(0.4), tuned.paper(1e-9), tuned.paper(1e-300)} {
			for _, units := range [][2]float64{{1, 1}, {1e25, 1e-25}, {1e-25, 1e25}} {
				m, p := v.setUp(t, testnet.Scaled(testnet.Random(2), units[0], units[1]))
				agents, board := m.Agents(p.Commodities, nil), m.First(nil)
				for round := range 300 {
					if err := m.Agents(p.Commodities, nil).Restore(agents.Checkpoint()); err != nil {
						t.Fatalf("%s at ε = %v, units %v, round %d: %v", v.name, v.opts.Epsilon, units, round, err)
					}
					sum := make([]int64, m.Width())
					agents.Step(board.Notice, sum)
					board = m.Next(board, sum)
				}
			}
		}
	}
}

func TestDamagedCheckpointsAreRefused(t *testing.T) {
	m, p := variants[0].setUp(t, testnet.Random(1))
	agents := m.Agents(p.Commodities, nil)
	agents.Step(m.First(nil).Notice, make([]int64, m.Width()))
	saved := agents.Checkpoint()
	wrongLink := slices.Clone(saved)
	wrongLink[1+agentBytes+3] = 0xff
	first := &agents.(*shard).agents[0]
	first.flow[0].flow *= 2
	damaged := [][]byte{wrongLink, append(slices.Clone(saved), 0), agents.Checkpoint()}
	for n := range saved {
		damaged = append(damaged, saved[:n])
	}
	for _, b := range damaged {
		if m.Agents(p.Commodities, nil).Restore(b) == nil {
			t.Errorf("accepted %x in place of %x", b, saved)
		}
	}
}

// FuzzRestore checks that agents which accept a checkpoint can go on from it.
func FuzzRestore(f *testing.F) {
	var methods []*method
	var notices [][]float64
	var commodities []solver.Commodity
	for i, v := range variants {
		m, p := v.setUp(f, testnet.Random(1))
		agents, board := m.Agents(p.Commodities, nil), m.First(nil)
		for range 3 {
			sum := make([]int64, m.Width())
			agents.Step(board.Notice, sum)
			board = m.Next(board, sum)
		}
		methods, notices, commodities = append(methods, m), append(notices, board.Notice), p.Commodities
		f.Add(uint(i), agents.Checkpoint())
	}
	f.Fuzz(func(t *testing.T, choice uint, saved []byte) {
		choice %= uint(len(methods))
		restored := methods[choice].Agents(commodities, nil)
		beforeRound1 := func(a agent) bool { return len(a.flow) == 0 }
		if restored.Restore(saved) != nil || slices.ContainsFunc(restored.(*shard).agents, beforeRound1) {
			return
		}
		restored.Step(notices[choice], make([]int64, methods[choice].Width()))
		for i, paths := range restored.Routes(notices[choice]) {
			if len(paths) == 0 {
				t.Errorf("commodity %d has no path", i)
			}
		}
	})
}

func TestNothingOverflowsAtSmallEpsilon(t *testing.T) {
	for _, v := range variants {
		for _, epsilon := range []float64{1e-3, 1e-9, 1e-300} {
			for _, in := range []*network.Instance{testnet.Example(t), testnet.Scaled(testnet.Random(2), 1e25, 1e-25)} {
				if r := v.paper(epsilon).solve(t, in, 1e-9, 12); !(r.LowerBound > 0) || math.IsInf(r.Congestion, 0) || r.Rounds > 12 {
					t.Errorf("%s at ε = %v: %d rounds, between %v and %v", v.name, epsilon, r.Rounds, r.LowerBound, r.Congestion)
				}
			}
		}
	}
}

func TestTheSeedFixesRandomizedBalancing(t *testing.T) {
	for _, v := range variants {
		if !v.opts.Randomized {
			continue
		}
		run := func(seed uint64) []network.LinkFlow {
			v.opts.Seed = seed
			return v.solve(t, testnet.Example(t), 1e-9, 10).Links
		}
		if !reflect.DeepEqual(run(1), run(1)) || reflect.DeepEqual(run(1), run(2)) {
			t.Errorf("%s: the flows do not follow the seed", v.name)
		}
	}
}

func TestReroutingGoesOnFromAGivenFlow(t *testing.T) {
	in := testnet.Example(t)
	for _, v := range reroutingVariants {
		cold := v.solve(t, in, 0.03, 20000)
		v.opts.Start = cold
		if warm := v.solve(t, in, 0.03, 20000); warm.Rounds != 1 || warm.Status != network.Converged {
			t.Errorf("%s: %s after %d rounds from its own answer", v.name, warm.Status, warm.Rounds)
		}
		cold.Demands[0].Paths, cold.Demands[3].Paths = nil, nil
		if warm := v.solve(t, in, 0.03, 20000); warm.Status != network.Converged {
			t.Errorf("%s: %s from a flow that lacks two demands", v.name, warm.Status)
		}
		_, p := v.setUp(t, in)
		roundstest.Check(t, v.build, p, 4)
	}
}

func TestReroutingReadsNoRoundNumber(t *testing.T) {
	for _, v := range reroutingVariants {
		m, p := v.setUp(t, testnet.Example(t))
		a, b := rounds.NewLocal(m, p, 1), rounds.NewLocal(m, p, 1)
		for step := range 10 {
			b.Board.Round = 1000 - 7*step
			a.Step()
			if b.Step(); !slices.Equal(a.Board.Notice, b.Board.Notice) || len(b.Board.Memory) > 0 {
				t.Fatalf("%s depends on the round number or keeps a memory", v.name)
			}
		}
	}
}

func TestAgentsDecideWithoutTheProbe(t *testing.T) {
	for _, v := range variants {
		m, p := v.setUp(t, testnet.Example(t))
		a, b := rounds.NewLocal(m, p, 1), rounds.NewLocal(m, p, 1)
		for range 6 {
			b.Board = &rounds.Board{Notice: slices.Clone(a.Board.Notice), Memory: a.Board.Memory}
			_, _, probe := m.read(b.Board.Notice)
			clear(probe)
			a.Step()
			if b.Step(); !slices.Equal(a.Board.Flow, b.Board.Flow) {
				t.Fatalf("%s: the agents' flows depend on the probe", v.name)
			}
		}
	}
}
