package migrate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/migrate/internal/planner"
)

// Options adjust [Solve] and [Check].
type Options struct {
	// Headroom lets every link carry 1+Headroom times its capacity.
	Headroom float64
}

// Solve plans the migration, and passes the plan through [Check].
//
// Two flows on a DAG get the fewest rounds in linear time (the paper's section
// 4). A DAG on which few flows overlap is decided in linear time too (section
// 6). Anything else is NP-hard, and goes to a dependency heuristic and then to
// an exact search, which runs until ctx ends. Give ctx a deadline. When it ends
// the status is [Unknown], which is no error.
//
// Unlike in the paper, flows may have different ends, links may be parallel, and
// amounts need not be whole. Loads may exceed a capacity by [network.Tolerance].
func Solve(ctx context.Context, p *Problem, options Options) (*Plan, error) {
	if err := p.validateWith(options.Headroom); err != nil {
		return nil, err
	}
	flows := make([]planner.Flow, len(p.Flows))
	for i, flow := range p.Flows {
		flows[i] = planner.Flow{Amount: flow.Amount, Old: flow.Old, New: flow.New}
	}
	model, factor := planner.New(len(p.Nodes), p.Links, flows), 1+options.Headroom
	outcome, least := model.Solve(ctx, factor)
	plan := &Plan{Status: Unknown, Method: outcome.Method, Headroom: options.Headroom, Rounds: [][]Update{}}
	if least.Verdict == planner.Feasible {
		// Twelve decimals drop the rounding in the sums of loads.
		plan.LeastHeadroom, plan.LeastProven = new(math.Round((least.Factor-1)*1e12)/1e12), least.Proven
	}
	switch outcome.Verdict {
	case planner.Impossible:
		plan.Status, plan.Conflict = Impossible, p.explain(ctx, model, outcome, factor)
	case planner.Feasible:
		rounds, ok := model.Rounds(ctx, outcome.Order, factor)
		if !ok {
			break
		}
		plan.Status, plan.Rounds = Feasible, p.name(rounds)
		var err error
		if plan.Peak, err = check(p, plan.Rounds, factor, make([]float64, len(p.Links))); err != nil {
			return nil, fmt.Errorf("a bug: the %s plan fails its check: %s", plan.Method, err.Error())
		}
	}
	return plan, nil
}

func (p *Problem) name(rounds [][]planner.Update) [][]Update {
	named := make([][]Update, len(rounds))
	for r, round := range rounds {
		named[r] = make([]Update, len(round))
		for i, update := range round {
			named[r][i] = Update{p.Flows[update.Flow].ID, p.Nodes[update.Node].ID}
		}
	}
	return named
}

func (p *Problem) explain(ctx context.Context, model *planner.Model, outcome planner.Outcome, factor float64) *Conflict {
	overloaded := model.Overloaded(factor)
	switch {
	case len(overloaded[0]) > 0:
		return p.overload(OldOverloaded, overloaded[0], func(f Flow) []int32 { return f.Old })
	case len(overloaded[1]) > 0:
		return p.overload(NewOverloaded, overloaded[1], func(f Flow) []int32 { return f.New })
	}
	found := model.Conflict(ctx, outcome, factor)
	conflict := p.conflict(Deadlock, found.Flows, found.Links)
	for _, f := range found.Stuck {
		conflict.Stuck = append(conflict.Stuck, p.Flows[f].ID)
	}
	return conflict
}

// overload returns the conflict among all flows whose path uses one of the links.
func (p *Problem) overload(reason Reason, links []int32, path func(Flow) []int32) *Conflict {
	var flows []int32
	for i, flow := range p.Flows {
		if slices.ContainsFunc(path(flow), func(e int32) bool { _, found := slices.BinarySearch(links, e); return found }) {
			flows = append(flows, int32(i))
		}
	}
	return p.conflict(reason, flows, links)
}

// conflict takes sorted indices.
func (p *Problem) conflict(reason Reason, flows, links []int32) *Conflict {
	c := &Conflict{Reason: reason, Links: make([]ConflictLink, len(links))}
	entry := make([]*ConflictLink, len(p.Links))
	for i, e := range links {
		link := p.Links[e]
		c.Links[i] = ConflictLink{Link: e, From: p.Nodes[link.From].ID, To: p.Nodes[link.To].ID, Capacity: link.Capacity}
		entry[e] = &c.Links[i]
	}
	for i, flow := range p.Flows {
		var id []string
		if _, named := slices.BinarySearch(flows, int32(i)); named {
			id = []string{flow.ID}
		}
		c.Flows = append(c.Flows, id...)
		for _, e := range flow.Old {
			if link := entry[e]; link != nil {
				link.OldLoad, link.Old = link.OldLoad+flow.Amount, append(link.Old, id...)
			}
		}
		for _, e := range flow.New {
			if link := entry[e]; link != nil {
				link.NewLoad, link.New = link.NewLoad+flow.Amount, append(link.New, id...)
			}
		}
	}
	return c
}
