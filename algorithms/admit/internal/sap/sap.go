// Package sap keeps a maximum integral flow from clients to servers by shortest
// augmenting paths.
package sap

import "slices"

// A Link carries up to Capacity clients.
type Link struct {
	From, To int32
	Capacity int
}

// A Client sends one unit of flow.
type Client struct {
	// Name is for the caller.
	Name string
	// Entry is the node that it attaches to, and Path the links from there to
	// its server. Callers only read them.
	Entry int32
	Path  []int32

	// entries are the nodes that it may attach to.
	entries []int32
	// affected is set while an augmentation redraws its path.
	affected bool
}

// A Flow is a network and the paths of the clients that it serves.
type Flow struct {
	links []Link
	// A node's room is its capacity less its load. At a server that was given
	// too many clients at the start, it is negative.
	room, load []int
	server     []bool
	// out lists each node's links, and used its incoming links that carry flow.
	out, used [][]int32
	// riders lists the clients on each link, and attached those at each entry.
	riders, attached [][]*Client

	search search
	redraw redraw
}

// New returns an empty flow. No link may leave a server.
func New(links []Link, nodeCapacity []int, server []bool) *Flow {
	n := len(server)
	f := &Flow{
		links: links, room: nodeCapacity, load: make([]int, n), server: server,
		out: make([][]int32, n), used: make([][]int32, n),
		riders: make([][]*Client, len(links)), attached: make([][]*Client, n),
		search: search{marks: make([]mark, 2*n), era: 1},
		redraw: redraw{pool: make([]int32, len(links)), depth: make([]int32, n), before: make([]int32, len(links))},
	}
	for e, link := range links {
		f.out[link.From] = append(f.out[link.From], int32(e))
	}
	return f
}

// Place attaches a client straight to a server, whether or not that has room.
func (f *Flow) Place(name string, entries []int32, server int32) *Client {
	c := &Client{Name: name, Entry: server, entries: entries}
	f.occupy(c)
	return c
}

// Add serves a new client that may attach to any of the entries. It returns the
// client, the others whose paths changed, and the switching cost. If there is no
// augmenting path it returns nil and changes nothing.
func (f *Flow) Add(name string, entries []int32) (c *Client, moved []*Client, cost int) {
	path := f.shortestPath(entries)
	if path == nil {
		return nil, nil, 0
	}
	c = &Client{Name: name, entries: entries}
	moved, cost = f.augment(c, path)
	return c, moved, cost
}

// Remove frees a client's path, and returns the switching cost.
func (f *Flow) Remove(c *Client) int {
	f.vacate(c)
	f.search.era++
	return 1 + len(c.Path)
}

func (f *Flow) occupy(c *Client) {
	f.attached[c.Entry] = append(f.attached[c.Entry], c)
	f.carry(c.Entry, 1)
	for _, e := range c.Path {
		to := f.links[e].To
		if f.riders[e] = append(f.riders[e], c); len(f.riders[e]) == 1 {
			f.used[to] = append(f.used[to], e)
		}
		f.carry(to, 1)
	}
}

func (f *Flow) vacate(c *Client) {
	f.attached[c.Entry] = remove(f.attached[c.Entry], c)
	f.carry(c.Entry, -1)
	for _, e := range c.Path {
		to := f.links[e].To
		if f.riders[e] = remove(f.riders[e], c); len(f.riders[e]) == 0 {
			f.used[to] = remove(f.used[to], e)
		}
		f.carry(to, -1)
	}
}

func (f *Flow) carry(v int32, clients int) {
	f.load[v] += clients
	f.room[v] -= clients
}

// remove drops an item that is present, and does not keep the order.
func remove[T comparable](items []T, item T) []T {
	last := len(items) - 1
	items[slices.Index(items, item)] = items[last]
	return slices.Delete(items, last, last+1)
}
