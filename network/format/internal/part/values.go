package part

import (
	"bytes"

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
	// Largest is the bit/s in the largest unit that a value has, or 0.
	Largest float64
	// Label is a unit that is no data rate, such as "veh/h".
	Label string
}

// Capacity parses a capacity, which may have a unit or be "unlimited".
func (p *Part) Capacity(text []byte, line int) float64 {
	if bytes.EqualFold(text, []byte("unlimited")) {
		return network.Unlimited
	}
	return p.quantity("capacity", text, line, &p.CapacityUnits)
}

// Amount parses the amount of a demand, which may have a unit.
func (p *Part) Amount(text []byte, line int) float64 {
	return p.quantity("amount", text, line, &p.AmountUnits)
}

func (p *Part) quantity(what string, text []byte, line int, units *Units) float64 {
	x, unit, err := textfile.Measure(text)
	if err != nil {
		p.Failf(line, "%s %w", what, err)
	}
	if unit == 0 && units.Implied > 0 {
		x, unit = x*units.Implied, units.Implied
	}
	hasUnit := unit > 0
	if unit > units.Largest {
		units.Largest = unit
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
