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

const matrixFormat = "matrix of demands"

// blankItem is what a pivot table calls the rows of its source that have no name.
const blankItem = "(blank)"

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
	isPivot, hasTotalRow bool
	// totals and blanks are the cells that hold a row's total and its amount
	// without a name, or 0.
	totals, blanks int
	warnedSpelling bool
	warnedTotal    bool // whether the user knows that a total is wrong
}

func readMatrix(p *part.Part, table *textfile.Table, shape matrixShape) error {
	p.Format, p.IsTable = matrixFormat, true
	if table.Err() != nil {
		return table.Err()
	}
	r := &matrixReader{Part: p, matrixShape: shape, table: table, first: shape.indent, folded: map[string]int{}}
	if !slices.ContainsFunc(table.Header, func(name string) bool { return namesTotal([]byte(name)) || namesRemarks(name) }) {
		return r.read(func(string) bool { return false })
	}
	p.AfterNetwork = r.read
	return nil
}

// read takes a name such as "Total" or "All" for a node if the network has it.
func (r *matrixReader) read(isNode func(name string) bool) error {
	p, table := r.Part, r.table
	r.header(isNode)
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
	r.noteTriangle()
	return r.checkRows()
}

func (r *matrixReader) header(isNode func(name string) bool) {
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
	for last := len(names) - 1; last > 0 && !isNode(names[last]); last-- {
		if namesTotal([]byte(names[last])) {
			r.totals, r.isPivot = r.first+last, true
		} else if names[last] == blankItem {
			r.blanks = r.first + last
		} else if !namesRemarks(names[last]) {
			break
		}
		names, r.Ignored = names[:last], append(r.Ignored, names[last])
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
		} else if starts(cell, "Count of ") {
			r.File.Noticef(r.table.Line, "the pivot table holds %s, which counts rows and does not add their amounts", textfile.Quote(cell))
		}
	}
	if r.AmountUnits.Implied == 0 {
		r.AmountUnits.Implied = titleUnit(r.Part, r.table)
	}
}

func otherEnd(end field) field { return fieldFrom + fieldTo - end }

// isCaption reports whether the current row holds totals, or only names the side
// as pandas does.
func (r *matrixReader) isCaption(row int) bool {
	if r.noSide {
		return false
	}
	for _, cell := range r.table.Cells[:r.indent] {
		if end, ok := endIn(string(cell)); ok {
			r.side = end
		}
	}
	name, isEmpty := r.table.Cells[r.first-1], len(bytes.Join(r.table.Cells[r.first:], nil)) == 0
	if _, isNode := r.folded[textfile.Fold(string(name))]; isNode {
		return false
	}
	if end, ok := endIn(string(name)); ok && row == 0 && isEmpty {
		r.side, r.isPivot = end, true
		return true
	} else if namesTotal(name) {
		r.isPivot, r.hasTotalRow, r.Ignored = true, true, append(r.Ignored, string(name))
		if r.totals == 0 {
			r.File.Noticef(r.table.Line, "left out this row of totals")
		}
		return true
	}
	return isEmpty && string(name) == blankItem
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
		if r.Nodes[v].ID != string(name) && !r.warnedSpelling {
			r.File.Noticef(line, "took a row and a column such as %s for one node, since they differ only in spelling", textfile.Contrast(string(name), r.Nodes[v].ID))
			r.warnedSpelling = true
		}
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
	if r.blanks > 0 && !isBlankAmount(r.table.Cells[r.blanks]) {
		r.Failf(line, "an amount stands under %s, so a row of the pivot table's source lacks an end", blankItem)
	} else if r.totals > 0 && !r.warnedTotal && !isBlankAmount(r.table.Cells[r.totals]) {
		r.checkTotal(sum, r.table.Cells[r.totals])
	}
}

// checkTotal tells of the first row that does not add up, since its last column
// may then be a node, or a column may be missing.
func (r *matrixReader) checkTotal(sum float64, cell []byte) {
	const rounding = 0.01
	if total := tableAmount(r.Part, r.table, cell); math.Abs(total-sum) > rounding*total {
		r.File.Noticef(r.table.Line, "left out the last column as totals, though this row does not add up to %s", cell)
		r.warnedTotal = true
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
	r.Matrices[0].Edit(func(m *part.Matrix) {
		for i, d := range m.Demands {
			m.Demands[i].From, m.Demands[i].To = d.To, d.From
		}
	})
}

// noteTriangle tells of a matrix that fills just one side of its diagonal, as
// people do when each amount flows both ways.
func (r *matrixReader) noteTriangle() {
	const leastSize = 4
	m, above := &r.Matrices[0], 0
	if r.size < leastSize || m.Len() != r.size*(r.size-1)/2 {
		return
	}
	r.Fail(m.Each(func(block *part.Matrix) error {
		for _, d := range block.Demands {
			if d.From < d.To {
				above++
			}
		}
		return nil
	}))
	if above == 0 || above == m.Len() {
		r.File.Noticef(0, "only one side of the diagonal has amounts; each is a demand in one direction, whether or not the links are undirected")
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
	case isCut && !r.hasTotalRow: // a row of totals shows that the table is whole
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
