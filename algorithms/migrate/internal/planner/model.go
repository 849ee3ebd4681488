// Package planner finds a safe order for the rule updates of a migration.
//
// Rules at nodes that only the new path visits can be added first, and rules at
// nodes that only the old path visits can be removed last. What remains to be
// ordered are the switches at the nodes where a flow's two paths part. Any safe
// round can be played one update at a time, so the planners look for a sequence
// of single switches, and [Model.Rounds] packs it into rounds.
package planner

import "github.com/mcfboard/mcfboard/network"

// A Flow moves from one simple path to another with the same ends.
type Flow struct {
	Amount   float64
	Old, New []int32
}

// The two routings, as indices.
const (
	before = 0
	after  = 1
)

// A junction is a node that both paths of a flow visit.
type junction struct {
	node, block int32
	// hop is the way to the next junction by the old rule and by the new.
	hop [2]hop
}

type hop struct {
	links []int32
	to    int32
}

// switches reports whether the junction's rule changes.
func (j *junction) switches() bool { return j.hop[before].links[0] != j.hop[after].links[0] }

// A block is a shortest stretch of a flow whose rules affect no other stretch.
// On a DAG it has one junction, and is the paper's block. Where the two paths
// visit shared nodes in different orders it has several, and is called cyclic.
type block struct {
	flow   int32
	amount float64
	// The block's junctions are first up to end-1, and a hop to end leaves it.
	first, end int32
	path       [2][]int32
}

func (b *block) cyclic() bool { return b.end-b.first > 1 }

// A Model is a migration cut into blocks.
type Model struct {
	nodes     int
	links     []network.Link
	blocks    []block
	junctions []junction
	// fixed is each link's load outside all blocks, and load its whole load
	// before and after the migration.
	fixed []float64
	load  [2][]float64
	// users[userStart[e]:userStart[e+1]] are the blocks that contain link e.
	users, userStart []int32
	movingFlows      int
	anyTangled       bool
}

// New cuts the flows into blocks, in linear time.
func New(nodes int, links []network.Link, flows []Flow) *Model {
	m := &Model{nodes: nodes, links: links, fixed: make([]float64, len(links))}
	m.load = [2][]float64{make([]float64, len(links)), make([]float64, len(links))}
	c := blockBuilder{m: m, oldAt: make([]int32, nodes), junctionAt: make([]int32, nodes)}
	for i, flow := range flows {
		add(m.load[before], flow.Old, flow.Amount)
		add(m.load[after], flow.New, flow.Amount)
		known := len(m.blocks)
		c.cut(int32(i), flow)
		if len(m.blocks) > known {
			m.movingFlows++
		}
	}
	m.indexUsers()
	return m
}

func add(load []float64, links []int32, amount float64) {
	for _, e := range links {
		load[e] += amount
	}
}

// A blockBuilder holds the scratch space of New. Both slices are indexed by node,
// and are zero between flows.
type blockBuilder struct {
	m *Model
	// oldAt is the number of old links that lead up to the node, and
	// junctionAt the index of the junction there.
	oldAt, junctionAt []int32
}

func (c *blockBuilder) head(e int32) int { return c.m.links[e].To }

func (c *blockBuilder) cut(id int32, flow Flow) {
	for i, e := range flow.Old {
		c.oldAt[c.head(e)] = int32(i + 1)
	}
	// Number the shared nodes after the source from 1, along the old path.
	for _, e := range flow.New {
		if c.oldAt[c.head(e)] > 0 {
			c.junctionAt[c.head(e)] = 1
		}
	}
	var shared int32
	for _, e := range flow.Old {
		if c.junctionAt[c.head(e)] > 0 {
			shared++
			c.junctionAt[c.head(e)] = shared
		}
	}
	// A block ends where both paths have seen the same shared nodes, and
	// stand on the same one.
	var seen, furthest, start, oldStart, newStart int32
	for i, e := range flow.New {
		rank := c.junctionAt[c.head(e)]
		if rank == 0 {
			continue
		}
		seen, furthest = seen+1, max(furthest, rank)
		if rank == seen && furthest == seen {
			oldEnd, newEnd := c.oldAt[c.head(e)], int32(i+1)
			c.addBlock(id, flow.Amount, [2][]int32{flow.Old[oldStart:oldEnd], flow.New[newStart:newEnd]}, start, rank)
			start, oldStart, newStart = rank, oldEnd, newEnd
		}
	}
	for _, e := range flow.Old {
		c.oldAt[c.head(e)], c.junctionAt[c.head(e)] = 0, 0
	}
}

// addBlock adds the stretch between the shared nodes numbered from and to.
func (c *blockBuilder) addBlock(flow int32, amount float64, path [2][]int32, from, to int32) {
	m := c.m
	if to-from == 1 && path[before][0] == path[after][0] {
		add(m.fixed, path[before], amount)
		return
	}
	first := int32(len(m.junctions))
	m.junctions = append(m.junctions, make([]junction, to-from)...)
	for side, links := range path {
		at, start := first, 0
		for i, e := range links {
			if rank := c.junctionAt[c.head(e)]; rank > 0 {
				j := &m.junctions[at]
				j.node, j.block = int32(m.links[links[start]].From), int32(len(m.blocks))
				j.hop[side] = hop{links[start : i+1], first + rank - from}
				at, start = j.hop[side].to, i+1
			}
		}
	}
	m.blocks = append(m.blocks, block{flow, amount, first, first + to - from, path})
	m.anyTangled = m.anyTangled || to-from > 1
}

func (m *Model) indexUsers() {
	m.userStart = make([]int32, len(m.links)+2)
	m.eachUse(func(_, e int32) { m.userStart[e+2]++ })
	for e := range m.links {
		m.userStart[e+2] += m.userStart[e+1]
	}
	m.users = make([]int32, m.userStart[len(m.links)+1])
	m.eachUse(func(b, e int32) {
		m.users[m.userStart[e+1]] = b
		m.userStart[e+1]++
	})
}

// eachUse visits every link of every block once.
func (m *Model) eachUse(visit func(block, link int32)) {
	for i := range m.junctions {
		j := &m.junctions[i]
		for side, hop := range j.hop {
			if side == before || j.switches() {
				for _, e := range hop.links {
					visit(j.block, e)
				}
			}
		}
	}
}

func (m *Model) usersOf(e int32) []int32 { return m.users[m.userStart[e]:m.userStart[e+1]] }

// reversed returns the migration from the new paths to the old. A safe order
// for it, read backwards, is a safe order for m.
func (m *Model) reversed() *Model {
	r := *m
	r.blocks, r.junctions = make([]block, len(m.blocks)), make([]junction, len(m.junctions))
	for i, b := range m.blocks {
		b.path[before], b.path[after] = b.path[after], b.path[before]
		r.blocks[i] = b
	}
	for i, j := range m.junctions {
		j.hop[before], j.hop[after] = j.hop[after], j.hop[before]
		r.junctions[i] = j
	}
	r.load[before], r.load[after] = m.load[after], m.load[before]
	return &r
}

// slack is the share of a capacity that the planners allow for rounding. It is
// less than the checker allows, since the two add loads in different orders.
const slack = network.Tolerance / 2

// limits returns the most that each link may carry, at factor times its capacity.
func (m *Model) limits(factor float64) []float64 {
	limit := make([]float64, len(m.links))
	for e, link := range m.links {
		limit[e] = link.Capacity * factor * (1 + slack)
	}
	return limit
}

// contended reports for each link whether all its users together overload it.
func (m *Model) contended(limit []float64) []bool {
	tight := make([]bool, len(m.links))
	for e, most := range m.fixed {
		for _, b := range m.usersOf(int32(e)) {
			most += m.blocks[b].amount
		}
		tight[e] = most > limit[e]
	}
	return tight
}

func (m *Model) allBlocks() []int32 {
	all := make([]int32, len(m.blocks))
	for b := range all {
		all[b] = int32(b)
	}
	return all
}

// initialRules returns, for each junction, whether it starts with its new rule.
func (m *Model) initialRules() []bool {
	done := make([]bool, len(m.junctions))
	for j := range done {
		done[j] = !m.junctions[j].switches()
	}
	return done
}

// taken returns the hop that junction j forwards on.
func (m *Model) taken(j int32, done []bool) hop {
	if done[j] {
		return m.junctions[j].hop[after]
	}
	return m.junctions[j].hop[before]
}

// trace returns the links that a block's traffic crosses when the junctions in
// done have switched, or nil if it runs in a loop.
func (m *Model) trace(b *block, done []bool) []int32 {
	if !b.cyclic() {
		return m.taken(b.first, done).links
	}
	var path []int32
	for j, steps := b.first, b.end-b.first; j != b.end; steps-- {
		if steps == 0 {
			return nil
		}
		hop := m.taken(j, done)
		path, j = append(path, hop.links...), hop.to
	}
	return path
}
