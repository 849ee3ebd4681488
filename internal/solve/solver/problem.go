// Package solver holds what every solver needs: the instance in flat form, the
// lower bound, and the rule for when to stop.
package solver

import (
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// A Commodity is one demand.
type Commodity struct {
	// ID is the index into Instance.Demands.
	ID       int32
	From, To int32
	Amount   float64
}

// A Problem is a valid instance, ready to solve. Solvers only read it.
type Problem struct {
	Instance *network.Instance
	Graph    *graph.Graph
	// Options has its defaults filled in.
	Options option.Options
	// Commodities are sorted by source, then by ID. Every per-commodity slice
	// in this package and in package rounds is in this order.
	Commodities []Commodity
	// Sources cuts Commodities into runs with one source each.
	Sources     []Span
	TotalDemand float64

	// Start is nil for a cold start. Otherwise it has, for each commodity,
	// either no path or valid paths that carry its whole amount.
	Start [][]network.Path
	// StartPrices is nil, or the prices that came with Start.
	StartPrices []float64
}

// A Span is the commodities from index Lo up to, but not including, Hi.
type Span struct{ Lo, Hi int }

// NewProblem checks the instance and the options, and prepares them.
func NewProblem(in *network.Instance, opts option.Options) (*Problem, error) {
	opts, err := opts.Complete()
	if err != nil {
		return nil, err
	}
	if err := in.Validate(); err != nil {
		return nil, err
	}
	p := &Problem{Instance: in, Graph: graph.New(in), Options: opts, Commodities: make([]Commodity, len(in.Demands))}
	next := make([]int, len(in.Nodes)+1)
	for _, demand := range in.Demands {
		next[demand.From+1]++
		p.TotalDemand += demand.Amount
	}
	for v := range in.Nodes {
		if next[v+1] += next[v]; next[v+1] > next[v] {
			p.Sources = append(p.Sources, Span{next[v], next[v+1]})
		}
	}
	for i, demand := range in.Demands {
		p.Commodities[next[demand.From]] = Commodity{int32(i), int32(demand.From), int32(demand.To), demand.Amount}
		next[demand.From]++
	}
	if opts.Start != nil {
		p.Start, p.StartPrices = p.carry(opts.Start)
	}
	return p, nil
}

// Plain reports whether the problem is least congestion on any paths.
func (p *Problem) Plain() bool { return p.Options.Plain() && !p.Instance.DemandAttrs.LimitsPaths() }

// Priorities returns those of the demands in order, or nil unless they differ.
func (p *Problem) Priorities() (priorities []int) {
	for i := range p.Instance.DemandAttrs.Priority {
		if k, found := slices.BinarySearch(priorities, p.Instance.Priority(i)); !found {
			priorities = slices.Insert(priorities, k, p.Instance.Priority(i))
		}
	}
	if len(priorities) < 2 {
		return nil
	}
	return priorities
}

// AttributesOf returns the attributes of some commodities, in their order.
func (p *Problem) AttributesOf(span Span) network.DemandAttributes {
	if p.Instance.DemandAttrs.IsZero() {
		return network.DemandAttributes{}
	}
	ids := make([]int, span.Hi-span.Lo)
	for i := range ids {
		ids[i] = int(p.Commodities[span.Lo+i].ID)
	}
	return p.Instance.SelectDemands(ids).DemandAttrs
}

// BySource cuts commodities into runs with one source each.
func BySource(commodities []Commodity) []Span {
	var spans []Span
	for i, c := range commodities {
		if i == 0 || c.From != commodities[i-1].From {
			spans = append(spans, Span{i, i})
		}
		spans[len(spans)-1].Hi++
	}
	return spans
}

// EachTree grows one shortest-path tree per source, on all cores, and hands it
// to visit with its index in Sources. Calls of visit overlap.
func (p *Problem) EachTree(length []float64, visit func(source int, tree *graph.Tree)) {
	trees := make([]*graph.Tree, parallel.Workers())
	parallel.For(len(trees), len(p.Sources), func(worker, s int) {
		if trees[worker] == nil {
			trees[worker] = graph.NewTree(p.Graph)
		}
		trees[worker].Grow(p.Commodities[p.Sources[s].Lo].From, length)
		visit(s, trees[worker])
	})
}

// Bound returns the lower bound on congestion that the lengths prove, at the
// cost of one tree per source.
func (p *Problem) Bound(length []float64) float64 {
	costs := make([]float64, len(p.Sources))
	p.EachTree(length, func(s int, tree *graph.Tree) {
		var cost float64
		for _, c := range p.Commodities[p.Sources[s].Lo:p.Sources[s].Hi] {
			cost += c.Amount * tree.Dist[c.To]
		}
		costs[s] = cost
	})
	var total float64
	for _, cost := range costs {
		total += cost
	}
	if total == 0 {
		return 0
	}
	return total / p.Graph.Volume(length)
}

// ShortestRouting sends each commodity whole over its shortest path.
func (p *Problem) ShortestRouting(length []float64) [][]network.Path {
	routes := make([][]network.Path, len(p.Commodities))
	p.EachTree(length, func(s int, tree *graph.Tree) {
		for i := p.Sources[s].Lo; i < p.Sources[s].Hi; i++ {
			routes[i] = []network.Path{{Links: tree.AppendPath(nil, p.Commodities[i].To), Flow: p.Commodities[i].Amount}}
		}
	})
	return routes
}

// Result assembles a result from each commodity's paths, and from prices that
// prove the bound.
func (p *Problem) Result(routes [][]network.Path, prices []float64, bound float64) *network.Result {
	byDemand := routes
	for i, c := range p.Commodities {
		if int(c.ID) != i {
			byDemand = make([][]network.Path, len(routes))
			for i, c := range p.Commodities {
				byDemand[c.ID] = routes[i]
			}
			break
		}
	}
	result := network.NewResult(p.Instance, byDemand, prices, bound)
	result.Algorithm = p.Options.Algorithm
	return result
}

// LargeDemand returns the amount above which a demand is large beside the links,
// and is likely to need many paths.
func LargeDemand(g *graph.Graph, totalDemand float64) float64 {
	return 2 * totalDemand / float64(g.Links)
}
