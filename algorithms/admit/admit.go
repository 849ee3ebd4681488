// Package admit connects clients to servers as they arrive, and reroutes as
// little as it can to make room. It implements Network-SAP and Bipartite-SAP of
// Arsenis and Kleinberg, "Online Flow Computation on Unit-Vertex-Capacitated
// Networks": each arrival is served along a shortest augmenting path, so the
// clients served are always as many as an offline maximum flow would serve.
//
// With unit capacities and no departures, the total switching cost on n nodes is
// O(n log² n). Larger capacities and departures work too, outside that bound.
//
// The length of an augmenting path is the number of links whose flow it changes;
// the arcs inside split nodes count for nothing. Unlike in the paper, flow that
// an augmentation leaves circling is removed at once and counted in the cost, so
// the cost always matches the clients' paths. That at most doubles the total.
package admit

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/admit/internal/sap"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// Options set the capacities, counted in clients. Zero stands for 1.
type Options struct {
	// NodeCapacity holds for every node but the servers.
	NodeCapacity   int
	ServerCapacity int
	// LinkCapacity holds for every link whose own capacity is not 0.
	LinkCapacity int
	// Rate, if positive, is one client's traffic in the unit of the network. A
	// link then carries as many clients as fit in its own capacity, and
	// LinkCapacity must be zero.
	Rate float64
}

// A Router holds the paths of the clients that it serves. It is for one
// goroutine. All its errors match [network.ErrInvalid], and change nothing.
type Router struct {
	flow  *sap.Flow
	nodes []network.Node
	links []network.Link
	index map[string]int32
	// clients holds those being served.
	clients map[string]*sap.Client
}

// A Route is the way from a client to its server.
type Route struct {
	Client string `json:"client"`
	// Path lists the nodes from the one the client attaches to, to its server.
	Path []string `json:"path"`
	// Links are the indices of the network's links between those nodes.
	Links []int32 `json:"links"`
}

// An Answer says what an arrival changed.
type Answer struct {
	// Admitted is false if the client cannot be served along with those that
	// already are. The other fields are then zero.
	Admitted bool
	Route    Route
	// Rerouted holds the new routes of the other clients that moved.
	Rerouted []Route
	// SwitchingCost is the change in flow summed over all links, including those
	// between clients and nodes (the paper's Definition 2.1).
	SwitchingCost int
}

// New returns a router that runs Network-SAP on the instance's nodes and links.
// A path ends at the first server it meets, and crosses no node that forbids
// transit. Demands play no part.
func New(in *network.Instance, servers []string, options Options) (*Router, error) {
	if err := cmp.Or((&network.Instance{Nodes: in.Nodes, Links: in.Links}).Validate(), options.validate()); err != nil {
		return nil, err
	}
	r := &Router{
		nodes: slices.Clone(in.Nodes), links: slices.Clone(in.Links),
		index: make(map[string]int32, len(in.Nodes)), clients: map[string]*sap.Client{},
	}
	for v, node := range in.Nodes {
		r.index[node.ID] = int32(v)
	}
	if len(servers) == 0 {
		return nil, network.Invalidf("there must be at least one server")
	}
	indices, err := r.lookUp(servers)
	if err != nil {
		return nil, err
	}
	isServer, capacity := make([]bool, len(in.Nodes)), slices.Repeat([]int{max(1, options.NodeCapacity)}, len(in.Nodes))
	for _, v := range indices {
		if isServer[v] {
			return nil, network.Invalidf("server %q is listed twice", in.Nodes[v].ID)
		}
		isServer[v], capacity[v] = true, max(1, options.ServerCapacity)
	}
	links := make([]sap.Link, len(in.Links))
	for e, link := range in.Links {
		links[e] = sap.Link{From: int32(link.From), To: int32(link.To)}
		if link.From != link.To && !isServer[link.From] && (isServer[link.To] || !in.Nodes[link.To].NoTransit) {
			links[e].Capacity = options.clientsOn(link)
		}
	}
	r.flow = sap.New(links, capacity, isServer)
	return r, nil
}

func (o Options) validate() error {
	switch {
	case min(o.NodeCapacity, o.ServerCapacity, o.LinkCapacity) < 0:
		return network.Invalidf("a capacity is negative")
	case !(o.Rate >= 0) || math.IsInf(o.Rate, 1):
		return network.Invalidf("the rate %g is negative or not finite", o.Rate)
	case o.Rate > 0 && o.LinkCapacity > 0:
		return network.Invalidf("give a rate or a link capacity, not both")
	}
	return nil
}

func (o Options) clientsOn(link network.Link) int {
	switch {
	case link.Capacity == 0:
		return 0
	case o.Rate > 0:
		return int(min(link.Capacity/o.Rate*(1+network.Tolerance), math.MaxInt32))
	}
	return max(1, o.LinkCapacity)
}

func (r *Router) lookUp(names []string) ([]int32, error) {
	indices := make([]int32, len(names))
	for i, name := range names {
		v, known := r.index[name]
		if !known {
			return nil, network.Invalidf("there is no node %s%s", textfile.Quote(name), r.suggest(name))
		}
		indices[i] = v
	}
	return indices, nil
}

// suggest names a similar node. It spares a large network the search, which a
// stream could ask for on every line.
func (r *Router) suggest(name string) string {
	if len(r.nodes) > 1000 || len(name) > 100 {
		return ""
	}
	return textfile.Suggest(name, slices.Values(slices.Sorted(maps.Keys(r.index))))
}

// Arrive serves a client that can attach to any of the given nodes, if it can
// without dropping another. A refused client is forgotten, and may ask again.
func (r *Router) Arrive(client string, nodes []string) (Answer, error) {
	entries, err := r.entries(client, nodes)
	if err != nil {
		return Answer{}, err
	}
	c, moved, cost := r.flow.Add(client, entries)
	if c == nil {
		return Answer{}, nil
	}
	r.clients[client] = c
	answer := Answer{Admitted: true, Route: r.route(c), SwitchingCost: cost}
	for _, other := range moved {
		answer.Rerouted = append(answer.Rerouted, r.route(other))
	}
	return answer, nil
}

func (r *Router) entries(client string, nodes []string) ([]int32, error) {
	if r.clients[client] != nil {
		return nil, network.Invalidf("client %s is already being served", textfile.Quote(client))
	}
	return r.lookUp(nodes)
}

// Depart frees a client's path and moves nobody else. It returns the switching
// cost, which is the number of links freed, the client's own included.
func (r *Router) Depart(client string) (int, error) {
	c := r.clients[client]
	if c == nil {
		return 0, network.Invalidf("client %s is not being served", textfile.Quote(client))
	}
	delete(r.clients, client)
	return r.flow.Remove(c), nil
}

// Served returns the number of clients being served.
func (r *Router) Served() int { return len(r.clients) }

// Route returns a client's present route, and whether it is being served.
func (r *Router) Route(client string) (Route, bool) {
	if c := r.clients[client]; c != nil {
		return r.route(c), true
	}
	return Route{}, false
}

func (r *Router) route(c *sap.Client) Route {
	route := Route{c.Name, make([]string, 1, 1+len(c.Path)), append([]int32{}, c.Path...)}
	route.Path[0] = r.nodes[c.Entry].ID
	for _, e := range c.Path {
		route.Path = append(route.Path, r.nodes[r.links[e].To].ID)
	}
	return route
}
