package part

import (
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// Units tells which of a file's capacities, or of its amounts, have a unit.
type Units struct {
	// With and Without are the first line of a positive value with a unit, and
	// of one without. Each is 0 if there is none.
	With, Without int
	// Implied is the bit/s in the unit of a value that names none, where a
	// table's header gives one. Otherwise it is 0.
	Implied float64
}

// Capacity parses a capacity, which may have a unit.
func (p *Part) Capacity(text []byte, line int) float64 {
	return p.quantity("capacity", text, line, &p.CapacityUnits)
}

// Amount parses the amount of a demand, which may have a unit.
func (p *Part) Amount(text []byte, line int) float64 {
	return p.quantity("amount", text, line, &p.AmountUnits)
}

func (p *Part) quantity(what string, text []byte, line int, units *Units) float64 {
	x, hasUnit, err := textfile.Quantity(text)
	if err != nil {
		p.Failf(line, "%s %w", what, err)
	}
	if !hasUnit && units.Implied > 0 {
		x, hasUnit = x*units.Implied, true
	}
	switch p.check(what, x, line); {
	case x == 0:
	case hasUnit && units.With == 0:
		units.With = line
	case !hasUnit && units.Without == 0:
		units.Without = line
	}
	return x
}

// check fails unless x can be a capacity or an amount.
func (p *Part) check(what string, x float64, line int) {
	if x < 0 {
		p.Failf(line, "%s %g is negative", what, x)
	} else if x != 0 && (x < network.MinQuantity || x > network.MaxQuantity) {
		p.Failf(line, "%s %g is not between %g and %g", what, x, network.MinQuantity, network.MaxQuantity)
	}
}

// Weight parses a link's weight.
func (p *Part) Weight(text []byte, line int) float64 {
	x := p.Number("weight", text, line)
	if x < 0 {
		p.Failf(line, "weight %g is negative", x)
	}
	return x
}

// Number parses any finite number.
func (p *Part) Number(what string, text []byte, line int) float64 {
	x, err := textfile.Number(text)
	if err != nil {
		p.Failf(line, "%s %w", what, err)
	}
	return x
}

// reconcileUnits says how it reads the values without a unit, if others have
// one: in the unit of the other table's header, or else as bit/s.
func (j *joiner) reconcileUnits() {
	capacities := &j.net.CapacityUnits
	j.noteMixedUnits(j.net, "capacity", *capacities)
	for _, p := range j.traffic {
		j.noteMixedUnits(p, "amount", p.AmountUnits)
		switch amounts := p.AmountUnits; {
		case p.Grid != nil: // bit/s by custom
		case amounts.bare() && capacities.Implied > 0 && p.IsTable:
			j.noticef(p, "the amounts have no unit; read them in that of the capacities' header, %g bit/s", capacities.Implied)
			for _, m := range p.Matrices {
				for i := range m.Demands {
					m.Demands[i].Amount *= capacities.Implied
				}
			}
		case capacities.bare() && amounts.Implied > 0 && j.net.IsTable:
			j.noticef(j.net, "the capacities have no unit; read them in that of the amounts' header, %g bit/s", amounts.Implied)
			for e := range j.net.Links {
				j.net.Links[e].Capacity *= amounts.Implied
			}
			*capacities = amounts
		case amounts.bare() && capacities.With > 0:
			j.noticef(p, "the capacities have a unit and the amounts have none; read the amounts as bit/s")
		case capacities.bare() && amounts.With > 0:
			j.noticef(j.net, "the amounts have a unit and the capacities have none; read the capacities as bit/s")
		}
	}
}

func (u Units) bare() bool { return u.With == 0 && u.Without > 0 }

func (j *joiner) noteMixedUnits(p *Part, what string, u Units) {
	if u.With > 0 && u.Without > 0 {
		j.noticef(p, "the %s on line %d has a unit and the one on line %d has none; read those without as bit/s", what, u.With, u.Without)
	}
}
