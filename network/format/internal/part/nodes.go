package part

import (
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
)

// Ref returns the index of the node with a name, which is added if it is new.
func (p *Part) Ref(name []byte, line int) int {
	if v, ok := p.byName[string(name)]; ok {
		return v
	}
	switch {
	case len(name) == 0:
		p.Failf(line, "a node has an empty name")
	case len(name) > MaxName:
		p.Failf(line, "the name %s is longer than the limit of %d bytes", textfile.Quote(name), MaxName)
	}
	v := p.addNode(string(name), line)
	p.byName[p.Nodes[v].ID] = v
	return v
}

func (p *Part) addNode(id string, line int) int {
	if len(p.Nodes) == MaxNodes {
		p.Failf(line, "there are more nodes than the limit of %d", MaxNodes)
		return 0
	}
	node := Node{Line: line}
	node.ID = id
	p.Nodes = push(p.Nodes, node)
	return len(p.Nodes) - 1
}

// smallNumbers bounds the node numbers that index a table.
const smallNumbers = 1 << 18

// Numbered is Ref for a format whose nodes are whole numbers. A part uses one
// or the other.
func (p *Part) Numbered(number int64, line int) int {
	if number < int64(len(p.small)) && p.small[number] > 0 {
		return int(p.small[number] - 1)
	}
	return p.rareNumbered(number, line)
}

func (p *Part) rareNumbered(number int64, line int) int {
	v, ok := p.large[number]
	if ok {
		return v
	}
	v = p.addNode(strconv.FormatInt(number, 10), line)
	if number < smallNumbers {
		p.small = append(p.small, make([]int32, max(0, int(number)+1-len(p.small)))...)
		p.small[number] = int32(v + 1)
	} else if p.large == nil {
		p.large = map[int64]int{number: v}
	} else {
		p.large[number] = v
	}
	return v
}

// List makes node v the next in the file's list of nodes. The result is valid
// until another node is mentioned.
func (p *Part) List(v, line int) *Node {
	node := &p.Nodes[v]
	if node.listed {
		p.Failf(line, "node %s is listed twice, first on line %d", textfile.Quote(node.ID), node.Line)
		return node
	}
	node.listed, node.Line = true, line
	p.listed = append(p.listed, v)
	return node
}

// Listed reports whether node v is in the file's list of nodes.
func (p *Part) Listed(v int) bool { return p.Nodes[v].listed }

// HasList reports whether the file has listed a node.
func (p *Part) HasList() bool { return len(p.listed) > 0 }

// unknown returns the error for a node that is not among the known names.
func (p *Part) unknown(node Node, known []string) error {
	return p.File.Errorf(node.Line, "unknown node %s%s", textfile.Quote(node.ID), textfile.Suggest(node.ID, slices.Values(known)))
}
