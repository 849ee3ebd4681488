package part

import (
	"strconv"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// find returns the node that part p means by a name. A name that the network
// lacks may be another spelling of just one that it has, which gets a notice.
func (j *joiner) find(p *Part, name string) (int, bool) {
	const several = -1
	if v, ok := j.index[name]; ok {
		return v, true
	}
	if j.folded == nil {
		j.folded = make(map[string]int, len(j.index))
		for known, v := range j.index {
			key := textfile.Fold(known)
			if other, ok := j.folded[key]; ok && other != v {
				v = several
			}
			j.folded[key] = v
		}
	}
	v, ok := j.folded[textfile.Fold(name)]
	if ok = ok && v != several; ok && !p.warnedSpelling {
		p.warnedSpelling = true
		j.noticef(p, "took names such as %s for one node, since they differ only in spelling", textfile.Contrast(name, j.base.Nodes[v].ID))
	}
	return v, ok
}

// locate returns the index in the network of each node that a part mentions.
func (j *joiner) locate(p *Part) ([]int, error) {
	if p.Positional {
		return j.locateByPosition(p)
	} else if p.Zoned && j.zones != nil {
		return j.locateZones(p)
	}
	place := make([]int, len(p.Nodes))
	for i, node := range p.Nodes {
		v, ok := j.find(p, node.ID)
		if number, isNumber := textfile.Whole([]byte(node.ID)); !ok && isNumber && number > 0 && number <= j.net.Isolated {
			v, j.index[node.ID] = len(j.base.Nodes), len(j.base.Nodes)
			j.base.Nodes = append(j.base.Nodes, network.Node{ID: node.ID})
		} else if !ok {
			return nil, p.unknown(node, j.names())
		}
		place[i] = v
	}
	return place, nil
}

// locateByPosition reads numbers as places in the network's list of nodes. In a
// network of another format, nodes that are named by those numbers come first.
func (j *joiner) locateByPosition(p *Part) ([]int, error) {
	place, foreign := make([]int, len(p.Nodes)), j.net.Format != p.Format
	named, same := foreign, true
	for i := 0; named && i < len(p.Nodes); i++ {
		place[i], named = j.index[p.Nodes[i].ID]
		same = same && strconv.Itoa(place[i]) == p.Nodes[i].ID
	}
	if named {
		if !same {
			j.noticef(p, "took the node numbers as names in %s, not as places in its list", j.net.File.Name)
		}
		return place, nil
	} else if foreign {
		j.noticef(p, "took the node numbers as places, from 0, in the order of the nodes of %s", j.net.File.Name)
	}
	for i, node := range p.Nodes {
		var err error
		if place[i], err = strconv.Atoi(node.ID); err != nil || place[i] >= len(j.base.Nodes) {
			return nil, p.File.Errorf(node.Line, "unknown node %s: the nodes of %s are numbered 0 to %d", node.ID, j.net.File.Name, len(j.base.Nodes)-1)
		}
	}
	return place, nil
}
