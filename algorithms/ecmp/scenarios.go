package ecmp

import (
	"cmp"
	"context"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// Scenarios are every matrix of a series, on the intact network and after each
// failure of a set. The weights are the same in all, and a demand that a failure
// leaves without a path is left out.
type Scenarios struct {
	// Series holds one or more matrices on the same network.
	Series   []*network.Instance
	Failures failures.Set
	// FirstMatrix is the number by which the first matrix is known, or 0 for 1.
	FirstMatrix int
}

// WorstCase is how a set of weights does over [Scenarios].
type WorstCase struct {
	Failures  failures.Set `json:"failures,omitzero"`
	Scenarios int          `json:"scenarios"`
	// Congestion is the highest in any scenario, and Mean the mean over them.
	Congestion float64 `json:"congestion"`
	Mean       float64 `json:"mean"`
	// No routing keeps every scenario below LowerBound. Gap is the distance to it.
	LowerBound float64 `json:"lower_bound"`
	Gap        float64 `json:"gap"`
	// Start is the Congestion under the weights that a search started from.
	Start *float64 `json:"start,omitempty"`
}

// An Outcome is the congestion in one scenario, and a link that has it.
type Outcome struct {
	Scenario   string  `json:"scenario"`
	Congestion float64 `json:"congestion"`
	Link       int     `json:"link"`
	Name       string  `json:"fullest_link"`
}

// worstCaseProof holds the prices that prove WorstCase.LowerBound in one scenario.
// Scenario f·len(Series) + j is matrix j after failure f, and failure 0 is none.
type worstCaseProof struct {
	Proof struct {
		Scenario int       `json:"scenario"`
		Prices   []float64 `json:"prices"`
	} `json:"proof"`
}

// listedOutcomes is how many of the worst scenarios a result lists.
const listedOutcomes = 10

// EvaluateWorstCase is [Evaluate] for the first matrix, with the worst case over
// the scenarios added to its [Details].
func EvaluateWorstCase(ctx context.Context, scenarios Scenarios, weights []float64, gap float64) (*network.Result, error) {
	s, err := newSweep(scenarios)
	if err != nil {
		return nil, err
	}
	outcomes, err := s.evaluate(context.WithoutCancel(ctx), weights)
	if err != nil {
		return nil, err
	}
	r, err := Evaluate(ctx, s.Series[0], weights, gap)
	if err != nil {
		return nil, err
	}
	if err := s.raiseBoundWidely(ctx, outcomes, cmp.Or(gap, planning.DefaultGap)); err != nil {
		return nil, err
	}
	r.Status = cmp.Or(planning.Stopped(ctx), r.Status)
	return r, s.describe(r, outcomes, nil)
}

// A sweep evaluates weights in all scenarios, and bounds the worst case.
type sweep struct {
	Scenarios
	// failures starts with the intact network, and down has the links of each.
	failures []failures.Failure
	down     [][]bool
	// union has a demand for every pair that some matrix has, and matrices has
	// each matrix by the targets of the union.
	union    *network.Instance
	matrices [][][]float64

	solved map[int]bool
	bound  float64
	worstCaseProof
}

func newSweep(scenarios Scenarios) (*sweep, error) {
	if err := planning.CheckSeries("ECMP", scenarios.Series); err != nil {
		return nil, err
	}
	in := scenarios.Series[0]
	s := &sweep{Scenarios: scenarios, failures: append([]failures.Failure{{}}, scenarios.Failures.List(in)...), solved: map[int]bool{}}
	s.Proof.Prices = make([]float64, len(in.Links))
	for _, failure := range s.failures {
		rest, err := failure.Rest(in)
		if err != nil {
			return nil, err
		}
		down := make([]bool, len(in.Links))
		for e, link := range rest.Links {
			down[e] = link.Capacity == 0
		}
		s.down = append(s.down, down)
	}
	s.union = &network.Instance{Nodes: in.Nodes, Links: in.Links}
	seen := map[network.Demand]bool{}
	for _, matrix := range s.Series {
		for _, demand := range matrix.Demands {
			if demand.Amount = 1; !seen[demand] {
				seen[demand], s.union.Demands = true, append(s.union.Demands, demand)
			}
		}
	}
	targets := spf.Targets(s.union)
	for _, matrix := range s.Series {
		s.matrices = append(s.matrices, byTarget(matrix, targets))
	}
	return s, nil
}

func byTarget(in *network.Instance, targets []spf.Target) [][]float64 {
	matrix, rowOf := make([][]float64, len(targets)), make([][]float64, len(in.Nodes))
	for k, t := range targets {
		matrix[k] = make([]float64, len(in.Nodes))
		rowOf[t.Node] = matrix[k]
	}
	for _, demand := range in.Demands {
		rowOf[demand.To][demand.From] += demand.Amount
	}
	return matrix
}

// An outcome is an [Outcome] without its names.
type outcome struct {
	scenario, link int
	congestion     float64
}

func mean(outcomes []outcome) (mean float64) {
	for _, o := range outcomes {
		mean += o.congestion / float64(len(outcomes))
	}
	return mean
}

// evaluate returns the outcome of every scenario, the worst first, or nil if ctx
// ends before it has them all.
func (s *sweep) evaluate(ctx context.Context, weights []float64) ([]outcome, error) {
	table, err := spf.NewTable(s.union, weights)
	if err != nil {
		return nil, err
	}
	outcomes := make([]outcome, len(s.failures)*len(s.Series))
	parallel.For(parallel.Workers(), len(s.failures), func(_, f int) {
		if ctx.Err() != nil {
			return
		}
		for j, flow := range table.FlowsOfEach(s.matrices, s.down[f]) {
			o := outcome{scenario: f*len(s.Series) + j}
			for e, inverse := range table.Graph.Inverse {
				if utilization := flow[e] * inverse; utilization > o.congestion {
					o.link, o.congestion = e, utilization
				}
			}
			outcomes[o.scenario] = o
		}
	})
	if ctx.Err() != nil {
		return nil, nil
	}
	slices.SortStableFunc(outcomes, func(a, b outcome) int { return cmp.Compare(b.congestion, a.congestion) })
	return outcomes, nil
}

// instance returns a scenario with the demands that have a path.
func (s *sweep) instance(scenario int) *network.Instance {
	matrix := s.Series[scenario%len(s.Series)]
	in := &network.Instance{Nodes: matrix.Nodes, Links: slices.Clone(matrix.Links), Demands: matrix.Demands}
	for e, down := range s.down[scenario/len(s.Series)] {
		if down {
			in.Links[e].Capacity = 0
		}
	}
	lost := in.Unreachable()
	return in.FilterDemands(func(i int) bool {
		_, isLost := slices.BinarySearch(lost, i)
		return !isLost
	})
}

// raiseBound solves, with free splitting, those of the worst outcomes that could
// raise the bound. It looks at so many.
func (s *sweep) raiseBound(ctx context.Context, outcomes []outcome, gap float64, count int) error {
	for _, o := range outcomes[:min(count, len(outcomes))] {
		if s.solved[o.scenario] || o.congestion <= s.bound*(1+gap) || ctx.Err() != nil && len(s.solved) > 0 {
			continue
		}
		r, err := algorithms.Solve(ctx, s.instance(o.scenario), algorithms.Options{Gap: gap, NoShorten: true})
		if err != nil {
			return err
		}
		if s.solved[o.scenario] = true; r.LowerBound > s.bound {
			s.bound, s.Proof.Scenario, s.Proof.Prices = r.LowerBound, o.scenario, r.Prices()
		}
	}
	return nil
}

// raiseBoundWidely takes the worst matrix of each failure first, since the failure
// that no routing copes with need not be the worst under these weights. It looks at
// fewer outcomes on a larger network.
func (s *sweep) raiseBoundWidely(ctx context.Context, outcomes []outcome, gap float64) error {
	var first, others []outcome
	seen := make([]bool, len(s.failures))
	for _, o := range outcomes {
		if f := o.scenario / len(s.Series); seen[f] {
			others = append(others, o)
		} else {
			first, seen[f] = append(first, o), true
		}
	}
	size := len(s.union.Demands) + len(s.union.Nodes)*len(s.union.Links)
	return s.raiseBound(ctx, append(first, others...), gap, min(max(1_000_000/max(1, size), joining), 200))
}

func (s Scenarios) name(list []failures.Failure, scenario int) string {
	matrix := 0
	if len(s.Series) > 1 {
		matrix = max(1, s.FirstMatrix) + scenario%len(s.Series)
	}
	return planning.ScenarioName(list[scenario/len(s.Series)].Name, matrix)
}

// describe adds the worst case to a result.
func (s *sweep) describe(r *network.Result, outcomes []outcome, start *float64) error {
	var d Details
	if err := r.DecodeExtra(&d); err != nil {
		return err
	}
	worst := &WorstCase{Failures: s.Failures, Scenarios: len(outcomes), Congestion: outcomes[0].congestion, Mean: mean(outcomes), LowerBound: s.bound, Start: start}
	worst.Gap = network.Sample{Congestion: worst.Congestion, LowerBound: s.bound}.Gap()
	for i, o := range outcomes {
		if i < listedOutcomes && o.congestion > 0 {
			d.WorstScenarios = append(d.WorstScenarios, Outcome{s.name(s.failures, o.scenario), o.congestion, o.link, s.Series[0].LinkName(o.link)})
		}
	}
	if d.WorstCase = worst; len(s.Series) > 1 {
		d.Matrices, d.FirstMatrix = len(s.Series), max(1, s.FirstMatrix)
	}
	return cmp.Or(r.SetExtra(d), r.SetExtra(s.worstCaseProof))
}
