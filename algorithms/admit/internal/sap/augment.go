package sap

import "slices"

// redraw is the scratch space of augment. Its counters are zero between calls.
type redraw struct {
	// pool counts the units on each link that the affected clients must share.
	pool []int32
	// before is the affected clients' earlier flow on each link.
	before []int32
	// depth is one more than the number of links up to a node of the path being
	// drawn, and 0 off it.
	depth []int32
}

// An earlier is a client with the route it had.
type earlier struct {
	client *Client
	entry  int32
	path   []int32
}

// augment pushes a unit along the path, and cuts the changed flow into paths
// again. Only the clients that lose a link or an entry take part. Flow that ends
// up circling serves nobody, and is dropped at its price in switching cost.
func (f *Flow) augment(newcomer *Client, path []arc) (moved []*Client, cost int) {
	r := &f.redraw
	affected := f.displaced(path)
	newEntry := map[*Client]int32{}
	for _, a := range path {
		switch a.kind {
		case forward:
			r.pool[a.item]++
		case backward:
			r.pool[a.item]--
		case reattach:
			newEntry[f.attached[a.from/2][a.item]] = a.to / 2
		}
	}
	for _, was := range affected {
		f.vacate(was.client)
		for _, e := range was.path {
			r.pool[e]++
			r.before[e]++
		}
		if entry, ok := newEntry[was.client]; ok {
			was.client.Entry = entry
		}
	}
	for _, was := range affected {
		f.draw(was.client, was.path)
		if was.client.affected = false; was.client.Entry != was.entry || !slices.Equal(was.client.Path, was.path) {
			moved = append(moved, was.client)
		}
	}
	newcomer.Entry = path[0].to / 2
	f.draw(newcomer, nil)
	for _, a := range path {
		if a.kind == forward {
			r.pool[a.item] = 0
		}
	}
	return moved, 1 + 2*len(newEntry) + r.changedLinks(append(affected, earlier{client: newcomer}))
}

// displaced returns a client for each link or entry that the path takes a unit
// from, and prefers those that it has already.
func (f *Flow) displaced(path []arc) (affected []earlier) {
	for _, a := range path {
		var candidates []*Client
		switch a.kind {
		case backward:
			candidates = f.riders[a.item]
		case reattach:
			candidates = f.attached[a.from/2][a.item : a.item+1]
		}
		if len(candidates) > 0 && !slices.ContainsFunc(candidates, func(c *Client) bool { return c.affected }) {
			c := candidates[0]
			c.affected, affected = true, append(affected, earlier{c, c.Entry, c.Path})
		}
	}
	return affected
}

// draw takes a simple path from the client's entry to a server out of the pool.
// It keeps to the client's earlier links where it can.
func (f *Flow) draw(c *Client, earlier []int32) {
	r := &f.redraw
	familiar := make(map[int32]int32, len(earlier))
	for _, e := range earlier {
		familiar[f.links[e].From] = e
	}
	c.Path = nil
	r.depth[c.Entry] = 1
	for v := c.Entry; !f.server[v]; {
		e, ok := familiar[v]
		if !ok || r.pool[e] == 0 {
			// As much flow leaves a node as enters it, so there is such a link.
			e = f.out[v][slices.IndexFunc(f.out[v], func(e int32) bool { return r.pool[e] > 0 })]
		}
		r.pool[e]--
		if v = f.links[e].To; r.depth[v] > 0 {
			f.truncate(c, r.depth[v]-1)
		} else {
			c.Path = append(c.Path, e)
			r.depth[v] = int32(len(c.Path)) + 1
		}
	}
	r.depth[c.Entry] = 0
	for _, e := range c.Path {
		r.depth[f.links[e].To] = 0
	}
	f.occupy(c)
}

// truncate erases the loop that follows the first links of the path being drawn.
func (f *Flow) truncate(c *Client, links int32) {
	for _, e := range c.Path[links:] {
		f.redraw.depth[f.links[e].To] = 0
	}
	c.Path = c.Path[:links]
}

// changedLinks sums over the links how far their flow changed, and clears the
// counters.
func (r *redraw) changedLinks(clients []earlier) (changed int) {
	for _, was := range clients {
		for _, e := range was.client.Path {
			if r.before[e] > 0 {
				r.before[e]--
			} else {
				changed++
			}
		}
	}
	for _, was := range clients {
		for _, e := range was.path {
			changed += int(r.before[e])
			r.before[e], r.pool[e] = 0, 0
		}
	}
	return changed
}
