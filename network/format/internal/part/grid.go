package part

// A Grid is rows of amounts without names. Only the number of hosts tells whether
// it is one square matrix or, as in YATES, a whole matrix a row.
type Grid struct {
	Width  int
	Values []float64
	Lines  []int // of each row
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
	if !g.fits(n) {
		return p.File.Errorf(g.Lines[0], "the file has %s of %d numbers, but for %s a matrix is one row of %d, or %d rows of %d; a further file may list the matrix's hosts, one a line",
			Count(len(g.Lines), "row", "rows"), g.Width, source, n*n, n, n)
	}
	if j.hosts == nil {
		j.noticef(p, "the matrix has no names; took its rows to be %s, in their order there", source)
	}
	matrix := 0
	for i, amount := range g.Values {
		line := g.Lines[i/g.Width]
		if i%(n*n) == 0 {
			matrix = p.AddMatrix(n*n, line)
		}
		p.AddDemand(matrix, hosts[i/n%n], hosts[i%n], amount, line)
	}
	g.Values = nil
	return p.Err()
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
