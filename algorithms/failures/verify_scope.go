package failures

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// verifyScope checks that the scenarios are the failures that the result says it
// swept: each of them once, but for as many as it skipped, and no other.
func (c *checker) verifyScope() error {
	wanted, names := c.namedFailures()
	circuits := newCircuits(c)
	for _, s := range c.Scenarios {
		switch key := s.key(); {
		case wanted[key] > 0:
			wanted[key]--
		case c.EachLink && circuits.take(s.Failure):
		case !c.firstRelease(): // the first release does not list its groups
			return fmt.Errorf("the failure %q is listed twice, or is not one that the result says it swept", s.Name)
		}
	}
	var (
		missing int
		example string
	)
	for _, f := range names {
		if wanted[f.key()] > 0 {
			wanted[f.key()]--
			missing, example = missing+1, f.Name
		}
	}
	least, most := missing, missing
	if c.EachLink {
		// Which links fail together is open while they are not listed.
		for e, taken := range circuits.taken {
			if link := c.in.Links[e]; !taken && link.Capacity > 0 && link.From != link.To {
				most, example = most+1, c.in.LinkName(e)
			}
		}
		least += (most - missing + 1) / 2
	}
	switch {
	case least > c.Skipped:
		return fmt.Errorf("the failure of %q is missing", example)
	case most < c.Skipped && !c.firstRelease():
		return fmt.Errorf("the result has skipped %d failures, but at most %d are missing", c.Skipped, most)
	}
	return nil
}

func (f Failure) key() string { return fmt.Sprintf("%q %v %q", f.Name, f.Links, f.Nodes) }

// namedFailures lists the nodes and groups to be swept, and counts them by key.
func (c *checker) namedFailures() (count map[string]int, list []Failure) {
	list = slices.Clone(c.Groups)
	if c.EachNode {
		for _, node := range c.in.Nodes {
			list = append(list, Failure{Name: node.ID, Nodes: []string{node.ID}})
		}
	}
	if c.EachRiskGroup {
		members := map[string][]int{}
		for e, groups := range c.in.RiskGroups() {
			for _, name := range groups {
				members[name] = append(members[name], e)
			}
		}
		for _, name := range slices.Sorted(maps.Keys(members)) {
			list = append(list, Failure{Name: name, Links: slices.Compact(members[name])})
		}
	}
	count = map[string]int{}
	for _, f := range list {
		count[f.key()]++
	}
	return count, list
}

// circuits follows which links have failed in a sweep of each link.
type circuits struct {
	*checker
	taken []bool
	// number counts a link among those with its ends, from 1.
	number []int
	// parallel counts the links with the same ends, and alone those of them that
	// have failed without a reverse.
	parallel, alone map[[2]int]int
}

func newCircuits(c *checker) *circuits {
	cs := &circuits{checker: c, taken: make([]bool, len(c.in.Links)), parallel: map[[2]int]int{}, alone: map[[2]int]int{}}
	for _, link := range c.in.Links {
		cs.parallel[[2]int{link.From, link.To}]++
		cs.number = append(cs.number, cs.parallel[[2]int{link.From, link.To}])
	}
	return cs
}

// take reports whether f is a link that has not failed yet, under its true name
// and with a reverse unless there are too few, and if so notes its failure.
func (cs *circuits) take(f Failure) bool {
	isFree := func(e int) bool { return e >= 0 && e < len(cs.taken) && !cs.taken[e] }
	if len(f.Nodes) > 0 || len(f.Links) < 1 || len(f.Links) > 2 || !isFree(f.Links[0]) || !isFree(f.Links[len(f.Links)-1]) {
		return false
	}
	first, last := cs.in.Links[f.Links[0]], cs.in.Links[f.Links[len(f.Links)-1]]
	forth, back := [2]int{first.From, first.To}, [2]int{first.To, first.From}
	switch {
	case first.From == first.To || !cs.isNamed(f):
		return false
	case len(f.Links) == 2 && [2]int{last.From, last.To} != back:
		return false
	case len(f.Links) == 1 && cs.alone[forth] >= cs.parallel[forth]-cs.parallel[back]:
		return false
	case len(f.Links) == 1:
		cs.alone[forth]++
	}
	for _, e := range f.Links {
		cs.taken[e] = true
	}
	return true
}

// isNamed reports whether the name has the first link's ends, and after them
// nothing but its id or its number.
func (cs *circuits) isNamed(f Failure) bool {
	e, arrow := f.Links[0], " -> "
	if len(f.Links) == 2 {
		arrow = " -- "
	}
	rest, found := strings.CutPrefix(f.Name, cs.r.Links[e].From+arrow+cs.r.Links[e].To)
	rest = strings.TrimPrefix(rest, " ["+cs.r.Links[e].ID+"]")
	return found && (rest == "" || rest == fmt.Sprint(" #", cs.number[e]))
}
