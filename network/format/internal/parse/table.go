package parse

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// tableReader reads a list of links, of demands or of nodes, as its header says.
type tableReader struct {
	record
	table  *textfile.Table
	layout *layout
	fields []field // those in use
	// otherUnit is the unit column's value, if that is not a data rate.
	otherUnit string
	// timed counts the roads that have a travel time, and untimed is the line of
	// the first that has none.
	timed, untimed int
}

func readTable(p *part.Part, table *textfile.Table) error {
	if table.Err() != nil {
		return table.Err()
	}
	p.IsTable = true
	takeUnitRow(table)
	r := &tableReader{record: newRecord(p), table: table, layout: newLayout(table.Header, choices(p))}
	r.columns.list = r.layout.all
	switch l := r.layout; {
	case !l.listsPairs():
		return r.nodes()
	case l.has(fieldAmount) && l.of(fieldAmount).rank == rankChosen, l.knows(fieldAmount) && !l.knows(fieldCapacity):
		return r.demands()
	case l.knows(fieldCapacity) && (l.of(fieldCapacity).rank <= rankPlain || !namedForDemands(r.File.Name)):
		return r.links()
	}
	p.Format = "table"
	p.LikelyDemands = !r.layout.has(fieldWeight) && (r.layout.has(fieldAmount) || namedForDemands(r.File.Name) || !r.layout.has(fieldCapacity))
	p.Finish = func(asDemands bool) error {
		if asDemands {
			return r.guessDemands()
		}
		return r.links()
	}
	return nil
}

// namedForDemands reports whether the name of a file or a sheet speaks of demands.
func namedForDemands(name string) bool {
	name = strings.ToLower(filepath.Base(name))
	name = name[strings.IndexByte(name, '[')+1:]
	return strings.Contains(name, "demand") || strings.Contains(name, "traffic") || strings.Contains(name, "matrix")
}

func (r *tableReader) nodes() error {
	r.Format = "table of nodes"
	for _, c := range r.layout.all {
		c.relevant = c.field >= fieldCapacity && c.field <= fieldAmount
	}
	r.use(fieldID, fieldLabel, fieldX, fieldY, fieldTransit, fieldZone, fieldType)
	return r.rows(r.addNode)
}

// rows calls add for each row, and then reports on the columns.
func (r *tableReader) rows(add func()) error {
	header, rows := r.table.Line, 0
	for r.Err() == nil && r.table.Next() {
		if r.isTotal() {
			r.File.Noticef(r.table.Line, "left out this row of totals")
			continue
		}
		r.fill()
		add()
		rows++
	}
	switch {
	case r.table.Err() != nil || r.Err() != nil:
	case rows == 0 && r.Format != demandsTable:
		return r.table.Errorf("there are no rows below the header")
	case rows == 0 && len(r.Matrices) == 0:
		r.AddMatrix(0, r.table.Line)
		fallthrough
	default:
		r.finish(header, "column")
	}
	return r.table.Err()
}

// isTotal reports whether the row has the word Total and lacks an end.
func (r *tableReader) isTotal() bool {
	l, cells := r.layout, r.table.Cells
	return l.listsPairs() && (len(cells[l.index[fieldFrom]]) == 0 || len(cells[l.index[fieldTo]]) == 0) && slices.ContainsFunc(cells, namesTotal)
}

func namesTotal(cell []byte) bool {
	switch squeeze(string(cell)) {
	case "total", "totals", "grandtotal", "totalresult", "sum", "all", "gesamtergebnis":
		return true
	}
	return false
}

// use picks the fields to read, of those that the table has.
func (r *tableReader) use(fields ...field) {
	l := r.layout
	for _, f := range fields {
		if !l.has(f) {
			continue
		}
		r.fields = append(r.fields, f)
		if f >= fieldFrom && f <= fieldAmount || f == fieldUnit || f == fieldDelay || f == fieldRisk || f == fieldPriority || f == fieldMaxHops || f == fieldMaxDelay {
			l.of(f).used = true // even if all its cells are empty
		}
		// Where other fields have several candidates, the first is taken with a notice.
		if candidates := l.candidates(f); len(candidates) > 1 && (f == fieldAmount || f <= fieldWeight && l.knows(f) || f == fieldX || f == fieldY || f == fieldTransit) {
			r.Failf(r.table.Line, "the columns %q and %q could both be %s; choose one with --column %s=NAME", candidates[0], candidates[1], f.noun(), f)
		}
	}
}

// fill copies the current row into the record.
func (r *tableReader) fill() {
	line := r.table.Line
	r.reset(line)
	for _, f := range r.fields {
		c, cell := r.layout.of(f), r.table.Cells[r.layout.index[f]]
		switch f {
		case fieldCapacity, fieldAmount, fieldWeight:
			cell = r.plain(c, cell)
		case fieldDelay, fieldPrice, fieldMaxDelay, fieldLength, fieldSpeed, fieldFreeFlow, fieldB, fieldPower, fieldToll:
			if plain, err := r.table.Plain(cell); err == nil {
				cell = plain
			} else if cell = nil; c.fault == nil {
				c.fault, c.faultLine = err, line
			}
		case fieldX, fieldY: // TNTP ends a row with ";", and no place has thousands marked
			cell = bytes.Replace(bytes.TrimSuffix(cell, []byte{';'}), []byte{','}, []byte{'.'}, 1)
		case fieldFrom, fieldTo:
			if cell = textfile.Name(cell); len(cell) == 0 {
				r.Failf(line, "the cell under %q is empty", c.name)
			}
		default:
			cell = textfile.Name(cell)
		}
		r.put(c, cell, line)
	}
}

func (r *tableReader) plain(c *column, cell []byte) []byte {
	cell, err := r.table.Plain(cell)
	if err != nil {
		r.Failf(r.table.Line, "%s %w", c.name, err)
	}
	return cell
}
