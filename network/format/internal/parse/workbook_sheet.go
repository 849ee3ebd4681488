package parse

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// A place is that of a cell. Rows and columns count from 1.
type place struct{ row, column int32 }

// parsePlace parses a reference such as "B12".
func parsePlace(reference string) (at place, ok bool) {
	digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	letters := reference[:len(reference)-len(digits)]
	row, ok := textfile.Whole([]byte(digits))
	if !ok || row < 1 || row > maxSheetRows || len(letters) < 1 || len(letters) > 3 {
		return at, false
	}
	for _, letter := range letters {
		at.column = 26*at.column + letter - 'A' + 1
	}
	at.row = int32(row)
	return at, at.column <= maxSheetColumns
}

func (at place) String() string {
	letters := ""
	for n := at.column; n > 0; n = (n - 1) / 26 {
		letters = string('A'+(n-1)%26) + letters
	}
	return fmt.Sprint(letters, at.row)
}

type cell struct {
	place
	text string
}

func compareCells(a, b cell) int {
	return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column))
}

// A tally counts the cells of some kind, and remembers the first.
type tally struct {
	count int
	first place
}

func (t *tally) add(at place) {
	if t.count++; t.count == 1 {
		t.first = at
	}
}

// A sheet gathers the cells that are not empty.
type sheet struct {
	*workbook
	list   []cell
	merged [][2]place // the corners of ranges that span several rows
	at     place      // of the last cell

	hiddenRows, unsaved, errors, repeated tally
}

func (s *sheet) visit(x *xmlReader, e element) {
	if e.is("sheetData") {
		x.each("row", func(e element) { s.row(x, e) })
	} else if e.is("mergeCells") {
		x.each("mergeCell", func(e element) {
			first, last, _ := strings.Cut(e.attribute("ref"), ":")
			top, ok := parsePlace(first)
			if bottom, _ := parsePlace(last); ok && bottom.row > top.row {
				s.countCells(x, int(bottom.row-top.row))
				s.merged = append(s.merged, [2]place{top, bottom})
			}
		})
	}
}

func (s *sheet) countCells(x *xmlReader, cells int) {
	if s.cells += cells; s.cells > maxCells {
		x.part.Failf(0, "the workbook has more cells than the limit of %d", maxCells)
	}
}

func (s *sheet) row(x *xmlReader, e element) {
	at, ok := parsePlace("A" + cmp.Or(e.attribute("r"), strconv.Itoa(int(s.at.row)+1)))
	if !ok {
		x.part.Failf(0, "a row's number is not between 1 and %d", maxSheetRows)
	}
	s.at = place{row: at.row}
	before := len(s.list)
	x.each("c", func(e element) { s.cell(x, e) })
	if isSet(e.attribute("hidden")) && len(s.list) > before {
		s.hiddenRows.add(at)
	}
}

func (s *sheet) cell(x *xmlReader, e element) {
	s.at.column++
	ok := s.at.column <= maxSheetColumns
	if reference := e.attribute("r"); reference != "" {
		s.at, ok = parsePlace(reference)
	}
	if !ok {
		x.part.Failf(0, "a cell lies outside the limits of %d rows and %d columns", maxSheetRows, maxSheetColumns)
	}
	var value, formula string
	x.children(func(e element) {
		switch e.Name.Local {
		case "v":
			value = exactText(x)
		case "is":
			value = richText(x)
		case "f":
			formula = "=" + cmp.Or(exactText(x), "...")
		}
	})
	switch kind := e.attribute("t"); {
	case value == "" && formula != "" && kind != "str": // the result of a string formula may be empty
		value = formula
		s.unsaved.add(s.at)
	case value == "":
	case kind == "s":
		if i, ok := textfile.Whole(textfile.Trim([]byte(value))); ok && i < int64(len(s.strings)) {
			value = s.strings[i]
		} else {
			x.part.Failf(0, "the workbook is damaged: it lacks the text of cell %s", s.at)
		}
	case kind == "b":
		value = strconv.FormatBool(isSet(value))
	case kind == "e":
		s.errors.add(s.at)
	case kind == "" || kind == "n":
		value = s.number(value, e.attribute("s"))
	}
	if value != "" {
		s.countCells(x, 1)
		s.list = append(s.list, cell{s.at, value})
	}
}

// exactText is xmlReader.text without the trimming.
func exactText(x *xmlReader) string {
	var text []byte
	for len(text) <= textfile.MaxToken {
		switch token := x.token().(type) {
		case xml.CharData:
			text = append(text, token...)
		case xml.StartElement:
			x.part.Failf(0, "the workbook is damaged: a cell's text holds <%s>", token.Name.Local)
		case xml.EndElement, nil:
			x.depth--
			return string(text)
		}
	}
	x.part.Failf(0, "a cell is longer than the limit of 1 MiB")
	return ""
}

// richText joins the runs of a string, and leaves out its phonetic guides.
func richText(x *xmlReader) string {
	var text strings.Builder
	var visit func(element)
	visit = func(e element) {
		if e.is("t") && text.Len() <= textfile.MaxToken {
			text.WriteString(exactText(x))
		} else if e.is("r") {
			x.children(visit)
		}
	}
	x.children(visit)
	return text.String()
}

// tabulate returns the sheet as text. A cell that is merged down counts in each of
// its rows.
func (s *sheet) tabulate() (text []byte, err error) {
	slices.SortStableFunc(s.list, compareCells)
	own := s.list
	for _, corners := range s.merged {
		if i, ok := slices.BinarySearchFunc(own, cell{place: corners[0]}, compareCells); ok {
			s.repeated.add(corners[0])
			for row := corners[0].row + 1; row <= corners[1].row; row++ {
				s.list = append(s.list, cell{place{row, corners[0].column}, own[i].text})
			}
		}
	}
	slices.SortStableFunc(s.list, compareCells)
	at := place{1, 1}
	for _, c := range slices.CompactFunc(s.list, func(a, b cell) bool { return a.place == b.place }) {
		for ; at.row < c.row; at = (place{at.row + 1, 1}) {
			text = append(text, '\n')
		}
		for ; at.column < c.column; at.column++ {
			text = append(text, '\t')
		}
		if text = appendCell(text, c.text); s.text+len(text) > maxSheetText {
			return nil, s.file.Errorf(0, "the sheets hold more text than the limit of %d MiB", maxSheetText>>20)
		}
	}
	s.text += len(text)
	return append(text, '\n'), nil
}

// appendCell keeps a cell on one line, and quotes it where that matters.
func appendCell(text []byte, value string) []byte {
	if strings.ContainsAny(value, "\t\r\n\"#") || strings.Contains(value, "_x000D_") {
		value = strings.NewReplacer("_x000D_", "", "\r", "", "\n", " ", "\t", " ", `"`, `""`).Replace(value)
		value = `"` + value + `"`
	}
	return append(text, value...)
}

// note tells of the cells that a person who looks at the sheet may see otherwise.
func (s *sheet) note(file *textfile.File) {
	for _, n := range []struct {
		tally
		one, many, message string
	}{
		{s.hiddenRows, "row", "rows", "read %s that a filter or a user has hidden, first at %s"},
		{s.unsaved, "formula", "formulas", "the workbook holds no value for %s, first in %s; open it in a spreadsheet and save it"},
		{s.errors, "cell", "cells", "a formula has failed in %s, first in %s"},
		{s.repeated, "merged cell", "merged cells", "read %s once for each row, first %s"},
	} {
		if n.count > 0 {
			file.Noticef(int(n.first.row), n.message, part.Count(n.count, n.one, n.many), n.first)
		}
	}
}
