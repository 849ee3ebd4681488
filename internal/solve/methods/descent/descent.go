// Package descent holds the billboard algorithms of Christofi's thesis (2016):
// the incremental dgd and bd of chapter 9, and the rerouting gdr, gdr-plus and
// bdr of chapter 10. All descend on the potential Σ exp(sharpness·flow/capacity),
// under limits on how fast an agent may change its flow on a link.
//
// An agent chooses its paths from its own flow and the board's total flows.
// Beside those, the board sums the certificate, the flow that would be handed in,
// and the number of agents at work. From these it scales the demands, ends a
// phase and, with tuned constants, sets the accuracy and adapts the step.
//
// Departures from the text that hold for all five:
//   - Round 1 only posts a first flow, since the board starts empty.
//   - Lengths are relative to the most loaded link's, and at least e⁻⁴⁶⁰ of it.
//   - "log" is the natural logarithm, m is at least 3, and ε at least 10⁻³⁰.
//   - The flow handed in is the method's, without its cycles.
package descent

import (
	"math"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// A framework is what differs between the incremental and the rerouting methods.
type framework interface {
	// adapt sets the parameters of the next round. next.Round is one more than that
	// of the board before, and next.Memory is a copy of its memory.
	adapt(next *rounds.Board, t *parameters, r outcome)
	// open gives an agent its state after round 1, in which it got a first flow.
	open(a *agent)
	// act is an agent's round. It reports whether the agent is still at work.
	act(w *workspace, a *agent, t parameters) bool
}

// An outcome is what the board learns from a round.
type outcome struct {
	g *graph.Graph
	// before and after are the total flows. length and bound go with before.
	before, after, length []float64
	bound                 float64
	// busy counts the agents that are still at work.
	busy int64
}

// parameters are the few numbers in a notice that hold for all links.
type parameters struct {
	// sharpness multiplies a link's utilization in the exponent of its length.
	// It is 0 on the first board only.
	sharpness float64
	// accuracy is ε, which tuned constants lower as the gap falls.
	accuracy float64
	// step is the tuned limit on the relative growth of an agent's flow on a link.
	step float64
	// scale is the congestion to which steps are in proportion.
	scale float64
	// share is the multiple of its demand that an agent holds at most.
	share float64
	// ceiling is at least any bound that this round can prove.
	ceiling float64
}

const parameterCount = 6

// A notice is its parameters, the total flows, and the probe: lengths of volume 1 that
// the agents price for the certificate, and use for nothing else. Under
// asynchrony the round and earlier boards follow.
func (m *method) notice(t parameters, flow, probe []float64) []float64 {
	notice := make([]float64, 0, parameterCount+2*m.g.Links)
	notice = append(notice, t.sharpness, t.accuracy, t.step, t.scale, t.share, t.ceiling)
	return append(append(notice, flow...), probe...)
}

func parametersOf(notice []float64) parameters {
	return parameters{sharpness: notice[0], accuracy: notice[1], step: notice[2], scale: notice[3], share: notice[4], ceiling: notice[5]}
}

func (m *method) read(notice []float64) (t parameters, flow, probe []float64) {
	return parametersOf(notice), notice[parameterCount:][:m.g.Links], notice[parameterCount+m.g.Links:][:m.g.Links]
}

// A post is LinkVectors vectors by link, and then these sums.
const (
	sumCost = iota
	sumProbeCost
	sumBusy
	sumCount
)

// LinkVectors is the number of vectors by link with which a post begins: the
// method's flow, and the flow that would be handed in.
const LinkVectors = 2

func (m *method) split(post []int64) (flow, handed, sums []int64) {
	n := m.g.Links
	return post[:n], post[n : 2*n], post[2*n:]
}

// sizes are the parameters of the instance in the thesis's formulas.
type sizes struct {
	paper bool
	// epsilon is ε, logM is log m, k counts the commodities, and hops is L.
	epsilon, logM, k, hops float64
}

func sizesOf(c rounds.Common) sizes {
	links := 0
	for e := range c.Graph.Links {
		if c.Graph.Usable(e) {
			links++
		}
	}
	return sizes{
		paper:   c.Options.Constants == option.Paper,
		epsilon: max(c.Options.Epsilon, 1e-30),
		logM:    math.Log(float64(max(links, 3))),
		k:       float64(c.Commodities),
		hops:    float64(MaxHops(c.Graph)),
	}
}

// MaxHops returns L, a bound on the links of a path: exact in a network without
// cycles, and otherwise one less than the number of nodes.
func MaxHops(g *graph.Graph) int {
	waiting, hops := make([]int, g.Nodes), make([]int, g.Nodes)
	var order []int32
	for v := range int32(g.Nodes) {
		if waiting[v] = len(g.In(v)); waiting[v] == 0 {
			order = append(order, v)
		}
	}
	longest := 1
	for i := 0; i < len(order); i++ {
		longest = max(longest, hops[order[i]])
		for _, arc := range g.Out(order[i]) {
			hops[arc.Node] = max(hops[arc.Node], hops[order[i]]+1)
			if waiting[arc.Node]--; waiting[arc.Node] == 0 {
				order = append(order, arc.Node)
			}
		}
	}
	if len(order) < g.Nodes {
		return g.Nodes - 1
	}
	return longest
}

type method struct {
	framework
	g           *graph.Graph
	commodities int
	totalDemand float64
	seed        uint64
	late        rounds.Asynchrony
}

func newMethod(c rounds.Common, f framework) *method {
	return &method{
		framework: f, g: c.Graph, commodities: c.Commodities, totalDemand: c.TotalDemand,
		seed: c.Options.Seed, late: rounds.AsynchronyOf(c.Options),
	}
}

func (m *method) Width() int { return LinkVectors*m.g.Links + sumCount }

// lowestExponent keeps every length positive at any capacity.
const lowestExponent = -460

// lengths fills out with exp(sharpness·flow/capacity)/capacity, scaled to volume 1.
func (m *method) lengths(out, flow []float64, sharpness float64) []float64 {
	top := m.g.Congestion(flow)
	weight := func(utilization float64) float64 { return math.Exp(max(sharpness*(utilization-top), lowestExponent)) }
	empty := weight(0)
	for e, inverse := range m.g.Inverse {
		if out[e] = empty * inverse; flow[e] > 0 {
			// The conversion keeps a processor from fusing this product into a sum.
			out[e] = weight(float64(flow[e]*inverse)) * inverse
		}
	}
	return m.normalize(out)
}

// normalize scales lengths in place to volume 1, or to 0 if they have none.
func (m *method) normalize(length []float64) []float64 {
	volume := m.g.Volume(length)
	for e, capacity := range m.g.Capacity {
		if capacity > 0 && volume > 0 {
			length[e] /= volume
		} else {
			length[e] = 0
		}
	}
	return length
}

// flowScale is the scale of posts in which agents hold this multiple of their demands.
func (m *method) flowScale(share float64) rounds.Scale { return rounds.ScaleFor(share * m.totalDemand) }
