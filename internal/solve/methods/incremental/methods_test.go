package incremental

import (
	"math"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

const epsilon = 0.1

// fan has links of these capacities from a to b, and for each amount a demand from a
// to a node of its own behind b. Its last link is the thinnest, and of no use.
func fan(capacities []float64, amounts ...float64) *network.Instance {
	in := &network.Instance{Nodes: []network.Node{{ID: "a"}, {ID: "b"}}}
	for _, capacity := range capacities {
		in.Links = append(in.Links, network.Link{To: 1, Capacity: capacity})
	}
	for i, amount := range amounts {
		in.Nodes = append(in.Nodes, network.Node{ID: string(rune('c' + i))})
		in.Links = append(in.Links, network.Link{From: 1, To: 2 + i, Capacity: 1e6})
		in.Demands = append(in.Demands, network.Demand{To: 2 + i, Amount: amount})
	}
	in.Links = append(in.Links, network.Link{From: 1, Capacity: 1})
	return in
}

// A trace is what some phases did.
type trace struct {
	*run
	searches int
	// growth is the factor by which link 0 has become longer.
	growth float64
}

// play routes the unscaled demands so many times.
func play(t *testing.T, method Method, constants option.Constants, in *network.Instance, phases int) trace {
	t.Helper()
	p, err := solver.NewProblem(in, option.Options{Constants: constants})
	if err != nil {
		t.Fatal(err)
	}
	r := method.newRun(p, solver.NewMonitor(t.Context(), p))
	phase, err := method.newPhase(r)
	if err != nil {
		t.Fatal(err)
	}
	r.restart()
	r.epsilon, r.scale, r.m.Work = epsilon, 1, network.Work{}
	first := r.lengths.of[0]
	for range phases {
		phase()
	}
	return trace{run: r, searches: int(r.m.Work.ShortestPaths), growth: r.lengths.of[0] / first}
}

func TestEachMethodTakesItsOwnSteps(t *testing.T) {
	large, several := fan([]float64{10}, 25), fan([]float64{10}, 4, 5, 6)
	for name, c := range map[string]struct {
		method Method
		in     *network.Instance
		steps  int
		growth float64
	}{
		"garg-koenemann saturates the path":                {GargKoenemann(), large, 3, 1.1 * 1.1 * 1.05},
		"garg-koenemann takes one commodity a step":        {GargKoenemann(), several, 3, 1.04 * 1.05 * 1.06},
		"young sends the least capacity":                   {Young(), large, 25, math.Pow(1.01, 25)},
		"exp-incremental's lengths follow from the flow":   {Exponential(), large, 3, math.Exp(0.25)},
		"karakostas saturates a tree with all its demands": {Karakostas(), several, 2, 1.1 * 1.05},
	} {
		got := play(t, c.method, option.Paper, c.in, 1)
		if got.steps != c.steps || got.searches != c.steps || math.Abs(got.growth-c.growth) > 1e-12 {
			t.Errorf("%s: %d steps, %d searches and a growth of %v, want %d and %v", name, got.steps, got.searches, got.growth, c.steps, c.growth)
		}
	}
}

func TestTunedYoungKeepsTheLeastUnitThatItHasMet(t *testing.T) {
	// The wide link takes one step of 10. Then the other is shorter, and sets the unit.
	if got := play(t, Young(), option.Tuned, fan([]float64{10, 9.5}, 10+40*9.5), 1); got.steps != 41 || math.Mod(got.flow[0]-10, 9.5) != 0 {
		t.Errorf("%d steps have sent %v", got.steps, got.flow)
	}
}

func TestFleischerNeedsNoMaximumFlowAndReusesItsTree(t *testing.T) {
	got := play(t, Fleischer(), option.Tuned, fan([]float64{10, 10}, 1, 1, 1, 1, 1, 1), 1)
	// A path has stretched by ε/3 after four steps.
	if got.steps != 6 || got.searches != 2 {
		t.Errorf("%d steps took %d searches", got.steps, got.searches)
	}
	if widest, maximum := Fleischer().estimate(got.run), GargKoenemann().estimate(got.run); math.Abs(widest-0.6)+math.Abs(maximum-0.3) > 1e-12 {
		t.Errorf("the estimates are %v from widest paths and %v from maximum flows", widest, maximum)
	}
}

func TestMadryKeepsItsHubsPathsWhileTheyAreNearlyShortest(t *testing.T) {
	in := fan([]float64{10, 9.99}, 1)
	// Link 0 is the longer after one step, and has grown by 1+ε after ten.
	if got := play(t, Madry(), option.Paper, in, 10); got.flow[1] != 0 || got.searches != 2*len(in.Nodes) {
		t.Errorf("it sent %v after %d searches, want one pair of trees for each hub", got.flow, got.searches)
	}
	if got := play(t, Madry(), option.Paper, in, 11); got.flow[1] != 1 {
		t.Errorf("it sent %v on a path that is too long", got.flow)
	}
}
