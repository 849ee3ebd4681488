package parse

import (
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// titleUnit returns the data rate that the row above a header names, or 0.
func titleUnit(p *part.Part, table *textfile.Table) float64 {
	for _, cell := range table.Above {
		for word := range strings.FieldsFuncSeq(string(cell), func(r rune) bool { return strings.ContainsRune(" _()[],.:", r) }) {
			if unit := rateIn(word); unit > 0 && (strings.HasSuffix(strings.ToLower(word), "ps") || strings.Contains(word, "/")) {
				p.File.Noticef(table.Line, "read the numbers in %s, as the title %s says", textfile.RateUnit(unit), textfile.Quote(cell))
				return unit
			}
		}
	}
	return 0
}

// takeUnitRow moves a row of units, if one lies under the header, into the header.
func takeUnitRow(table *textfile.Table) {
	unitIn := func(cell []byte) string { return strings.Trim(string(cell), "()[] ") }
	isUnit := func(cell []byte) bool { return rateIn(unitIn(cell)) > 0 || milliseconds(unitIn(cell)) > 0 }
	l := newLayout(table.Header, nil)
	hasEnd := func(f field) bool {
		return l.has(f) && l.index[f] < len(table.Below) && !isBlankAmount(table.Below[l.index[f]])
	}
	if hasEnd(fieldFrom) || hasEnd(fieldTo) || !slices.ContainsFunc(table.Below, isUnit) || slices.ContainsFunc(table.Below, textfile.LooksNumeric) || !table.Next() {
		return
	}
	for i, cell := range table.Cells[:len(table.Header)] {
		if c := l.all[i]; !isBlankAmount(cell) && (c.unit == 0 || c.unit != unitOf(c.field, unitIn(cell))) {
			table.Header[i] += " (" + unitIn(cell) + ")"
		}
	}
	table.Below = nil
}

// useUnit takes the unit of the capacities or the amounts from their heading, or
// else from the title.
func (r *tableReader) useUnit(f field, units *part.Units) {
	if !r.layout.has(f) {
		return
	}
	c := r.layout.of(f)
	if units.Implied = c.unit; c.remark != "" {
		r.File.Noticef(r.table.Line, "%q is not a data rate such as Gbps; took the numbers under %q as they are", c.remark, c.name)
		units.Label = c.remark
	} else if c.unit == 0 && !r.layout.has(fieldUnit) {
		units.Implied = titleUnit(r.Part, r.table)
	}
}

// applyUnit appends the unit column, if it holds a data rate, to a bare value.
func (r *tableReader) applyUnit(f field, units *part.Units) {
	if !r.has(fieldUnit) || !r.has(f) {
		return
	}
	value, unit := &r.values[f], r.values[fieldUnit].text
	_, err := textfile.Unit(string(unit))
	switch {
	case value.text[len(value.text)-1] > '9': // it has its own
	case err == nil:
		value.text = append(append(value.text, ' '), unit...)
	case r.otherUnit == "":
		r.otherUnit, units.Label = string(unit), string(unit)
		r.File.Noticef(r.line, "%s is not a data rate such as Gbps; took the numbers in that unit as they are", textfile.Quote(unit))
	case r.otherUnit != string(unit):
		r.Failf(r.line, "cannot convert between the units %s and %s", textfile.Quote(r.otherUnit), textfile.Quote(unit))
	}
}
