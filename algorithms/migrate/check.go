package migrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/network"
)

// A Violation is the first fault that [Check] finds in a plan.
type Violation struct {
	// Round counts from 1. It is 0 for a fault that belongs to no round.
	Round int
	// Subset lists updates of the round that cause congestion, a loop or a
	// black hole if they land before the others. It is nil for other faults.
	Subset []Update
	text   string
}

func (v *Violation) Error() string {
	text := v.text
	if v.Round > 0 {
		text = fmt.Sprintf("round %d: %s", v.Round, text)
	}
	const shown = 6
	var landed []string
	for _, update := range v.Subset[:min(shown, len(v.Subset))] {
		landed = append(landed, fmt.Sprintf("%q at %q", update.Flow, update.Node))
	}
	if more := len(v.Subset) - shown; more > 0 {
		landed = append(landed, fmt.Sprintf("%d more", more))
	}
	if len(landed) > 0 {
		text += " if these updates land first: " + strings.Join(landed, ", ")
	}
	return text
}

func violationf(subset []Update, format string, args ...any) *Violation {
	return &Violation{Subset: subset, text: fmt.Sprintf(format, args...)}
}

// Check verifies that the rounds change every rule that differs exactly once,
// and that no subset of a round causes congestion, a loop or a black hole. It
// returns the highest load over capacity that any subset causes. The error is a
// [*Violation], or matches [network.ErrInvalid] if the problem is at fault.
//
// It enumerates no subsets. It lets each node in the round follow both its
// rules. A cycle or a missing rule that a flow can then reach is met under some
// subset. Otherwise each link it can reach is used under some subset, and since
// flows choose independently, a link's worst load is the sum of those that can
// reach it. Only the detours from a flow's present path are walked, so the time
// is near linear in the size of the plan on a DAG.
func Check(p *Problem, rounds [][]Update, options Options) (peak float64, err error) {
	if err := p.validateWith(options.Headroom); err != nil {
		return 0, err
	}
	return check(p, rounds, 1+options.Headroom, make([]float64, len(p.Links)))
}

type checker struct {
	*Problem
	factor  float64
	flows   []*forwarding
	byID    map[string]*forwarding
	nodes   map[string]int
	load    []float64
	highest []float64
	peak    float64
}

// check raises highest to the worst load of each link.
func check(p *Problem, rounds [][]Update, factor float64, highest []float64) (float64, error) {
	c := checker{
		Problem: p, factor: factor, highest: highest, load: make([]float64, len(p.Links)),
		byID: make(map[string]*forwarding, len(p.Flows)), nodes: make(map[string]int, len(p.Nodes)),
	}
	for v, node := range p.Nodes {
		c.nodes[node.ID] = v
	}
	for _, flow := range p.Flows {
		f := newForwarding(p, flow, c.load)
		c.flows, c.byID[flow.ID] = append(c.flows, f), f
	}
	for e := range c.load {
		if c.overloaded(int32(e)) {
			return 0, violationf(nil, "before any update, %s", c.describeLoad(int32(e)))
		}
	}
	for r, round := range rounds {
		if violation := c.play(round); violation != nil {
			violation.Round = r + 1
			return 0, violation
		}
	}
	for _, f := range c.flows {
		for _, rule := range f.rules {
			if rule.now != rule.wanted {
				return 0, violationf(nil, "the plan never updates flow %q at %q", f.ID, p.Nodes[rule.node].ID)
			}
		}
	}
	return c.peak, nil
}

// overloaded also keeps track of the peak.
func (c *checker) overloaded(e int32) bool {
	capacity := c.Links[e].Capacity
	if c.highest[e] = max(c.highest[e], c.load[e]); capacity > 0 {
		c.peak = max(c.peak, c.load[e]/capacity)
	}
	return c.load[e] > capacity*c.factor*(1+network.Tolerance)
}

func (c *checker) describeLoad(e int32) string {
	link := c.Links[e]
	return fmt.Sprintf("link %d (%q to %q) carries %.10g, over its limit of %.10g",
		e, c.Nodes[link.From].ID, c.Nodes[link.To].ID, c.load[e], link.Capacity*c.factor)
}

func (c *checker) play(round []Update) *Violation {
	touched, violation := c.announce(round)
	if violation != nil {
		return violation
	}
	for _, f := range touched {
		if violation := f.exploreDetours(); violation != nil {
			return violation
		}
	}
	for _, f := range touched {
		for _, step := range f.detours {
			if c.overloaded(step.link) {
				return c.congestion(touched, step.link)
			}
		}
	}
	for _, f := range touched {
		f.commit()
	}
	return nil
}

// announce marks the round's updates as under way, and returns their flows.
func (c *checker) announce(round []Update) (touched []*forwarding, _ *Violation) {
	for _, update := range round {
		f := c.byID[update.Flow]
		if f == nil {
			return nil, violationf(nil, "there is no flow %q", update.Flow)
		}
		v, known := c.nodes[update.Node]
		r := f.at[v]
		switch {
		case !known || r == nil:
			return nil, violationf(nil, "neither path of flow %q visits %q", update.Flow, update.Node)
		case r.listed:
			return nil, violationf(nil, "flow %q is updated twice at %q", update.Flow, update.Node)
		case r.now == r.wanted:
			return nil, violationf(nil, "the rule of flow %q at %q does not change", update.Flow, update.Node)
		}
		if len(f.pending) == 0 {
			touched = append(touched, f)
		}
		r.listed, f.pending = true, append(f.pending, r)
	}
	return touched, nil
}

func (c *checker) congestion(touched []*forwarding, e int32) *Violation {
	var subset []Update
	for _, f := range touched {
		if i := slices.IndexFunc(f.detours, func(s step) bool { return s.link == e }); i >= 0 {
			subset = append(subset, f.updatesBehind(f.detours[i])...)
		}
	}
	return violationf(subset, "%s", c.describeLoad(e))
}
