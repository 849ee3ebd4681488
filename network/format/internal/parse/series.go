package parse

import (
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// splitPair splits a heading such as "a->b" or "a_b". Unless it has an arrow, its
// separator must be the only one.
func splitPair(name string) (from, to string, ok bool) {
	for _, separator := range [...]string{"->", "→", "=>", ">", " to ", " - ", "|", ":", ",", "_", "-", "/"} {
		if strings.Count(name, separator) == 1 {
			from, to, _ = strings.Cut(strings.Trim(name, "()"), separator)
			from, to = strings.Trim(from, " '"), strings.Trim(to, " '")
			return from, to, from != "" && to != ""
		}
	}
	return "", "", false
}

// timeColumns returns how many columns of times start a header whose other columns
// each name a pair of nodes, or 0 if it is no such header.
func timeColumns[T string | []byte](header []T) int {
	for len(header) > 0 && len(header[len(header)-1]) == 0 {
		header = header[:len(header)-1]
	}
	times := slices.IndexFunc(header, func(cell T) bool { return parseHeading(string(cell)).field != fieldSeries })
	if times <= 0 || slices.ContainsFunc(header[times:], func(cell T) bool {
		_, _, ok := splitPair(string(cell))
		return !ok
	}) {
		return 0
	}
	return times
}

// readSeries reads a table with a row for each time and a column for each pair.
func readSeries(p *part.Part, table *textfile.Table) error {
	if table.Err() != nil {
		return table.Err()
	}
	p.Format, p.IsTable = "series of demands", true
	times := timeColumns(table.Header)
	p.SeriesColumns = table.Header[:times]
	for _, name := range p.SeriesColumns {
		p.Use(fieldSeries.String(), name)
	}
	var pairs [][2]int
	for _, name := range table.Header[times:] {
		if from, to, ok := splitPair(name); ok {
			pairs = append(pairs, [2]int{p.Ref([]byte(from), table.Line), p.Ref([]byte(to), table.Line)})
		}
	}
	gaps, firstGap := 0, 0
	for p.Err() == nil && table.Next() {
		matrix := p.AddMatrix(0, table.Line)
		for k, ends := range pairs {
			if cell := table.Cells[times+k]; !isBlankAmount(cell) {
				p.AddDemand(matrix, ends[0], ends[1], tableAmount(p, table, cell), table.Line)
			} else if gaps++; gaps == 1 {
				firstGap = table.Line
			}
		}
	}
	if gaps > 0 {
		p.File.Noticef(firstGap, "took %s as 0", part.Count(gaps, "empty cell", "empty cells"))
	}
	return table.Err()
}
