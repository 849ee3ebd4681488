package parse

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/internal/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// tableReader reads a list of links, of demands or of nodes, as its header says.
type tableReader struct {
	record
	table  *textfile.Table
	layout *layout
	fields []field        // those in use
	series map[string]int // the matrix for each value of the series column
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
		r.use(fieldFrom, fieldTo, fieldAmount, fieldUnit, fieldSeries)
	case l.listsPairs():
		p.Format, p.CapacityUnits.Implied, p.Open, add = "table of links", l.headings[fieldCapacity].unit, true, r.link
		r.use(fieldFrom, fieldTo, fieldCapacity, fieldUnit, fieldWeight)
		if l.has(fieldAmount) && l.headings[fieldAmount].rank <= 2 {
			p.File.Noticef(table.Line, "read the rows as links, and ignored the column %q; demands go in a file of their own", table.Header[l.column[fieldAmount]])
		}
	case l.listsNodes():
		p.Format, add = "table of nodes", r.addNode
		r.use(fieldID, fieldLabel, fieldX, fieldY, fieldTransit)
	default:
		return readMatrix(p, table)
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
	if slices.Contains(r.fields, fieldSeries) {
		r.SeriesColumn = header[l.column[fieldSeries]]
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
	if _, err := textfile.Unit(string(unit)); err == nil && value.text[len(value.text)-1] <= '9' {
		value.text = append(append(value.text, ' '), unit...)
	}
}

func (r *tableReader) link() {
	r.applyUnit(fieldCapacity)
	from, to := r.ends("link")
	r.addLink(from, to, false)
}

func (r *tableReader) demand() {
	var period []byte
	if r.has(fieldSeries) {
		period, _ = r.get(fieldSeries)
	}
	matrix, ok := r.series[string(period)]
	if !ok {
		matrix = r.AddMatrix(0, r.line)
		r.series[string(period)] = matrix
	}
	r.applyUnit(fieldAmount)
	r.addDemand(matrix)
}

// readMatrix reads a square of amounts, with sources down its side and targets
// along its top.
func readMatrix(p *part.Part, table *textfile.Table) error {
	p.Format = "matrix of demands"
	header, top := table.Header, table.Line
	for header[len(header)-1] == "" {
		header = header[:len(header)-1]
	}
	p.AddMatrix(len(header)*len(header), top)
	corner := -1
	var targets []int
	for p.Err() == nil && table.Next() {
		if corner < 0 {
			corner = min(slices.IndexFunc(table.Cells, func(cell []byte) bool { return len(cell) > 0 }), len(header)-1)
			p.AmountUnits.Implied = cornerUnit(header[corner])
			for _, name := range header[corner+1:] {
				targets = append(targets, p.Ref(textfile.Name([]byte(name)), top))
			}
			if len(p.Nodes) < len(targets) {
				p.Failf(top, "the header names a node twice")
			}
		}
		if extra := slices.IndexFunc(table.Cells[len(header):], func(cell []byte) bool { return len(cell) > 0 }); extra >= 0 {
			return table.Errorf("the cell %s has no node above it", textfile.Quote(table.Cells[len(header)+extra]))
		}
		matrixRow(p, table, table.Cells[corner:], targets)
	}
	for _, v := range targets {
		if !p.Listed(v) && table.Err() == nil {
			return table.Errorf("the matrix has a column for %s but no row; is the file truncated?", textfile.Quote(p.Nodes[v].ID))
		}
	}
	return table.Err()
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

func matrixRow(p *part.Part, table *textfile.Table, cells [][]byte, targets []int) {
	line := table.Line
	from := p.Ref(textfile.Name(cells[0]), line)
	if from >= len(targets) {
		p.Failf(line, "the matrix has a row for %s but no column", textfile.Quote(cells[0]))
	} else if missing := len(table.Cells) - len(cells) + 1 + len(targets) - table.Given; missing > 0 {
		p.Failf(line, "the row has %d of the %d amounts that the header calls for", len(targets)-missing, len(targets))
	}
	p.List(from, line)
	for i, to := range targets {
		if cell := cells[1+i]; !isBlankAmount(cell) && (to != from || textfile.LooksNumeric(cell)) {
			if amount := tableAmount(p, table, cell); amount > 0 {
				p.AddDemand(0, from, to, amount, line)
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
