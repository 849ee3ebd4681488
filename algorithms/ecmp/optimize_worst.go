package ecmp

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/internal/weights"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// OptimizeWorstCase is [Optimize] for the highest congestion in any scenario. It
// returns what [EvaluateWorstCase] would for the best weights that it finds, whose
// worst case is never worse than that of the start. A single scenario may be.
//
// It anneals on a working set of scenarios. Weights that beat the record there are
// tried in all scenarios, and those in which they do worse join the set.
//
// One peak or one bad failure often decides the worst case, and leaves most
// weights open. So once that is within the gap, the search goes on to lower the
// mean over the scenarios, without raising the worst.
func OptimizeWorstCase(ctx context.Context, scenarios Scenarios, opts Options) (*network.Result, error) {
	s, err := newSweep(scenarios)
	if err != nil {
		return nil, err
	}
	o := &worstCaseOptimizer{optimizer: optimizer{in: s.Series[0], began: time.Now()}, sweep: s}
	if o.Options, err = opts.complete(o.in); err != nil {
		return nil, err
	}
	if o.Objective != Congestion {
		return nil, network.Invalidf("over failures or several matrices, only the objective %s can be optimized", Congestion)
	}
	start, err := o.prepare(ctx)
	if err != nil {
		return nil, err
	}
	startCongestion := o.outcomes[0].congestion
	// Reverting and evaluating the best weights take about as long as the start did.
	searching, cancel := reserve(ctx, time.Since(o.began))
	defer cancel()
	status, err := o.run(searching)
	if err != nil {
		return nil, err
	}
	o.best.admit(ctx)
	r, err := o.best.result(o.in, o.optimum, Details{
		Objective: Congestion, Start: new(start.objectives()), Evaluations: o.evaluations, Changes: o.changes(),
	})
	if err != nil {
		return nil, err
	}
	r.Algorithm, r.Status, r.Rounds, r.Seconds = "ecmp-optimize", status, o.rounds, time.Since(o.began).Seconds()
	return r, s.describe(r, o.outcomes, &startCongestion)
}

type worstCaseOptimizer struct {
	optimizer
	*sweep
	// outcomes are those of the best weights.
	outcomes []outcome
	robust   *weights.Robust
	// working lists the scenario in each slot of the working set.
	working []int
	room    int
	// ceiling is positive once the search lowers the mean below it.
	ceiling float64
}

// joining is how many scenarios may join the working set at once.
const joining = 4

// prepare evaluates the start, and finds the first bounds.
func (o *worstCaseOptimizer) prepare(ctx context.Context) (start *routing, err error) {
	if start, err = route(o.in, o.Start); err != nil {
		return nil, err
	}
	if o.outcomes, err = o.evaluate(context.WithoutCancel(ctx), o.Start); err != nil {
		return nil, err
	}
	early, cancel := share(ctx, 0.25)
	defer cancel()
	if o.optimum, err = planning.Optimum(early, o.in, o.Gap); err != nil {
		return nil, err
	}
	if err := o.raiseBoundWidely(early, o.outcomes, o.boundGap()); err != nil {
		return nil, err
	}
	start.admit(early)
	o.best = start
	return start, nil
}

func (o *worstCaseOptimizer) boundGap() float64 { return min(max(o.Gap/10, 1e-5), planning.DefaultGap) }

func (o *worstCaseOptimizer) run(whole context.Context) (network.Status, error) {
	ctx, cancel := share(whole, 0.95)
	defer cancel()
	status := o.verdictAt(ctx, o.worstSample())
	if status != "" && (status != network.Converged || o.outcomes[0].congestion == 0) {
		return status, nil
	}
	p := o.problem()
	p.Prices = o.Proof.Prices
	o.robust, o.room = weights.NewRobust(p), weights.Room(p.Graph, len(o.matrices[0]))
	o.join(o.outcomes, 0)
	for ; status == ""; status = o.verdictAt(ctx, o.worstSample()) {
		if found := o.robust.Round(ctx, convert[int32](o.best.weights)); found.Value < o.outcomes[0].congestion*(1-1e-11) {
			if _, err := o.try(ctx, found.Weights, found.Value, 1-1e-11); err != nil {
				return "", err
			}
		}
		o.endRound()
	}
	if status == network.Converged {
		if err := o.lowerMean(ctx); err != nil {
			return "", err
		}
	}
	o.evaluations = o.robust.Evaluations()
	return status, o.revert(whole)
}

func (o *worstCaseOptimizer) endRound() {
	if o.rounds++; o.Progress != nil {
		o.Progress(o.worstSample(), o.best.objectives())
	}
}

// The mean is estimated from so many scenarios, evenly spaced by rank. Its search
// ends after so many rounds without a gain of a tenth of the gap.
const sampled, meanPatience = 24, 24

func (o *worstCaseOptimizer) lowerMean(ctx context.Context) error {
	count := min(sampled, o.room, len(o.outcomes))
	for i := range count {
		in := o.instance(o.outcomes[(2*i+1)*len(o.outcomes)/(2*count)].scenario)
		o.robust.Sample(graph.New(in), spf.Targets(in))
	}
	o.ceiling = o.outcomes[0].congestion * (1 + 1e-12)
	o.robust.LowerMean(o.ceiling)
	lowest := math.Inf(1)
	for idle := 0; idle < meanPatience && ctx.Err() == nil && (o.MaxRounds == 0 || o.rounds < o.MaxRounds); idle++ {
		if found := o.robust.Round(ctx, convert[int32](o.best.weights)); found.Value < lowest {
			before := mean(o.outcomes)
			kept, err := o.try(ctx, found.Weights, o.ceiling, 1)
			if err != nil {
				return err
			}
			if kept {
				lowest = found.Value
			}
			if mean(o.outcomes) < before*(1-o.Gap/10) {
				idle = 0
			}
		}
		o.endRound()
	}
	return nil
}

func (o *worstCaseOptimizer) worstSample() network.Sample {
	return network.Sample{Round: o.rounds, Seconds: time.Since(o.began).Seconds(), Congestion: o.outcomes[0].congestion, LowerBound: o.bound}
}

// try evaluates weights that reach a congestion in the working set. It keeps them
// if the worst case, or under the ceiling the mean, is at most a factor times the record.
func (o *worstCaseOptimizer) try(ctx context.Context, whole []int32, congestion, factor float64) (kept bool, err error) {
	candidate := convert[float64](whole)
	outcomes, err := o.evaluate(ctx, candidate)
	if outcomes == nil {
		return false, err
	}
	o.join(outcomes, congestion)
	better := outcomes[0].congestion <= o.outcomes[0].congestion*factor
	if o.ceiling > 0 {
		better = outcomes[0].congestion <= o.ceiling && mean(outcomes) <= mean(o.outcomes)*factor
	}
	if !better {
		return false, nil
	}
	best, err := route(o.in, candidate)
	if err != nil {
		return false, err
	}
	o.best, o.outcomes = best, outcomes
	return true, o.raiseBound(ctx, outcomes, o.boundGap(), 2)
}

// join adds the worst scenarios above a congestion to the working set. Where that
// is full, each takes the place of its mildest.
func (o *worstCaseOptimizer) join(outcomes []outcome, above float64) {
	rank := make([]int, len(outcomes))
	for i, outcome := range outcomes {
		rank[outcome.scenario] = i
	}
	joined := 0
	for _, outcome := range outcomes {
		if joined == joining || outcome.congestion <= above*(1+1e-9) {
			return
		}
		if slices.Contains(o.working, outcome.scenario) {
			continue
		}
		slot := len(o.working)
		if slot < o.room {
			o.working = append(o.working, outcome.scenario)
		} else {
			mildest := slices.MaxFunc(o.working, func(a, b int) int { return cmp.Compare(rank[a], rank[b]) })
			if rank[mildest] < rank[outcome.scenario] {
				return
			}
			slot = slices.Index(o.working, mildest)
			o.working[slot] = outcome.scenario
		}
		in := o.instance(outcome.scenario)
		o.robust.Put(slot, graph.New(in), spf.Targets(in))
		joined++
	}
}

// revert gives links their old weights back where the worst case allows it.
func (o *worstCaseOptimizer) revert(ctx context.Context) error {
	for range 8 {
		worst := o.outcomes[0].congestion
		if kept, err := o.try(ctx, o.robust.Revert(ctx, convert[int32](o.best.weights), worst), worst, 1+1e-12); kept || err != nil || ctx.Err() != nil {
			return err
		}
	}
	return nil
}
