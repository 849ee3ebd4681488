package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/network"
)

// Verify rechecks a result of [PlanSplits] or [PlanWeights] from the instance
// alone, with none of their arithmetic. It takes the actions one by one from the
// start that the result states, and rechecks the proof of a bound or a deadlock.
// [VerifySplits] and [VerifyWeights] also check where the plan starts and ends.
func Verify(ctx context.Context, in *network.Instance, r *network.Result) error {
	_, err := audited(ctx, in, r)
	return err
}

// An audit holds what a result states, and the loads that follow from it.
type audit struct {
	Details
	proof
	in      *network.Instance
	r       *network.Result
	highest []float64
}

func audited(ctx context.Context, in *network.Instance, r *network.Result) (*audit, error) {
	a := &audit{in: in, r: r, highest: make([]float64, len(in.Links))}
	if r.Kind != Kind {
		return nil, fmt.Errorf("the result is of kind %q, and no plan of a migration", r.Kind)
	}
	if err := cmp.Or(r.DecodeExtra(&a.Details), r.DecodeExtra(&a.proof), recheck.Subject(in, r), StepOptions{Limit: a.Limit}.validate()); err != nil {
		return nil, err
	}
	replay, known := map[Mechanism]func(context.Context) error{Splits: a.replaySplits, Weights: a.replayWeights}[a.By]
	if !known {
		return nil, fmt.Errorf("there are no plans by %q", a.By)
	}
	if err := replay(ctx); err != nil {
		return nil, err
	}
	return a, cmp.Or(a.checkPeak(), a.checkStatus())
}

// near allows for the rounding of sums whose terms cancel.
func (a *audit) near(e int, x, y float64) bool {
	return math.Abs(x-y) <= network.Tolerance*max(x, y, a.r.Congestion*a.in.Links[e].Capacity/1000)
}

func (a *audit) note(load []float64) (congestion float64) {
	for e := range load {
		a.highest[e] = max(a.highest[e], load[e])
	}
	return recheck.Congestion(a.in, load)
}

func (a *audit) checkEnds(before, after []float64) error {
	return cmp.Or(recheck.Equal("the old congestion", a.OldCongestion, a.note(before)), recheck.Equal("the new congestion", a.NewCongestion, a.note(after)))
}

// eachStep calls play with every step's actions, and checks the loads that it returns.
func (a *audit) eachStep(ctx context.Context, play func([]Action) ([]float64, error)) error {
	left := a.Actions
	for i, step := range a.Steps {
		if step.Step != i+1 || step.Actions < 1 || step.Actions > len(left) || slices.ContainsFunc(left[:step.Actions], func(action Action) bool { return action.Step != i+1 }) {
			return fmt.Errorf("step %d is not followed by its %d actions", i+1, step.Actions)
		}
		load, err := play(left[:step.Actions])
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return fmt.Errorf("step %d: %w", i+1, err)
		}
		congestion, e := a.note(load), step.Link
		if e < 0 || e >= len(load) || step.Name != a.in.LinkName(e) || !recheck.Near(step.Congestion, congestion) || !a.near(e, load[e], congestion*a.in.Links[e].Capacity) {
			return fmt.Errorf("step %d has a congestion of %v, but the result states %v on link %d (%s)", i+1, congestion, step.Congestion, e, step.Name)
		}
		left = left[step.Actions:]
	}
	if len(left) > 0 {
		return fmt.Errorf("%d actions belong to no step", len(left))
	}
	return nil
}

func (a *audit) checkPeak() error {
	for e, link := range a.r.Links {
		if !a.near(e, link.Flow, a.highest[e]) {
			return fmt.Errorf("link %d (%s) carries at most %v, but its stated flow is %v", e, link.Name(), a.highest[e], link.Flow)
		}
	}
	peak := recheck.Congestion(a.in, a.highest)
	gap := network.Sample{Congestion: peak, LowerBound: a.Bound}.Gap()
	return cmp.Or(recheck.Equal("congestion", a.r.Congestion, peak), recheck.Equal("1 + gap", 1+a.r.Gap, 1+gap))
}

// checkStatus relies on the replay for the bound, and for any blocked links.
func (a *audit) checkStatus() error {
	status, reason := Status(a.r.Status), a.overloadedEnd()
	if len(a.Blocked) > 0 || a.exceeds(a.Bound) {
		reason = cmp.Or(reason, Deadlock)
	}
	planned := a.By == Weights || status == Feasible
	switch {
	case reason != a.Reason || (reason != "") != (status == Impossible):
		return fmt.Errorf("the result is %s for the reason %q, but what it proves is %q", status, a.Reason, reason)
	case status == Feasible && a.exceeds(a.r.Congestion):
		return fmt.Errorf("the plan reaches a congestion of %v, above its limit of %v", a.r.Congestion, a.Limit)
	case status == Unknown && planned && !a.exceeds(a.r.Congestion):
		return errors.New("the plan keeps to its limit, so its status is not unknown")
	case !planned && len(a.Steps) > 0, status != Feasible && status != Impossible && status != Unknown:
		return fmt.Errorf("this plan cannot have the status %q", status)
	}
	return nil
}
