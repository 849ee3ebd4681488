package spf

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// A Step is one of a node's Fan next hops.
type Step struct{ Link, Fan int32 }

// A Source is one demand, seen from its target.
type Source struct {
	// Demand is the index into Instance.Demands.
	Demand, Node int32
	Amount       float64
}

// A Target is a node that demands end at.
type Target struct {
	Node    int32
	Sources []Source
	// Steps lists each node's next hops together, before those of any node
	// that they lead to.
	Steps []Step
}

// Targets groups the demands by target, and leaves Steps empty.
func Targets(in *network.Instance) []Target {
	sources := make([][]Source, len(in.Nodes))
	for i, demand := range in.Demands {
		sources[demand.To] = append(sources[demand.To], Source{int32(i), int32(demand.From), demand.Amount})
	}
	var targets []Target
	for v := range sources {
		if len(sources[v]) > 0 {
			targets = append(targets, Target{Node: int32(v), Sources: sources[v]})
		}
	}
	return targets
}

// A Table holds all next hops under one metric. Goroutines may share it.
type Table struct {
	Graph   *graph.Graph
	Metric  Metric
	Targets []Target
}

// NewTable computes the next hops of a valid instance, on all cores.
func NewTable(in *network.Instance, weights []float64) (*Table, error) {
	metric, err := NewMetric(in, weights)
	if err != nil {
		return nil, err
	}
	tb := &Table{graph.New(in), metric, Targets(in)}
	searches := make([]*search, parallel.Workers())
	parallel.For(len(searches), len(tb.Targets), func(worker, i int) {
		if searches[worker] == nil {
			searches[worker] = newSearch(tb.Graph, metric, make([]bool, tb.Graph.Links))
		}
		tb.Targets[i].Steps = searches[worker].appendSteps(nil, &tb.Targets[i])
	})
	return tb, nil
}

// Flows returns the flow on each link.
func (tb *Table) Flows() []float64 {
	flow, through := make([]float64, tb.Graph.Links), make([]float64, tb.Graph.Nodes)
	for i := range tb.Targets {
		tb.send(&tb.Targets[i], tb.Targets[i].Steps, through, flow)
	}
	return flow
}

// FlowsWithout returns the flows once routers have recomputed their paths
// around the links that are down. Demands without a path are left out.
func (tb *Table) FlowsWithout(down []bool) []float64 {
	s := newSearch(tb.Graph, tb.Metric, down)
	flow, through := make([]float64, tb.Graph.Links), make([]float64, tb.Graph.Nodes)
	var fresh []Step
	for i := range tb.Targets {
		t := &tb.Targets[i]
		steps := t.Steps
		for _, step := range steps {
			if down[step.Link] {
				fresh = s.appendSteps(fresh[:0], t)
				steps = fresh
				break
			}
		}
		tb.send(t, steps, through, flow)
	}
	return flow
}

func (tb *Table) send(t *Target, steps []Step, through, flow []float64) {
	clear(through)
	for _, source := range t.Sources {
		through[source.Node] += source.Amount
	}
	tb.spread(steps, through, flow)
}

// spread passes on what each node holds, and adds it to flow.
func (tb *Table) spread(steps []Step, through, flow []float64) {
	from, to := tb.Graph.From, tb.Graph.To
	for _, step := range steps {
		share := through[from[step.Link]] / float64(step.Fan)
		flow[step.Link] += share
		through[to[step.Link]] += share
	}
}

// Log2Cost returns the binary logarithm of Σ 2^(flow/capacity) over the links
// that have capacity, or 0 if none has. The sum itself may overflow.
func Log2Cost(g *graph.Graph, flow []float64) float64 {
	top, sum := g.Congestion(flow), 0.0
	for e, inverse := range g.Inverse {
		if inverse > 0 {
			sum += math.Exp2(flow[e]*inverse - top)
		}
	}
	if sum == 0 {
		return 0
	}
	return top + math.Log2(sum)
}
