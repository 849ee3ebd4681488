package ecmp

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/internal/weights"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// An Objective names the field of [Objectives] to optimize.
type Objective string

// The paper's MIN-ECMP-CONGESTION, MIN-SUM-COST and MAX-ECMP-FLOW.
const (
	Congestion Objective = "congestion"
	SumCost    Objective = "sum-cost"
	MaxFlow    Objective = "max-flow"
)

// Options steer [Optimize]. A time limit comes from the context.
type Options struct {
	// Objective is Congestion if empty.
	Objective Objective
	// Start holds the weights to improve on, and is the instance's own if nil.
	// It passes through [IntegerWeights].
	Start []float64
	// MaxWeight is the highest weight allowed, and [MaxWeight] if 0.
	MaxWeight int
	// MaxChanges, unless nil, limits the links whose weight may differ from
	// Start, which must then be whole and within range already.
	MaxChanges *int
	// Gap ends a search for Congestion once congestion/lower bound - 1 is at
	// most this. It is 1% if 0.
	Gap float64
	// MaxRounds ends the search after so many rounds. If it is 0, the context
	// must end it: the other objectives and most gaps are never reached.
	MaxRounds int
	// Searches is how many searches run side by side. If 0 it is the number of
	// cores, or 4 with MaxRounds, so that Seed then gives the same weights on
	// any number of cores.
	Searches int
	Seed     uint64
	// Progress, if set, is called after every round with the best so far. The
	// objectives have MaxFlow only if that is the one sought.
	Progress func(network.Sample, Objectives)
}

const mostSearches = 1024

func (o Options) complete(in *network.Instance) (Options, error) {
	limits, err := algorithms.Options{Gap: o.Gap, MaxRounds: o.MaxRounds, Seed: o.Seed}.Complete()
	o.Gap, o.Seed, o.Objective, o.MaxWeight = limits.Gap, limits.Seed, cmp.Or(o.Objective, Congestion), cmp.Or(o.MaxWeight, MaxWeight)
	if o.Start == nil {
		o.Start = OwnWeights(in)
	}
	if o.MaxRounds > 0 {
		o.Searches = cmp.Or(o.Searches, 4)
	}
	o.Searches = cmp.Or(o.Searches, min(max(2, parallel.Workers()), mostSearches))
	switch {
	case err != nil:
		return o, err
	case !slices.Contains([]Objective{Congestion, SumCost, MaxFlow}, o.Objective):
		return o, network.Invalidf("there is no objective %q; choose from %s, %s, %s", o.Objective, Congestion, SumCost, MaxFlow)
	case o.MaxWeight < 1 || o.MaxWeight > MaxWeight:
		return o, network.Invalidf("the highest weight %d is not between 1 and %d", o.MaxWeight, MaxWeight)
	case o.MaxChanges != nil && *o.MaxChanges < 0:
		return o, network.Invalidf("the limit of %d changes is negative", *o.MaxChanges)
	case o.Searches < 1 || o.Searches > mostSearches:
		return o, network.Invalidf("%d searches are not between 1 and %d", o.Searches, mostSearches)
	case len(o.Start) != len(in.Links) || slices.ContainsFunc(o.Start, func(w float64) bool { return !(w >= 0 && w <= math.MaxFloat64) }):
		return o, network.Invalidf("the start needs a finite weight, not below 0, for each of the %d links", len(in.Links))
	}
	// Routers' metrics across a shared subnet then need no scaling.
	if shifted, err := planning.FindSubnets(in).Shift(in, o.Start, 1); err == nil && !slices.ContainsFunc(shifted, func(w float64) bool { return w < 1 }) {
		o.Start = shifted
	}
	whole, _ := IntegerWeights(in, o.Start, o.MaxWeight)
	for e, link := range in.Links {
		if o.MaxChanges != nil && whole[e] != o.Start[e] && link.Capacity > 0 && link.From != link.To {
			return o, network.Invalidf("a limit on changes needs whole start weights between 1 and %d, but these must be scaled: the link from %q to %q would go from %v to %v",
				o.MaxWeight, in.Nodes[link.From].ID, in.Nodes[link.To].ID, o.Start[e], whole[e])
		}
	}
	o.Start = whole
	return o, nil
}

// Optimize searches for whole weights that do well on an objective, and returns
// what [Evaluate] would for the best it finds, which is never worse than the
// start. The end of ctx is no error.
//
// The paper proves that good weights cannot be approximated, and gives no
// method. This is simulated annealing over changes of single weights, evaluated
// incrementally and started from the prices of the free optimum. It claims
// nothing but its distance from the lower bound.
func Optimize(ctx context.Context, in *network.Instance, opts Options) (*network.Result, error) {
	o := &optimizer{in: in, began: time.Now()}
	err := planning.Check("ECMP", in)
	if err != nil {
		return nil, err
	}
	if o.Options, err = opts.complete(in); err != nil {
		return nil, err
	}
	start, err := route(in, o.Start)
	if err != nil {
		return nil, err
	}
	if o.optimum, err = planning.Optimum(ctx, in, o.Gap); err != nil {
		return nil, err
	}
	early, cancel := share(ctx, 0.1)
	began := time.Now()
	start.admit(early)
	cancel()
	// The MaxFlow of the best weights will need as long as that of the start.
	searching, cancel := reserve(ctx, time.Since(began))
	defer cancel()
	o.best = start
	status, err := o.search(searching)
	if err != nil {
		return nil, err
	}
	o.best.admit(ctx)
	r, err := o.best.result(in, o.optimum, Details{
		Objective: o.Objective, Start: new(start.objectives()), Evaluations: o.evaluations, Changes: o.changes(),
	})
	if err != nil {
		return nil, err
	}
	r.Algorithm, r.Status, r.Rounds, r.History, r.Seconds = "ecmp-optimize", status, o.rounds, o.history, time.Since(o.began).Seconds()
	return r, nil
}

// share returns a context that ends after a part of the time that ctx has left.
func share(ctx context.Context, part float64) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Duration(part*float64(time.Until(deadline))))
	}
	return context.WithCancel(ctx)
}

// reserve returns a context that ends so long before ctx does.
func reserve(ctx context.Context, length time.Duration) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithDeadline(ctx, deadline.Add(-length))
	}
	return context.WithCancel(ctx)
}

type optimizer struct {
	Options
	in      *network.Instance
	began   time.Time
	optimum *network.Result

	best *routing
	// found is what best was made from. It is empty while best is the start.
	found       weights.Candidate
	rounds      int
	evaluations int64
	history     []network.Sample
}

func (o *optimizer) search(whole context.Context) (network.Status, error) {
	// What is held back pays for reverting needless changes, and for a last evaluation.
	ctx, cancel := share(whole, 0.97)
	defer cancel()
	status := o.verdict(ctx)
	if status != "" {
		return status, nil
	}
	search := weights.New(o.problem())
	for ; status == ""; status = o.verdict(ctx) {
		for _, found := range search.Round(ctx) {
			if err := o.consider(ctx, found, false); err != nil {
				return "", err
			}
		}
		o.rounds++
		o.report()
	}
	o.evaluations = search.Evaluations()
	if o.found.Weights == nil {
		return status, nil
	}
	ctx, cancel = share(whole, 0.5)
	defer cancel()
	o.found.Weights = search.Revert(ctx, o.found)
	return status, o.consider(ctx, o.found, true)
}

func (o *optimizer) problem() *weights.Problem {
	p := &weights.Problem{
		Graph: o.best.table.Graph, Targets: spf.Targets(o.in), Start: convert[int32](o.Start), Prices: o.optimum.Prices(),
		MaxWeight: int32(o.MaxWeight), MaxChanges: math.MaxInt, Seed: o.Seed,
	}
	if o.MaxChanges != nil {
		p.MaxChanges = *o.MaxChanges
	}
	subnets := planning.FindSubnets(o.in)
	for _, link := range o.in.Links {
		p.Fixed = append(p.Fixed, subnets[link.From])
	}
	for _, hint := range [][]float64{UnitWeights(o.in), InverseCapacityWeights(o.in)} {
		whole, _ := IntegerWeights(o.in, hint, o.MaxWeight)
		for e, fixed := range p.Fixed {
			if fixed {
				whole[e] = o.Start[e]
			}
		}
		p.Hints = append(p.Hints, convert[int32](whole))
	}
	// MaxFlow is an LP, too slow to judge each move by. Two stand-ins steer the
	// search, and the LP judges their records.
	goals := map[Objective][]weights.Goal{
		Congestion: {weights.Congestion}, SumCost: {weights.Cost}, MaxFlow: {weights.Overload, weights.Congestion},
	}[o.Objective]
	for i := range o.Searches {
		p.Goals = append(p.Goals, goals[i%len(goals)])
	}
	return p
}

func convert[To, From int32 | float64](from []From) []To {
	to := make([]To, len(from))
	for i, x := range from {
		to[i] = To(x)
	}
	return to
}

// consider evaluates a candidate from scratch, and keeps it if it is better than the
// best by more than rounding, or with orEqual no worse by as much.
func (o *optimizer) consider(ctx context.Context, found weights.Candidate, orEqual bool) error {
	candidate, err := route(o.in, convert[float64](found.Weights))
	if err != nil {
		return err
	}
	if o.Objective == MaxFlow {
		candidate.admit(ctx)
	}
	value, best := o.value(candidate), o.value(o.best)
	margin := 1e-11 * math.Abs(best)
	if orEqual {
		margin /= -10
	}
	if value < best-margin {
		o.best, o.found = candidate, found
	}
	return nil
}

// value is the objective, as something to minimize.
func (o *optimizer) value(rt *routing) float64 {
	switch all := rt.objectives(); o.Objective {
	case SumCost:
		return all.Log2SumCost
	case MaxFlow:
		return -all.MaxFlow
	default:
		return all.Congestion
	}
}

func (o *optimizer) sample() network.Sample {
	return network.Sample{
		Round: o.rounds, Seconds: time.Since(o.began).Seconds(),
		Congestion: o.best.table.Graph.Congestion(o.best.flow), LowerBound: o.optimum.LowerBound,
	}
}

func (o *optimizer) report() {
	s := o.sample()
	o.history = planning.Record(o.history, s)
	if o.Progress != nil {
		o.Progress(s, o.best.objectives())
	}
}

// verdict returns why the search ends here, or "".
func (o *optimizer) verdict(ctx context.Context) network.Status { return o.verdictAt(ctx, o.sample()) }

func (o *optimizer) verdictAt(ctx context.Context, s network.Sample) network.Status {
	switch {
	case s.Congestion == 0, o.Objective == Congestion && s.Gap() <= o.Gap, o.Objective == MaxFlow && s.Congestion <= 1:
		return network.Converged
	case o.MaxChanges != nil && *o.MaxChanges == 0, o.MaxWeight == 1:
		return network.Exhausted
	case ctx.Err() == nil && o.MaxRounds > 0 && o.rounds >= o.MaxRounds:
		return network.RoundLimit
	}
	return planning.Stopped(ctx)
}

func (o *optimizer) changes() (changes []Change) {
	for e, link := range o.in.Links {
		if weight := o.best.weights[e]; weight != o.Start[e] {
			changes = append(changes, Change{e, o.in.Nodes[link.From].ID, o.in.Nodes[link.To].ID, o.Start[e], weight})
		}
	}
	return changes
}
