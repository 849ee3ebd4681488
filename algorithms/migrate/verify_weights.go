package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/network"
)

// VerifyWeights is [Verify] for a plan that must lead from some weights to others.
func VerifyWeights(ctx context.Context, in *network.Instance, r *network.Result, from, to []float64) error {
	a, err := audited(ctx, in, r)
	if err != nil {
		return err
	} else if a.By != Weights {
		return fmt.Errorf("the plan changes %s, not weights", a.By)
	}
	for end, stated := range [][]float64{a.Proof.OldWeights, a.newWeights()} {
		wanted, err := planning.FindSubnets(in).Shift(in, [][]float64{from, to}[end], exitWeight)
		if err != nil {
			return err
		}
		if differing := a.differing(stated, wanted); len(differing) > 0 {
			return fmt.Errorf("the plan %s with another weight on %s", []string{"starts", "ends"}[end], in.LinkName(differing[0]))
		}
	}
	return nil
}

func (a *audit) newWeights() (weights []float64) {
	for _, link := range a.r.Links {
		weights = append(weights, link.Weight)
	}
	return weights
}

// differing lists the links that can carry traffic and have two weights.
func (a *audit) differing(x, y []float64) (links []int) {
	for e, link := range a.in.Links {
		if link.Capacity > 0 && link.From != link.To && x[e] != y[e] {
			links = append(links, e)
		}
	}
	return links
}

func (a *audit) ecmpLoads(weights []float64) ([]float64, error) {
	links := make([]network.LinkFlow, len(weights))
	for e := range links {
		links[e].Weight = weights[e]
	}
	routing, err := recheck.NewRouting(a.in, links)
	if err != nil {
		return nil, err
	}
	return routing.Flows(), nil
}

func (a *audit) replayWeights(ctx context.Context) error {
	from, to := a.Proof.OldWeights, a.newWeights()
	if len(from) != len(to) || a.Proof.Tunnels != nil || a.Blocked != nil || a.OneStepPeak != 0 {
		return errors.New("a plan of weights has an old weight for each link, and nothing about tunnels")
	}
	before, errOld := a.ecmpLoads(from)
	after, errNew := a.ecmpLoads(to)
	if err := cmp.Or(errOld, errNew); err != nil {
		return err
	}
	weights, subnets := slices.Clone(from), planning.FindSubnets(a.in)
	err := cmp.Or(a.checkEnds(before, after), a.eachStep(ctx, func(actions []Action) ([]float64, error) {
		e := actions[0].Link
		if len(actions) > 1 || !slices.Contains(a.differing(weights, to), e) || actions[0] != weightAction(a.in, subnets, actions[0].Step, e, from, to) {
			return nil, fmt.Errorf("%+v is not the one action that gives a link its new weight", actions[0])
		}
		weights[e] = to[e]
		return a.ecmpLoads(weights)
	}))
	switch left := a.differing(weights, to); {
	case err != nil:
		return err
	case len(left) > 0:
		return fmt.Errorf("the plan never changes the weight of %s", a.in.LinkName(left[0]))
	case a.Bound <= max(a.OldCongestion, a.NewCongestion)*(1+network.Tolerance):
		return recheck.Equal("the bound", a.Bound, max(a.OldCongestion, a.NewCongestion))
	case a.Proof.Backward:
		return a.checkBound(ctx, to, from)
	}
	return a.checkBound(ctx, from, to)
}

// checkBound visits every set of changes that can be reached from one end below the
// bound. The set of all must not be among them.
func (a *audit) checkBound(ctx context.Context, from, to []float64) error {
	changes := a.differing(from, to)
	queue, seen := [][]byte{make([]byte, len(changes))}, map[string]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		weights := slices.Clone(from)
		for i, e := range changes {
			if queue[0][i] == 1 {
				weights[e] = to[e]
			}
		}
		load, err := a.ecmpLoads(weights)
		switch err = cmp.Or(err, ctx.Err()); {
		case err != nil:
			return err
		case recheck.Congestion(a.in, load) >= a.Bound*(1-network.Tolerance/2):
			continue
		case !slices.Contains(queue[0], 0) || len(seen) > 2*mostStates(a.in):
			return fmt.Errorf("nothing proves that every order reaches a congestion of %v", a.Bound)
		}
		for i := range changes {
			next := slices.Clone(queue[0])
			if next[i] = 1; queue[0][i] == 0 && !seen[string(next)] {
				seen[string(next)], queue = true, append(queue, next)
			}
		}
	}
	return nil
}
