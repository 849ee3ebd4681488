package paths

import (
	"math"
	"slices"
	"sync"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// unlimited allows every simple path.
type unlimited struct {
	g *graph.Graph
	// index is nil where demands are so few that each has a search of its own.
	index func() *graph.Index
}

// nodesPerDemand is the ratio above which one search between two nodes for each
// demand is likely to cost less than one tree for each source.
const nodesPerDemand = 8

// Unlimited returns the rule that allows every simple path, for about so many demands.
func Unlimited(g *graph.Graph, demands int) Rule {
	if demands*nodesPerDemand < g.Nodes {
		return &unlimited{g: g}
	}
	return &unlimited{g, sync.OnceValue(func() *graph.Index { return graph.NewIndex(g, min(demands, g.Nodes)) })}
}

func (*unlimited) Allows(Demand, []int32) bool { return true }

func (u *unlimited) Under(length []float64) func() Finder {
	if u.index == nil {
		return func() Finder { return newPairFinder(u.g, length) }
	}
	exact := u.index().NewMetric()
	routing := func() *graph.Metric { return exact }
	if lifted := lift(u.g, length); lifted == nil {
		exact.Set(length)
	} else {
		exact.SetForDistances(length)
		routing = sync.OnceValue(func() *graph.Metric {
			metric := u.index().NewMetric()
			metric.Set(lifted)
			return metric
		})
	}
	return func() Finder {
		return &treeFinder{g: u.g, exact: exact, routing: routing, distances: sourceView{graph.NewView(u.g), -1}, treeSource: -1}
	}
}

// lift returns nil if every length exceeds the rounding error of any distance, and
// otherwise lengths that do. An index finds paths quickly only under such lengths.
func lift(g *graph.Graph, length []float64) []float64 {
	shortest, total := math.Inf(1), 0.0
	for e, l := range length {
		if g.Usable(e) {
			shortest, total = min(shortest, l), total+l
		}
	}
	const tallestIndex = 1000
	least := max(total*float64(2*min(g.Nodes, tallestIndex)+8)*0x1p-52, 0x1p-1000)
	if shortest >= least {
		return nil
	}
	lifted := slices.Clone(length)
	for e, l := range lifted {
		lifted[e] = max(l, least)
	}
	return lifted
}

// A sourceView is a view with the source that it last looked from.
type sourceView struct {
	*graph.View
	source int32
}

func (v *sourceView) from(metric *graph.Metric, source int32) *graph.View {
	if v.source != source {
		v.source = source
		v.Look(metric, source)
	}
	return v.View
}

// A treeFinder finds the paths of a source all at once.
type treeFinder struct {
	g       *graph.Graph
	exact   *graph.Metric
	routing func() *graph.Metric
	// routes is used only if the lengths were lifted, and tree if that misled.
	distances, routes sourceView
	tree              *graph.Tree
	treeSource        int32
	target            int32
	scratch           []int32
}

func (f *treeFinder) Distance(c Demand) float64 {
	f.target = c.To
	return f.distances.from(f.exact, c.From).Dist[c.To]
}

func (f *treeFinder) Route() Route { return Route{Links: slices.Clone(f.path())} }

// path returns the links of Route, which are valid until the next call.
func (f *treeFinder) path() []int32 {
	source, metric := f.distances.source, f.routing()
	if metric == f.exact {
		f.scratch = f.distances.AppendPath(f.scratch[:0], f.target)
		return f.scratch
	}
	if f.routes.View == nil {
		f.routes, f.tree = sourceView{graph.NewView(f.g), -1}, graph.NewTree(f.g)
	}
	f.scratch = f.routes.from(metric, source).AppendPath(f.scratch[:0], f.target)
	if route := (Route{Links: f.scratch}); route.Length(f.exact.Length) > f.distances.Dist[f.target]*(1+1e-13) {
		if f.treeSource != source {
			f.treeSource = source
			f.tree.Grow(source, f.exact.Length)
		}
		f.scratch = f.tree.AppendPath(f.scratch[:0], f.target)
	}
	return f.scratch
}
