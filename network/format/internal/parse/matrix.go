package parse

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// A matrixShape tells where a matrix of amounts keeps its names.
type matrixShape struct {
	indent   int  // empty columns on the left
	noCorner bool // the header starts with a name, as R writes it
	noSide   bool // rows have no names, and follow the header's order
}

// shapeOf judges whether a row is the header of a matrix. Unless lenient, the row
// below must start with one of the names, or the corner be empty or that of a
// pivot table.
func shapeOf(cells, below [][]byte, lenient bool) (shape matrixShape, ok bool) {
	for len(cells) > 0 && len(below) > 0 && len(cells[0]) == 0 && len(below[0]) == 0 {
		cells, below = cells[1:], below[1:]
		shape.indent++
	}
	if len(cells) < 2 || len(below) < 2 || len(cells[1]) == 0 {
		return shape, false
	}
	isWord := func(cell []byte) bool { return !textfile.LooksNumeric(cell) && !isBlankAmount(cell) }
	isFirst := func(cell []byte) bool { return bytes.Equal(cell, below[0]) }
	words := len(slices.DeleteFunc(slices.Clone(below[1:]), func(cell []byte) bool { return !isWord(cell) }))
	switch {
	case words > 1, isPivotCorner(below[0]) && slices.ContainsFunc(below[1:], func(cell []byte) bool { return len(cell) > 0 }): // a title
		return shape, false
	case len(below) == len(cells)+1 && isFirst(cells[0]):
		shape.noCorner = true
		return shape, true
	case words == 0 && isPivotCorner(cells[0]) && !slices.ContainsFunc(cells[1:], namesValues) && len(below[0]) > 0:
		return shape, true
	case len(cells) < 3 || len(cells[2]) == 0 || len(below[0]) == 0:
		return shape, false
	case len(cells[0]) == 0:
		return shape, true
	case !isWord(cells[0]) || isWord(cells[1]) && !slices.ContainsFunc(cells[2:], isWord):
		return shape, false // a list without its header: 1,2,10 or a,b,10
	case slices.ContainsFunc(cells[1:], isFirst):
		return shape, true
	}
	shape.noSide = !isWord(below[0])
	return shape, lenient && words == 0 && len(below) == len(cells) && isWord(cells[1])
}

// namesValues reports whether a heading is that of a list's column, not a node.
func namesValues(cell []byte) bool {
	f := parseHeading(string(cell)).field
	return f == fieldAmount || f == fieldCapacity || f == fieldWeight
}

// isPivotCorner reports whether a cell names one end, or is what a spreadsheet
// puts above the names of a pivot table's rows.
func isPivotCorner(cell []byte) bool {
	_, named := endIn(string(cell))
	return named && len(cell) > 1 && !is(cell, "sink") || is(cell, "Row Labels") || is(cell, "Zeilenbeschriftungen")
}

// endIn returns the end that a text such as "Source" or "dst \ src" names first.
func endIn(text string) (end field, ok bool) {
	if i := strings.IndexAny(text, `/\|`); i > 0 {
		text = text[:i]
	}
	end = parseHeading(text).field
	return end, end == fieldFrom || end == fieldTo
}

func isBlankAmount(cell []byte) bool {
	return len(cell) == 0 || string(cell) == "-" || string(cell) == "–" || string(cell) == "—"
}

// listHint ends the errors that a list with an unknown header would also cause.
const listHint = `; if this is a list, give it a header such as "from,to,capacity" or "from,to,demand", or use --column`

// A matrixReader's first nodes are the header's names, so such a node's index is
// its column.
type matrixReader struct {
	*part.Part
	matrixShape
	table  *textfile.Table
	first  int // the first cell that holds an amount
	size   int
	folded map[string]int
	// side is the end that the rows name, if the table says.
	side field
	// isPivot is set if the rows and columns need not name the same nodes.
	isPivot, hasTotals bool
}

func readMatrix(p *part.Part, table *textfile.Table, shape matrixShape) error {
	p.Format, p.IsTable = "matrix of demands", true
	if table.Err() != nil {
		return table.Err()
	}
	r := &matrixReader{Part: p, matrixShape: shape, table: table, first: shape.indent, folded: map[string]int{}}
	r.header()
	for rows := 0; p.Err() == nil && table.Next(); {
		if r.isCaption(rows) {
			continue
		}
		if v := r.source(rows); p.Err() == nil {
			r.row(v)
		}
		rows++
	}
	if err := cmp.Or(p.Err(), table.Err()); err != nil {
		return err
	}
	r.orient()
	return r.checkRows()
}

func (r *matrixReader) header() {
	table := r.table
	if r.noCorner {
		table.Header = slices.Insert(table.Header, r.first, "")
	}
	for len(table.Header) > r.first+1 && table.Header[len(table.Header)-1] == "" {
		table.Header = table.Header[:len(table.Header)-1]
	}
	if !r.noSide {
		r.corner(table.Header[r.first])
		r.first++
	}
	names := table.Header[r.first:]
	if last := len(names) - 1; last > 0 && namesTotal([]byte(names[last])) {
		names, r.hasTotals, r.isPivot = names[:last], true, true
		r.Ignored = append(r.Ignored, table.Header[r.first+last])
	}
	for _, name := range names {
		if r.Ref(textfile.Name([]byte(name)), table.Line) != r.size {
			r.Failf(table.Line, "the header names %s twice", textfile.Quote(name))
			return
		}
		r.folded[textfile.Fold(name)] = r.size
		r.size++
	}
	r.AddMatrix(r.size*r.size, table.Line)
}

// corner reads the unit and the orientation from the corner, or else from the row
// above, where a pivot table has its values' name and that of its columns.
func (r *matrixReader) corner(text string) {
	r.AmountUnits.Implied, r.isPivot = rateIn(text), isPivotCorner([]byte(text)) && !strings.ContainsAny(text, `/\|`)
	if end, ok := endIn(text); ok {
		r.side = end
	}
	for i, cell := range r.table.Above {
		if end, ok := endIn(string(cell)); ok && r.side == fieldNone && i > r.first {
			r.side = otherEnd(end)
		} else if unit := rateIn(string(cell)); unit > 0 && r.AmountUnits.Implied == 0 {
			r.AmountUnits.Implied = unit
			r.File.Noticef(r.table.Line, "read the amounts in %s, as the title %s says", textfile.RateUnit(unit), textfile.Quote(cell))
		}
	}
}

func otherEnd(end field) field { return fieldFrom + fieldTo - end }

// isCaption reports whether the current row holds totals, or only names the side
// as pandas does.
func (r *matrixReader) isCaption(row int) bool {
	if r.noSide {
		return false
	}
	name := r.table.Cells[r.first-1]
	if _, isNode := r.folded[textfile.Fold(string(name))]; isNode {
		return false
	}
	if end, ok := endIn(string(name)); ok && row == 0 && len(bytes.Join(r.table.Cells[r.first:], nil)) == 0 {
		r.side, r.isPivot = end, true
		return true
	} else if namesTotal(name) {
		r.isPivot, r.Ignored = true, append(r.Ignored, string(name))
		if !r.hasTotals {
			r.File.Noticef(r.table.Line, "left out this row of totals")
		}
		return true
	}
	return false
}

// source returns the node of the current row.
func (r *matrixReader) source(row int) int {
	line := r.table.Line
	if r.noSide {
		if row >= r.size {
			r.Failf(line, "the matrix has more rows than its %d columns%s", r.size, listHint)
		}
		return row
	}
	name := textfile.Name(r.table.Cells[r.first-1])
	if v, ok := r.folded[textfile.Fold(string(name))]; ok && len(r.folded) == r.size {
		r.Nodes[v].ID = string(name) // a header may be in capitals
		return v
	}
	return r.Ref(name, line)
}

func (r *matrixReader) row(from int) {
	line, sum := r.table.Line, 0.0
	if given := r.table.Given - r.first; given < r.size {
		r.Failf(line, "the row has %d of the %d amounts that the header calls for", max(given, 0), r.size)
	} else if r.Listed(from) {
		r.Failf(line, "the matrix has a second row for %s%s", textfile.Quote(r.Nodes[from].ID), listHint)
	}
	r.List(from, line)
	for to, cell := range r.table.Cells[r.first : r.first+r.size] {
		if !isBlankAmount(cell) && (to != from || textfile.LooksNumeric(cell)) {
			if amount := tableAmount(r.Part, r.table, cell); amount > 0 {
				r.AddDemand(0, from, to, amount, line)
				sum += amount
			}
		}
	}
	if r.hasTotals && !isBlankAmount(r.table.Cells[r.first+r.size]) {
		r.checkTotal(sum, r.table.Cells[r.first+r.size])
	}
}

// checkTotal tells of the first row that does not add up, since its last column
// may then be a node, or a column may be missing.
func (r *matrixReader) checkTotal(sum float64, cell []byte) {
	const rounding = 0.01
	if total := tableAmount(r.Part, r.table, cell); math.Abs(total-sum) > rounding*total {
		r.File.Noticef(r.table.Line, "left out the last column as totals, though this row does not add up to %s", cell)
		r.hasTotals = false
	}
}

// orient makes the rows the sources, unless the table or the user says otherwise.
func (r *matrixReader) orient() {
	if r.side != fieldTo && !r.Choices.Transpose {
		r.Use("from", "the rows")
		r.Use("to", "the columns")
		return
	}
	r.Use("from", "the columns")
	r.Use("to", "the rows")
	if !r.Choices.Transpose {
		r.File.Noticef(0, "the matrix names its targets down the side; read its sources along the top")
	}
	demands := r.Matrices[0].Demands
	for i, d := range demands {
		demands[i].From, demands[i].To = d.To, d.From
	}
}

// checkRows refuses a square matrix that lacks its last rows. A pivot table lists
// only the nodes that have traffic, so its rows and columns may differ.
func (r *matrixReader) checkRows() error {
	var missing []string
	isCut := len(r.Nodes) == r.size
	for v := range r.size {
		if !r.Listed(v) {
			missing = append(missing, r.Nodes[v].ID)
		} else if len(missing) > 0 {
			isCut = false
		}
	}
	switch {
	case len(missing) == 0:
	case r.noSide, isCut && !r.isPivot:
		return r.table.Errorf("the matrix has a column for %s but no row; the file is truncated, or needs an empty row for each such node", textfile.Quote(missing[0]))
	case isCut && len(r.Ignored) < 2: // a row of totals shows that the table is whole
		r.File.Noticef(0, "the matrix has a column but no row for %s; took such rows as 0", part.List(missing))
	}
	return nil
}

func tableAmount(p *part.Part, table *textfile.Table, cell []byte) float64 {
	plain, err := table.Plain(cell)
	if err != nil {
		p.Failf(table.Line, "amount %w", err)
	}
	return p.Amount(plain, table.Line)
}
