package parse

import (
	"net/netip"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// A teSegment is a subnet, with the edges whose interfaces lie in it.
type teSegment struct {
	prefix   netip.Prefix
	vertices []string // that advertise it
	edges    []*teEdge
	// covered is set if an edge has any of its addresses here.
	covered bool
}

// teSegments finds the longest prefix that holds an address.
type teSegments struct {
	list     []*teSegment
	byPrefix map[netip.Prefix]*teSegment
	lengths  []int // ascending
}

func (d *teDatabase) segments() *teSegments {
	all := &teSegments{byPrefix: map[netip.Prefix]*teSegment{}}
	for _, subnet := range d.subnets {
		s := all.byPrefix[subnet.prefix]
		if s == nil {
			s = &teSegment{prefix: subnet.prefix}
			all.list, all.byPrefix[s.prefix] = append(all.list, s), s
			all.lengths = append(all.lengths, s.prefix.Bits())
		}
		s.vertices = append(s.vertices, subnet.vertex)
	}
	slices.Sort(all.lengths)
	all.lengths = slices.Compact(all.lengths)
	for i := range d.edges {
		e := &d.edges[i]
		if s := all.find(e.local); s != nil && !e.deleted {
			s.edges, s.covered = append(s.edges, e), true
		}
		if s := all.find(e.local6); s != nil {
			s.covered = true
		}
	}
	return all
}

func (all *teSegments) find(address netip.Addr) *teSegment {
	for _, bits := range slices.Backward(all.lengths) {
		if prefix, err := address.Prefix(bits); err == nil && all.byPrefix[prefix] != nil {
			return all.byPrefix[prefix]
		}
	}
	return nil
}

// isShared reports whether the segment joins more than two routers. A covering
// prefix of several point-to-point links, which only one router advertises, does not.
func (s *teSegment) isShared() bool { return s != nil && len(s.edges) > 2 && len(s.vertices) > 2 }

// addLinks goes by the subnets where it can, since on a broadcast network FRR
// gives an edge any one neighbour as its far end, or the router itself.
func (d *teDatabase) addLinks() {
	segments := d.segments()
	var open []*teEdge
	for i := range d.edges {
		e := &d.edges[i]
		s := segments.find(e.local)
		if s != nil && len(s.edges) == 2 && s.edges[0].from != s.edges[1].from {
			other := s.edges[0]
			if other == e {
				other = s.edges[1]
			}
			e.to, e.remote = other.from, other.local
		}
		switch {
		case e.deleted:
		case s.isShared():
			d.addPort(e, s)
		case e.to == "" || e.to == e.from || e.from == "":
			open = append(open, e)
		default:
			d.addEdge(e, d.router(e.from, e), d.router(e.to, e), circuitOf(e))
		}
	}
	if len(open) > 0 {
		d.File.Noticef(open[0].line, "left out %s whose far end the database does not give, as on a broadcast network under OSPF; make such links point-to-point",
			part.Count(len(open), "edge", "edges"))
	}
	d.noteGaps(segments)
}

func (d *teDatabase) router(vertex string, e *teEdge) int {
	v, ok := d.nodes[vertex]
	if !ok {
		d.Failf(e.line, "the edge ends at vertex %s, which the database does not list", textfile.Quote(vertex))
	}
	return v
}

// circuitOf names both directions of a link by the lower of its addresses.
func circuitOf(e *teEdge) string {
	if !e.local.IsValid() || !e.remote.IsValid() {
		return ""
	}
	return slices.MinFunc([]netip.Addr{e.local, e.remote}, netip.Addr.Compare).String()
}

// addEdge returns the link that it added, or nil after an error.
func (d *teDatabase) addEdge(e *teEdge, from, to int, circuit string) *part.Link {
	d.reset(e.line)
	for _, value := range e.values {
		d.setColumn(value.column, value.text, value.line)
	}
	d.force(fieldCircuit, []byte(circuit))
	if e.local.IsValid() {
		d.force(fieldAddress, []byte(e.local.String()))
	}
	if d.addLink(from, to, false); d.Err() != nil {
		return nil
	}
	d.SetRiskGroups(e.groups)
	return &d.Links[len(d.Links)-1]
}

// exitWeight is that of a link from a shared segment to a router. The protocols
// give it 0, but ECMP needs it positive, so the link into the segment gives it up.
const exitWeight = 0.5

// addPort joins a router both ways to the node that stands for a shared segment.
func (d *teDatabase) addPort(e *teEdge, s *teSegment) {
	router, segment := d.router(e.from, e), d.Ref([]byte(s.prefix.String()), e.line)
	if !d.Listed(segment) {
		d.List(segment, e.line)
		d.File.Noticef(e.line, "made a node of the subnet %s, which %d routers share; the metric across it is kept, with %g on the way out", s.prefix, len(s.edges), exitWeight)
	}
	if link := d.addEdge(e, router, segment, e.local.String()); link != nil {
		link.Weight = max(link.Weight-exitWeight, 0)
	}
	exit := *e
	exit.local = netip.Addr{}
	if link := d.addEdge(&exit, segment, router, e.local.String()); link != nil {
		if link.Weight = exitWeight; len(d.LinkAttrs.Delay) == len(d.Links) {
			d.LinkAttrs.Delay[len(d.Links)-1] = 0
		}
	}
}

// noteGaps tells of what suggests that the database lacks links.
func (d *teDatabase) noteGaps(segments *teSegments) {
	var bare []string
	for _, s := range segments.list {
		if !s.covered && slices.ContainsFunc(s.vertices, func(v string) bool { return v != s.vertices[0] }) {
			bare = append(bare, s.prefix.String())
		}
	}
	if len(bare) > 0 {
		d.File.Noticef(0, `no edge lies in the subnets %s, though routers share them; a link without "link-params" is missing from the database`, part.List(bare))
	}
	balance := map[[2]int]int{}
	for _, link := range d.Links {
		balance[[2]int{link.From, link.To}]++
		balance[[2]int{link.To, link.From}]--
	}
	if i := slices.IndexFunc(d.Links, func(link part.Link) bool { return balance[[2]int{link.From, link.To}] > 0 }); i >= 0 {
		link := d.Links[i]
		d.File.Noticef(link.Line, "an edge from %s to %s has none back; was the database still filling?", textfile.Quote(d.Nodes[link.From].ID), textfile.Quote(d.Nodes[link.To].ID))
	}
}
