package failures

import (
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/network"
)

// A Set names the failures that a plan must survive, one at a time. The zero
// value names none.
type Set struct {
	// EachLink fails every link together with its reverse, and EachNode every node.
	EachLink bool `json:"each_link,omitempty"`
	EachNode bool `json:"each_node,omitempty"`
	// Groups are further failures.
	Groups []Failure `json:"groups,omitempty"`
}

// List returns the set's failures: links, then nodes, then groups.
func (s Set) List(in *network.Instance) []Failure {
	return append(standard(in, planning.NewNames(in), s.EachLink, s.EachNode), s.Groups...)
}

// Rest returns the instance with capacity 0 on the links that are down. It keeps
// every demand, so some may have no path.
func (f Failure) Rest(in *network.Instance) (*network.Instance, error) {
	o, err := f.apply(in, planning.NewNames(in))
	return o.rest, err
}
