package parse

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// A layout tells which column of a table holds each field.
type layout struct {
	all   []*column
	index [fieldCount]int // into all, or -1
}

func newLayout[T string | []byte](header []T, choices []*part.ColumnChoice) *layout {
	l := &layout{all: make([]*column, len(header))}
	for i, cell := range header {
		l.all[i] = newColumn(string(cell), parseHeading(string(cell)), choices)
		l.all[i].relevant = true
	}
	if l.rank(); !l.listsPairs() {
		l.findShortEnds()
	}
	return l
}

// rank gives each field the first of its best columns.
func (l *layout) rank() {
	for f := range l.index {
		l.index[f] = -1
	}
	for i, c := range l.all {
		if c.field != fieldNone && (!l.has(c.field) || c.rank < l.of(c.field).rank) {
			l.index[c.field] = i
		}
	}
}

// findShortEnds looks for names that mean the ends only as a pair. Since they
// could also name the nodes of a matrix, most need a column of values too.
func (l *layout) findShortEnds() {
	find := func(name string) int {
		return slices.IndexFunc(l.all, func(c *column) bool { return c.rank != rankChosen && squeeze(c.name) == name })
	}
	hasValues := l.has(fieldCapacity) || l.has(fieldAmount) || l.has(fieldWeight)
	for _, pair := range [...][2]string{
		{"o", "d"}, {"start", "end"}, {"local", "remote"}, {"a", "z"}, {"a", "b"}, {"u", "v"}, {"i", "j"}, {"s", "t"}, {"s", "d"},
		{"node", "neighbor"}, {"router", "neighbor"}, {"node", "neighbour"}, {"router", "neighbour"}, {"von", "nach"},
		{"hostname", "neighbor"}, {"device", "neighbor"}, {"left", "right"},
	} {
		from, to := find(pair[0]), find(pair[1])
		if from >= 0 && to >= 0 && (hasValues || to == from+1 && len(l.all) <= to+2 && (pair[0] == "o" || len(pair[0]) > 1)) {
			l.all[from].heading, l.all[to].heading = heading{field: fieldFrom, rank: rankLoose}, heading{field: fieldTo, rank: rankLoose}
			l.rank()
			return
		}
	}
}

func (l *layout) has(f field) bool { return l.index[f] >= 0 }

func (l *layout) of(f field) *column { return l.all[l.index[f]] }

// knows reports whether a field has a column that is more than a guess.
func (l *layout) knows(f field) bool { return l.has(f) && l.of(f).rank < rankGuess }

// candidates returns the names of a field's column and of all with as good a claim.
func (l *layout) candidates(f field) (names []string) {
	for _, c := range l.all {
		if c.field == f && c.rank == l.of(f).rank {
			names = append(names, c.name)
		}
	}
	return names
}

func (l *layout) listsPairs() bool { return l.has(fieldFrom) && l.has(fieldTo) }

func (l *layout) listsNodes() bool {
	return (l.has(fieldID) || l.has(fieldLabel)) && (l.has(fieldX) && l.has(fieldY) || l.has(fieldTransit) || l.has(fieldZone))
}

// maxListColumns keeps the search for a header quick in a wide matrix.
const maxListColumns = 2000

// isListHeader accepts the header of a list of links, demands or nodes.
func (l *layout) isListHeader(cells, below [][]byte) bool {
	if l.listsPairs() && !l.has(fieldCapacity) && !l.has(fieldAmount) && l.of(fieldFrom).rank != rankChosen {
		if isSquare(cells, below) && (l.of(fieldFrom).rank >= rankLoose || len(cells[0]) == 0) {
			return false // a matrix of nodes such as Site A and Site B
		}
		// Not a row such as source,sink,10, but times may head the columns.
		return !slices.ContainsFunc(cells, textfile.LooksNumeric) || len(cells) > 3 && l.of(fieldFrom).rank < rankLoose && l.of(fieldTo).rank < rankLoose
	}
	return l.listsPairs() || l.listsNodes() && !slices.ContainsFunc(cells, textfile.LooksNumeric)
}
