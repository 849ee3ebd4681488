package parse

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// periods gives each value of a table's time columns a matrix.
type periods struct {
	part     *part.Part
	columns  []int
	matrices map[string]int
	key      []byte
}

func newPeriods(p *part.Part, l *layout) *periods {
	ps := &periods{part: p, matrices: map[string]int{}}
	for i, c := range l.all {
		if c.field == fieldSeries {
			ps.columns, p.SeriesColumns, c.used = append(ps.columns, i), append(p.SeriesColumns, c.name), true
		}
	}
	return ps
}

func (ps *periods) matrix(table *textfile.Table) int {
	ps.key = ps.key[:0]
	for k, i := range ps.columns {
		if k > 0 {
			ps.key = append(ps.key, " | "...)
		}
		ps.key = append(ps.key, table.Cells[i]...)
	}
	matrix, ok := ps.matrices[string(ps.key)]
	if !ok {
		matrix = ps.part.AddMatrix(0, table.Line)
		ps.matrices[string(ps.key)] = matrix
	}
	return matrix
}

func (ps *periods) noteLookalikes() {
	if notice := textfile.Lookalikes(slices.Values(slices.Sorted(maps.Keys(ps.matrices))), "periods"); notice != "" {
		ps.part.File.Noticef(0, "%s", notice)
	}
}

// splitUnit takes a data rate in brackets off the end of a heading.
func splitUnit(heading string) (name string, unit float64) {
	if open := strings.LastIndexAny(heading, "(["); open > 0 {
		if unit = rateIn(heading[open:]); unit > 0 {
			return strings.TrimSpace(heading[:open]), unit
		}
	}
	return heading, 0
}

// splitPair splits a heading such as "a->b" or "a_b". Unless it has an arrow, its
// separator must be the only one.
func splitPair(name string) (from, to string, ok bool) {
	name, _ = splitUnit(name)
	for _, separator := range [...]string{"->", "→", "=>", ">", " to ", " - ", "|", ":", ",", "_", "-", "/"} {
		if strings.Count(name, separator) == 1 {
			from, to, _ = strings.Cut(strings.Trim(name, "()"), separator)
			from, to = strings.Trim(from, " '"), strings.Trim(to, " '")
			return from, to, from != "" && to != ""
		}
	}
	return "", "", false
}

// isSeriesHeader accepts columns of times beside columns that each name a pair of
// nodes, or else beside one column for an end and several for the other end.
func (l *layout) isSeriesHeader() bool {
	if !l.has(fieldSeries) || l.listsPairs() {
		return false
	}
	pairs, names := 0, 0
	for _, c := range l.all {
		if _, _, ok := splitPair(c.name); ok && holdsAmounts(c) {
			pairs++
		} else if holdsAmounts(c) {
			names++
		}
	}
	if l.has(fieldFrom) || l.has(fieldTo) {
		return pairs+names > 1 && !l.knows(fieldAmount) && !l.knows(fieldCapacity)
	}
	return pairs > 0 && names == 0
}

// holdsAmounts reports whether a column of a series is headed by nodes.
func holdsAmounts(c *column) bool {
	return c.field != fieldSeries && !c.used && !c.excluded && c.name != "" && !namesRemarks(c.name) && squeeze(c.name) != "unnamed0" && !namesTotal([]byte(c.name))
}

// An amountColumn has the demands of a pair of nodes, or of one node and the
// row's. The row's end is -1.
type amountColumn struct {
	index, from, to int
	unit            float64
}

// seriesReader reads a table that has a row for each time and a column for each
// pair, or a matrix for each time, one below the other.
type seriesReader struct {
	*part.Part
	table   *textfile.Table
	periods *periods
	amounts []amountColumn
	side    int // the column that names the row's end, or -1
	// gaps counts the empty cells, and firstGap is the line of the first.
	gaps, firstGap int
}

func readSeries(p *part.Part, table *textfile.Table) error {
	if table.Err() != nil {
		return table.Err()
	}
	p.Format, p.IsTable = "series of demands", true
	takeUnitRow(table)
	l := newLayout(table.Header, choices(p))
	r := &seriesReader{Part: p, table: table, periods: newPeriods(p, l), side: max(l.index[fieldFrom], l.index[fieldTo])}
	r.header(l)
	for p.Err() == nil && table.Next() {
		r.row()
	}
	if r.gaps > 0 && r.side < 0 {
		p.File.Noticef(r.firstGap, "took %s as 0", part.Count(r.gaps, "empty cell", "empty cells"))
	}
	if r.periods.noteLookalikes(); table.Err() == nil && len(p.Matrices) == 0 {
		return table.Errorf("there are no rows below the header")
	}
	return table.Err()
}

func (r *seriesReader) header(l *layout) {
	line := r.table.Line
	r.AmountUnits.Implied = titleUnit(r.Part, r.table)
	for i, c := range l.all {
		name, unit := splitUnit(c.name)
		column := amountColumn{index: i, from: -1, to: -1, unit: unit}
		switch {
		case c.used || i == r.side:
			r.Use(c.field.String(), c.name)
			continue
		case !holdsAmounts(c):
			if c.name != "" {
				r.Ignored = append(r.Ignored, c.name)
			}
			continue
		case r.side < 0:
			from, to, _ := splitPair(name)
			column.from, column.to = r.Ref([]byte(from), line), r.Ref([]byte(to), line)
		case l.has(fieldFrom):
			column.to = r.Ref([]byte(name), line)
		default:
			column.from = r.Ref([]byte(name), line)
		}
		r.amounts = append(r.amounts, column)
	}
}

func (r *seriesReader) row() {
	cells, line := r.table.Cells, r.table.Line
	isTime := func(i int) bool { return !isBlankAmount(cells[i]) }
	switch {
	case slices.ContainsFunc(r.periods.columns, func(i int) bool { return namesTotal(cells[i]) }):
		r.File.Noticef(line, "left out this row of totals")
		return
	case slices.ContainsFunc(r.periods.columns, isTime):
	case len(bytes.Trim(bytes.Join(cells, nil), "-")) == 0: // a rule
		return
	default:
		r.Failf(line, "the cell under %q is empty", r.SeriesColumns[0])
	}
	own, matrix := -1, 0
	if r.side >= 0 {
		own, matrix = r.Ref(textfile.Name(cells[r.side]), line), r.periods.matrix(r.table)
	} else {
		matrix = r.AddMatrix(0, line) // a time may repeat, as when the clocks go back
	}
	implied := r.AmountUnits.Implied
	for _, c := range r.amounts {
		if c.from < 0 {
			c.from = own
		} else if c.to < 0 {
			c.to = own
		}
		if cell := cells[c.index]; !isBlankAmount(cell) {
			r.AmountUnits.Implied = cmp.Or(c.unit, implied)
			r.AddDemand(matrix, c.from, c.to, tableAmount(r.Part, r.table, cell), line)
		} else if r.gaps++; r.gaps == 1 {
			r.firstGap = line
		}
	}
	r.AmountUnits.Implied = implied
}
