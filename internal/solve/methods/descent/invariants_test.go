package descent

import (
	"math"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

// The tests here take their constants from the thesis, not from the code.

// A snapshot is every agent's state between two rounds.
type snapshot struct {
	board  *rounds.Board
	flow   [][]float64
	routed []float64
	total  []float64
}

// watch calls check after each of so many rounds that follow round 1.
func watch(m *method, p *solver.Problem, steps int, check func(before, after snapshot)) {
	s := m.Agents(p.Commodities, p.Start).(*shard)
	now := snapshot{board: m.First(p.StartPrices)}
	for step := 0; step <= steps && !now.board.Exhausted; step++ {
		post := make([]int64, m.Width())
		s.Step(now.board.Notice, post)
		next := snapshot{board: m.Next(now.board, post), total: make([]float64, m.g.Links)}
		for _, a := range s.agents {
			flow := make([]float64, m.g.Links)
			for _, l := range a.flow {
				if a.routed > 0 {
					flow[l.link] = l.flow
					next.total[l.link] += l.flow
				}
			}
			next.flow, next.routed = append(next.flow, flow), append(next.routed, a.routed)
		}
		if step > 0 {
			check(now, next)
		}
		now = next
	}
}

// printed holds the thesis's parameters of a problem.
type printed struct {
	g                   *graph.Graph
	epsilon, m, k, hops float64
}

func printedFor(p *solver.Problem) printed {
	x := printed{g: p.Graph, epsilon: p.Options.Epsilon, k: float64(len(p.Commodities)), hops: float64(MaxHops(p.Graph))}
	for e := range p.Graph.Links {
		if p.Graph.Usable(e) {
			x.m++
		}
	}
	x.m = max(x.m, 3)
	return x
}

// lengths returns m^(f/cμ)/c.
func (x printed) lengths(total []float64, mu float64) []float64 {
	length := make([]float64, len(total))
	for e, c := range x.g.Capacity {
		if c > 0 {
			length[e] = math.Pow(x.m, total[e]/(c*mu)) / c
		}
	}
	return length
}

// distance is that of a commodity over the links for which open holds.
func (x printed) distance(c solver.Commodity, length []float64, open func(e int) bool) float64 {
	length = slices.Clone(length)
	for e := range length {
		if !open(e) {
			length[e] = math.Inf(1)
		}
	}
	tree := graph.NewTree(x.g)
	tree.Grow(c.From, length)
	return tree.Dist[c.To]
}

func dot(a, b []float64) (sum float64) {
	for e := range a {
		sum += a[e] * b[e]
	}
	return sum
}

func smallNetworks(t *testing.T) []*network.Instance {
	upsilon, _, _ := generate.Upsilon(5)
	networks := []*network.Instance{testnet.Example(t), upsilon}
	for seed := range uint64(12) {
		networks = append(networks, testnet.Random(seed))
	}
	return networks
}

// slack is the relative error allowed in a difference of two flows.
const slack = 1e-6

func TestIncrementalRoundsAreBlockingFlowsWithinTheSpeedLimit(t *testing.T) {
	for _, v := range incrementalVariants {
		blocked := 0
		for _, in := range smallNetworks(t) {
			m, p := v.paper(0.3).setUp(t, in)
			x := printedFor(p)
			step := x.epsilon * x.epsilon / math.Log(x.m)
			watch(m, p, 60, func(before, after snapshot) {
				parameters, _, _ := m.read(before.board.Notice)
				length := x.lengths(before.total, x.epsilon)
				for i, c := range p.Commodities {
					room := func(e int) float64 { return step * (before.flow[i][e] + x.epsilon*x.g.Capacity[e]/x.k) }
					added := func(e int) float64 { return after.flow[i][e] - before.flow[i][e] }
					for e := range length {
						if added(e) < 0 || added(e) > room(e)*(1+slack) {
							t.Fatalf("%s on %s: link %d got %v, and its limit is %v", v.name, in.Name, e, added(e), room(e))
						}
					}
					limit := (1 + x.epsilon) * x.distance(c, length, func(int) bool { return true })
					value := after.routed[i] - before.routed[i]
					if cost := dot(after.flow[i], length) - dot(before.flow[i], length); cost > limit*value*(1+slack) {
						t.Fatalf("%s on %s: added flow at a mean length of %v, above %v", v.name, in.Name, cost/value, limit)
					}
					if value > step*c.Amount/parameters.scale*(1+slack) {
						t.Fatalf("%s on %s: routed %v, more than a phase's quota", v.name, in.Name, value)
					}
					if after.routed[i] < parameters.share*c.Amount*(1-slack) {
						blocked++
						if x.distance(c, length, func(e int) bool { return added(e) < room(e)*(1-slack) }) < limit*(1-slack) {
							t.Fatalf("%s on %s: commodity %d left a near-shortest path open", v.name, in.Name, i)
						}
					}
				}
			})
		}
		if blocked < 100 {
			t.Errorf("%s: only %d blocking flows were checked", v.name, blocked)
		}
	}
}

func TestClaim3(t *testing.T) {
	const l, epsilon = 16, 0.125
	in, _, _ := generate.Upsilon(l)
	for _, randomized := range []bool{false, true} {
		v := variant{"bd", Incremental{Balanced: true, Optimum: 1}.Method, option.Options{Randomized: randomized}}
		m, p := v.paper(epsilon).setUp(t, in)
		x, c := printedFor(p), p.Commodities[0]
		logM, first := math.Log(x.m), p.Graph.Out(c.From)[0].Link
		round, holds := 0, true
		watch(m, p, 120, func(before, after snapshot) {
			// The claim holds while even the longest path is near the shortest.
			length := x.lengths(before.total, epsilon)
			longest := longestFrom(p.Graph, c.From, length)
			holds = holds && Phases(after.board) == 0 && longest <= (1+epsilon)*x.distance(c, length, func(int) bool { return true })
			if !holds {
				return
			}
			round++
			want := epsilon * epsilon * epsilon / (l * logM) * math.Pow(1+epsilon*epsilon/logM, float64(round-1))
			if got := after.flow[0][first] - before.flow[0][first]; math.Abs(got/want-1) > 1e-9 {
				t.Fatalf("round %d: the blocking flow is %v, and (9.40) gives %v", round, got, want)
			}
			for _, arc := range p.Graph.In(c.To)[:l-1] {
				if !randomized && after.flow[0][arc.Link] <= before.flow[0][arc.Link] {
					t.Fatalf("round %d: a shared path got no flow", round)
				}
			}
		})
		if round < 30 {
			t.Errorf("the claim applied for %d rounds only", round)
		}
	}
}

func longestFrom(g *graph.Graph, v int32, length []float64) (longest float64) {
	for _, arc := range g.Out(v) {
		longest = max(longest, length[arc.Link]+longestFrom(g, arc.Node, length))
	}
	return longest
}

// Lemma 12 has dgd open the shared paths one by one, for 1/6ε rounds or more each.
func TestDGDTakesThePathsOfUpsilonInOrder(t *testing.T) {
	const l, epsilon = 18, 0.04
	in, _, _ := generate.Upsilon(l)
	m, p := variant{"dgd", Incremental{Optimum: 1}.Method, option.Options{}}.paper(epsilon).setUp(t, in)
	stages := make([]int, l+1)
	watch(m, p, 200, func(_, after snapshot) {
		used := 0
		for j, arc := range p.Graph.In(p.Commodities[0].To)[:l] {
			if after.flow[0][arc.Link] > 0 {
				if used++; used != j+1 {
					t.Fatalf("path %d was used before path %d", j+1, used)
				}
			}
		}
		stages[used]++
	})
	for h := 1; h <= l/3; h++ {
		if float64(stages[h]) < 1/(6*epsilon) {
			t.Errorf("stage %d took %d rounds", h, stages[h])
		}
	}
}

// Theorem 13 rests on gdr-plus opening the shared paths of Υ'_L a few at a time.
func TestBDROpensAllPathsAtOnceAndGDRPlusDoesNot(t *testing.T) {
	const l = 32
	in, start, _ := generate.UpsilonPrime(l)
	for _, c := range []struct {
		Rerouting
		perRound int
	}{
		{Rerouting{FreeDecrease: true}, 0},
		{Rerouting{FreeDecrease: true, Step: 1.0 / 128}, 2},
		{Rerouting{FreeDecrease: true, Balanced: true}, l - 1},
	} {
		m, p := variant{build: c.Method, opts: option.Options{Start: start}}.paper(0.125).setUp(t, in)
		var open, most int
		watch(m, p, l/4, func(_, after snapshot) {
			before := open
			open = 0
			for _, arc := range p.Graph.In(p.Commodities[0].To)[:l-1] {
				if after.flow[0][arc.Link] > 0 {
					open++
				}
			}
			most = max(most, open-before)
		})
		if most != c.perRound {
			t.Errorf("%+v opened up to %d paths in a round", c, most)
		}
	}
}

func TestIdleRoundsAreCountedAndThePrintedRunEnds(t *testing.T) {
	const epsilon = 0.4
	in, _, _ := generate.Upsilon(4)
	for _, balanced := range []bool{false, true} {
		v := variant{"dgd", Incremental{Balanced: balanced, Optimum: 1}.Method, option.Options{}}.paper(epsilon)
		logM := math.Log(float64(len(in.Links)))
		phases := math.Ceil(logM / (epsilon * epsilon))
		each := math.Ceil(5 * logM * logM * math.Log(4/epsilon) / math.Pow(epsilon, 4))
		r := v.solve(t, in, 1e-9, 0)
		if r.Status != network.Exhausted || r.Rounds != 1+int(phases*each) || r.Congestion > 1+epsilon {
			t.Errorf("%s after %d rounds at congestion %v; want %v phases of %v", r.Status, r.Rounds, r.Congestion, phases, each)
		}
		if r := v.solve(t, in, 1e-9, 500); r.Rounds != 500 || r.Status != network.RoundLimit {
			t.Errorf("%s after %d of 500 rounds", r.Status, r.Rounds)
		}
	}
}

func TestPrintedPhasesFindTheScaleOfTheDemands(t *testing.T) {
	for seed := range uint64(15) {
		in := testnet.Random(seed)
		if r := incrementalVariants[0].paper(0.25).solve(t, in, 1e-9, 0); r.Congestion > 1.25*testnet.Optimum(t, in) {
			t.Errorf("seed %d: congestion %v, optimum %v", seed, r.Congestion, testnet.Optimum(t, in))
		}
	}
}

func TestReroutingKeepsTheSpeedLimitsAndLemmas16To18(t *testing.T) {
	prime, start, _ := generate.UpsilonPrime(5)
	// Here the limits on increase bind before the limit on decrease does.
	narrow := &network.Instance{Name: "narrow", Nodes: []network.Node{{ID: "s"}, {ID: "t"}}, Demands: []network.Demand{{To: 1, Amount: 1}}}
	for _, capacity := range []float64{1, 0.01, 0.02, 0.01, 0.01} {
		narrow.Links = append(narrow.Links, network.Link{To: 1, Capacity: capacity})
	}
	for _, v := range reroutingVariants {
		var seen reroutingCases
		for _, in := range append(smallNetworks(t), prime, narrow) {
			v := v.paper(0.25)
			if in == prime {
				v.opts.Start = start
			}
			m, p := v.setUp(t, in)
			check := reroutingCheck{T: t, printed: printedFor(p), p: p, mu: math.Inf(1), seen: &seen, rerouting: m.framework.(*rerouting)}
			watch(m, p, 40, check.round)
		}
		if seen.blocked == 0 || seen.spent == 0 && seen.limited {
			t.Errorf("%s: %d moves ended blocked, and %d at the limit on decrease", v.name, seen.blocked, seen.spent)
		}
	}
}

type reroutingCases struct {
	blocked, spent int
	limited        bool
}

type reroutingCheck struct {
	*testing.T
	printed
	p         *solver.Problem
	rerouting *rerouting
	mu        float64
	seen      *reroutingCases
}

func (x *reroutingCheck) alpha() float64 { return x.epsilon / (40 * math.Log(x.m)) }
func (x *reroutingCheck) beta() float64  { return x.alpha() * x.epsilon / math.Log(x.m) / 20 }

func (x *reroutingCheck) increase(flow float64, e int) float64 {
	beta := x.beta()
	small := x.mu / math.Log2(x.m) * x.g.Capacity[e] / ((1 + beta) * x.k) * math.Log2(1+x.alpha()/8)
	if x.p.Options.IncreaseLimit == option.OriginalLimit {
		return (1+beta)*max(flow, small) - flow
	}
	return beta*flow + (1+beta)*small
}

func (x *reroutingCheck) round(before, after snapshot) {
	x.mu = min(x.mu, math.Exp2(math.Floor(math.Log2(x.epsilon*x.g.Congestion(before.total)))))
	cost, next := x.lengths(before.total, x.mu), x.lengths(after.total, x.mu)
	factor := 1 + x.alpha()/8
	for e := range cost {
		if next[e] > cost[e]*factor*factor || !x.rerouting.FreeDecrease && next[e] < cost[e]/factor {
			x.Fatalf("Lemma 18 on %s: the cost of link %d went from %v to %v", x.p.Instance.Name, e, cost[e], next[e])
		}
	}
	for i, c := range x.p.Commodities {
		x.agent(c, before.flow[i], after.flow[i], cost)
	}
}

func (x *reroutingCheck) agent(c solver.Commodity, before, after, cost []float64) {
	name := x.p.Instance.Name
	// lost is the greatest share of its flow that a link lost, and most bounds the
	// share of the demand that was moved.
	var most float64
	for _, arc := range x.g.Out(c.From) {
		most += x.increase(before[arc.Link], int(arc.Link)) / c.Amount
	}
	var lost float64
	for e := range before {
		if after[e]-before[e] > x.increase(before[e], e)*(1+slack) {
			x.Fatalf("%s: link %d rose by %v, and its limit is %v", name, e, after[e]-before[e], x.increase(before[e], e))
		}
		if before[e] > 0 {
			lost = max(lost, 1-after[e]/before[e])
		}
	}
	if dot(after, cost) > dot(before, cost) {
		x.Fatalf("%s: commodity %d made its flow dearer", name, c.ID)
	}
	if !x.rerouting.FreeDecrease {
		x.seen.limited = true
		most = x.beta() / (4 * x.hops)
		if lost > most*(1+slack) {
			x.Fatalf("Lemma 16 on %s: a link lost %v of its flow, and the limit is %v", name, lost, most)
		}
		if lost > most*(1-1e-4) {
			x.seen.spent++
			return
		}
	}
	// A full link got its limit, less its part of what was taken from all paths.
	open := func(e int) bool {
		return after[e] < (before[e]+x.increase(before[e], e)*(1-slack))*(1-most*(1+slack))
	}
	limit := dot(after, cost) / c.Amount / (1 + x.alpha())
	if x.distance(c, cost, open) < limit*(1-slack) {
		x.Fatalf("Lemma 17 on %s: commodity %d left a cheap path open", name, c.ID)
	}
	if lost > 0 {
		x.seen.blocked++
	}
}
