package part

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// A Route is an admissible path as a file of paths gives it.
type Route struct {
	Nodes []int
	// Links, if the file gives them, are those of the instance. Otherwise the
	// route stands for every choice among parallel links.
	Links []int32
	Line  int
}

// maxChoices limits the paths that one route stands for.
const maxChoices = 256

// AddRoute adds an admissible path.
func (p *Part) AddRoute(route Route) {
	if len(p.Routes) == MaxLinks {
		p.Failf(route.Line, "there are more paths than the limit of %d", MaxLinks)
	}
	if p.err == nil {
		p.Routes = append(p.Routes, route)
	}
}

// applyRoutes limits every demand to the paths that the file has for its ends.
func (j *joiner) applyRoutes(matrices []partMatrix) error {
	listed, err := j.pathsByEnds()
	if err != nil {
		return err
	}
	for _, m := range matrices {
		var missing examples
		m.Attrs.Paths = fill(m.Attrs.Paths, len(m.Demands), nil)
		for i, d := range m.Demands {
			if paths := listed[[2]int{d.From, d.To}]; paths != nil {
				m.Attrs.Paths[i] = paths
			} else if m.Attrs.Paths[i] == nil {
				missing.add(&j.base, d.From, d.To, 0)
			}
		}
		if missing.count > 0 {
			return j.routes.File.Errorf(0, "no path is listed for %d of %s (%s)", missing.count, Count(len(m.Demands), "demand", "demands"), &missing)
		}
	}
	return nil
}

func (j *joiner) pathsByEnds() (map[[2]int][][]int32, error) {
	place, err := j.locate(j.routes)
	if err != nil {
		return nil, err
	}
	between := map[[2]int][]int32{}
	for e, link := range j.base.Links {
		between[[2]int{link.From, link.To}] = append(between[[2]int{link.From, link.To}], int32(e))
	}
	listed, count := map[[2]int][][]int32{}, 0
	for _, route := range j.routes.Routes {
		for k, v := range route.Nodes {
			route.Nodes[k] = place[v]
		}
		paths, err := j.expand(route, between)
		if err != nil {
			return nil, err
		} else if count += len(paths); count > MaxLinks {
			return nil, j.routes.File.Errorf(route.Line, "there are more paths than the limit of %d", MaxLinks)
		}
		ends := [2]int{route.Nodes[0], route.Nodes[len(route.Nodes)-1]}
		if err := j.base.CheckPath(network.Demand{From: ends[0], To: ends[1]}, paths[0]); err != nil {
			return nil, j.routes.File.Errorf(route.Line, "the path is not allowed: %w", err)
		}
		listed[ends] = append(listed[ends], paths...)
	}
	return listed, nil
}

// expand returns the paths over links that a route stands for.
func (j *joiner) expand(route Route, between map[[2]int][]int32) ([][]int32, error) {
	paths := [][]int32{nil}
	for k, to := range route.Nodes[1:] {
		from := route.Nodes[k]
		links := between[[2]int{from, to}]
		if len(links) == 0 {
			return nil, j.routes.File.Errorf(route.Line, "there is no link from %s to %s", textfile.Quote(j.base.Nodes[from].ID), textfile.Quote(j.base.Nodes[to].ID))
		} else if route.Links != nil {
			if len(route.Links) != len(route.Nodes)-1 || !slices.Contains(links, route.Links[k]) {
				return nil, j.routes.File.Errorf(route.Line, "the links %v do not join the path's nodes in this network", route.Links)
			}
			links = route.Links[k : k+1]
		}
		if len(paths)*len(links) > maxChoices {
			return nil, j.routes.File.Errorf(route.Line, `parallel links make more than %d paths of this one; give their numbers in a column "links"`, maxChoices)
		}
		for i := range paths {
			for _, e := range links[1:] {
				paths = append(paths, append(slices.Clone(paths[i]), e))
			}
			paths[i] = append(paths[i], links[0])
		}
	}
	return paths, nil
}
