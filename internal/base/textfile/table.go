package textfile

import (
	"bytes"
	"slices"
	"strings"
)

// The limits on the cells of a row. Without a header, a row may be a whole matrix.
const (
	maxColumns     = 1 << 16
	maxGridColumns = 1 << 23
)

// maxPadding keeps many short rows under a wide header from taking long.
const maxPadding = 100_000_000

// titleRows is how many rows may stand above a header.
const titleRows = 50

// A Table steps through the rows of CSV, TSV or a like text below its header. It
// skips empty rows, comments that start with "#", and repeats of the header.
type Table struct {
	// Header holds the cells of the header.
	Header []string
	// Cells are those of the current row, without quotes or the space around
	// them, and at least as many as the header has. They are valid until the
	// next call of Next.
	Cells [][]byte
	// Given is how many of the cells the row itself has.
	Given int
	// Line is where the current row starts, or at first the header.
	Line int
	// Below is the first row under the header, and Above the last row over it.
	// Either may be nil.
	Below, Above [][]byte

	file     *File
	lines    *Lines
	splitter splitter
	numbers  numberStyle
	padded   int // empty cells added to short rows
	err      error
	// The user is told once of a comment that looks like a row, and of a column
	// without a heading.
	warnedComment, warnedUnheaded bool
}

// Table looks in the first rows of the file for one that isHeader accepts, with
// cells apart by tabs, semicolons, commas, bars or spaces. If there is none it
// returns nil, and has read nothing.
func (f *File) Table(isHeader func(cells [][]byte) bool) *Table {
	return f.TableByRows(func(cells, _ [][]byte) bool { return isHeader(cells) })
}

// TableByRows is [File.Table] for a header that only the row below it gives
// away. That row is nil if there is none.
func (f *File) TableByRows(isHeader func(cells, below [][]byte) bool) *Table {
	var best *Table
	var above []previewRow
	for _, separator := range f.separators("\t;,| ") {
		if separator == ' ' && best != nil { // a title could pass for a header
			break
		}
		rows := preview(f.head, separator, titleRows)
		for i := 0; i+1 < len(rows) && (best == nil || rows[i].line < best.Line); i++ {
			for f.IsSheet && rows[i+1].cells != nil && len(rows[i+1].cells) < len(rows[i].cells) {
				rows[i+1].cells = append(rows[i+1].cells, nil)
			}
			if isHeader(rows[i].cells, rows[i+1].cells) {
				best, above = f.newTable(separator, rows[i].line), rows[:i]
				if best.Below = rows[i+1].cells; i > 0 {
					best.Above = rows[i-1].cells
				}
			}
		}
	}
	if best != nil {
		best.readHeader()
		best.noteRowsAbove(above)
	}
	return best
}

// Grid returns the file as a table without a header, if its first row holds
// more than one cell and only numbers. Otherwise it returns nil.
func (f *File) Grid() *Table {
	for _, separator := range f.separators("\t; ,") {
		rows := slices.DeleteFunc(preview(f.head, separator, titleRows), func(r previewRow) bool { return r.comment })
		if separator == ' ' && slices.ContainsFunc(rows[0].cells, func(cell []byte) bool { return bytes.Contains(cell, []byte{':'}) && bytes.Contains(cell, []byte{','}) }) {
			continue // the space lies between a date and an hour
		}
		if cells := withoutEmptyEnd(rows[0].cells); len(cells) > 1 && !slices.ContainsFunc(cells[:len(cells)-1], func(cell []byte) bool {
			return !LooksNumeric(cell) || bytes.HasSuffix(cell, []byte{','})
		}) {
			t := f.newTable(separator, 0)
			t.splitter.most = maxGridColumns
			return t
		}
	}
	return nil
}

func (f *File) separators(usual string) []byte {
	if f.IsSheet {
		return []byte{'\t'}
	}
	return []byte(usual)
}

func (f *File) newTable(separator byte, line int) *Table {
	t := &Table{file: f, lines: f.Lines(), Line: line, splitter: splitter{separator: separator, most: maxColumns}}
	t.numbers = numberStyle{separator: separator, sample: bytes.Clone(f.head)}
	return t
}

type previewRow struct {
	cells   [][]byte
	line    int
	comment bool
}

// preview splits up to most rows of text, and ends with a row of no cells.
func preview(text []byte, separator byte, most int) (rows []previewRow) {
	s, number, start := &splitter{separator: separator, most: maxColumns}, 0, 0
	for line := range bytes.Lines(text) {
		if number++; !s.open {
			start = number
		}
		if s.add(line) == nil && !s.open && len(withoutEmptyEnd(s.cells())) > 0 {
			rows = append(rows, previewRow{s.cells(), start, start == number && isComment(line)})
			if s = (&splitter{separator: separator, most: maxColumns}); len(rows) == most {
				break
			}
		}
	}
	return append(rows, previewRow{})
}

func isComment(line []byte) bool { return bytes.HasPrefix(bytes.TrimLeft(line, " "), []byte{'#'}) }

func withoutEmptyEnd(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func (t *Table) readHeader() {
	for t.lines.Number < t.Line && t.lines.nextRaw() {
		continue
	}
	if t.split() && len(t.Cells) > 0 {
		for _, cell := range t.Cells {
			t.Header = append(t.Header, string(cell))
		}
		if t.splitter.separator == ' ' && t.Header[0] == "#" { // a comment's mark, not a column
			t.Header = t.Header[1:]
		}
	}
}

// noteRowsAbove tells of a title that looks like data, as in a file that was
// sorted with its header.
func (t *Table) noteRowsAbove(rows []previewRow) {
	for _, row := range rows {
		if !row.comment && len(withoutEmptyEnd(row.cells)) == len(t.Header) && slices.ContainsFunc(row.cells, LooksNumeric) {
			t.file.Noticef(row.line, "skipped this row as a title, since the header is on line %d", t.Line)
			return
		}
	}
}

// split reads the row that starts on the current line.
func (t *Table) split() bool {
	t.Line = t.lines.Number
	for {
		if err := t.splitter.add(t.lines.raw); err != nil {
			t.err = t.Errorf("%w", err)
			return false
		} else if !t.splitter.open {
			t.Cells = t.splitter.cells()
			return true
		} else if !t.lines.nextRaw() {
			if t.err = t.lines.Err(); t.err == nil {
				t.err = t.Errorf("a quote opens here and never closes")
			}
			return false
		}
	}
}

// Next moves to the next row, and reports whether there is one.
func (t *Table) Next() bool {
	for t.err == nil && t.lines.nextRaw() {
		if isComment(t.lines.raw) {
			t.noteComment()
		} else if t.split() && len(withoutEmptyEnd(t.Cells)) > 0 && !t.repeatsHeader() {
			return t.fit()
		}
	}
	if t.err == nil {
		t.err = t.lines.Err()
	}
	return false
}

// noteComment tells of a comment that may be a row whose first name starts with "#".
func (t *Table) noteComment() {
	if separator := t.splitter.separator; !t.warnedComment && separator != ' ' && bytes.Count(t.lines.raw, []byte{separator}) == len(t.Header)-1 {
		t.file.Noticef(t.lines.Number, `skipped the rows that start with "#" as comments; put such a name in quotes`)
		t.warnedComment = true
	}
}

func (t *Table) repeatsHeader() bool {
	return slices.EqualFunc(t.Cells, t.Header, func(cell []byte, name string) bool { return string(cell) == name })
}

// fit checks the row's width against the header's, and pads a short row.
func (t *Table) fit() bool {
	if len(t.Cells) > len(t.Header) && t.Header != nil && t.splitter.separator == '\t' && !t.file.IsSheet {
		t.closeGaps()
	}
	t.Given = len(t.Cells)
	switch used := len(withoutEmptyEnd(t.Cells)); {
	case t.Header == nil:
		t.Cells, t.Given = t.Cells[:used], used
	case t.file.IsSheet:
		t.Given = max(t.Given, len(t.Header))
	case used > len(t.Header):
		t.err = t.Errorf("the row has %d cells and the header %d; a name or a number that holds %q needs quotes", used, len(t.Header), t.splitter.separator)
	case t.lines.Unended && t.Given < len(t.Header) && t.Header[t.Given] != "":
		t.err = t.Errorf("the last row has %d cells and the header %d, and no line break; it is cut short, or is no row of the table", t.Given, len(t.Header))
	}
	if t.padded += max(0, len(t.Header)-len(t.Cells)); t.padded > maxPadding {
		t.err = t.Errorf("the rows lack more of the header's cells than the limit of %d", maxPadding)
	}
	for len(t.Cells) < len(t.Header) {
		t.Cells = append(t.Cells, nil)
	}
	t.noteUnheaded()
	return t.err == nil
}

// noteUnheaded tells of the first number that stands under no heading. Those to
// the left of all headings are the names or the numbers of the rows.
func (t *Table) noteUnheaded() {
	if t.warnedUnheaded || t.Header == nil {
		return
	}
	headed := false
	for i, cell := range t.Cells {
		if i < len(t.Header) && t.Header[i] != "" {
			headed = true
		} else if headed && LooksNumeric(cell) {
			t.file.Noticef(t.Line, "ignored column %d, which has no heading but holds numbers such as %s", i+1, Quote(cell))
			t.warnedUnheaded = true
			return
		}
	}
}

// closeGaps drops the empty cells of a row that is too wide, if that leaves one
// under each heading. Its tabs then only line the columns up.
func (t *Table) closeGaps() {
	isEmpty, filled := func(cell []byte) bool { return len(cell) == 0 }, 0
	for _, cell := range t.Cells {
		if !isEmpty(cell) {
			filled++
		}
	}
	if len(withoutEmptyEnd(t.Cells)) > len(t.Header) && filled == len(t.Header) {
		t.Cells = slices.DeleteFunc(t.Cells, isEmpty)
	}
}

// Name returns a cell as a name, without the apostrophe that keeps a spreadsheet
// from taking it for a formula.
func Name(cell []byte) []byte {
	if rest := bytes.TrimLeft(cell, "'"); len(rest) > 0 && len(rest) < len(cell) && strings.IndexByte("=+-@", rest[0]) >= 0 {
		return cell[1:]
	}
	return cell
}

// Err returns the error that ended the reading early, if any.
func (t *Table) Err() error { return t.err }

// Errorf returns an error about the current row.
func (t *Table) Errorf(format string, args ...any) error {
	return t.file.Errorf(t.Line, format, args...)
}
