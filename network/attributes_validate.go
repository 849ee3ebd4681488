package network

import (
	"errors"
	"fmt"
	"slices"
)

func (in *Instance) validateLinkAttributes() error {
	for e, delay := range in.Delays() {
		if !isNonNegative(delay) {
			return Invalidf("%s: delay %g is negative or not finite", in.describeLink(e), delay)
		}
	}
	for e, price := range aligned(in.LinkAttrs.UpgradePrice, len(in.Links)) {
		if !isNonNegative(price) {
			return Invalidf("%s: the price of added capacity, %g, is negative or not finite", in.describeLink(e), price)
		}
	}
	for e, groups := range in.RiskGroups() {
		if slices.Contains(groups, "") {
			return Invalidf("%s: a risk group has an empty name", in.describeLink(e))
		}
	}
	for e, time := range in.BPR() {
		if !time.Valid() {
			return Invalidf("%s: one of the BPR parameters %+v is negative or not finite", in.describeLink(e), time)
		}
	}
	return nil
}

// Valid reports whether every parameter is finite and not negative.
func (t BPR) Valid() bool {
	return isNonNegative(t.FreeFlowTime) && isNonNegative(t.B) && isNonNegative(t.Power) && isNonNegative(t.Length) && isNonNegative(t.Toll)
}

func (in *Instance) validateDemandAttributes() error {
	a := in.DemandAttrs
	if a.IsZero() {
		return nil
	}
	for k, n := range [...]int{len(a.Priority), len(a.MaxHops), len(a.MaxDelay), len(a.Paths)} {
		if n != 0 && n != len(in.Demands) {
			name := [...]string{"priorities", "limits on hops", "limits on delay", "lists of paths"}[k]
			return Invalidf("there are %d demands, but %d %s", len(in.Demands), n, name)
		}
	}
	for i := range in.Demands {
		if err := in.validateClass(i); err != nil {
			return Invalidf("%s: %w", in.describeDemand(i), err)
		}
	}
	return nil
}

func (in *Instance) validateClass(i int) error {
	switch priority := entry(in.DemandAttrs.Priority, i, 0); {
	case priority < 0:
		return fmt.Errorf("priority %d is negative", priority)
	case in.MaxHops(i) < 0:
		return fmt.Errorf("max_hops %d is negative", in.MaxHops(i))
	case !isNonNegative(in.MaxDelay(i)):
		return fmt.Errorf("max_delay %g is negative or not finite", in.MaxDelay(i))
	case in.MaxDelay(i) > 0 && in.Delays() == nil:
		return errors.New("it has a max_delay, but the links have no delays")
	}
	for k, path := range in.AdmissiblePaths(i) {
		if err := in.CheckPath(in.Demands[i], path); err != nil {
			return fmt.Errorf("admissible path %d: %w", k, err)
		}
	}
	return nil
}

// CheckPath reports why links are not a path between a demand's ends that visits
// no node twice and respects NoTransit. It does not look at capacities.
func (in *Instance) CheckPath(demand Demand, links []int32) error {
	at, visited := demand.From, map[int]bool{demand.From: true}
	for _, e := range links {
		if e < 0 || int(e) >= len(in.Links) {
			return fmt.Errorf("there is no link %d", e)
		}
		switch link := in.Links[e]; {
		case link.From != at:
			return fmt.Errorf("%s does not continue from %q", in.describeLink(int(e)), in.Nodes[at].ID)
		case at != demand.From && in.Nodes[at].NoTransit:
			return fmt.Errorf("it crosses %q, which allows no transit", in.Nodes[at].ID)
		case visited[link.To]:
			return fmt.Errorf("it visits %q twice", in.Nodes[link.To].ID)
		default:
			at, visited[link.To] = link.To, true
		}
	}
	if at != demand.To {
		return fmt.Errorf("it ends at %q", in.Nodes[at].ID)
	}
	return nil
}
