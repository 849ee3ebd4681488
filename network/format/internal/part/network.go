package part

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

func (j *joiner) buildNetwork() error {
	j.base.Name = j.title()
	place, err := j.placeNodes()
	if err != nil {
		return err
	}
	if err := j.fillCapacities(place); err != nil {
		return err
	}
	j.placeLinks(place)
	for i := range j.net.Matrices {
		j.net.Matrices[i].Edit(func(block *Matrix) { renumber(block.Demands, place) })
	}
	for _, p := range j.places {
		j.addPlaces(p)
	}
	j.connectZones()
	j.placeLinkAttributes()
	return nil
}

// placeNodes puts the listed nodes first and then, if the format allows them,
// the other ends of links. It returns the new index of each node of the part.
func (j *joiner) placeNodes() ([]int, error) {
	p := j.net
	if p.Open {
		for _, link := range p.Links {
			for _, v := range [2]int{link.From, link.To} {
				if !p.Listed(v) {
					p.List(v, link.Line)
				}
			}
		}
	}
	place := make([]int, len(p.Nodes))
	j.base.Nodes = make([]network.Node, len(p.listed))
	j.index = make(map[string]int, len(p.listed))
	for i, v := range p.listed {
		place[v], j.base.Nodes[i], j.index[p.Nodes[v].ID] = i, p.Nodes[v].Node, i
	}
	for _, node := range p.Nodes {
		if !node.listed {
			return nil, p.unknown(node, j.names())
		}
	}
	j.applyLabels()
	if notice := textfile.Lookalikes(slices.Values(j.names()), "nodes"); notice != "" {
		j.noticef(p, "%s", notice)
	}
	return place, nil
}

func (j *joiner) names() []string {
	names := make([]string, len(j.base.Nodes))
	for v, node := range j.base.Nodes {
		names[v] = node.ID
	}
	return names
}

// applyLabels lets other files call a node by its label as well as its ID. If
// one node's label is another's ID, only the name that we show counts.
func (j *joiner) applyLabels() {
	const shared = -1
	labels, distinct, clash := map[string]int{}, 0, false
	for i, v := range j.net.listed {
		label := j.net.Nodes[v].Label
		if _, seen := labels[label]; seen {
			labels[label] = shared
		} else if label != "" && len(label) <= MaxName {
			labels[label] = i
			distinct++
		}
		if other, ok := j.index[label]; ok && other != i {
			clash = true
		}
	}
	if j.net.PreferLabels && distinct == len(j.base.Nodes) {
		for label, i := range labels {
			j.base.Nodes[i].ID = label
		}
		j.index, labels = labels, j.index
	} else if j.net.PreferLabels && distinct > 0 {
		j.noticef(j.net, "named the nodes by id, since labels repeat or are missing")
	}
	for alias, i := range labels {
		if !clash && i != shared {
			j.index[alias] = i
		}
	}
}

// fillCapacities gives the default capacity to the links without one.
func (j *joiner) fillCapacities(place []int) error {
	var missing examples
	for i := range j.net.Links {
		if link := &j.net.Links[i]; math.IsNaN(link.Capacity) {
			missing.add(&j.base, place[link.From], place[link.To], link.Line)
			link.Capacity = j.DefaultCapacity
		} else if j.net.check("capacity", link.Capacity, link.Line); j.net.err != nil { // a unit may have scaled it
			return j.net.err
		}
	}
	links, capacity, hint := Count(len(j.net.Links), "link", "links"), fmt.Sprint(j.DefaultCapacity), ""
	if j.DefaultUnit != "" {
		capacity = j.DefaultUnit.Format(j.DefaultCapacity)
	} else if j.base.Unit.Size() > 1 {
		capacity += fmt.Sprintf(" bit/s, not %s,", j.base.Unit)
	}
	if missing.count == len(j.net.Links) && len(j.net.Ignored) > 0 {
		hint = fmt.Sprintf(`, or name one of the columns %s with --column capacity=NAME`, List(j.net.Ignored))
	}
	switch {
	case missing.count == 0:
	case j.DefaultCapacity == 0:
		return j.net.File.Errorf(missing.line, "no capacity on %d of %s (%s); give them one with --default-capacity C%s", missing.count, links, &missing, hint)
	default:
		j.noticef(j.net, "gave the default capacity %s to %d of %s (%s)", capacity, missing.count, links, &missing)
	}
	return nil
}

// placeLinks makes two links of each undirected one, the forward one first.
func (j *joiner) placeLinks(place []int) {
	j.base.Links = make([]network.Link, 0, len(j.net.Links))
	undirected := j.Undirected && j.net.Format != knownFormat
	doubled, opposed := map[[2]int]bool{}, 0
	for i, link := range j.net.Links {
		link.From, link.To = place[link.From], place[link.To]
		j.base.Links, j.origin = append(j.base.Links, link.Link), append(j.origin, i)
		if undirected && !link.Undirected || link.Undirected && j.net.IsTable {
			if doubled[[2]int{link.To, link.From}] {
				opposed++
			}
			doubled[[2]int{link.From, link.To}] = true
		}
		if link.Undirected || undirected {
			link.From, link.To = link.To, link.From
			j.base.Links, j.origin = append(j.base.Links, link.Link), append(j.origin, i)
		}
	}
	if opposed > 0 {
		j.noticef(j.net, "reading the links as undirected made parallel links of %s that the file already lists in both directions", Count(opposed, "pair", "pairs"))
	}
}

// addPlaces takes coordinates and transit rules from a file that lists nodes.
func (j *joiner) addPlaces(p *Part) {
	var unused []string
	for _, node := range p.Nodes {
		v, ok := j.find(p, node.ID)
		if !ok {
			unused = append(unused, node.ID)
			continue
		}
		own := &j.base.Nodes[v]
		own.NoTransit = own.NoTransit || node.NoTransit
		if node.Position != nil {
			own.Position = node.Position
		}
	}
	j.addZones(p)
	if len(unused) > 0 {
		j.noticef(p, "left out %s that the network does not have, such as %s", Count(len(unused), "node", "nodes"), textfile.Quote(unused[0]))
	}
}

// examples counts pairs of nodes, and describes the first few.
type examples struct {
	count int
	line  int // of the first
	shown []string
}

func (e *examples) add(in *network.Instance, from, to, line int) {
	if e.count++; e.count == 1 {
		e.line = line
	}
	if e.count <= 3 {
		e.shown = append(e.shown, fmt.Sprintf("%s to %s", textfile.Quote(in.Nodes[from].ID), textfile.Quote(in.Nodes[to].ID)))
	}
}

func (e *examples) String() string {
	if e.count > len(e.shown) {
		return strings.Join(e.shown, ", ") + ", ..."
	}
	return strings.Join(e.shown, ", ")
}
