package migrate

import (
	"cmp"
	"math"
	"time"

	"github.com/mcfboard/mcfboard/network"
)

// Kind is the Kind of the results of [PlanSplits] and [PlanWeights]. Their Status
// is a [Status]. Each link's Flow is the most that it carries on the way, and so
// Congestion is the plan's peak. Gap is its distance from Details.Bound.
const Kind = "migration"

// A Mechanism is what a plan changes in the routers.
type Mechanism string

// The mechanisms of [Solve], [PlanSplits] and [PlanWeights].
const (
	Rules   Mechanism = "rules"
	Splits  Mechanism = "splits"
	Weights Mechanism = "weights"
)

// Details are the fields that a result has in Extra; see
// [network.Result.DecodeExtra].
type Details struct {
	By Mechanism `json:"by"`
	// Limit is the highest utilization allowed, or 0 for none.
	Limit         float64 `json:"limit,omitempty"`
	OldCongestion float64 `json:"old_congestion"`
	NewCongestion float64 `json:"new_congestion"`
	// Bound is a peak below which there is no plan.
	Bound float64 `json:"bound"`
	// OneStepPeak is the peak if all split ratios change in one step.
	OneStepPeak float64 `json:"one_step_peak,omitempty"`
	// Reason is set if the status is Impossible. For a [Deadlock] of split ratios,
	// Blocked lists links that are full at one end, and whose traffic can never change.
	Reason  Reason        `json:"reason,omitempty"`
	Blocked []BlockedLink `json:"blocked,omitempty"`
	// Steps and Actions are the plan. Between weights they are the best order found,
	// even if that exceeds the limit.
	Steps   []Step   `json:"steps"`
	Actions []Action `json:"actions"`
}

// A Step sums up the actions that have its number.
type Step struct {
	Step    int `json:"step"`
	Actions int `json:"action_count"`
	// Congestion is the highest utilization during a step of split ratios, or after
	// a change of a weight. Link has it.
	Congestion float64 `json:"congestion"`
	Link       int     `json:"link"`
	Name       string  `json:"fullest_link"`
}

// A BlockedLink is an index into the links, and that link's name.
type BlockedLink struct {
	Link int    `json:"link"`
	Name string `json:"name"`
}

// proof is what [Verify] needs beyond the [Details].
type proof struct {
	Proof struct {
		// Tunnels are those of all demands, in the demands' order.
		Tunnels []tunnel `json:"tunnels,omitempty"`
		// OldWeights are the start. The new ones are those of the result's links.
		OldWeights []float64 `json:"old_weights,omitempty"`
		// Backward says that a deadlock or a bound is shown from the new end.
		Backward bool `json:"backward,omitempty"`
	} `json:"proof"`
}

// A tunnel is a route of one demand, and its share at the start and at the end.
type tunnel struct {
	Demand int     `json:"demand"`
	Links  []int32 `json:"links"`
	Old    float64 `json:"old"`
	New    float64 `json:"new"`
}

// StepOptions steer [PlanSplits] and [PlanWeights]. A time limit comes from the context.
type StepOptions struct {
	// Limit is the highest utilization allowed. If it is 0, weights have none, and
	// split ratios have 1 or the higher congestion of the two ends. A few more steps
	// are then taken if that keeps every link within its capacity or its load at an end.
	Limit float64
	// MaxSteps limits the steps of split ratios, and is [DefaultMaxSteps] if 0.
	MaxSteps int
}

// DefaultMaxSteps suffices if a thousandth of the limit is free at both ends.
const DefaultMaxSteps = 1000

func (o StepOptions) validate() error {
	if !(o.Limit >= 0) || math.IsInf(o.Limit, 1) || o.MaxSteps < 0 {
		return network.Invalidf("the limit of %g or that of %d steps is negative or not finite", o.Limit, o.MaxSteps)
	}
	return nil
}

// A draft is a plan as it is written down.
type draft struct {
	Details
	proof
	in    *network.Instance
	began time.Time
	// highest is each link's highest load so far.
	highest []float64
}

func newDraft(in *network.Instance, by Mechanism, limit float64) *draft {
	return &draft{Details: Details{By: by, Limit: limit, Steps: []Step{}, Actions: []Action{}}, in: in, began: time.Now(), highest: make([]float64, len(in.Links))}
}

// pass notes loads on the way, and returns their congestion and a link that has it.
func (d *draft) pass(load []float64) (congestion float64, fullest int) {
	for e, link := range d.in.Links {
		if d.highest[e] = max(d.highest[e], load[e]); link.Capacity > 0 && load[e]/link.Capacity > congestion {
			congestion, fullest = load[e]/link.Capacity, e
		}
	}
	return congestion, fullest
}

func (d *draft) setEnds(before, after []float64) {
	d.OldCongestion, _ = d.pass(before)
	d.NewCongestion, _ = d.pass(after)
	d.Bound = max(d.OldCongestion, d.NewCongestion)
}

func (d *draft) addStep(actions []Action, load []float64) {
	congestion, e := d.pass(load)
	d.Steps = append(d.Steps, Step{Step: len(d.Steps) + 1, Actions: len(actions), Congestion: congestion, Link: e, Name: d.in.LinkName(e)})
	d.Actions = append(d.Actions, actions...)
}

func (d *Details) exceeds(congestion float64) bool {
	return d.Limit > 0 && congestion > d.Limit*(1+network.Tolerance)
}

// overloadedEnd returns the reason if an end exceeds the limit, and otherwise "".
func (d *Details) overloadedEnd() Reason {
	switch {
	case d.exceeds(d.OldCongestion):
		return OldOverloaded
	case d.exceeds(d.NewCongestion):
		return NewOverloaded
	}
	return ""
}

func (d *draft) result(status Status) (*network.Result, error) {
	r := network.NewResult(d.in, nil, nil, 0)
	r.SetFlows(d.highest)
	d.Bound = min(d.Bound, r.Congestion)
	r.Kind, r.Algorithm, r.Status, r.Rounds = Kind, "migrate-"+string(d.By), network.Status(status), len(d.Steps)
	r.Gap, r.Seconds = network.Sample{Congestion: r.Congestion, LowerBound: d.Bound}.Gap(), time.Since(d.began).Seconds()
	return r, cmp.Or(r.SetExtra(d.Details), r.SetExtra(d.proof))
}
