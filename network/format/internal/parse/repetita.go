package parse

import (
	"cmp"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// repetita reads sections such as "EDGES 28", each with a line of column names
// and that many rows. Rows give a node by its place in the NODES section.
type repetita struct {
	*part.Part
	lines *textfile.Lines
}

type repetitaSection struct {
	name    string
	limit   int64
	columns string
	least   int // columns that a row needs
	row     func(fields [][]byte)
}

func readRepetita(p *part.Part) error {
	p.Format = "REPETITA"
	r := repetita{p, p.File.Lines()}
	sections := []repetitaSection{
		{"NODES", part.MaxNodes, "label x y", 1, r.node},
		{"EDGES", part.MaxLinks, "label src dest weight bw delay", 5, r.edge},
		{"DEMANDS", part.MaxDemands, "label src dest bw", 4, r.demand},
	}
	var last repetitaSection
	for r.next() {
		fields := r.lines.Fields(r.lines.Text)
		for len(sections) > 0 && !is(fields[0], sections[0].name) {
			sections = sections[1:]
		}
		if len(sections) == 0 && last.name != "" {
			return r.lines.Errorf("%s has more rows than its header says", last.name)
		} else if len(sections) == 0 || len(fields) != 2 {
			return r.lines.Errorf("expected a section and its count, such as \"NODES 4\", found %s", textfile.Quote(r.lines.Text))
		}
		last, sections = sections[0], sections[1:]
		if err := r.section(last, fields[1]); err != nil {
			return err
		}
	}
	if last.name == "NODES" {
		return r.lines.Errorf("the file ends before its EDGES section; is it truncated?")
	}
	return r.lines.Err()
}

func (r repetita) next() bool {
	for r.lines.Next() {
		if r.lines.Text[0] != '#' {
			return true
		}
	}
	return false
}

func (r repetita) section(s repetitaSection, countText []byte) error {
	count, ok := textfile.Whole(countText)
	if !ok || count > s.limit {
		return r.lines.Errorf("the count of %s is %s, and must be a whole number up to the limit of %d", s.name, textfile.Quote(countText), s.limit)
	}
	if s.name == "DEMANDS" {
		r.AddMatrix(int(count), r.lines.Number)
		r.Positional = !r.HasList()
	}
	header, width := r.lines.Number, 0
	for rows := int64(0); rows < count || r.lines.Number == header; {
		if !r.next() {
			if count == 0 {
				break
			}
			return r.lines.Errorf("the file ends after %d of the %d %s that line %d announces; is it truncated?", rows, count, s.name, header)
		}
		if width == 4 && r.Positional && r.Err() == nil && r.plainDemand() {
			rows++
			continue
		}
		fields := r.lines.Fields(r.lines.Text)
		switch {
		case width == 0 && is(fields[0], "label") && (len(fields) == 1 || fields[1][0] > '9'):
			continue
		case len(fields) == 2 && (is(fields[0], "EDGES") || is(fields[0], "DEMANDS")):
			return r.lines.Errorf("found %d of the %d %s that line %d announces", rows, count, s.name, header)
		case len(fields) < s.least, width > 0 && len(fields) != width:
			return r.lines.Errorf("expected the columns %q, found %s", s.columns, textfile.Quote(r.lines.Text))
		}
		if s.row(fields); r.Err() != nil {
			return r.Err()
		}
		width = cmp.Or(width, len(fields))
		rows++
	}
	return nil
}

func (r repetita) node(fields [][]byte) {
	line := r.lines.Number
	node := r.List(r.Ref(fields[0], line), line)
	if len(fields) > 1 {
		node.Position = &network.Point{X: r.Number("x", fields[1], line), Y: r.Number("y", fields[min(2, len(fields)-1)], line)}
		if *node.Position == (network.Point{}) { // how the format says "unknown"
			node.Position = nil
		}
	}
}

func (r repetita) edge(fields [][]byte) {
	line := r.lines.Number
	link := part.NewLink(r.index(fields[1]), r.index(fields[2]), line)
	link.Weight, link.Capacity = r.Weight(fields[3], line), r.Capacity(fields[4], line)
	r.AddLink(link)
	if !isSerialID(fields[0]) {
		r.SetLinkID(fields[0], line)
	}
	if len(fields) > 5 {
		if delay, err := textfile.Number(fields[5]); err == nil && delay >= 0 {
			r.SetDelay(delay)
		}
	}
}

func (r repetita) demand(fields [][]byte) {
	line := r.lines.Number
	r.AddDemand(0, r.index(fields[1]), r.index(fields[2]), r.Amount(fields[3], line), line)
}

// plainDemand is the fast path for a demand as programs write it: a label and
// three whole numbers, one space apart. It reports whether the row is such.
func (r repetita) plainDemand() bool {
	text := r.lines.Text
	end := len(text)
	var numbers [3]int64 // from the right
	for i := range numbers {
		start := end
		for scale := int64(1); start > 0 && text[start-1]-'0' <= 9; scale *= 10 {
			start--
			numbers[i] += scale * int64(text[start]-'0')
		}
		if start == end || start < 2 || end-start > 15 || text[start-1] != ' ' {
			return false
		}
		end = start - 1
	}
	for _, c := range text[:end] {
		if c <= ' ' || c > '~' {
			return false
		}
	}
	line := r.lines.Number
	r.AddDemand(0, r.Numbered(numbers[2], line), r.Numbered(numbers[1], line), float64(numbers[0]), line)
	return true
}

func (r repetita) index(text []byte) int {
	switch number, ok := textfile.Whole(text); {
	case !ok:
		r.Failf(r.lines.Number, "node %s is not a number; REPETITA gives nodes by their place in NODES, from 0", textfile.Quote(text))
	case r.Positional:
		return r.Numbered(number, r.lines.Number)
	case number >= int64(len(r.Nodes)):
		r.Failf(r.lines.Number, "unknown node %d: the nodes are numbered 0 to %d", number, len(r.Nodes)-1)
	default:
		return int(number)
	}
	return 0
}
