// Package migrate plans the way from one routing to another. [PlanSplits] changes
// split ratios, [PlanWeights] changes link weights, and [Verify] rechecks both.
//
// [Solve] moves unsplittable flows from old paths to new ones without
// congestion, loops or black holes, after Amiri, Dudycz, Schmid and Wiederrecht,
// "Congestion-Free Rerouting of Flows on DAGs".
//
// Each node holds one forwarding rule for each flow that crosses it. A plan
// sorts the changes of rules into rounds. The updates of a round land in any
// order, so every subset of them must be safe. [Solve] makes a plan, and [Check]
// verifies one with none of the same logic. Package migratefile reads and
// writes the files.
package migrate

import (
	"fmt"
	"math"

	"github.com/mcfboard/mcfboard/network"
)

// A Problem is a network and the flows to move in it.
type Problem struct {
	// Nodes and Links are as in a [network.Instance]. Weights play no part.
	Nodes []network.Node
	Links []network.Link
	Flows []Flow
}

// A Flow is an amount of traffic that is never split.
type Flow struct {
	ID     string
	Amount float64
	// Old and New list indices into Problem.Links. They have the same ends, and
	// visit no node twice. They are equal for a flow that stays where it is.
	Old, New []int32
}

// A FlowError says what is wrong with Problem.Flows[Index]. It matches
// [network.ErrInvalid].
type FlowError struct {
	Index int
	text  string
}

func (e *FlowError) Error() string { return e.text }

// Is reports whether target is [network.ErrInvalid].
func (e *FlowError) Is(target error) bool { return target == network.ErrInvalid }

// Validate reports the first reason why the problem makes no sense. The error
// matches [network.ErrInvalid], and is a [*FlowError] if one flow is at fault.
// An overloaded link is no such reason: it makes the migration [Impossible].
func (p *Problem) Validate() error {
	if err := (&network.Instance{Nodes: p.Nodes, Links: p.Links}).Validate(); err != nil {
		return err
	}
	ids := make(map[string]bool, len(p.Flows))
	visited := make([]bool, len(p.Nodes))
	for i, flow := range p.Flows {
		fault := p.flowFault(flow, visited)
		if ids[flow.ID] {
			fault = "another flow has the same id"
		}
		if fault != "" {
			return &FlowError{i, fmt.Sprintf("flow %q: %s", flow.ID, fault)}
		}
		ids[flow.ID] = true
	}
	return nil
}

func (p *Problem) flowFault(flow Flow, visited []bool) string {
	if !(flow.Amount >= network.MinQuantity && flow.Amount <= network.MaxQuantity) {
		return fmt.Sprintf("amount %g is not between %g and %g", flow.Amount, network.MinQuantity, network.MaxQuantity)
	}
	if fault := p.pathFault(flow.Old, visited); fault != "" {
		return "the old path " + fault
	}
	if fault := p.pathFault(flow.New, visited); fault != "" {
		return "the new path " + fault
	}
	oldFrom, oldTo := p.ends(flow.Old)
	if newFrom, newTo := p.ends(flow.New); newFrom != oldFrom || newTo != oldTo {
		return fmt.Sprintf("the old path runs from %q to %q, but the new one from %q to %q", oldFrom, oldTo, newFrom, newTo)
	}
	return ""
}

// pathFault leaves visited all false if the path is sound.
func (p *Problem) pathFault(path []int32, visited []bool) string {
	if len(path) == 0 {
		return "has no link"
	}
	for i, e := range path {
		if e < 0 || int(e) >= len(p.Links) {
			return fmt.Sprintf("uses link %d, but there are %d links, numbered from 0", e, len(p.Links))
		}
		link := p.Links[e]
		visited[link.From] = true
		switch {
		case i > 0 && p.Links[path[i-1]].To != link.From:
			return fmt.Sprintf("breaks: link %d does not start where link %d ends", e, path[i-1])
		case i > 0 && p.Nodes[link.From].NoTransit:
			return fmt.Sprintf("crosses %q, which allows no transit", p.Nodes[link.From].ID)
		case visited[link.To]:
			return fmt.Sprintf("visits %q twice", p.Nodes[link.To].ID)
		}
	}
	for _, e := range path {
		visited[p.Links[e].From] = false
	}
	return ""
}

func (p *Problem) ends(path []int32) (from, to string) {
	return p.Nodes[p.Links[path[0]].From].ID, p.Nodes[p.Links[path[len(path)-1]].To].ID
}

func (p *Problem) validateWith(headroom float64) error {
	if !(headroom >= 0) || math.IsInf(headroom, 1) {
		return network.Invalidf("headroom %g is negative or not finite", headroom)
	}
	return p.Validate()
}
