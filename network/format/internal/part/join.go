package part

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/mcfboard/mcfboard/network"
)

// Rules are the caller's choices. Package format documents them as Options.
type Rules struct {
	Gravity         bool
	DefaultCapacity float64      // as the instance holds it
	DefaultUnit     network.Unit // in which it was given
	DropUnreachable bool
	Undirected      bool
	SeparateDemands bool
	Matrix          int
	AllowNoDemands  bool
}

// A joiner builds the instances of one input.
type joiner struct {
	Rules
	net     *Part   // has the links
	traffic []*Part // have the demands
	hosts   *Part   // orders a positional matrix
	routes  *Part   // has admissible paths
	places  []*Part // have coordinates

	base    network.Instance // without demands
	index   map[string]int   // names and aliases of base.Nodes
	folded  map[string]int   // index by textfile.Fold, once it is needed
	zones   map[string][]int // the nodes where each zone's traffic starts and ends
	origin  []int            // for each of base.Links, its index in net.Links or -1
	notices []string
}

// Join builds an instance for each matrix of the parts, or for the one that the
// rules choose. Unless series is set, there must be just one. The instances
// share their nodes and links. Join uses up the parts.
func Join(parts []*Part, rules Rules, series bool) ([]*network.Stream, []string, error) {
	j := &joiner{Rules: rules}
	if err := j.assignRoles(parts); err != nil {
		return nil, nil, err
	}
	j.reconcileUnits()
	if err := j.buildNetwork(); err != nil {
		return nil, nil, err
	}
	for _, p := range j.traffic {
		if err := j.shapeGrid(p); err != nil {
			return nil, nil, err
		}
	}
	instances, err := j.buildInstances(series)
	if err != nil {
		return nil, nil, err
	}
	return instances, j.notices, nil
}

func (j *joiner) noticef(p *Part, format string, args ...any) {
	j.notices = append(j.notices, p.File.Name+": "+fmt.Sprintf(format, args...))
}

// title names the instance as its file does, or else after the file.
func (j *joiner) title() string {
	name, _, _ := strings.Cut(filepath.Base(j.net.File.Name), "[") // a sheet's name follows
	name = strings.TrimSuffix(name, ".gz")
	name = strings.TrimSuffix(strings.TrimSuffix(name, filepath.Ext(name)), "_net")
	return cmp.Or(j.net.Title, name)
}

// A partMatrix matrix knows the part that it came from.
type partMatrix struct {
	*Matrix
	part *Part
}

// choose returns the matrices to build instances from.
func (j *joiner) choose(series bool) ([]partMatrix, error) {
	var all []partMatrix
	for _, p := range j.traffic {
		for i := range p.Matrices {
			p.Matrices[i].padAttributes()
			all = append(all, partMatrix{&p.Matrices[i], p})
		}
	}
	switch {
	case j.Matrix < 0 || j.Matrix > max(1, len(all)):
		return nil, network.Invalidf("--matrix %d: the input has %s, counted from 1", j.Matrix, Count(len(all), "matrix", "matrices"))
	case j.Matrix > 0 && len(all) > 0:
		return all[j.Matrix-1 : j.Matrix], nil
	case len(all) > 1 && !series:
		p, why := all[1].part, ""
		if len(p.SeriesColumns) > 0 {
			why = fmt.Sprintf(", told apart by the columns %q", p.SeriesColumns)
		} else if p != all[0].part {
			why = fmt.Sprintf(", the first in %s", all[0].part.File.Name)
		}
		return nil, p.File.Errorf(0, "the input has %d matrices of demands%s; choose one with --matrix N, from 1", len(all), why)
	}
	return all, nil
}

func (j *joiner) buildInstances(series bool) ([]*network.Stream, error) {
	matrices, err := j.choose(series)
	if err != nil {
		return nil, err
	}
	if j.Gravity {
		matrix, err := j.gravity()
		if err != nil {
			return nil, err
		}
		matrices = []partMatrix{{matrix, j.net}}
	} else if err := j.resolveDemands(); err != nil {
		return nil, err
	}
	if len(matrices) == 0 {
		matrices = []partMatrix{{&Matrix{}, j.net}}
	}
	for _, m := range matrices {
		if err := j.resolvePaths(m); err != nil {
			return nil, err
		}
	}
	if !j.Gravity && !j.SeparateDemands {
		j.mergeDemands(matrices)
	}
	if err := j.checkDemands(matrices); err != nil {
		return nil, err
	}
	if j.routes != nil {
		if matrices[0].hold(); matrices[0].err != nil {
			return nil, matrices[0].err
		}
		if err := j.applyRoutes(matrices); err != nil {
			return nil, err
		}
	}
	instances := make([]*network.Stream, len(matrices))
	for i, m := range matrices {
		instances[i] = m.stream(j.base)
	}
	return instances, nil
}

// Count returns n with the noun that agrees with it.
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
