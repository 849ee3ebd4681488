package parse

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// A matrixShape tells where a square of amounts keeps its names. Sources run
// down the side, and targets along the top.
type matrixShape struct {
	indent   int  // empty columns on the left
	noCorner bool // the header starts with a name, as R writes it
	noSide   bool // rows have no names, and follow the header's order
}

// shapeOf judges whether a row is the header of a matrix. Unless lenient, the row
// below must start with one of the names, or the corner be empty.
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
	case words > 1: // one may stand on the diagonal
		return shape, false
	case len(below) == len(cells)+1 && isFirst(cells[0]):
		shape.noCorner = true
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

func isBlankAmount(cell []byte) bool {
	return len(cell) == 0 || string(cell) == "-" || string(cell) == "–" || string(cell) == "—"
}

// listHint ends the errors that a list with an unknown header would also cause.
const listHint = `; if this is a list, give it a header such as "from,to,capacity" or "from,to,demand"`

// A matrixReader's nodes are the header's names, so a node's index is its column.
type matrixReader struct {
	*part.Part
	matrixShape
	table  *textfile.Table
	first  int // the first cell that holds an amount
	size   int
	folded map[string]int
}

func readMatrix(p *part.Part, table *textfile.Table, shape matrixShape) error {
	p.Format, p.IsTable = "matrix of demands", true
	if table.Err() != nil {
		return table.Err()
	}
	r := &matrixReader{Part: p, matrixShape: shape, table: table, first: shape.indent, folded: map[string]int{}}
	r.header()
	rows := 0
	for ; p.Err() == nil && table.Next(); rows++ {
		if from := r.source(rows); p.Err() == nil {
			r.row(from)
		}
	}
	for v := range r.size {
		if !p.Listed(v) && table.Err() == nil {
			return table.Errorf("the matrix has a column for %s but no row; is the file truncated?", textfile.Quote(p.Nodes[v].ID))
		}
	}
	return table.Err()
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
		r.AmountUnits.Implied = cornerUnit(table.Header[r.first])
		r.first++
	}
	for _, name := range table.Header[r.first:] {
		if r.Ref(textfile.Name([]byte(name)), table.Line) != r.size {
			r.Failf(table.Line, "the header names %s twice", textfile.Quote(name))
			return
		}
		r.folded[textfile.Fold(name)] = r.size
		r.size++
	}
	r.AddMatrix(r.size*r.size, table.Line)
}

// cornerUnit returns the unit in a corner such as "Gbps" or "from/to (Mbps)", or 0.
func cornerUnit(corner string) float64 {
	for word := range bytes.FieldsFuncSeq([]byte(corner), func(r rune) bool { return r == ' ' || r == '(' || r == ')' || r == '[' || r == ']' }) {
		if unit, err := textfile.Unit(string(word)); err == nil && len(word) > 2 {
			return unit
		}
	}
	return 0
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
	v := r.Ref(name, line)
	if v >= r.size {
		r.Failf(line, "the matrix has a row for %s but no column%s", textfile.Quote(name), listHint)
	}
	return v
}

func (r *matrixReader) row(from int) {
	line := r.table.Line
	if given := r.table.Given - r.first; given < r.size {
		r.Failf(line, "the row has %d of the %d amounts that the header calls for", max(given, 0), r.size)
	}
	r.List(from, line)
	for to, cell := range r.table.Cells[r.first : r.first+r.size] {
		if !isBlankAmount(cell) && (to != from || textfile.LooksNumeric(cell)) {
			if amount := tableAmount(r.Part, r.table, cell); amount > 0 {
				r.AddDemand(0, from, to, amount, line)
			}
		}
	}
}

func tableAmount(p *part.Part, table *textfile.Table, cell []byte) float64 {
	plain, err := table.Plain(cell)
	if err != nil {
		p.Failf(table.Line, "amount %w", err)
	}
	return p.Amount(plain, table.Line)
}

// readGrid reads rows of numbers without names.
func readGrid(p *part.Part, table *textfile.Table) error {
	p.Format = "numbers without a header"
	g := &part.Grid{}
	for p.Err() == nil && table.Next() {
		if g.Width = cmp.Or(g.Width, table.Given); table.Given != g.Width {
			return table.Errorf("the row has %d numbers and the first has %d; is the file truncated?", table.Given, g.Width)
		} else if len(g.Values)+g.Width > part.MaxDemands {
			return table.Errorf("there are more demands than the limit of %d", part.MaxDemands)
		}
		for _, cell := range table.Cells {
			g.Values = append(g.Values, tableAmount(p, table, cell))
		}
		g.Lines = append(g.Lines, table.Line)
	}
	if len(g.Lines) > 0 {
		p.Grid = g
	}
	return table.Err()
}

// readHosts reads one name a line. It is the format of last resort.
func readHosts(p *part.Part) error {
	p.Format, p.IsHosts = "list of names", true
	lines := p.File.Lines()
	for p.Err() == nil && lines.Next() {
		if lines.Text[0] == '#' {
			continue
		} else if bytes.ContainsAny(lines.Text, " \t,;|{}[]<>") || len(lines.Text) > part.MaxName {
			return lines.Errorf("cannot tell the format from %s; a table needs a header such as \"from,to,capacity\" or \"from,to,demand\", "+
				"and the other formats are JSON, REPETITA, TNTP, SNDlib, GraphML, GML, DOT and YATES", textfile.Quote(lines.Text))
		}
		p.List(p.Ref(lines.Text, lines.Number), lines.Number)
	}
	p.IsHosts = p.HasList()
	return lines.Err()
}
