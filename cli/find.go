package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// findLinks returns the links that a flag's value names: FROM,TO, or FROM,TO,K
// for the K-th such link, or a circuit id, or a risk group. Quotes are as in CSV.
func findLinks(in *network.Instance, value string, bothWays bool) ([]int, error) {
	fields := flagFields(value)
	switch {
	case fields == nil || len(fields) > 3:
		return nil, errors.New("it is not FROM,TO, FROM,TO,K or the name of a circuit or a risk group")
	case len(fields) == 1:
		return linksNamed(in, fields[0])
	}
	from, err := findNode(in, fields[0])
	if err != nil {
		return nil, err
	}
	to, err := findNode(in, fields[1])
	if err != nil {
		return nil, err
	}
	forth, back := linksBetween(in, from, to), []int(nil)
	if bothWays {
		back = linksBetween(in, to, from)
	}
	most := max(len(forth), len(back))
	if most == 0 {
		return nil, fmt.Errorf("the network has no link from %s to %s", textfile.Quote(fields[0]), textfile.Quote(fields[1]))
	} else if len(fields) == 2 {
		return append(forth, back...), nil
	}
	k, err := strconv.Atoi(fields[2])
	if err != nil || k < 1 || k > most {
		return nil, fmt.Errorf("%s is not the number of a parallel link, from 1 to %d", textfile.Quote(fields[2]), most)
	}
	kth := func(links []int) []int { return links[min(k-1, len(links)):min(k, len(links))] }
	return slices.Concat(kth(forth), kth(back)), nil
}

func linksBetween(in *network.Instance, from, to int) (links []int) {
	for e, link := range in.Links {
		if link.From == from && link.To == to {
			links = append(links, e)
		}
	}
	return links
}

// linksNamed returns the links of a circuit, or else those of a risk group.
func linksNamed(in *network.Instance, name string) ([]int, error) {
	var (
		circuit, group []int
		known          []string
	)
	for e := range in.Links {
		if id := in.LinkID(e); id != "" {
			if known = append(known, id); id == name {
				circuit = append(circuit, e)
			}
		}
	}
	for e, groups := range in.RiskGroups() {
		if known = append(known, groups...); slices.Contains(groups, name) {
			group = append(group, e)
		}
	}
	switch {
	case len(circuit) > 0:
		return circuit, nil
	case len(group) > 0:
		return group, nil
	case len(known) == 0:
		return nil, errors.New("it is not FROM,TO, and the links have no circuit ids or risk groups")
	}
	return nil, fmt.Errorf("it is not FROM,TO, a circuit id or a risk group%s", textfile.Suggest(name, slices.Values(known)))
}

func findNode(in *network.Instance, id string) (int, error) {
	ids := make([]string, len(in.Nodes))
	for v, node := range in.Nodes {
		if ids[v] = node.ID; node.ID == id {
			return v, nil
		}
	}
	return 0, fmt.Errorf("the network has no node %s%s", textfile.Quote(id), textfile.Suggest(id, slices.Values(ids)))
}
