package part

import (
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// addZones notes where the traffic of each zone starts and ends: at its
// centroids, or without one at all its nodes.
func (j *joiner) addZones(p *Part) {
	centred := map[string]bool{}
	for _, node := range p.Nodes {
		if node.IsCentroid {
			centred[node.Zone] = true
		}
	}
	for _, node := range p.Nodes {
		if node.Zone == "" || centred[node.Zone] && !node.IsCentroid {
			continue
		}
		if v, ok := j.find(p, node.ID); ok {
			if j.zones == nil {
				j.zones = map[string][]int{}
			}
			zone := textfile.Fold(node.Zone)
			j.zones[zone] = append(j.zones[zone], v)
		}
	}
}

// connectZones adds a node for each zone that has traffic and several nodes.
func (j *joiner) connectZones() {
	added := 0
	for _, p := range j.traffic {
		if !p.Zoned {
			continue
		} else if j.zones == nil {
			j.noticef(p, "no table of nodes has a column zone_id; took each zone for the node of its name")
			continue
		}
		for _, end := range p.Nodes {
			if zone := textfile.Fold(end.ID); len(j.zones[zone]) > 1 {
				j.zones[zone] = []int{j.addCentroid(zone)}
				added++
			}
		}
	}
	if added > 0 {
		j.noticef(j.net, "gave %s with several nodes a centroid, joined to them by links without limit", Count(added, "zone", "zones"))
	}
}

func (j *joiner) addCentroid(zone string) int {
	name, centroid := "zone "+zone, len(j.base.Nodes)
	for _, taken := j.index[name]; taken; _, taken = j.index[name] {
		name += "'"
	}
	j.index[name] = centroid
	j.base.Nodes = append(j.base.Nodes, network.Node{ID: name, NoTransit: true})
	for _, v := range j.zones[zone] {
		j.base.Links = append(j.base.Links,
			network.Link{From: centroid, To: v, Capacity: network.Unlimited},
			network.Link{From: v, To: centroid, Capacity: network.Unlimited})
		j.origin = append(j.origin, -1, -1)
	}
	return centroid
}

func (j *joiner) locateZones(p *Part) ([]int, error) {
	place := make([]int, len(p.Nodes))
	var empty []string
	for i, end := range p.Nodes {
		nodes := j.zones[textfile.Fold(end.ID)]
		if v, isNode := j.index[end.ID]; len(nodes) > 0 {
			place[i] = nodes[0]
		} else if isNode {
			place[i], empty = v, append(empty, end.ID)
		} else {
			return nil, p.File.Errorf(end.Line, "no node of the network lies in the zone %s", textfile.Quote(end.ID))
		}
	}
	if len(empty) > 0 {
		j.noticef(p, "no node lies in %s (%s); took the node of the same name", Count(len(empty), "zone", "zones"), List(empty))
	}
	return place, nil
}
