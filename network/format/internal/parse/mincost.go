package parse

import (
	"bytes"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// isMinCost looks for three counts, on one line or on three, and then a link.
func isMinCost(lines []openingLine) bool {
	counts := 0
	for _, line := range lines {
		fields := bytes.Fields(line.text)
		if counts == 3 {
			return len(fields) == 4 && textfile.LooksNumeric(fields[0]) && textfile.LooksNumeric(fields[3])
		}
		for _, field := range fields {
			if _, ok := textfile.Whole(field); !ok {
				return false
			}
		}
		if counts += len(fields); counts > 3 {
			return false
		}
	}
	return false
}

// minCost reads the grid, planar and intermodal benchmarks of minimum-cost
// multicommodity flow: the counts of nodes, links and demands, and then a row for
// each link and demand. Nodes are numbered from 1.
type minCost struct {
	*part.Part
	lines *textfile.Lines
	nodes int64
}

func readMinCost(p *part.Part) error {
	p.Format = "minimum-cost benchmark"
	r := &minCost{Part: p, lines: p.File.Lines()}
	var counts []int64
	for len(counts) < 3 && r.next() {
		for _, field := range r.lines.Fields(r.lines.Text) {
			n, _ := textfile.Whole(field)
			counts = append(counts, n)
		}
	}
	if len(counts) != 3 {
		return r.lines.Errorf("expected the numbers of nodes, links and demands")
	}
	for i, limit := range [...]int64{part.MaxNodes, part.MaxLinks, part.MaxDemands} {
		if counts[i] > limit {
			return r.lines.Errorf("%d %s are more than the limit of %d", counts[i], [...]string{"nodes", "links", "demands"}[i], limit)
		}
	}
	r.nodes, p.Isolated = counts[0], counts[0]
	if err := r.rows(counts[1], "links", "from to cost capacity", r.link); err != nil {
		return err
	}
	p.AddMatrix(int(counts[2]), r.lines.Number)
	if err := r.rows(counts[2], "demands", "from to amount", r.demand); err != nil {
		return err
	} else if r.next() {
		return r.lines.Errorf("there are more rows than the %d links and %d demands that the file announces", counts[1], counts[2])
	}
	listByNumber(p, 0)
	return r.lines.Err()
}

func (r *minCost) next() bool {
	for r.lines.Next() {
		if r.lines.Text[0] != '#' {
			return true
		}
	}
	return false
}

func (r *minCost) rows(count int64, what, columns string, add func(fields [][]byte, line int)) error {
	width := len(bytes.Fields([]byte(columns)))
	for i := int64(0); i < count && r.Err() == nil; i++ {
		if !r.next() {
			return r.lines.Errorf("the file ends after %d of the %d %s that it announces; is it truncated?", i, count, what)
		}
		fields := r.lines.Fields(r.lines.Text)
		if len(fields) != width {
			return r.lines.Errorf("expected %q for number %d of the %d %s, found %s", columns, i+1, count, what, textfile.Quote(r.lines.Text))
		}
		add(fields, r.lines.Number)
	}
	return r.Err()
}

func (r *minCost) node(text []byte, line int) int {
	number, ok := textfile.Whole(text)
	if !ok || number < 1 || number > r.nodes {
		r.Failf(line, "unknown node %s: the nodes are numbered 1 to %d", textfile.Quote(text), r.nodes)
		return 0
	}
	return r.Numbered(number, line)
}

func (r *minCost) link(fields [][]byte, line int) {
	link := part.NewLink(r.node(fields[0], line), r.node(fields[1], line), line)
	link.Weight, link.Capacity = r.Weight(fields[2], line), network.Unlimited
	if r.Number("capacity", fields[3], line) >= 0 {
		link.Capacity = r.Capacity(fields[3], line)
	}
	r.AddLink(link)
}

func (r *minCost) demand(fields [][]byte, line int) {
	r.AddDemand(0, r.node(fields[0], line), r.node(fields[1], line), r.Amount(fields[2], line), line)
}
