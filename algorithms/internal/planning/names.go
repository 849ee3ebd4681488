package planning

import (
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// Names finds an instance's nodes and links by the names that a file gives.
type Names struct {
	in    *network.Instance
	nodes map[string]int
	links map[[2]int][]int
}

// NewNames indexes an instance.
func NewNames(in *network.Instance) *Names {
	n := &Names{in, make(map[string]int, len(in.Nodes)), make(map[[2]int][]int, len(in.Links))}
	for v, node := range in.Nodes {
		n.nodes[node.ID] = v
	}
	for e, link := range in.Links {
		ends := [2]int{link.From, link.To}
		n.links[ends] = append(n.links[ends], e)
	}
	return n
}

// Node returns the index of the node with this ID.
func (n *Names) Node(id string) (int, error) {
	if v, ok := n.nodes[id]; ok {
		return v, nil
	}
	hint := textfile.Suggest(id, func(yield func(string) bool) {
		for _, node := range n.in.Nodes {
			if !yield(node.ID) {
				return
			}
		}
	})
	return 0, network.Invalidf("the network has no node %s%s", textfile.Quote(id), hint)
}

// Between returns the links from one node to another, in order.
func (n *Names) Between(from, to int) []int { return n.links[[2]int{from, to}] }

// Reverses returns each link's reverse, or -1: the link back that has its circuit
// id, or else the first link back that is left.
func (n *Names) Reverses() []int {
	in := n.in
	reverse := slices.Repeat([]int{-1}, len(in.Links))
	for _, byID := range []bool{true, false} {
		for e, link := range in.Links {
			if reverse[e] >= 0 || link.From == link.To || byID && in.LinkID(e) == "" {
				continue
			}
			back := n.Between(link.To, link.From)
			if k := slices.IndexFunc(back, func(f int) bool { return reverse[f] < 0 && (!byID || in.LinkID(f) == in.LinkID(e)) }); k >= 0 {
				reverse[e], reverse[back[k]] = back[k], e
			}
		}
	}
	return reverse
}

// Links returns the links from one ID to another, and with bothWays also those
// back. It is an error if there is none.
func (n *Names) Links(from, to string, bothWays bool) ([]int, error) {
	u, err := n.Node(from)
	if err != nil {
		return nil, err
	}
	v, err := n.Node(to)
	if err != nil {
		return nil, err
	}
	links := n.Between(u, v)
	if bothWays && u != v {
		links = slices.Concat(links, n.Between(v, u))
	}
	if len(links) == 0 {
		return nil, network.Invalidf("the network has no link from %s to %s", textfile.Quote(from), textfile.Quote(to))
	}
	return links, nil
}

// Circuit returns those of some links that have a circuit id, or all of them if
// the id is empty or the network has none.
func (n *Names) Circuit(links []int, id string) ([]int, error) {
	if id == "" || n.in.LinkAttrs.ID == nil {
		return links, nil
	}
	links = slices.DeleteFunc(slices.Clone(links), func(e int) bool { return n.in.LinkID(e) != id })
	if len(links) == 0 {
		return nil, network.Invalidf("no link between these nodes is the circuit %s", textfile.Quote(id))
	}
	return links, nil
}

// synonym maps other headings to those that the tools ask for.
func synonym(heading string) string {
	switch heading = strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(heading)); heading {
	case "source", "src", "a_end":
		return "from"
	case "target", "dst", "dest", "destination", "z_end", "b_end":
		return "to"
	case "metric", "cost", "igp_metric", "isis_metric", "ospf_cost":
		return "weight"
	case "srlg", "risk_group":
		return "group"
	case "circuit_id", "link_id":
		return "circuit"
	}
	return heading
}

// EachRow reads a table that has the required columns, and calls visit with a
// function that returns the row's cell under a heading, or "". It adds the file
// and the line to an error from visit.
func EachRow(f *textfile.File, required []string, visit func(cell func(heading string) string) error) error {
	t := f.Table(func(cells [][]byte) bool {
		return !slices.ContainsFunc(required, func(heading string) bool {
			return !slices.ContainsFunc(cells, func(cell []byte) bool { return synonym(string(cell)) == heading })
		})
	})
	if t == nil {
		return f.Errorf(1, "expected a table with the header %s", strings.Join(required, ","))
	}
	index := map[string]int{}
	for i, name := range t.Header {
		heading := synonym(name)
		other, taken := index[heading]
		switch {
		case !taken || name == heading && t.Header[other] != heading:
			index[heading] = i
		case slices.Contains(required, heading) && (name == heading || !slices.Contains(t.Header, heading)):
			return t.Errorf("the columns %q and %q could both be %q; call only one of them so", t.Header[other], name, heading)
		}
	}
	cell := func(heading string) string {
		i, ok := index[heading]
		if !ok {
			return ""
		}
		return string(textfile.Name(t.Cells[i]))
	}
	for t.Next() {
		if err := visit(cell); err != nil {
			return t.Errorf("%w", err)
		}
	}
	return t.Err()
}
