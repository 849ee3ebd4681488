package parse

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// Paths reads a file of admissible paths: a table with a column of nodes, or one
// path a line, or lines such as "0 3:0-1-3,0-2-3".
func Paths(file *textfile.File, choices *part.Choices) (*part.Part, error) {
	p := part.New(file, choices)
	p.Format = "list of paths"
	isPath := func(cell []byte) bool { return is(cell, "nodes") || is(cell, "path") }
	var err error
	if table := file.Table(func(cells [][]byte) bool { return slices.ContainsFunc(cells, isPath) }); table != nil {
		err = readPathTable(p, table, slices.IndexFunc(table.Header, func(name string) bool { return isPath([]byte(name)) }))
	} else {
		err = readPathLines(p)
	}
	if err = cmp.Or(p.Err(), err); err == nil && len(p.Routes) == 0 {
		err = file.Errorf(0, "the file lists no paths")
	}
	return p, err
}

func readPathTable(p *part.Part, table *textfile.Table, nodes int) error {
	links := slices.Index(table.Header, "links")
	for p.Err() == nil && table.Next() {
		route := part.Route{Nodes: pathNodes(p, textfile.Name(table.Cells[nodes]), table.Line), Line: table.Line}
		if links >= 0 {
			for field := range bytes.FieldsSeq(table.Cells[links]) {
				e, ok := textfile.Whole(field)
				if !ok || e > math.MaxInt32 {
					return table.Errorf("the link %s is not a number", textfile.Quote(field))
				}
				route.Links = append(route.Links, int32(e))
			}
		}
		p.AddRoute(route)
	}
	return table.Err()
}

func readPathLines(p *part.Part) error {
	lines := p.File.Lines()
	for p.Err() == nil && lines.Next() {
		if lines.Text[0] == '#' {
			continue
		}
		line := lines.Number
		ends, list, isList := bytes.Cut(lines.Text, []byte{':'})
		if !isList || len(bytes.Fields(ends)) != 2 || bytes.ContainsAny(ends, ">,") {
			p.AddRoute(part.Route{Nodes: pathNodes(p, lines.Text, line), Line: line})
			continue
		}
		pair := pathNodes(p, ends, line)
		for path := range bytes.SplitSeq(list, []byte{','}) {
			nodes := pathNodes(p, path, line)
			if len(nodes) > 0 && (nodes[0] != pair[0] || nodes[len(nodes)-1] != pair[len(pair)-1]) {
				return lines.Errorf("the path %s does not join %s", textfile.Quote(path), textfile.Quote(ends))
			}
			p.AddRoute(part.Route{Nodes: nodes, Line: line})
		}
	}
	return lines.Err()
}

// pathNodes splits a path at the first of the usual separators that it has.
func pathNodes(p *part.Part, text []byte, line int) (nodes []int) {
	text = textfile.Trim(text)
	for _, separator := range [...]string{"->", "→", ">", ",", ";", "\t", " - ", " ", "-"} {
		if !bytes.Contains(text, []byte(separator)) {
			continue
		}
		for name := range bytes.SplitSeq(text, []byte(separator)) {
			if name = textfile.Trim(name); len(name) > 0 {
				nodes = append(nodes, p.Ref(name, line))
			}
		}
		break
	}
	if len(nodes) < 2 {
		p.Failf(line, `%s is not a path such as "a > b > c"`, textfile.Quote(text))
	}
	return nodes
}
