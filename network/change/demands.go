package change

import (
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// A target is what a change of a demand applies to. Its priority is 0 if the
// change gives no attributes, and so means all demands between the ends.
type target struct {
	ends
	priority int
}

// A demandEdit builds the demands that follow a change.
type demandEdit struct {
	Change
	before *network.Instance
	listed *network.Instance // has the change's demands and their attributes

	demands []network.Demand
	// origin has for each of demands the one whose attributes it takes: an index
	// into those of before and then those of listed, or -1.
	origin []int
}

// changeDemands keeps a resized demand in its place, and appends new ones.
func (n Network) changeDemands(nodes names, c Change) error {
	if !c.Replace && len(c.Demands) == 0 {
		return nil
	}
	edit := &demandEdit{Change: c, before: n.Instance, listed: &network.Instance{DemandAttrs: c.DemandAttrs}}
	if err := edit.resolve(nodes); err != nil {
		return err
	}
	apply := edit.set
	if c.Replace {
		apply = edit.replace
	}
	if err := apply(); err != nil {
		return err
	}
	n.Demands, n.DemandAttrs = edit.demands, edit.attributes()
	return nil
}

func (x *demandEdit) resolve(nodes names) error {
	a := x.DemandAttrs
	for _, n := range [...]int{len(a.Priority), len(a.MaxHops), len(a.MaxDelay), len(a.Paths)} {
		if n != 0 && n != len(x.Demands) {
			return network.Invalidf("the change has %d demands, but attributes for %d", len(x.Demands), n)
		}
	}
	x.listed.Demands = make([]network.Demand, len(x.Demands))
	for k, d := range x.Demands {
		key, err := nodes.ends(d.From, d.To)
		if err != nil {
			return fmt.Errorf("demand %q to %q: %w", d.From, d.To, err)
		}
		x.listed.Demands[k] = network.Demand{From: key.from, To: key.to, Amount: d.Amount}
	}
	return nil
}

func (x *demandEdit) targetOf(in *network.Instance, i int) target {
	t := target{ends: ends{in.Demands[i].From, in.Demands[i].To}}
	if !x.DemandAttrs.IsZero() {
		t.priority = in.Priority(i)
	}
	return t
}

// add appends listed demand k, unless it is a removal. It takes the place of
// demand old, or of none if that is -1.
func (x *demandEdit) add(k, old int) {
	if !x.DemandAttrs.IsZero() {
		old = len(x.before.Demands) + k
	}
	if d := x.listed.Demands[k]; d.Amount != 0 {
		x.demands, x.origin = append(x.demands, d), append(x.origin, old)
	}
}

// checkClass refuses to let listed demand k stand for demands i and other, if
// they are of two classes.
func (x *demandEdit) checkClass(k, i, other int) error {
	if d := x.Demands[k]; d.Amount != 0 && !x.before.DemandAttrs.SameClass(i, other) {
		return network.Invalidf("%q to %q has demands of different priorities or limits, which one amount cannot stand for; give each with its priority", d.From, d.To)
	}
	return nil
}

func (x *demandEdit) replace() error {
	old := map[target][]int{}
	if x.DemandAttrs.IsZero() && !x.before.DemandAttrs.IsZero() {
		for i := range x.before.Demands {
			t := x.targetOf(x.before, i)
			old[t] = append(old[t], i)
		}
	}
	x.demands = make([]network.Demand, 0, len(x.Demands))
	for k := range x.Demands {
		first := -1
		for _, i := range old[x.targetOf(x.listed, k)] {
			if first < 0 {
				first = i
			} else if err := x.checkClass(k, first, i); err != nil {
				return err
			}
		}
		x.add(k, first)
	}
	return nil
}

func (x *demandEdit) set() error {
	index := make(map[target]int, len(x.Demands))
	for k, d := range x.Demands {
		t := x.targetOf(x.listed, k)
		if _, twice := index[t]; twice {
			return network.Invalidf("demand %q to %q is set twice", d.From, d.To)
		}
		index[t] = k
	}
	replaced := slices.Repeat([]int{-1}, len(x.Demands))
	x.demands = make([]network.Demand, 0, len(x.before.Demands)+len(x.Demands))
	for i, d := range x.before.Demands {
		if k, ok := index[x.targetOf(x.before, i)]; !ok {
			x.demands, x.origin = append(x.demands, d), append(x.origin, i)
		} else if replaced[k] < 0 {
			replaced[k] = i
			x.add(k, i)
		} else if err := x.checkClass(k, replaced[k], i); err != nil {
			return err
		}
	}
	for k, d := range x.Demands {
		if replaced[k] >= 0 {
			continue
		} else if d.Amount == 0 {
			return network.Invalidf("there is no demand %q to %q to remove", d.From, d.To)
		}
		x.add(k, -1)
	}
	return nil
}

func (x *demandEdit) attributes() network.DemandAttributes {
	a, b, n := x.before.DemandAttrs, x.DemandAttrs, len(x.before.Demands)
	if x.Replace && !b.IsZero() {
		a = network.DemandAttributes{}
	}
	return network.DemandAttributes{
		ID:       joined(a.ID, n, b.ID),
		Priority: joined(a.Priority, n, b.Priority),
		MaxHops:  joined(a.MaxHops, n, b.MaxHops),
		MaxDelay: joined(a.MaxDelay, n, b.MaxDelay),
		Paths:    joined(a.Paths, n, b.Paths),
	}.Select(x.origin)
}

// joined returns a column of n entries, which may be absent, followed by another.
func joined[T any](first []T, n int, second []T) []T {
	if len(first) != n {
		if len(second) == 0 {
			return nil
		}
		first = make([]T, n)
	}
	return slices.Concat(first, second)
}
