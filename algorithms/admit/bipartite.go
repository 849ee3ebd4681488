package admit

import (
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// An Assignment is a client that is matched from the start.
type Assignment struct {
	Client string
	// Servers are those that it may use, and Server the one of them that it does.
	Servers []string
	Server  string
}

// NewBipartite returns a router that runs Bipartite-SAP: clients attach straight
// to servers, each of which takes capacity clients, or one if that is zero.
//
// The initial assignments may be a matching or a semi-matching, which gives a
// server more clients than its capacity. Such a server takes a client only in
// exchange for one that it gives up. Every path is a single server, and the
// paper's vertex-switching cost of an arrival is len(Answer.Rerouted).
func NewBipartite(servers []string, capacity int, initial []Assignment) (*Router, error) {
	in := &network.Instance{Nodes: make([]network.Node, len(servers))}
	for v, server := range servers {
		in.Nodes[v].ID = server
	}
	r, err := New(in, servers, Options{ServerCapacity: capacity})
	if err != nil {
		return nil, err
	}
	for _, a := range initial {
		entries, err := r.entries(a.Client, a.Servers)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(a.Servers, a.Server) {
			return nil, network.Invalidf("client %q starts on %q, which is not among its servers", a.Client, a.Server)
		}
		r.clients[a.Client] = r.flow.Place(a.Client, entries, r.index[a.Server])
	}
	return r, nil
}
