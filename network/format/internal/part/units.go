package part

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// reconcileUnits says how it reads the values without a unit, if others have
// one: in the unit of the other table's header, or else as bit/s.
func (j *joiner) reconcileUnits() {
	capacities := &j.net.CapacityUnits
	j.countDefaultUnit()
	j.noteMixedUnits(j.net, "capacity", *capacities)
	for _, p := range j.traffic {
		j.noteMixedUnits(p, "amount", p.AmountUnits)
		switch amounts := p.AmountUnits; {
		case p.Grid != nil && amounts.Bare() && capacities.Implied > 1:
			j.noticef(p, "the amounts have no unit; read them as bit/s, as is the custom without a header, unless you add --unit %s", textfile.RateUnit(capacities.Implied))
		case p.Grid != nil:
		case amounts.Label != "" && capacities.Label != "" && textfile.Fold(amounts.Label) != textfile.Fold(capacities.Label):
			j.noticef(p, "the amounts are in %q and the capacities in %q; converted neither, so use --scale if they differ", amounts.Label, capacities.Label)
		case amounts.Bare() && capacities.Implied > 0 && p.IsTable:
			j.noticef(p, "the amounts have no unit; read them in that of the capacities, %s", textfile.RateUnit(capacities.Implied))
			p.ScaleAmounts(capacities.Implied)
		case capacities.Bare() && amounts.Implied > 0 && j.net.IsTable:
			j.noticef(j.net, "the capacities have no unit; read them in that of the amounts, %s", textfile.RateUnit(amounts.Implied))
			j.net.ScaleCapacities(amounts.Implied)
		case amounts.Bare() && capacities.With > 0:
			j.noticef(p, "the capacities have a unit and the amounts have none; read the amounts as bit/s, unless --unit names another")
		case capacities.Bare() && amounts.With > 0:
			j.noticef(j.net, "the amounts have a unit and the capacities have none; read the capacities as bit/s, unless --unit names another")
		}
	}
	j.base.Unit = j.unit()
}

// countDefaultUnit lets the unit of the default capacity count, if no link has another.
func (j *joiner) countDefaultUnit() {
	i := slices.IndexFunc(j.net.Links, func(link Link) bool { return math.IsNaN(link.Capacity) })
	if units := &j.net.CapacityUnits; i >= 0 && j.DefaultUnit.IsRate() && units.With+units.Without == 0 {
		units.With, units.Largest = j.net.Links[i].Line, j.DefaultUnit.Size()
	}
}

// Bare reports whether there are values, and none has a unit.
func (u Units) Bare() bool { return u.With == 0 && u.Without > 0 }

func (u *Units) imply(size float64) { *u = Units{With: u.Without, Implied: size, Largest: size} }

// ScaleCapacities gives a unit of size bit/s to capacities that had none.
func (p *Part) ScaleCapacities(size float64) {
	for e := range p.Links {
		if link := &p.Links[e]; !link.IsUnlimited() {
			link.Capacity *= size
		}
	}
	p.CapacityUnits.imply(size)
}

// ScaleAmounts gives a unit of size bit/s to amounts that had none.
func (p *Part) ScaleAmounts(size float64) {
	for k := range p.Matrices {
		p.Matrices[k].Edit(func(m *Matrix) {
			for i := range m.Demands {
				m.Demands[i].Amount *= size
			}
		})
	}
	if p.Grid != nil {
		for i := range p.Grid.Values {
			p.Grid.Values[i] *= size
		}
	}
	p.AmountUnits.imply(size)
}

// Assume gives a unit to the capacities and to the amounts, where none has one.
// It reports whether there were such.
func (p *Part) Assume(size float64) bool {
	capacities, amounts := p.CapacityUnits.Bare(), p.AmountUnits.Bare()
	if capacities {
		p.ScaleCapacities(size)
	}
	if amounts {
		p.ScaleAmounts(size)
	}
	return capacities || amounts
}

func (j *joiner) noteMixedUnits(p *Part, what string, u Units) {
	if u.With > 0 && u.Without > 0 {
		j.noticef(p, "the %s on line %d has a unit and the one on line %d has none; read those without as bit/s", what, u.With, u.Without)
	}
}

// unit returns that of the capacities, or else of the amounts.
func (j *joiner) unit() network.Unit {
	all := []Units{j.net.CapacityUnits}
	for _, p := range j.traffic {
		all = append(all, p.AmountUnits)
	}
	label := ""
	for _, u := range all {
		if size := cmp.Or(u.Implied, u.Largest); size > 0 {
			return textfile.RateUnit(size)
		} else if u.With > 0 {
			return j.fittingUnit()
		}
		label = cmp.Or(label, u.Label)
	}
	return network.Unit(label)
}

// fittingUnit chooses a unit for a format that always gives bit/s or bytes.
func (j *joiner) fittingUnit() network.Unit {
	largest := 1.0
	for _, link := range j.net.Links {
		if link.Capacity > largest && !link.IsUnlimited() {
			largest = link.Capacity
		}
	}
	return textfile.RateUnit(math.Pow10(3 * min(3, int(math.Log10(largest)+1e-9)/3)))
}
