package part

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
)

// A Grid is rows of amounts without names. Only the number of hosts tells whether
// it is one square matrix or, as in YATES, a whole matrix a row.
type Grid struct {
	Width  int
	Values []float64
	Lines  []int // of each row
	// Side is that of the matrices if the file states it, and otherwise 0.
	Side int
}

// shapeGrid turns a part's grid, if it has one, into matrices on the network's nodes.
func (j *joiner) shapeGrid(p *Part) error {
	g := p.Grid
	if g == nil {
		return nil
	}
	hosts, source, err := j.gridHosts(g)
	if err != nil {
		return err
	}
	n := len(hosts)
	if g.Width == n*n+1 && g.ascends() {
		j.noticef(p, "took the first number of each row as its time")
		g.dropFirstColumn()
	}
	if g.Side > 0 && g.Side != n {
		return p.File.Errorf(0, "the matrices are %d by %d, which does not fit %s; a further file may list the matrix's hosts, one a line", g.Side, g.Side, source)
	} else if !g.fits(n) {
		return p.File.Errorf(g.Lines[0], "the file has %s of %d numbers, but for %s a matrix is one row of %d, or %d rows of %d; a further file may list the matrix's hosts, one a line",
			Count(len(g.Lines), "row", "rows"), g.Width, source, n*n, n, n)
	}
	if j.hosts == nil {
		order := j.sortHosts(hosts)
		j.noticef(p, "the matrix has no names; took its rows to be %s, %s", source, order)
	}
	matrix := 0
	for i, amount := range g.Values {
		line := g.Lines[i/g.Width]
		if i%(n*n) == 0 {
			matrix = p.AddMatrix(n*n, line)
		}
		from, to := hosts[i/n%n], hosts[i%n]
		if p.Choices.Transpose {
			from, to = to, from
		}
		p.AddDemand(matrix, from, to, amount, line)
	}
	g.Values = nil
	return p.Err()
}

// sortHosts sorts nodes by number if all are named by one, and says what order results.
func (j *joiner) sortHosts(nodes []int) string {
	numbers := make([]int64, len(j.base.Nodes))
	for _, v := range nodes {
		var ok bool
		if numbers[v], ok = textfile.Whole([]byte(j.base.Nodes[v].ID)); !ok {
			return "in their order there"
		}
	}
	slices.SortFunc(nodes, func(a, b int) int { return cmp.Compare(numbers[a], numbers[b]) })
	return "in the order of their numbers"
}

// ascends reports whether there are several rows, whose first numbers rise.
func (g *Grid) ascends() bool {
	for i := g.Width; i < len(g.Values); i += g.Width {
		if g.Values[i] <= g.Values[i-g.Width] {
			return false
		}
	}
	return len(g.Lines) > 1
}

func (g *Grid) dropFirstColumn() {
	kept := g.Values[:0]
	for row := range slices.Chunk(g.Values, g.Width) {
		kept = append(kept, row[1:]...)
	}
	g.Values, g.Width = kept, g.Width-1
}

func (g *Grid) fits(n int) bool { return g.Width == n*n || g.Width == n && len(g.Lines) == n }

// gridHosts returns the nodes that order a grid, and describes them: those of a
// hosts file, or else those marked as hosts if they fit, or else all.
func (j *joiner) gridHosts(g *Grid) (hosts []int, source string, err error) {
	if j.hosts != nil {
		hosts, err = j.locate(j.hosts)
		return hosts, "the " + Count(len(hosts), "host", "hosts") + " of " + j.hosts.File.Name, err
	}
	all := make([]int, len(j.net.listed))
	for i, v := range j.net.listed {
		if all[i] = i; j.net.Nodes[v].IsHost {
			hosts = append(hosts, i)
		}
	}
	if len(hosts) > 0 && (g.fits(len(hosts)) || !g.fits(len(all))) {
		return hosts, "the " + Count(len(hosts), "host", "hosts") + " of " + j.net.File.Name, nil
	}
	return all, "the " + Count(len(all), "node", "nodes") + " of " + j.net.File.Name, nil
}
