// Package failures asks what the loss of each link, node or risk group would do
// to a network: its congestion once traffic is optimized again, its congestion
// under fixed ECMP weights, the links that overload, and the demands that it moves
// or cuts off.
package failures

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/internal/weights"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// Kind is the Kind of this package's results.
const Kind = "failures"

// Options steer [Sweep]. A time limit comes from the context.
type Options struct {
	// EachLink fails every link together with its reverse, EachNode every node,
	// and EachRiskGroup each of the instance's [RiskGroups]. Groups are further
	// failures. With none of the four, EachLink and EachRiskGroup hold.
	EachLink, EachNode, EachRiskGroup bool
	Groups                            []Failure
	// Weights, unless nil, has one ECMP weight per link.
	Weights []float64
	// Steered gives some demands waypoints, under which the ECMP figures then hold.
	Steered []Steered
	// Gap is certified for every failure. It is 1% if 0.
	Gap float64
	// MaxRounds limits each solve; 0 sets no limit.
	MaxRounds int
	// Listed limits the lists of an [Effect]. It is 20 if 0, and none if negative.
	Listed int
	// Progress, if set, is called after every failure, one call at a time.
	Progress func(done, total int)
}

// Details are the fields that a result has in Extra; see
// [network.Result.DecodeExtra].
type Details struct {
	EachLink bool `json:"each_link"`
	EachNode bool `json:"each_node"`
	// EachRiskGroup and Groups complete the scope of the sweep, as in [Options].
	EachRiskGroup bool      `json:"each_risk_group,omitempty"`
	Groups        []Failure `json:"groups,omitzero"`
	// ScenarioGap is certified for every scenario that has converged, and Listed
	// limits the lists of an [Effect]. A result of the first release has neither,
	// and no Groups, effects or Loads.
	ScenarioGap float64 `json:"scenario_gap,omitempty"`
	Listed      int     `json:"listed,omitempty"`
	// ECMPCongestion is that of the intact network, and nil without weights.
	ECMPCongestion *float64 `json:"ecmp_congestion,omitempty"`
	// Steered is as in [Options].
	Steered []Steered `json:"steered_demands,omitempty"`
	// Skipped counts the failures that the sweep was stopped before.
	Skipped int `json:"skipped"`
	// Scenarios are ranked by Congestion, highest first.
	Scenarios []Scenario `json:"scenarios"`
	Loads     *Loads     `json:"failure_loads,omitempty"`
}

// A Scenario is a failure and its effect on the demands that still have a path.
type Scenario struct {
	Failure
	// The least congestion is between LowerBound and Congestion.
	Congestion float64        `json:"congestion"`
	LowerBound float64        `json:"lower_bound"`
	Status     network.Status `json:"status"`
	// ECMPCongestion holds once routers have found new shortest paths under the
	// same weights. It is nil without weights.
	ECMPCongestion *float64 `json:"ecmp_congestion,omitempty"`
	// EndpointAmount sums the demands that start or end at a failed node.
	EndpointAmount float64 `json:"endpoint_amount,omitempty"`
	// CutOff lists the other demands without a path, and CutOffAmount sums them.
	CutOffAmount float64  `json:"cut_off_amount"`
	CutOff       []Demand `json:"cut_off,omitempty"`
	// Optimized is the effect on the intact optimum, with the overloads of the flow
	// that has Congestion. ECMP is that on ECMP, and nil without weights.
	Optimized *Effect `json:"optimized,omitempty"`
	ECMP      *Effect `json:"ecmp,omitempty"`
}

// A Demand is one that a failure cuts off.
type Demand struct {
	From   string  `json:"from"`
	To     string  `json:"to"`
	Amount float64 `json:"amount"`
}

// Sweep solves the intact network, and then each failure from that solution, on
// all cores. The result is the intact network's, with the scenarios in Extra.
//
// The end of ctx is no error. Status is Converged only if every failure was
// solved to the gap. The figures do not depend on the number of cores.
func Sweep(ctx context.Context, in *network.Instance, opts Options) (*network.Result, error) {
	began := time.Now()
	s, err := newSweep(in, opts)
	if err != nil {
		return nil, err
	}
	r, err := s.solveIntact(ctx)
	if err != nil {
		return nil, err
	}
	s.paths = newPathIndex(r)
	d, err := s.run(ctx)
	if err != nil {
		return nil, err
	}
	for e, weight := range opts.Weights {
		r.Links[e].Weight = weight
	}
	if r.Kind = Kind; r.Gap <= s.Gap {
		r.Status = network.Converged
	}
	for _, scenario := range d.Scenarios {
		if scenario.Status != network.Converged {
			r.Status = scenario.Status
		}
	}
	if d.Skipped > 0 {
		r.Status = planning.Stopped(ctx)
	}
	r.Seconds = time.Since(began).Seconds()
	return r, r.SetExtra(d)
}

type sweep struct {
	Options
	in    *network.Instance
	names *planning.Names
	list  []Failure
	// table and outages are nil without weights.
	table   *spf.Table
	outages *weights.Outages
	// steering is nil without waypoints, and legs is its intact routing.
	steering *steering
	legs     legTable
	warm     *warmStart
	paths    pathIndex
	loads    worstLoads
}

const defaultListed = 20

func newSweep(in *network.Instance, opts Options) (*sweep, error) {
	limits, err := algorithms.Options{Gap: opts.Gap, MaxRounds: opts.MaxRounds}.Complete()
	if err = cmp.Or(err, planning.Check("a sweep of failures", in)); err != nil {
		return nil, err
	}
	s := &sweep{Options: opts, in: in, names: planning.NewNames(in), loads: worstLoads{budget: loadBudget}}
	if !s.EachLink && !s.EachNode && !s.EachRiskGroup && len(s.Groups) == 0 {
		s.EachLink, s.EachRiskGroup = true, true
	}
	if s.Gap, s.Listed = limits.Gap, cmp.Or(s.Listed, defaultListed); s.Listed < 0 {
		s.Listed = max(1, len(in.Links), len(in.Demands))
	}
	for _, group := range s.Groups {
		if _, err := group.apply(in, s.names); err != nil {
			return nil, err
		}
	}
	var own []Failure
	if s.EachRiskGroup {
		own = RiskGroups(in)
	}
	s.list, s.EachRiskGroup = slices.Concat(standard(in, s.names, s.EachLink, s.EachNode), own, s.Groups), len(own) > 0
	if len(s.Steered) > 0 {
		if s.steering, err = newSteering(in, s.names, opts); err != nil {
			return nil, err
		}
		s.legs, err = s.steering.route(in, nil)
		s.table = s.legs.Table
		return s, err
	}
	if s.Weights != nil {
		if s.table, err = spf.NewTable(in, s.Weights); err != nil {
			return nil, err
		}
		s.outages = weights.NewOutages(s.table)
	}
	return s, nil
}

func standard(in *network.Instance, names *planning.Names, links, nodes bool) (list []Failure) {
	if links {
		list = eachLink(in, names)
	}
	if nodes {
		list = append(list, eachNode(in)...)
	}
	return list
}

// run studies the failures that it has time to start.
func (s *sweep) run(ctx context.Context) (Details, error) {
	scenarios, errs := make([]Scenario, len(s.list)), make([]error, len(s.list))
	var (
		mu   sync.Mutex
		done []int
	)
	parallel.For(parallel.Workers(), len(s.list), func(_, i int) {
		if ctx.Err() != nil {
			return
		}
		loads := ScenarioLoads{Scenario: i}
		if scenarios[i], errs[i] = s.evaluate(ctx, s.list[i], &loads); errs[i] != nil {
			return
		}
		mu.Lock()
		defer mu.Unlock()
		s.loads.add(loads, scenarios[i])
		if done = append(done, i); s.Progress != nil {
			s.Progress(len(done), len(s.list))
		}
	})
	slices.SortFunc(done, func(i, k int) int {
		return cmp.Or(cmp.Compare(scenarios[k].Congestion, scenarios[i].Congestion), i-k)
	})
	d := Details{
		EachLink: s.EachLink, EachNode: s.EachNode, EachRiskGroup: s.EachRiskGroup, Groups: append([]Failure{}, s.Groups...),
		ScenarioGap: s.Gap, Listed: s.Listed, Steered: s.Steered, Skipped: len(s.list) - len(done),
		Scenarios: make([]Scenario, len(done)), Loads: &Loads{Scenarios: s.loads.result(done)},
	}
	for rank, i := range done {
		d.Scenarios[rank] = scenarios[i]
	}
	if s.table != nil {
		flow := s.table.Flows()
		d.ECMPCongestion = new(s.table.Graph.Congestion(flow))
		d.Loads.ECMP = rounded(flow)
	}
	return d, cmp.Or(errs...)
}

// evaluate returns a failure's scenario, and fills in its loads.
func (s *sweep) evaluate(ctx context.Context, f Failure, loads *ScenarioLoads) (Scenario, error) {
	scenario := Scenario{Failure: f}
	o, err := f.apply(s.in, s.names)
	if err != nil {
		return scenario, err
	}
	lost := o.losses(&scenario)
	if s.table != nil {
		var moves []Move
		if loads.ECMP, moves, err = s.underECMP(o, lost); err != nil {
			return scenario, err
		}
		scenario.ECMPCongestion = new(s.table.Graph.Congestion(loads.ECMP))
		scenario.ECMP = newEffect(o.rest, loads.ECMP, moves, lost, s.Listed)
	}
	loads.Optimized = make([]float64, len(s.in.Links))
	s.warm.solve(ctx, o, lost, &scenario, loads.Optimized)
	scenario.Optimized = newEffect(o.rest, loads.Optimized, s.paths.moves(o.linkDown), lost, s.Listed)
	return scenario, nil
}

// underECMP returns the link flows after a failure, and the traffic that it moves.
func (s *sweep) underECMP(o outage, lost []int) ([]float64, []Move, error) {
	if s.steering == nil {
		return s.outages.Flows(o.linkDown, len(lost) > 0), ecmpMoves(s.table, o.linkDown), nil
	}
	after, err := s.steering.route(o.rest, lost)
	if err != nil {
		return nil, nil, err
	}
	return after.Flows(), s.legs.moves(o.linkDown), nil
}
