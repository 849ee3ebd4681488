package parse

import (
	"bytes"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// tableReader reads a list of links, of demands or of nodes, as its header says.
type tableReader struct {
	record
	table   *textfile.Table
	layout  *layout
	fields  []field        // those in use
	periods []int          // the columns that tell matrices apart
	period  []byte         // their cells in the current row
	series  map[string]int // the matrix for each period
	// otherUnit is the unit column's value, if that is not a data rate.
	otherUnit string
}

func readTable(p *part.Part, table *textfile.Table) error {
	p.IsTable = true
	r := &tableReader{record: record{Part: p}, table: table, layout: newLayout(table.Header), series: map[string]int{}}
	var add func()
	switch l := r.layout; {
	case table.Err() != nil:
		return table.Err()
	case l.listsPairs() && l.has(fieldAmount) && !l.has(fieldCapacity):
		p.Format, p.AmountUnits.Implied, add = "table of demands", l.headings[fieldAmount].unit, r.demand
		r.use(fieldFrom, fieldTo, fieldAmount, fieldUnit)
		r.findPeriods()
	case l.listsPairs():
		p.Format, p.CapacityUnits.Implied, p.Open, add = "table of links", l.headings[fieldCapacity].unit, true, r.link
		r.use(fieldFrom, fieldTo, fieldCapacity, fieldUnit, fieldWeight)
		r.noteIgnored()
	default:
		p.Format, add = "table of nodes", r.addNode
		r.use(fieldID, fieldLabel, fieldX, fieldY, fieldTransit)
	}
	rows := 0
	for ; r.Err() == nil && table.Next(); rows++ {
		r.fill()
		add()
	}
	if rows == 0 && table.Err() == nil && p.Format != "table of demands" {
		return table.Errorf("there are no rows below the header")
	} else if rows == 0 {
		p.AddMatrix(0, table.Line)
	}
	return table.Err()
}

// use picks the fields to read, and notes the other columns.
func (r *tableReader) use(fields ...field) {
	header, l := r.table.Header, r.layout
	r.fields = slices.DeleteFunc(fields, func(f field) bool { return !l.has(f) })
	for _, f := range r.fields {
		if remark := l.headings[f].remark; remark != "" && (f == fieldCapacity || f == fieldAmount) {
			r.File.Noticef(r.table.Line, "%q is not a data rate such as Gbps; took the numbers under %q as they are", remark, header[l.column[f]])
		}
		if l.rival[f] >= 0 {
			r.Failf(r.table.Line, "the columns %q and %q mean the same; rename or remove one", header[l.column[f]], header[l.rival[f]])
		}
	}
	const shown = 8
	for i, name := range header {
		if name != "" && len(r.Columns) < shown && !slices.ContainsFunc(r.fields, func(f field) bool { return l.column[f] == i }) {
			r.Columns = append(r.Columns, name)
		}
	}
}

// noteIgnored tells of columns in a table of links that the user may expect to count.
func (r *tableReader) noteIgnored() {
	header, l := r.table.Header, r.layout
	if l.has(fieldAmount) && l.headings[fieldAmount].rank <= 2 {
		r.File.Noticef(r.table.Line, "read the rows as links, and ignored the column %q; demands go in a file of their own", header[l.column[fieldAmount]])
	}
	if l.has(fieldDirection) {
		r.File.Noticef(r.table.Line, "ignored the column %q; each row is one directed link unless you add --undirected", header[l.column[fieldDirection]])
	}
}

// findPeriods finds the columns, such as a date and an hour, that together tell
// the matrices of a series apart.
func (r *tableReader) findPeriods() {
	for i, name := range r.table.Header {
		if parseHeading(name).field == fieldSeries {
			r.periods, r.SeriesColumns = append(r.periods, i), append(r.SeriesColumns, name)
		}
	}
}

// fill copies the current row into the record.
func (r *tableReader) fill() {
	line := r.table.Line
	r.reset(line)
	for _, f := range r.fields {
		column := r.layout.column[f]
		cell, err := r.table.Cells[column], error(nil)
		switch f {
		case fieldCapacity, fieldAmount, fieldWeight:
			if cell, err = r.table.Plain(cell); err != nil {
				r.Failf(line, "%s %w", r.table.Header[column], err)
			}
		case fieldX, fieldY: // TNTP ends a row with ";", and no place has thousands marked
			cell = bytes.Replace(bytes.TrimSuffix(cell, []byte{';'}), []byte{','}, []byte{'.'}, 1)
		case fieldFrom, fieldTo:
			if cell = textfile.Name(cell); len(cell) == 0 {
				r.Failf(line, "the cell under %q is empty", r.table.Header[column])
			}
		default:
			cell = textfile.Name(cell)
		}
		r.put(f, 1, cell, line)
	}
}

// applyUnit appends the unit column, if it holds a data rate, to a bare value.
func (r *tableReader) applyUnit(f field) {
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
		r.otherUnit = string(unit)
		r.File.Noticef(r.line, "%s is not a data rate such as Gbps; took the numbers in that unit as they are", textfile.Quote(unit))
	case r.otherUnit != string(unit):
		r.Failf(r.line, "cannot convert between the units %s and %s", textfile.Quote(r.otherUnit), textfile.Quote(unit))
	}
}

func (r *tableReader) link() {
	r.applyUnit(fieldCapacity)
	from, to := r.ends("link")
	r.addLink(from, to, false)
}

func (r *tableReader) demand() {
	r.period = r.period[:0]
	for _, column := range r.periods {
		r.period = append(append(r.period, r.table.Cells[column]...), 0)
	}
	matrix, ok := r.series[string(r.period)]
	if !ok {
		matrix = r.AddMatrix(0, r.line)
		r.series[string(r.period)] = matrix
	}
	r.applyUnit(fieldAmount)
	r.addDemand(matrix)
}
