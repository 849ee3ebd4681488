// Package multipliers solves every problem but plain least congestion. A problem
// is three choices: what a link costs (cost.go), what a demand gains (gain.go) and
// which routes it may take (package paths).
//
// Each link has a length, its marginal cost. A hard capacity becomes a cost by the
// method of multipliers (lagrangian.go). A round has three parts:
//
//  1. Demands move flow to their cheaper routes, and set their rates.
//  2. Each finds its cheapest allowed route, and adds to a tally (demand.go).
//  3. The control reads the tally and the link flows, and nothing else. It keeps
//     the best flow and bound, and sets the next prices (control.go).
//
// The two methods differ in the first part only. In one process the demands take
// Newton steps one after another (sequential.go). On a billboard they all propose
// at once, and the board picks the step (billboard.go).
package multipliers

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/segment"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A model is a problem without its demands. It never changes.
type model struct {
	rounds.Common
	option.ObjectiveInfo
	g    *graph.Graph
	rule paths.Rule
	// segments is the rule under segment routing, and otherwise nil.
	segments *segment.Rule
	// base is each link's length when it is empty. Its price comes on top.
	base []float64
	// roads is set for the equilibrium.
	roads roads
	// priorities has that of each class, in the order of service.
	priorities []int
	// gap is the one to reach.
	gap float64
}

// The gaps below which only rounding is left, with hard capacities and without.
const finestGap, finestSmoothGap = 1e-9, 1e-12

func newModel(c rounds.Common) (*model, error) {
	info, err := c.Options.Objective.Info()
	if err != nil {
		return nil, err
	}
	g, opts := c.Graph, c.Options
	m := &model{Common: c, ObjectiveInfo: info, g: g, base: make([]float64, g.Links), priorities: []int{1}}
	m.gap = m.wantedGap()
	if m.Elastic && len(c.Priorities) > 0 {
		m.priorities = c.Priorities
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	switch m.Name {
	case option.MinCost:
		m.base = g.Weight
	case option.Delay:
		m.base = g.Inverse
	case option.Equilibrium:
		m.roads, m.base = newRoads(g, c.Network.BPR(), opts)
	default:
	}
	if opts.MaxSegments > 0 {
		m.segments, err = segment.NewRule(c.Network, g, opts.MaxSegments, opts.MaxHops, opts.MaxStretch)
		m.rule = m.segments
		return m, err
	}
	if m.rule = paths.Unlimited(g, c.Commodities); m.limitsPaths() {
		m.rule = paths.Limited(g, c.Commodities, c.Network.Delays(), opts.MaxHops, opts.MaxStretch)
	}
	return m, nil
}

// wantedGap returns the gap of the options, or the finest that can be had.
func (m *model) wantedGap() float64 {
	if m.Name == option.Equilibrium {
		return max(m.Options.Gap, finestSmoothGap)
	}
	return max(m.Options.Gap, finestGap)
}

func (m *model) limitsPaths() bool {
	return m.LimitsPaths || m.Options.MaxHops > 0 || m.Options.MaxStretch > 0
}

// check refuses a problem that the network lacks the data for.
func (m *model) check() error {
	switch {
	case m.Options.MaxStretch > 0 && len(m.Network.Delays()) != m.g.Links:
		return network.Invalidf("a limit on stretch needs the delays of the links, and the input has none")
	case m.Name == option.Equilibrium && len(m.Network.BPR()) != m.g.Links:
		return network.Invalidf("%s needs the BPR parameters of the links, as a TNTP file has them, and the input has none", m.Name)
	case m.Name == option.MaxFlowUncapped && len(m.priorities) > 1:
		return network.Invalidf("%s takes no priorities; %s does", m.Name, option.MaxFlow)
	}
	for e, w := range m.g.Weight {
		if m.Name == option.MinCost && w != 0 && math.Abs(math.Log10(w)) > 30 {
			return network.Invalidf("link %d: weight %g is not 0 or between %g and %g", e, w, network.MinQuantity, network.MaxQuantity)
		}
	}
	return nil
}

// classOf returns the class of the demand in row i of the attributes.
func (m *model) classOf(attributes *network.Instance, i int) int32 {
	if len(m.priorities) == 1 {
		return 0
	}
	k, _ := slices.BinarySearch(m.priorities, attributes.Priority(i))
	return int32(k)
}

// Check reports why a problem cannot be solved: it lacks data that its objective
// needs, or a demand has no allowed path.
func Check(p *solver.Problem) error {
	m, err := newModel(rounds.CommonOf(p))
	if err != nil {
		return err
	}
	return m.checkRoutes(p)
}

func (m *model) checkRoutes(p *solver.Problem) error {
	if !m.limitsPaths() {
		return nil
	}
	if m.segments != nil && slices.ContainsFunc(p.Instance.DemandAttrs.Paths, func(list [][]int32) bool { return len(list) > 0 }) {
		return network.Invalidf("some demands have lists of admissible paths, which segment routing cannot follow")
	}
	// The shortest paths by the limited resource are the quickest to find.
	length := slices.Repeat([]float64{1}, m.g.Links)
	if m.Options.MaxHops == 0 && len(p.Instance.DemandAttrs.MaxHops) == 0 && p.Instance.Delays() != nil {
		length = p.Instance.Delays()
	}
	var lost []int32
	for i, distance := range m.distances(p, length) {
		if math.IsInf(distance, 1) {
			lost = append(lost, p.Commodities[i].ID)
		}
	}
	if len(lost) == 0 {
		return nil
	}
	in, first := p.Instance, slices.Min(lost)
	return network.Invalidf("demand %d (%q to %q) has no allowed path (demands without one: %d)",
		first, in.Nodes[in.Demands[first].From].ID, in.Nodes[in.Demands[first].To].ID, len(lost))
}

// distances returns the length of each commodity's cheapest allowed route.
func (m *model) distances(p *solver.Problem, length []float64) []float64 {
	distances := make([]float64, len(p.Commodities))
	eachSource(p.Sources, m.rule.Under(length), func(_ int, source solver.Span, finder paths.Finder) {
		for i := source.Lo; i < source.Hi; i++ {
			distances[i] = finder.Distance(paths.DemandOf(p.Commodities[i], p.Instance, int(p.Commodities[i].ID)))
		}
	})
	return distances
}

// rent returns Σ capacity·price.
func (m *model) rent(price []float64) float64 { return m.g.Volume(price) }

// gapOf returns the larger of two figures over the smaller, less 1.
func gapOf(a, b float64) float64 { return network.Sample{Value: a, Bound: b}.Gap() }

func clamp[T cmp.Ordered](x, low, high T) T { return max(low, min(x, high)) }
