package parse

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// readGrid reads rows of numbers without names.
func readGrid(p *part.Part, table *textfile.Table) error {
	p.Format = "numbers without a header"
	g, times := &part.Grid{}, 0
	for p.Err() == nil && table.Next() {
		if len(g.Lines) == 0 && isDate(table.Cells[0]) {
			times = 1
			if len(table.Cells) > 1 && isDate(table.Cells[1]) { // a date and an hour, apart by a space
				times = 2
			}
		}
		if g.Width = cmp.Or(g.Width, table.Given-times); table.Given-times != g.Width || g.Width == 0 {
			return unevenRow(table, g.Width+times)
		} else if len(g.Values)+g.Width > part.MaxDemands {
			return table.Errorf("there are more demands than the limit of %d", part.MaxDemands)
		}
		for _, cell := range table.Cells[times:] {
			g.Values = append(g.Values, tableAmount(p, table, cell))
		}
		g.Lines = append(g.Lines, table.Line)
	}
	if len(g.Lines) > 0 {
		p.Grid = g
	}
	return table.Err()
}

// isDate reports whether a cell is such as "2026-01-31", "31/01/2026" or "08:00".
func isDate(cell []byte) bool {
	return bytes.Contains(cell, []byte{':'}) || bytes.Count(cell, []byte{'/'}) == 2 || bytes.Count(cell, []byte{'-'}) == 2 && cell[0] != '-'
}

// unevenRow blames truncation only if a short row is the file's last.
func unevenRow(table *textfile.Table, width int) error {
	const uneven = "the row has %d numbers and the first has %d"
	given, err := table.Given, table.Errorf(uneven, table.Given, width)
	if cut := table.Errorf(uneven+"; is the file truncated?", given, width); given < width && !table.Next() && table.Err() == nil {
		return cut
	}
	return err
}

// readHosts reads one name a line. It is the format of last resort.
func readHosts(p *part.Part) error {
	p.Format, p.IsHosts = "list of names", true
	lines := p.File.Lines()
	for p.Err() == nil && lines.Next() {
		if lines.Text[0] == '#' {
			continue
		} else if bytes.ContainsAny(lines.Text, " \t,;|{}[]<>") || len(lines.Text) > part.MaxName {
			return unknownFormat(p, lines)
		}
		p.List(p.Ref(lines.Text, lines.Number), lines.Number)
	}
	p.IsHosts = p.HasList()
	return lines.Err()
}

// unknownFormat blames the current line, unless the file soon turns out unreadable
// or the line is a header that lacks an end.
func unknownFormat(p *part.Part, lines *textfile.Lines) error {
	const lookAhead, longestHeader = 100, 4096
	text, line := textfile.Quote(lines.Text), lines.Number
	l := newLayout(bytes.FieldsFunc(lines.Text[:min(len(lines.Text), longestHeader)], func(r rune) bool { return strings.ContainsRune(",;|\t\"", r) }), choices(p))
	for lines.Number < line+lookAhead && lines.Next() {
		continue
	}
	switch {
	case lines.Err() != nil:
		return lines.Err()
	case l.has(fieldFrom) != l.has(fieldTo):
		lacking := fieldTo
		if l.has(fieldTo) {
			lacking = fieldFrom
		}
		return p.File.Errorf(line, "the header %s has no column for %s; name one with --column %s=NAME", text, lacking.noun(), lacking)
	case l.has(fieldCapacity) || l.has(fieldAmount):
		return p.File.Errorf(line, "cannot tell which columns of %s are the ends; name them with --column from=NAME --column to=NAME", text)
	}
	return p.File.Errorf(line, `cannot tell the format from %s; a table needs a header such as "from,to,capacity" or "from,to,demand", `+
		"a matrix needs rows of amounts, and 'mcfboard info --help' lists the other formats", text)
}
