package sap

import "slices"

// The residual graph splits node v into the vertices 2v, which links enter, and
// 2v+1, which they leave. The arc between them has the node's capacity.
func inlet(v int32) int32  { return 2 * v }
func outlet(v int32) int32 { return 2*v + 1 }

// An arc of an augmenting path is one of these kinds.
type kind uint8

const (
	attach   kind = iota // the new client takes an entry
	inside               // between a node's two vertices, either way
	forward              // a link gains a unit
	backward             // a link loses a unit
	reattach             // a client moves to another of its entries
)

// cost counts the links whose flow an arc changes, those of clients included.
func (k kind) cost() int32 {
	return [...]int32{attach: 1, inside: 0, forward: 1, backward: 1, reattach: 2}[k]
}

type arc struct {
	kind     kind
	from, to int32
	// item is the link, or for reattach the client's index at its entry.
	item int32
}

type mark struct {
	// distance and by hold in the search whose number is visit.
	visit    uint64
	distance int32
	by       arc
	// No free server can be reached from here while deadIn is the current era.
	deadIn uint64
}

type search struct {
	marks []mark
	// visit counts the searches, and era the departures.
	visit, era uint64
	// buckets holds the vertices at the current distance and the next two.
	buckets [3][]int32
	reached []int32
	path    []arc
}

// shortestPath returns an augmenting path that changes the fewest links, or nil.
//
// What a failed search reached has no arc out, and no augmenting path will enter
// it until a client leaves. Later searches skip it, so between two departures
// all refusals together cost one pass over the network.
func (f *Flow) shortestPath(entries []int32) []arc {
	s := &f.search
	s.visit++
	s.reached = s.reached[:0]
	for i := range s.buckets {
		s.buckets[i] = s.buckets[i][:0]
	}
	for _, v := range entries {
		s.relax(0, arc{kind: attach, to: inlet(v)})
	}
	for distance := int32(1); len(s.buckets[0])+len(s.buckets[1])+len(s.buckets[2]) > 0; distance++ {
		bucket := &s.buckets[distance%3]
		for i := 0; i < len(*bucket); i++ {
			x := (*bucket)[i]
			if v := x / 2; f.server[v] && f.room[v] > 0 {
				return s.pathTo(x)
			} else if s.marks[x].distance == distance {
				f.expand(x, distance)
			}
		}
		*bucket = (*bucket)[:0]
	}
	for _, x := range s.reached {
		s.marks[x].deadIn = s.era
	}
	return nil
}

func (f *Flow) expand(x, distance int32) {
	s, v := &f.search, x/2
	if x == outlet(v) {
		if f.load[v] > 0 {
			s.relax(distance, arc{inside, x, inlet(v), 0})
		}
		for _, e := range f.out[v] {
			if link := &f.links[e]; len(f.riders[e]) < link.Capacity {
				s.relax(distance, arc{forward, x, inlet(link.To), e})
			}
		}
		return
	}
	if f.room[v] > 0 {
		s.relax(distance, arc{inside, x, outlet(v), 0})
	}
	for _, e := range f.used[v] {
		s.relax(distance, arc{backward, x, outlet(f.links[e].From), e})
	}
	for i, c := range f.attached[v] {
		for _, w := range c.entries {
			s.relax(distance, arc{reattach, x, inlet(w), int32(i)})
		}
	}
}

func (s *search) relax(distance int32, a arc) {
	m := &s.marks[a.to]
	distance += a.kind.cost()
	if m.deadIn == s.era || m.visit == s.visit && m.distance <= distance {
		return
	}
	m.visit, m.distance, m.by = s.visit, distance, a
	s.buckets[distance%3] = append(s.buckets[distance%3], a.to)
	s.reached = append(s.reached, a.to)
}

func (s *search) pathTo(x int32) []arc {
	s.path = append(s.path[:0], s.marks[x].by)
	for a := s.path[0]; a.kind != attach; {
		a = s.marks[a.from].by
		s.path = append(s.path, a)
	}
	slices.Reverse(s.path)
	return s.path
}
