// Package network holds a multicommodity flow instance, the result of solving
// it, and the check that a result is true. The check shares no code with the
// solvers.
package network

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// ErrInvalid marks, for [errors.Is], every error that blames the caller's
// instance, file or options rather than the program or the machine.
var ErrInvalid = errors.New("invalid input")

type invalidError struct{ error }

func (e invalidError) Is(target error) bool { return target == ErrInvalid }
func (e invalidError) Unwrap() error        { return e.error }

// Invalidf is [fmt.Errorf] for an error that matches [ErrInvalid].
func Invalidf(format string, args ...any) error {
	return invalidError{fmt.Errorf(format, args...)}
}

// An Instance is a directed network and the demands to route through it.
type Instance struct {
	Name    string
	Nodes   []Node
	Links   []Link
	Demands []Demand
	// Unit is the one in which to show capacities and amounts.
	Unit Unit
	// LinkAttrs and DemandAttrs are optional, and in the order of Links and Demands.
	LinkAttrs   LinkAttributes
	DemandAttrs DemandAttributes
}

// A Node is a router or a junction.
type Node struct {
	ID string
	// NoTransit lets paths start or end here, but not pass through.
	NoTransit bool
	// Position is used for drawing only, and is nil if unknown.
	Position *Point
}

// A Point is a place on a map: X grows to the east and Y to the north.
type Point struct{ X, Y float64 }

// A Link is directed. Links with the same ends stay separate.
type Link struct {
	// From and To are indices into Instance.Nodes.
	From, To int
	// Capacity may be 0, and the link then carries nothing.
	Capacity float64
	// Weight is the link's routing metric, and its cost per unit of flow.
	Weight float64
}

// A Demand is one commodity. Several may have the same ends.
type Demand struct {
	// From and To are different indices into Instance.Nodes.
	From, To int
	// Amount is positive, and in the unit of the capacities.
	Amount float64
}

// Every positive capacity and amount lies in this range, so that products and
// ratios of a few of them cannot leave the range of a float64.
const (
	MinQuantity = 1e-30
	MaxQuantity = 1e30
)

// Validate reports the first reason why the instance cannot be solved. The
// error matches [ErrInvalid].
func (in *Instance) Validate() error {
	seen := make(map[string]bool, len(in.Nodes))
	for _, node := range in.Nodes {
		if seen[node.ID] {
			return Invalidf("node %q is listed twice", node.ID)
		}
		seen[node.ID] = true
	}
	for e, link := range in.Links {
		switch {
		case !in.hasNode(link.From) || !in.hasNode(link.To):
			return Invalidf("link %d joins nodes %d and %d, but there are %d nodes", e, link.From, link.To, len(in.Nodes))
		case link.Capacity != 0 && !isQuantity(link.Capacity):
			return Invalidf("%s: capacity %g is not 0 or between %g and %g", in.describeLink(e), link.Capacity, MinQuantity, MaxQuantity)
		case !isNonNegative(link.Weight):
			return Invalidf("%s: weight %g is negative or not finite", in.describeLink(e), link.Weight)
		}
	}
	if err := in.validateDemands(0); err != nil {
		return err
	}
	if err := cmp.Or(in.validateLinkAttributes(), in.validateDemandAttributes()); err != nil {
		return err
	}
	if lost := in.Unreachable(); len(lost) > 0 {
		return noPath(in.describeDemand(lost[0]), len(lost))
	}
	return nil
}

// validateDemands takes the number by which to call the first.
func (in *Instance) validateDemands(first int) error {
	for i, demand := range in.Demands {
		switch {
		case !in.hasNode(demand.From) || !in.hasNode(demand.To):
			return Invalidf("demand %d joins nodes %d and %d, but there are %d nodes", first+i, demand.From, demand.To, len(in.Nodes))
		case demand.From == demand.To:
			return Invalidf("%s starts where it ends", in.describe(demand, first+i))
		case !isQuantity(demand.Amount):
			return Invalidf("%s: amount %g is not between %g and %g", in.describe(demand, first+i), demand.Amount, MinQuantity, MaxQuantity)
		}
	}
	return nil
}

func noPath(first string, count int) error {
	return Invalidf("%s has no path (demands without one: %d)", first, count)
}

func (in *Instance) hasNode(v int) bool { return v >= 0 && v < len(in.Nodes) }

func isQuantity(x float64) bool    { return x >= MinQuantity && x <= MaxQuantity }
func isNonNegative(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

func (in *Instance) describeLink(e int) string {
	if id := in.LinkID(e); id != "" {
		return fmt.Sprintf("link %d (%s, %q to %q)", e, id, in.Nodes[in.Links[e].From].ID, in.Nodes[in.Links[e].To].ID)
	}
	return fmt.Sprintf("link %d (%q to %q)", e, in.Nodes[in.Links[e].From].ID, in.Nodes[in.Links[e].To].ID)
}

func (in *Instance) describeDemand(i int) string { return in.describe(in.Demands[i], i) }

func (in *Instance) describe(demand Demand, index int) string {
	return fmt.Sprintf("demand %d (%q to %q)", index, in.Nodes[demand.From].ID, in.Nodes[demand.To].ID)
}
