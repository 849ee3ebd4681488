package migrate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/migrate/internal/schedule"
	"github.com/mcfboard/mcfboard/network"
)

// PlanSplits moves every demand from some routes to others in steps of split
// ratios, so that no link exceeds the limit whichever demands of a step switch
// first. The model is that of SWAN (Hong et al.): a demand's first router splits it
// over tunnels, and changes all its shares at once.
//
// If a share s of the limit is free on every link at both ends, there are at most
// ⌈1/s⌉-1 steps. Each demand goes straight from its old shares to its new, at its
// own pace, so the status can be [Unknown] where a detour would help.
func PlanSplits(ctx context.Context, in *network.Instance, from, to Routes, opts StepOptions) (*network.Result, error) {
	if err := cmp.Or(in.Validate(), opts.validate()); err != nil {
		return nil, err
	}
	s := &splitter{draft: newDraft(in, Splits, opts.Limit)}
	if err := s.listTunnels(from, to); err != nil {
		return nil, err
	}
	problem := s.problem()
	if s.Reason = s.overloadedEnd(); s.Reason != "" {
		return s.result(Impossible)
	}
	if len(problem.Moves) == 0 {
		return s.result(Feasible)
	}
	maxSteps := min(cmp.Or(opts.MaxSteps, DefaultMaxSteps), max(16, mostActions/len(s.Proof.Tunnels)))
	var found schedule.Schedule
	if opts.Limit == 0 && s.Limit > 1 {
		found = schedule.Solve(ctx, withoutNewOverload(problem), min(maxSteps, fewSteps))
	}
	if found == nil {
		found = schedule.Solve(ctx, problem, maxSteps)
	}
	if found != nil {
		s.follow(found)
		return s.result(Feasible)
	}
	if s.findDeadlock(ctx, problem) {
		return s.result(Impossible)
	}
	return s.result(Unknown)
}

// mostActions limits steps × tunnels, and so keeps a plan to about 2 GB of memory.
const mostActions = 4_000_000

// fewSteps is as many as it is worth to spare the links that are not overloaded.
const fewSteps = 8

// withoutNewOverload returns the problem in which each link has a limit of its own:
// its capacity, or its load at the fuller end.
func withoutNewOverload(p *schedule.Problem) *schedule.Problem {
	strict, limits := &schedule.Problem{Limit: 1}, make([]float64, len(p.Old))
	for e := range limits {
		limits[e] = max(1, p.Old[e], p.New[e])
		strict.Old, strict.New = append(strict.Old, p.Old[e]/limits[e]), append(strict.New, p.New[e]/limits[e])
	}
	for _, move := range p.Moves {
		move = slices.Clone(move)
		for i, c := range move {
			move[i].By /= limits[c.Link]
		}
		strict.Moves = append(strict.Moves, move)
	}
	return strict
}

type splitter struct {
	*draft
	// first[i] is the index of demand i's first tunnel, and ends with their number.
	first []int
	// moving lists the demand of each move, and before is the load at the start.
	moving []int
	moves  [][]schedule.Change
	before []float64
}

func (s *splitter) tunnels(i int) []tunnel { return s.Proof.Tunnels[s.first[i]:s.first[i+1]] }

func (s *splitter) listTunnels(from, to Routes) (err error) {
	if from, err = from.normalized(s.in); err != nil {
		return fmt.Errorf("the old routes: %w", err)
	} else if to, err = to.normalized(s.in); err != nil {
		return fmt.Errorf("the new routes: %w", err)
	}
	s.first = []int{0}
	for i := range s.in.Demands {
		var own []tunnel
		for j, path := range slices.Concat(from[i], to[i]) {
			k := slices.IndexFunc(own, func(t tunnel) bool { return slices.Equal(t.Links, path.Links) })
			if k < 0 {
				k, own = len(own), append(own, tunnel{Demand: i, Links: path.Links})
			}
			if j < len(from[i]) {
				own[k].Old += path.Flow
			} else {
				own[k].New += path.Flow
			}
		}
		for k, t := range own {
			if math.Abs(t.New-t.Old) <= 1e-12*t.Old { // what rounding alone has changed
				own[k].New = t.Old
			}
		}
		s.Proof.Tunnels = append(s.Proof.Tunnels, own...)
		s.first = append(s.first, len(s.Proof.Tunnels))
	}
	return nil
}

// problem also notes the loads at both ends, and settles the limit.
func (s *splitter) problem() *schedule.Problem {
	m := len(s.in.Links)
	after, atOnce, change := make([]float64, m), make([]float64, m), make([]float64, m)
	s.before = make([]float64, m)
	for i, demand := range s.in.Demands {
		for _, t := range s.tunnels(i) {
			for _, e := range t.Links {
				s.before[e], after[e] = s.before[e]+t.Old*demand.Amount, after[e]+t.New*demand.Amount
				change[e] += (t.New - t.Old) * demand.Amount
			}
		}
		var move []schedule.Change
		for _, t := range s.tunnels(i) {
			for _, e := range t.Links {
				// On a link that all tunnels share, the changes cancel but for rounding.
				if math.Abs(change[e]) > 1e-14*demand.Amount {
					move, atOnce[e] = append(move, schedule.Change{Link: e, By: change[e] / s.in.Links[e].Capacity}), atOnce[e]+max(0, change[e])
				}
				change[e] = 0
			}
		}
		if slices.ContainsFunc(s.tunnels(i), func(t tunnel) bool { return t.Old != t.New }) {
			s.moving, s.moves = append(s.moving, i), append(s.moves, move)
		}
	}
	s.setEnds(s.before, after)
	s.Limit = cmp.Or(s.Limit, max(1, s.Bound))
	// An end may exceed the limit by rounding.
	p := &schedule.Problem{Old: make([]float64, m), New: make([]float64, m), Moves: s.moves, Limit: max(s.Limit, min(s.Bound, s.Limit*(1+network.Tolerance/2)))}
	for e, link := range s.in.Links {
		if link.Capacity > 0 {
			p.Old[e], p.New[e] = s.before[e]/link.Capacity, after[e]/link.Capacity
			s.OneStepPeak = max(s.OneStepPeak, (s.before[e]+atOnce[e])/link.Capacity)
		}
	}
	return p
}

// follow writes down a schedule's actions and loads.
func (s *splitter) follow(found schedule.Schedule) {
	labels, made := newLabeler(s.in), make([]float64, len(s.moving))
	for k := range found[0] {
		var actions []Action
		load := slices.Clone(s.before)
		for d, i := range s.moving {
			next := found[d][k]
			for _, c := range s.moves[d] {
				load[c.Link] += max(c.By*made[d], c.By*next) * s.in.Links[c.Link].Capacity
			}
			for j, t := range s.tunnels(i) {
				if old, share := t.at(made[d]), t.at(next); old != share {
					action := labels.share(len(s.Steps)+1, s.first[i]+j, t)
					action.Old, action.New = old, share
					actions = append(actions, action)
				}
			}
			made[d] = next
		}
		if len(actions) > 0 {
			s.addStep(actions, load)
		}
	}
}

// at returns the tunnel's share once a part of the move is made.
func (t tunnel) at(part float64) float64 {
	if part == 1 {
		return t.New
	}
	return t.Old + part*(t.New-t.Old)
}

// A labeler names demands and tunnels for people.
type labeler struct {
	in      *network.Instance
	demands []string
	// hops has each link's far end, and its circuit if it has parallel ones.
	hops []string
}

func newLabeler(in *network.Instance) labeler {
	l, names := labeler{in: in, demands: demandNames(in)}, planning.NewNames(in)
	for i := range in.Demands {
		if id := in.DemandID(i); id != "" {
			l.demands[i] += " [" + id + "]"
		}
	}
	for e, link := range in.Links {
		hop := " > " + in.Nodes[link.To].ID
		if twins := names.Between(link.From, link.To); len(twins) > 1 {
			hop += " [" + cmp.Or(in.LinkID(e), fmt.Sprint("#", slices.Index(twins, e)+1)) + "]"
		}
		l.hops = append(l.hops, hop)
	}
	return l
}

// share returns the action on the tunnel with an index, without its numbers.
func (l labeler) share(step, index int, t tunnel) Action {
	action := newAction(l.in, step, SetShare, int(t.Links[0]))
	var path strings.Builder
	path.WriteString(action.Router)
	for _, e := range t.Links {
		path.WriteString(l.hops[e])
	}
	action.Traffic, action.Path, action.Tunnel = l.demands[t.Demand], path.String(), index+1
	return action
}
