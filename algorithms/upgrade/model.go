package upgrade

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/upgrade/internal/design"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/network"
)

// A model is the design problem of some requirements. Its capacities are
// multiplied by the target, and its prices divided by it. Scenario
// f·len(series) + j is matrix j after failures[f].
type model struct {
	design.Problem
	opts   Options
	series []*network.Instance
	// failures starts with the intact network.
	failures []failures.Failure
	cutOff   []string
	// units lists the links that are bought together, free ones included.
	units [][]int32
}

// mostEntries limits scenarios × targets × nodes, of which each takes some 40 bytes.
const mostEntries = 1 << 27

func newModel(series []*network.Instance, opts Options) (*model, error) {
	in := buyable(series[0], opts.NewLinks)
	m := &model{opts: opts, series: series, failures: append([]failures.Failure{{}}, opts.Failures.List(in)...)}
	m.Module = opts.Module * opts.Target
	for _, link := range series[0].Links {
		m.Capacity = append(m.Capacity, link.Capacity*opts.Target)
	}
	m.listItems(in)
	m.listTargets()
	if count := len(m.failures) * len(series); count*len(m.Targets)*len(in.Nodes) > mostEntries {
		return nil, network.Invalidf("the routings of %d scenarios to %d targets among %d nodes would take more than 5 GB; plan for fewer failures or matrices",
			count, len(m.Targets), len(in.Nodes))
	}
	var matrices [][][]float64
	for _, matrix := range series {
		matrices = append(matrices, m.byTarget(matrix))
	}
	for _, failure := range m.failures {
		rest, err := failure.Rest(in)
		if err != nil {
			return nil, err
		}
		m.addScenarios(failure, rest, matrices)
	}
	return m, nil
}

// buyable returns an instance in which the links that may carry traffic are
// those with capacity.
func buyable(in *network.Instance, newLinks bool) *network.Instance {
	open := *in
	open.Links = slices.Clone(in.Links)
	for e := range open.Links {
		if newLinks {
			open.Links[e].Capacity = cmp.Or(open.Links[e].Capacity, 1)
		}
	}
	return &open
}

// listItems pairs, under Duplex, each link with its reverse.
func (m *model) listItems(in *network.Instance) {
	reverse := planning.NewNames(in).Reverses()
	forSale := func(e int) bool {
		link := in.Links[e]
		return link.Capacity > 0 && !link.IsUnlimited() && link.From != link.To
	}
	for e := range in.Links {
		if !forSale(e) {
			continue
		}
		item := design.Item{Links: []int32{int32(e)}, Price: in.UpgradePrice(e)}
		if back := reverse[e]; m.opts.Duplex && back >= 0 && forSale(back) {
			if back < e {
				continue
			}
			item.Links, item.Price = append(item.Links, int32(back)), item.Price+in.UpgradePrice(back)
		}
		m.units = append(m.units, item.Links)
		if item.Price /= m.opts.Target; item.Price > 0 {
			m.Items = append(m.Items, item)
		}
	}
}

func (m *model) listTargets() {
	isTarget := make([]bool, len(m.series[0].Nodes))
	for _, in := range m.series {
		for _, demand := range in.Demands {
			isTarget[demand.To] = true
		}
	}
	for v, is := range isTarget {
		if is {
			m.Targets = append(m.Targets, int32(v))
		}
	}
}

func (m *model) byTarget(in *network.Instance) [][]float64 {
	matrix := make([][]float64, len(m.Targets))
	for k := range matrix {
		matrix[k] = make([]float64, len(in.Nodes))
	}
	for _, demand := range in.Demands {
		k, _ := slices.BinarySearch(m.Targets, int32(demand.To))
		matrix[k][demand.From] += demand.Amount
	}
	return matrix
}

// addScenarios adds every matrix, without the demands that a failure cuts off.
func (m *model) addScenarios(failure failures.Failure, rest *network.Instance, matrices [][][]float64) {
	g, cuts := graph.New(rest), false
	for j, whole := range matrices {
		rest.Demands, rest.DemandAttrs = m.series[j].Demands, m.series[j].DemandAttrs
		matrix := slices.Clone(whole)
		for _, i := range rest.Unreachable() {
			demand := rest.Demands[i]
			k, _ := slices.BinarySearch(m.Targets, int32(demand.To))
			if &matrix[k][0] == &whole[k][0] {
				matrix[k] = slices.Clone(whole[k])
			}
			matrix[k][demand.From] = 0
			cuts = cuts || !slices.Contains(failure.Nodes, rest.Nodes[demand.From].ID) && !slices.Contains(failure.Nodes, rest.Nodes[demand.To].ID)
		}
		m.Scenarios = append(m.Scenarios, design.Scenario{Graph: g, Demand: matrix})
	}
	if cuts {
		m.cutOff = append(m.cutOff, failure.Name)
	}
}

func (m *model) scenarioName(s int) string {
	matrix := 0
	if len(m.series) > 1 {
		matrix = max(1, m.opts.FirstMatrix) + s%len(m.series)
	}
	return planning.ScenarioName(m.failures[s/len(m.series)].Name, matrix)
}
