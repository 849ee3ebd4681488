package parse

import (
	"bytes"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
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
	for len(cells) > 0 && len(below) > 0 && len(cells[0]) == 0 && (len(below[0]) == 0 || labelsSide(cells, below)) {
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
	case words > 1, !isSquare(cells, below) && isPivotCorner(below[0]) && slices.ContainsFunc(below[1:], func(cell []byte) bool { return len(cell) > 0 }): // a title
		return shape, false
	case len(below) == len(cells)+1 && isFirst(cells[0]):
		shape.noCorner = true
		return shape, true
	case words == 0 && isPivotCorner(cells[0]) && !slices.ContainsFunc(cells[1:], namesValues) && len(below[0]) > 0 &&
		(isWord(below[0]) || !isWord(cells[1])): // or else the corner is a node, such as TO
		return shape, true
	case len(cells) < 3 || len(cells[2]) == 0 || len(below[0]) == 0:
		return shape, false
	case len(cells[0]) == 0:
		return shape, true
	case !isWord(cells[0]) || isWord(cells[1]) && !slices.ContainsFunc(cells[2:], isWord):
		return shape, false // a list without its header: 1,2,10 or a,b,10
	case isSquare(cells, below):
		return shape, true
	}
	shape.noSide = !isWord(below[0])
	return shape, lenient && words == 0 && len(below) == len(cells) && isWord(cells[1])
}

// isSquare reports whether a row starts with one of the header's names.
func isSquare(header, row [][]byte) bool {
	return len(header) > 1 && len(row) > 0 && len(row[0]) > 0 && slices.ContainsFunc(header[1:], func(cell []byte) bool { return bytes.Equal(cell, row[0]) })
}

// labelsSide reports whether a row starts with a word such as "From", to the left
// of the names.
func labelsSide(header, row [][]byte) bool {
	_, isEnd := endIn(string(row[0]))
	return isEnd && len(header) > 1 && len(header[1]) == 0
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
