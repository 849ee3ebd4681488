package shift

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/rounds/roundstest"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

func problem(t testing.TB, in *network.Instance, opts option.Options) *solver.Problem {
	t.Helper()
	p, err := solver.NewProblem(in, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestBitsDependOnNeitherShardsNorCheckpoints(t *testing.T) {
	for seed := range uint64(60) {
		roundstest.Check(t, New, problem(t, testnet.Random(seed), option.Options{}), 25)
	}
	roundstest.Check(t, New, problem(t, testnet.Example(t), option.Options{}), 60)
	// Ties everywhere, many agents per source, and tries that get compacted.
	torus, err := generate.Torus(4, 5)
	if err != nil {
		t.Fatal(err)
	}
	in, err := torus.Gravity(1)
	if err != nil {
		t.Fatal(err)
	}
	roundstest.Check(t, New, problem(t, in, option.Options{}), 40)
	upsilon, start, err := generate.Upsilon(6)
	if err != nil {
		t.Fatal(err)
	}
	roundstest.Check(t, New, problem(t, upsilon, option.Options{Start: start}), 40)
}

func TestBitsHoldWhereAgentsRoundAndAreSampled(t *testing.T) {
	in := fan(3)
	in.Demands = slices.Repeat([]network.Demand{{From: 0, To: 1, Amount: 1}}, 2000)
	roundstest.Check(t, New, problem(t, in, option.Options{}), 12)
	in.Demands = slices.Repeat(in.Demands, 20)
	r := solve(t, in, 50)
	var paths int
	for _, demand := range r.Demands {
		paths += len(demand.Paths)
	}
	if r.Status != network.Converged || paths > 3*len(in.Demands)/2 {
		t.Errorf("%s with %d paths for %d small demands", r.Status, paths, len(in.Demands))
	}
}

// fan joins nodes 0 and 1 by so many ways of two links, with capacities 1 to 3.
func fan(ways int) *network.Instance {
	in := &network.Instance{Nodes: []network.Node{{ID: "s"}, {ID: "t"}}}
	for i := range ways {
		v, capacity := len(in.Nodes), float64(1+i%3)
		in.Nodes = append(in.Nodes, network.Node{ID: strconv.Itoa(i)})
		in.Links = append(in.Links, network.Link{From: 0, To: v, Capacity: 100}, network.Link{From: v, To: 1, Capacity: capacity})
	}
	return in
}

func solve(t *testing.T, in *network.Instance, maxRounds int) *network.Result {
	t.Helper()
	p := problem(t, in, option.Options{MaxRounds: maxRounds})
	method, err := New(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	m := solver.NewMonitor(t.Context(), p)
	r := m.Result(rounds.Solve(method, p, m))
	if err := network.Verify(in, r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestOneDemandTakesUpManyPathsARound(t *testing.T) {
	const ways = 300
	in := fan(ways)
	in.Demands = []network.Demand{{From: 0, To: 1, Amount: 1}}
	if r := solve(t, in, ways-1); r.Status != network.Converged {
		t.Errorf("the gap is %g after %d rounds", r.Gap, r.Rounds)
	}
}

// midRun returns a run of the example after a few rounds, and its one shard's agents.
func midRun(t testing.TB) (rounds.Method, *solver.Problem, rounds.Agents, *rounds.Board) {
	p := problem(t, testnet.Example(t), option.Options{})
	method, err := New(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	agents, board := method.Agents(p.Commodities, nil), method.First(nil)
	for range 5 {
		sum := make([]int64, method.Width())
		agents.Step(board.Notice, sum)
		board = method.Next(board, sum)
	}
	return method, p, agents, board
}

func TestRestoreRefusesATruncatedOrForeignCheckpoint(t *testing.T) {
	method, p, agents, _ := midRun(t)
	saved := agents.Checkpoint()
	for size := range len(saved) {
		if method.Agents(p.Commodities, nil).Restore(saved[:size]) == nil {
			t.Fatalf("%d of %d bytes were accepted", size, len(saved))
		}
	}
	if method.Agents(p.Commodities[1:], nil).Restore(saved) == nil {
		t.Error("the checkpoint of other commodities was accepted")
	}
}

func TestRestoreRefusesFlowsThatMissTheDemand(t *testing.T) {
	for _, factor := range []float64{0, 0.999, 2, math.Inf(1)} {
		method, p, agents, _ := midRun(t)
		shares := agents.(*shard).groups[0].shares
		for i := range shares {
			shares[i].flow, shares[i].move = factor*max(shares[i].flow, 1e-300), 0
		}
		if method.Agents(p.Commodities, nil).Restore(agents.Checkpoint()) == nil {
			t.Errorf("%g times the flow was accepted", factor)
		}
	}
}

// FuzzRestore checks that agents which accept a checkpoint can go on from it.
func FuzzRestore(f *testing.F) {
	method, p, agents, board := midRun(f)
	f.Add(agents.Checkpoint())
	f.Fuzz(func(t *testing.T, saved []byte) {
		restored := method.Agents(p.Commodities, nil)
		if restored.Restore(saved) != nil {
			return
		}
		restored.Step(board.Notice, make([]int64, method.Width()))
		if got := len(restored.Routes(board.Notice)); got != len(p.Commodities) {
			t.Errorf("routes for %d of %d commodities", got, len(p.Commodities))
		}
	})
}

func TestBitsHoldWhereAgentsSearchFromBothEndsAndFlowsAreBlended(t *testing.T) {
	expander, err := generate.RandomRegular(120, 8, 1)
	if err != nil {
		t.Fatal(err)
	}
	in, err := expander.Permutations(2, 1)
	if err != nil {
		t.Fatal(err)
	}
	p := problem(t, in, option.Options{})
	method, err := New(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	run := rounds.NewLocal(method, p, 1)
	if run.Step(); run.Board.Notice[atPairwise] == 0 {
		t.Fatal("the agents share trees")
	}
	blends := 0
	for range 40 {
		if run.Step(); run.Board.Notice[atBlend] > 0 && run.Board.Notice[atBlend] < 1 {
			blends++
		}
	}
	if blends == 0 {
		t.Fatal("no flows are blended")
	}
	roundstest.Check(t, New, p, 41)
}

// scaleFree returns a network on which nearly all links end up tight.
func scaleFree(t *testing.T, nodes int) *network.Instance {
	t.Helper()
	topology, err := generate.ScaleFree(nodes, 2, 1)
	if err != nil {
		t.Fatal(err)
	}
	in, err := topology.Uniform()
	if err != nil {
		t.Fatal(err)
	}
	degree := make([]float64, nodes)
	for _, link := range in.Links {
		degree[link.From]++
	}
	for i, d := range in.Demands {
		in.Demands[i].Amount = degree[d.From] * degree[d.To]
	}
	return in
}

func TestBitsHoldWhereSavedSharesFadeAndArePruned(t *testing.T) {
	const steps = 35
	p := problem(t, scaleFree(t, 36), option.Options{Gap: 0.003, NoShorten: true})
	method, err := New(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	var fades, prunes bool
	for run := rounds.NewLocal(method, p, 1); run.Board.Round < steps; run.Step() {
		fades = fades || run.Board.Notice[atNextFade] < 1
		prunes = prunes || run.Board.Notice[atPrune] == pruneAccepted
	}
	if !fades || !prunes {
		t.Fatalf("shares fade: %v; they are pruned: %v", fades, prunes)
	}
	roundstest.Check(t, New, p, steps)
}

func TestAScaleFreeNetworkTakesFewRoundsAndLittleMemory(t *testing.T) {
	const mostRounds, mostBytes = 90, 100
	p := problem(t, scaleFree(t, 400), option.Options{NoShorten: true})
	method, err := New(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	agents, board := method.Agents(p.Commodities, nil), method.First(nil)
	for board.Verdict(p.Options) == "" {
		if board.Round == mostRounds {
			t.Fatalf("the gap is %g after %d rounds", board.Sample().Gap(), board.Round)
		}
		sum := make([]int64, method.Width())
		agents.Step(board.Notice, sum)
		board = rounds.Advance(method, p.Options, board, sum)
	}
	s := agents.(*shard)
	size := bytesOf(s.shares) + bytesOf(s.saved)
	for _, g := range s.groups {
		size += bytesOf(g.paths) + bytesOf(g.whole)
	}
	if size > mostBytes*len(p.Commodities) {
		t.Errorf("an agent takes %d bytes", size/len(p.Commodities))
	}
}

func bytesOf[T any](s []T) int { return cap(s) * int(reflect.TypeFor[T]().Size()) }

func TestAWholeFatTreeIsSolvedByTheOpening(t *testing.T) {
	tree, err := generate.FatTree(12, false)
	if err != nil {
		t.Fatal(err)
	}
	in, err := tree.Permutations(1, 1)
	if err != nil {
		t.Fatal(err)
	}
	// Each source has six links.
	if r := solve(t, in, 1); math.Abs(r.Congestion*6-1) > 1e-9 {
		t.Errorf("the first round has a congestion of %v, want 1/6", r.Congestion)
	}
}
