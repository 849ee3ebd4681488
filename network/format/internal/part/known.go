package part

import (
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

const knownFormat = "known network"

// Of returns the nodes and links of an instance as a part, for files of demands
// to be joined to. Its unit counts as that of a table's header.
func Of(in *network.Instance, choices *Choices) *Part {
	p := New(&textfile.File{Name: "the network"}, choices)
	p.Format, p.Title, p.LinkAttrs.Delay = knownFormat, in.Name, in.Delays()
	for _, node := range in.Nodes {
		p.List(p.addNode(node.ID, 0), 0).Node = node
	}
	for _, link := range in.Links {
		p.AddLink(Link{Link: link})
	}
	if size := in.Unit.Size(); in.Unit.IsRate() {
		p.CapacityUnits = Units{With: 1, Implied: size, Largest: size}
	}
	return p
}

// MayHoldLinks reports whether the part has links, or is a table that [ResolveTables]
// would rather take for links than for demands.
func (p *Part) MayHoldLinks() bool { return len(p.Links) > 0 || p.Finish != nil && !p.LikelyDemands }
