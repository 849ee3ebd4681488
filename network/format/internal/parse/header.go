package parse

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
)

// A heading is what the name of a table's column says.
type heading struct {
	field  field
	rank   int
	unit   float64 // in bit/s, or 0
	remark string  // what stands in brackets, if that is not a unit
}

// parseHeading understands names such as "Source node", "capacity_gbps" and
// "Demand (Mbit/s)".
func parseHeading(text string) heading {
	const longest = 100
	if len(text) > longest {
		return heading{}
	}
	text = norm.NFKC.String(text)
	name, remark := text, ""
	if open := strings.IndexAny(text, "(["); open > 0 {
		name, remark = text[:open], strings.Trim(text[open:], "()[] ")
	}
	if h := namedHeading(name); h.field != fieldNone {
		if h.unit, _ = textfile.Unit(strings.TrimPrefix(remark, "in ")); h.unit == 0 {
			h.remark = remark
		}
		return h
	}
	for cut := 1; cut < len(name); cut++ {
		unit, err := textfile.Unit(name[cut:])
		if err != nil || len(name)-cut < 3 && unicode.IsLetter(rune(name[cut-1])) {
			continue
		}
		if h := namedHeading(strings.TrimSuffix(strings.TrimRight(name[:cut], " _"), " in")); h.field == fieldCapacity || h.field == fieldAmount {
			h.unit = unit
			return h
		}
	}
	return heading{}
}

// looseRank is that of a name which counts only in a table, and only if no
// column has a plainer one.
const looseRank = 10

func namedHeading(text string) heading {
	name := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
	for extra := 0; extra <= 2*looseRank; extra += looseRank { // "source node id" has two fillers
		if f, rank := fieldOf([]byte(name)); f != fieldNone {
			return heading{field: f, rank: extra + rank}
		} else if f := looseField(name); f != fieldNone {
			return heading{field: f, rank: extra + looseRank}
		}
		name = withoutFiller(name)
	}
	return heading{}
}

// withoutFiller takes one word that says nothing off the end of a name, or else
// off its start.
func withoutFiller(name string) string {
	for _, cut := range [...]func(s, word string) (string, bool){strings.CutSuffix, strings.CutPrefix} {
		for _, filler := range [...]string{"name", "id", "node", "router", "site", "zone", "link"} {
			if shorter, ok := cut(name, filler); ok {
				return shorter
			}
		}
	}
	return name
}

func looseField(name string) field {
	switch name {
	case "origin", "orig", "tail", "init", "ingress", "node1", "nodea", "aend", "sitea":
		return fieldFrom
	case "sink", "head", "term", "egress", "node2", "nodeb", "nodez", "bend", "zend", "siteb", "sitez":
		return fieldTo
	case "linkspeed", "capacities":
		return fieldCapacity
	case "igpweight", "igpmetric", "igpcost", "ospfweight", "ospfcost":
		return fieldWeight
	case "demands", "demandvalue", "flow", "rate", "trips", "load", "size":
		return fieldAmount
	case "node", "router", "site":
		return fieldID
	case "xcoord", "long":
		return fieldX
	case "ycoord":
		return fieldY
	case "matrix", "time", "timestamp", "period", "interval", "hour", "date", "day":
		return fieldSeries
	case "bidirectional", "bidir", "undirected", "directed", "direction", "duplex":
		return fieldDirection
	case "unit", "units":
		return fieldUnit
	}
	return fieldNone
}

// A layout tells which column of a table holds each field.
type layout struct {
	column   [fieldCount]int // -1 if there is none
	headings [fieldCount]heading
	rival    [fieldCount]int // another column with as good a claim, or -1
}

func newLayout[T string | []byte](header []T) *layout {
	l := &layout{}
	for f := range fieldCount {
		l.column[f], l.rival[f] = -1, -1
	}
	for i, cell := range header {
		switch h := parseHeading(string(cell)); {
		case h.field == fieldNone:
		case !l.has(h.field) || h.rank < l.headings[h.field].rank:
			l.column[h.field], l.headings[h.field], l.rival[h.field] = i, h, -1
		case h.rank == l.headings[h.field].rank:
			l.rival[h.field] = i
		}
	}
	return l
}

func (l *layout) has(f field) bool { return l.column[f] >= 0 }

func (l *layout) listsPairs() bool { return l.has(fieldFrom) && l.has(fieldTo) }

func (l *layout) listsNodes() bool {
	return (l.has(fieldID) || l.has(fieldLabel)) && (l.has(fieldX) && l.has(fieldY) || l.has(fieldTransit))
}

// isListHeader accepts the header of a list of links, demands or nodes.
func isListHeader(cells [][]byte) bool {
	if len(cells) < 2 {
		return false
	}
	l := newLayout(cells)
	if !l.has(fieldCapacity) && !l.has(fieldAmount) && slices.ContainsFunc(cells, textfile.LooksNumeric) {
		return false // a row such as source,sink,10
	}
	return l.listsPairs() || l.listsNodes()
}
