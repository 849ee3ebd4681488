// Package failures asks what the loss of each link, node or risk group would do
// to a network: its congestion once traffic is optimized again, its congestion
// under fixed ECMP weights, and the demands that it cuts off.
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
	// EachLink fails every link together with its reverse, and EachNode every
	// node. Groups are further failures. With none of the three, EachLink holds.
	EachLink, EachNode bool
	Groups             []Failure
	// Weights, unless nil, has one ECMP weight per link.
	Weights []float64
	// Gap is certified for every failure. It is 1% if 0.
	Gap float64
	// MaxRounds limits each solve; 0 sets no limit.
	MaxRounds int
	// Progress, if set, is called after every failure, one call at a time.
	Progress func(done, total int)
}

// Details are the fields that a result has in Extra; see
// [network.Result.DecodeExtra].
type Details struct {
	EachLink bool `json:"each_link"`
	EachNode bool `json:"each_node"`
	// ECMPCongestion is that of the intact network, and nil without weights.
	ECMPCongestion *float64 `json:"ecmp_congestion,omitempty"`
	// Skipped counts the failures that the sweep was stopped before.
	Skipped int `json:"skipped"`
	// Scenarios are ranked by Congestion, highest first.
	Scenarios []Scenario `json:"scenarios"`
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
	d := Details{EachLink: s.EachLink, EachNode: s.EachNode}
	if d.Scenarios, err = s.run(ctx); err != nil {
		return nil, err
	}
	if s.table != nil {
		d.ECMPCongestion = new(s.table.Graph.Congestion(s.table.Flows()))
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
	if d.Skipped = len(s.list) - len(d.Scenarios); d.Skipped > 0 {
		r.Status = planning.Stopped(ctx)
	}
	slices.SortStableFunc(d.Scenarios, func(a, b Scenario) int { return cmp.Compare(b.Congestion, a.Congestion) })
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
	warm    *warmStart
}

func newSweep(in *network.Instance, opts Options) (*sweep, error) {
	limits, err := algorithms.Options{Gap: opts.Gap, MaxRounds: opts.MaxRounds}.Complete()
	if err = cmp.Or(err, in.Validate()); err != nil {
		return nil, err
	}
	s := &sweep{Options: opts, in: in, names: planning.NewNames(in)}
	s.Gap, s.EachLink = limits.Gap, opts.EachLink || !opts.EachNode && len(opts.Groups) == 0
	for _, group := range s.Groups {
		if _, err := group.apply(in, s.names); err != nil {
			return nil, err
		}
	}
	s.list = append(standard(in, s.names, s.EachLink, s.EachNode), s.Groups...)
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

// run returns the scenarios that it had time to start, in the order of the list.
func (s *sweep) run(ctx context.Context) ([]Scenario, error) {
	scenarios, errs := make([]Scenario, len(s.list)), make([]error, len(s.list))
	var mu sync.Mutex
	done := 0
	parallel.For(parallel.Workers(), len(s.list), func(_, i int) {
		if ctx.Err() != nil {
			return
		}
		scenarios[i], errs[i] = s.study(ctx, s.list[i])
		mu.Lock()
		defer mu.Unlock()
		if done++; s.Progress != nil {
			s.Progress(done, len(s.list))
		}
	})
	return slices.DeleteFunc(scenarios, func(s Scenario) bool { return s.Status == "" }), cmp.Or(errs...)
}

func (s *sweep) study(ctx context.Context, f Failure) (Scenario, error) {
	scenario := Scenario{Failure: f}
	o, err := f.apply(s.in, s.names)
	if err != nil {
		return scenario, err
	}
	lost := o.losses(&scenario)
	if s.table != nil {
		scenario.ECMPCongestion = new(s.table.Graph.Congestion(s.outages.Flows(o.linkDown, len(lost) > 0)))
	}
	s.warm.solve(ctx, o, lost, &scenario)
	return scenario, nil
}
