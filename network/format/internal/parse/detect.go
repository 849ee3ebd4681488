// Package parse recognizes the format of a file and reads it into a part.
package parse

import (
	"bytes"
	"cmp"

	"github.com/mcfboard/mcfboard/internal/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// File reads a file in any of the formats.
func File(file *textfile.File) (*part.Part, error) {
	p := part.New(file)
	err := read(p)
	// What the part refused came first, and may be why the parser stumbled.
	if err := cmp.Or(p.Err(), err); err != nil {
		return nil, err
	}
	return p, nil
}

// read tries the formats that have a sure sign first, since a table may start
// with any title.
func read(p *part.Part) error {
	head := p.File.Head()
	first, second := opening(head)
	keyword, rest := textfile.Word(first)
	rest = textfile.Trim(rest)
	label, _ := textfile.Word(second)
	_, counted := textfile.Whole(rest)
	sectioned := is(keyword, "NODES") || is(keyword, "DEMANDS")
	switch {
	case isJSON(head):
		return readJSON(p)
	case starts(first, "<NUMBER ", "<TOTAL ", "<FIRST ", "<END OF", "<ORIGINAL "), is(keyword, "Origin") && counted:
		return readTNTP(p)
	case starts(first, "<?xml", "<!", "<graphml", "<network", "<gexf", "<html"):
		return readXML(p)
	case starts(first, "?SNDlib"), (sectioned || is(keyword, "META")) && string(rest) == "(":
		return readSNDlib(p)
	case sectioned && is(label, "label"):
		return readRepetita(p)
	case isDOT(head):
		return readDOT(p)
	case isGML(head):
		return readGML(p)
	}
	if found, err := tryTable(p, false); found {
		return err
	}
	switch {
	case sectioned && counted:
		return readRepetita(p)
	case bytes.Contains(head, []byte("<END OF METADATA>")):
		return readTNTP(p)
	case isJSON(second) && starts(first, "//", "/*", "```"): // so that the error is about JSON
		return readJSON(p)
	}
	if grid := p.File.Grid(); grid != nil {
		return readGrid(p, grid)
	} else if found, err := tryTable(p, true); found {
		return err
	}
	return readHosts(p)
}

// tryTable reads the file as a list or a matrix, if it has the header of one.
func tryTable(p *part.Part, lenient bool) (found bool, err error) {
	var matrix *matrixShape // of the header last accepted, which is the one used
	table := p.File.TableByRows(func(cells, below [][]byte) bool {
		if isListHeader(cells) {
			matrix = nil
			return true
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
	}
	return true, readTable(p, table)
}

// opening returns the first two lines that are neither blank nor comments.
func opening(head []byte) (first, second []byte) {
	for line := range bytes.Lines(head) {
		if line = textfile.Trim(line); len(line) == 0 || line[0] == '#' || line[0] == '~' {
			continue
		} else if first != nil {
			return first, line
		}
		first = line
	}
	return first, nil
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
