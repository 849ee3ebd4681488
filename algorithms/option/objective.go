package option

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/network"
)

// An Objective is what a solve optimizes.
type Objective string

// The objectives. [Objectives] describes them.
const (
	Congestion       Objective = "congestion"
	MaxFlow          Objective = "max-flow"
	MaxFlowUncapped  Objective = "max-flow-uncapped"
	MinCost          Objective = "min-cost"
	ProportionalFair Objective = "proportional-fair"
	MaxMinFair       Objective = "max-min-fair"
	Delay            Objective = "delay"
	Equilibrium      Objective = "equilibrium"
)

// ObjectiveInfo describes an objective.
type ObjectiveInfo struct {
	Name Objective
	// Value names the figure that it optimizes.
	Value string
	// Elastic says that it maximizes what the demands get. The others route every
	// demand in full, and minimize.
	Elastic bool
	// Linear says that it is one linear program.
	Linear bool
}

// InUnit converts a value or a bound for an instance in some unit. Like flows, those
// of most objectives are held in bit/s, or in bit/s times a weight.
func (info ObjectiveInfo) InUnit(unit network.Unit, value float64) float64 {
	if info.Name == Congestion || info.Name == Delay {
		return value
	}
	return unit.Of(value)
}

// Heading is Value, with the unit that [ObjectiveInfo.InUnit] converts to.
func (info ObjectiveInfo) Heading(unit network.Unit) string {
	switch {
	case info.Elastic:
		return unit.Heading(info.Value)
	case info.InUnit(unit, 1) != 1:
		return info.Value + " (flows in " + string(unit) + ")"
	}
	return info.Value
}

// Objectives returns every objective.
func Objectives() []ObjectiveInfo {
	return []ObjectiveInfo{
		{Name: Congestion, Value: "congestion", Linear: true},
		{Name: MaxFlow, Value: "total flow", Elastic: true, Linear: true},
		{Name: MaxFlowUncapped, Value: "total flow", Elastic: true, Linear: true},
		{Name: MinCost, Value: "cost", Linear: true},
		{Name: ProportionalFair, Value: "geometric mean rate", Elastic: true},
		{Name: MaxMinFair, Value: "lowest level", Elastic: true},
		{Name: Delay, Value: "packets queued"},
		{Name: Equilibrium, Value: "Beckmann objective"},
	}
}

// ObjectiveNames lists the objectives for a message.
func ObjectiveNames() string {
	var names []string
	for _, info := range Objectives() {
		names = append(names, string(info.Name))
	}
	return strings.Join(names, ", ")
}

// Info describes the objective. The error matches [network.ErrInvalid].
func (o Objective) Info() (ObjectiveInfo, error) {
	all := Objectives()
	i := slices.IndexFunc(all, func(info ObjectiveInfo) bool { return info.Name == cmp.Or(o, Congestion) })
	if i < 0 {
		return ObjectiveInfo{}, network.Invalidf("there is no objective %q; choose from %s", o, ObjectiveNames())
	}
	return all[i], nil
}

// MostSegments is the highest Options.MaxSegments.
const MostSegments = 16

// Plain reports whether the options ask for least congestion, and limit no paths.
func (o Options) Plain() bool {
	return cmp.Or(o.Objective, Congestion) == Congestion && o.MaxHops == 0 && o.MaxStretch == 0 && o.MaxSegments == 0 && o.MaxPaths == 0 && o.MinShare == 0
}

// Limit returns the instance with MaxHops and MaxStretch made part of each demand's
// own limits, for a use that takes no options. The error matches [network.ErrInvalid].
func (o Options) Limit(in *network.Instance) (*network.Instance, error) {
	if err := cmp.Or(o.checkProblem(), in.Validate()); err != nil {
		return nil, err
	}
	limited := *in
	if o.MaxHops > 0 {
		limited.DemandAttrs.MaxHops = make([]int, len(in.Demands))
		for i := range in.Demands {
			limited.DemandAttrs.MaxHops[i] = min(o.MaxHops, cmp.Or(in.MaxHops(i), o.MaxHops))
		}
	}
	if o.MaxStretch == 0 {
		return &limited, nil
	}
	if len(in.Delays()) != len(in.Links) {
		return nil, network.Invalidf("a limit on stretch needs the delays of the links, and the input has none")
	}
	limited.DemandAttrs.MaxDelay = in.Distances(in.Delays())
	for i, least := range limited.DemandAttrs.MaxDelay {
		most := max(o.MaxStretch*least, network.MinQuantity) // 0 would be no limit
		limited.DemandAttrs.MaxDelay[i] = min(most, cmp.Or(in.MaxDelay(i), most))
	}
	return &limited, nil
}

// checkProblem checks the options that say which problem to solve.
func (o Options) checkProblem() error {
	finite := func(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }
	switch _, err := o.Objective.Info(); {
	case err != nil:
		return err
	case o.MaxHops < 0:
		return network.Invalidf("the limit of %d hops is negative", o.MaxHops)
	case !finite(o.MaxStretch) || o.MaxStretch > 0 && o.MaxStretch < 1:
		return network.Invalidf("a stretch of %v is not a number of at least 1", o.MaxStretch)
	case o.MaxSegments < 0 || o.MaxSegments > MostSegments:
		return network.Invalidf("the limit of %d segments is not between 1 and %d", o.MaxSegments, MostSegments)
	case o.MaxSegments > 0 && (cmp.Or(o.Objective, Congestion) != Congestion || o.MaxPaths > 0 || o.MinShare > 0):
		return network.Invalidf("segment routing is for the objective %s, with no limit on the number or the shares of paths; 'mcfboard segments' gives each demand one route", Congestion)
	case o.MaxPaths < 0:
		return network.Invalidf("the limit of %d paths is negative", o.MaxPaths)
	case !(o.MinShare >= 0 && o.MinShare <= 1):
		return network.Invalidf("a least share of %v is not between 0 and 1", o.MinShare)
	case !finite(o.TollFactor) || !finite(o.DistanceFactor):
		return network.Invalidf("the toll factor %v or the distance factor %v is negative or not finite", o.TollFactor, o.DistanceFactor)
	case o.Objective != Equilibrium && o.TollFactor+o.DistanceFactor > 0:
		return network.Invalidf("a toll or distance factor is for the objective %s only", Equilibrium)
	}
	return nil
}
