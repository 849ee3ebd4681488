package migrate

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/internal/weights"
	"github.com/mcfboard/mcfboard/algorithms/migrate/internal/ordering"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// PlanWeights orders the changes from some link weights to others, one directed
// link a step, so that the highest congestion under ECMP on the way is low. It
// counts the loads once routers have converged after each change.
//
// A local search lowers the peak, and a best-first search over the sets of changes
// bounds it. The end of ctx is no error, and gives the best order found by then.
func PlanWeights(ctx context.Context, in *network.Instance, from, to []float64, opts StepOptions) (*network.Result, error) {
	if err := cmp.Or(planning.Check("a migration of weights", in), opts.validate()); err != nil {
		return nil, err
	}
	d, subnets := newDraft(in, Weights, opts.Limit), planning.FindSubnets(in)
	from, errFrom := subnets.Shift(in, from, exitWeight)
	to, errTo := subnets.Shift(in, to, exitWeight)
	if err := cmp.Or(errFrom, errTo); err != nil {
		return nil, err
	}
	p, err := orderingProblem(in, from, to)
	if err != nil {
		return nil, err
	}
	found := ordering.Solve(ctx, p)

	walk := weights.NewWalk(p.Graph, p.Targets, p.New)
	after, weight := slices.Clone(walk.Flows()), slices.Clone(p.Old)
	walk.Reset(weight)
	d.setEnds(walk.Flows(), after)
	peak := d.Bound
	for i, e := range found.Order {
		weight[e] = p.New[e]
		walk.Reset(weight)
		d.addStep([]Action{weightAction(in, subnets, i+1, int(e), from, to)}, walk.Flows())
		peak = max(peak, d.Steps[i].Congestion)
	}
	d.Bound, d.Proof.OldWeights, d.Proof.Backward = max(d.Bound, min(found.Bound, peak)), from, found.Backward

	status := Feasible
	if d.exceeds(d.Bound) {
		status, d.Reason = Impossible, cmp.Or(d.overloadedEnd(), Deadlock)
	} else if d.exceeds(peak) {
		status = Unknown
	}
	r, err := d.result(status)
	for e := range r.Links {
		r.Links[e].Weight = to[e]
	}
	return r, err
}

// exitWeight is that of every link out of a shared subnet throughout a plan.
const exitWeight = 0.5

// weightAction gives the metrics as the router holds them.
func weightAction(in *network.Instance, subnets planning.Subnets, step, e int, from, to []float64) Action {
	action := newAction(in, step, SetWeight, e)
	if action.Old, action.New = from[e], to[e]; subnets[in.Links[e].To] {
		action.Old, action.New = from[e]+exitWeight, to[e]+exitWeight
	}
	return action
}

// orderingProblem puts both sets of weights on one scale of whole numbers.
func orderingProblem(in *network.Instance, from, to []float64) (*ordering.Problem, error) {
	for i, list := range [][]float64{from, to} {
		if _, err := spf.Integers(in, list); err != nil {
			return nil, fmt.Errorf("the %s weights: %w", []string{"old", "new"}[i], err)
		}
	}
	both, err := spf.Integers(&network.Instance{Nodes: in.Nodes, Links: slices.Concat(in.Links, in.Links)}, slices.Concat(from, to))
	if err != nil {
		return nil, err
	}
	whole := make([]int32, len(both))
	for i, weight := range both {
		if weight.BitLen() > 30 {
			return nil, network.Invalidf("the weights span more than nine digits, which no router's do; round them")
		}
		whole[i] = int32(weight.Int64())
	}
	m := len(in.Links)
	return &ordering.Problem{Graph: graph.New(in), Targets: spf.Targets(in), Old: whole[:m], New: whole[m:], MostStates: mostStates(in)}, nil
}

// mostStates limits the sets of weights in the proof of a bound, so that [Verify]
// takes seconds at most.
func mostStates(in *network.Instance) int { return 10_000_000 / max(100, len(in.Nodes)*len(in.Links)) }
