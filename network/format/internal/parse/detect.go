// Package parse recognizes the format of a file and reads it into a part.
package parse

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// File reads a file in any of the formats. Some hold several parts. A part may
// have rows left for [part.ResolveTables] to read.
func File(file *textfile.File, choices *part.Choices) ([]*part.Part, error) {
	if file.Magic == textfile.ZipMagic {
		return readArchive(file, choices)
	} else if file.Magic == "" && isPyNTM(file.Head()) {
		return readPyNTM(file, choices)
	}
	p := part.New(file, choices)
	err := read(p)
	// What the part refused came first, and may be why the parser stumbled.
	if err := cmp.Or(p.Err(), err); err != nil {
		return nil, err
	}
	return []*part.Part{p}, nil
}

// read tries the formats that have a sure sign first, since a table may start
// with any title.
func read(p *part.Part) error {
	head := p.File.Head()
	lines := opening(head)
	first, second := lines[0].text, lines[1].text
	switch {
	case p.File.Magic == textfile.NumPyMagic:
		return readArray(p)
	case isJSON(head), isJSON(second) && starts(first, "//", "/*", "```"): // the error is then about JSON
		return readJSON(p)
	case starts(first, "<?xml", "<!", "<graphml", "<network", "<gexf", "<html"):
		return readXML(p)
	case starts(first, "Traffic Engineering Database"):
		return p.File.Errorf(0, `this is FRR's TE database as text; add "json" to the show command`)
	case counts(first, "Origin"):
		return readTNTP(p)
	case isMinCost(lines[:]):
		return readMinCost(p)
	}
	// These formats have a row that could pass for the header of a table.
	for i, line := range lines[:len(lines)-1] {
		if reader := bySection(line.text, lines[i+1].text); reader != nil {
			if i > 0 && !starts(first, "<") { // TNTP may start with any tag
				p.File.Noticef(0, "skipped the title %s", textfile.Quote(first))
				p.File.SkipTitle(line.offset)
			}
			return reader(p)
		}
	}
	if isDOT(head) {
		return readDOT(p)
	} else if isGML(head) {
		return readGML(p)
	} else if found, err := tryTable(p, false); found {
		return err
	}
	if counts(first, "NODES") || counts(first, "DEMANDS") {
		return readRepetita(p)
	}
	if grid := p.File.Grid(); grid != nil {
		return readGrid(p, grid)
	} else if found, err := tryTable(p, true); found {
		return err
	}
	return readHosts(p)
}

// bySection returns the reader of the format that starts with two lines, or nil.
func bySection(line, below []byte) func(*part.Part) error {
	keyword, rest := textfile.Word(line)
	label, _ := textfile.Word(below)
	sectioned := is(keyword, "NODES") || is(keyword, "DEMANDS")
	switch {
	case starts(line, "<NUMBER OF ", "<TOTAL OD ", "<FIRST THRU ", "<END OF METADATA"):
		return readTNTP
	case starts(line, "?SNDlib"), (sectioned || is(keyword, "META")) && string(textfile.Trim(rest)) == "(":
		return readSNDlib
	case sectioned && is(label, "label") && textfile.LooksNumeric(textfile.Trim(rest)):
		return readRepetita
	}
	return nil
}

// counts reports whether a line is a keyword and a whole number.
func counts(line []byte, keyword string) bool {
	word, rest := textfile.Word(line)
	_, whole := textfile.Whole(textfile.Trim(rest))
	return whole && is(word, keyword)
}

// tryTable reads the file as a list or a matrix, if it has the header of one.
func tryTable(p *part.Part, lenient bool) (found bool, err error) {
	var matrix *matrixShape // of the header last accepted, which is the one used
	isSeries, chosen := false, choices(p)
	table := p.File.TableByRows(func(cells, below [][]byte) bool {
		if len(cells) > 1 && (len(chosen) > 0 || slices.ContainsFunc(cells, hasLetters)) {
			l := newLayout(cells[:min(len(cells), maxListColumns)], chosen)
			if isList := l.isListHeader(cells, below); isList || !isSquare(cells, below) && l.isSeriesHeader() {
				matrix, isSeries = nil, !isList
				return true
			}
		}
		shape, ok := shapeOf(cells, below, lenient)
		if ok {
			matrix = &shape
		}
		return ok
	})
	switch {
	case table == nil:
		return false, nil
	case matrix != nil:
		return true, readMatrix(p, table, *matrix)
	case isSeries:
		return true, readSeries(p, table)
	}
	return true, readTable(p, table)
}

// hasLetters reports whether a cell is more than a number, which is quick to tell.
func hasLetters(cell []byte) bool { return len(bytes.Trim(cell, "0123456789+-.,eE \t")) > 0 }

type openingLine struct {
	text   []byte
	offset int
}

// opening returns the first lines that are neither blank nor comments.
func opening(head []byte) (lines [20]openingLine) {
	found, offset := 0, 0
	for line := range bytes.Lines(head) {
		if text := textfile.Trim(line); len(text) > 0 && text[0] != '#' && text[0] != '~' {
			lines[found] = openingLine{text, offset}
			if found++; found == len(lines) {
				break
			}
		}
		offset += len(line)
	}
	return lines
}

func isPyNTM(head []byte) bool {
	lines := opening(head)
	return slices.ContainsFunc(lines[:], func(line openingLine) bool { return modelTitle(line.text) == "INTERFACES_TABLE" })
}

func isJSON(head []byte) bool {
	head = textfile.Trim(head)
	if rest, isList := bytes.CutPrefix(head, []byte{'['}); isList {
		head = textfile.Trim(rest)
	}
	return starts(head, "{")
}

// is compares a word with a keyword, in any case.
func is(word []byte, keyword string) bool {
	return len(word) == len(keyword) && bytes.EqualFold(word, []byte(keyword))
}

// starts reports whether text begins with one of the prefixes, in any case.
func starts(text []byte, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if is(text[:min(len(text), len(prefix))], prefix) {
			return true
		}
	}
	return false
}
