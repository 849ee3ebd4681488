package weights

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
)

// A Goal is a function of the link flows to minimize.
type Goal int

// The goals.
const (
	Congestion Goal = iota // the largest utilization
	Cost                   // the logarithm of Σ 2^utilization
	Overload               // the sum of the flows above capacity
	goals
)

func (goal Goal) value(g *graph.Graph, flow []float64) float64 {
	switch goal {
	case Cost:
		return spf.Log2Cost(g, flow)
	case Overload:
		var sum float64
		for e, capacity := range g.Capacity {
			sum += max(0, flow[e]-capacity)
		}
		return sum
	}
	return g.Congestion(flow)
}

// A surrogate is a smooth stand-in for a goal. Its energy has no unit, and
// changes by about 0.01 when the goal changes by 1%.
type surrogate struct {
	goal      Goal
	g         *graph.Graph
	sharpness float64
}

// negligible is the exponent below which a link adds nothing to an energy.
const negligible = -16

// evaluate returns the energy at these flows. It fills moveWeight with each link's
// claim to be relieved.
func (l surrogate) evaluate(flow, moveWeight []float64) float64 {
	if l.goal == Overload {
		return l.evaluateOverload(flow, moveWeight)
	}
	top := l.g.Congestion(flow)
	rate := l.sharpness / top
	if l.goal == Cost {
		rate = math.Ln2
	}
	var sum, links float64
	for e, inverse := range l.g.Inverse {
		moveWeight[e] = 0
		if x := rate * (flow[e]*inverse - top); x > negligible && inverse > 0 {
			moveWeight[e] = math.Exp(x)
			sum += moveWeight[e]
		}
		if inverse > 0 {
			links++
		}
	}
	if l.goal == Cost {
		// This is the logarithm of the utilization that would cost the same on
		// every link. The floor guards against rounding on an idle network.
		return math.Log(max(top+math.Log(sum/links)/rate, top*1e-12))
	}
	return math.Log(top + math.Log(sum)/rate)
}

func (l surrogate) evaluateOverload(flow, moveWeight []float64) float64 {
	var over, carried float64
	for e, inverse := range l.g.Inverse {
		moveWeight[e] = 0
		if x := l.sharpness * (flow[e]*inverse - 1); x > negligible && inverse > 0 {
			soft := x
			if x < -negligible {
				soft = math.Log1p(math.Exp(x))
			}
			moveWeight[e] = soft / l.sharpness * l.g.Capacity[e]
			over += moveWeight[e]
		}
		carried += flow[e]
	}
	return math.Log(over + 1e-3*carried)
}
