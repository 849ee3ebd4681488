package leader

import (
	"cmp"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A member is an agent process that the leader takes to be alive.
type member struct {
	id   wire.AgentID
	name string
	// cores is 0, and key unknown, for an owner that this leader has not heard.
	cores int
	key   wire.Key
	hello *wire.Hello
	// echo is Leader.uptime at the last Welcome that is known to have reached it.
	echo time.Duration
	// server is the NATS server in its latest Hello, and pause the Pause in the answer.
	server string
	pause  time.Duration
	// heard is Leader.uptime at its last message.
	heard   time.Duration
	compute time.Duration
}

func (m *member) present() bool { return m.cores > 0 }

// members are the agent processes, in the order in which they joined.
type members struct {
	list []*member
	byID map[wire.AgentID]*member
	// version grows with every arrival and loss.
	version int
}

const (
	maxMembers    = wire.MaxShards
	maxCores      = 1024
	maxNameLength = 128
	// supersededAfter is the timeout, in pauses between Hellos, of a process whose name
	// a later one has.
	supersededAfter = 3
)

func (c *members) add(m *member) *member {
	c.list, c.byID[m.id] = append(c.list, m), m
	return m
}

// expect gives the owners of an earlier term the time to report.
func (c *members) expect(owners []wire.Owner, uptime time.Duration) {
	for _, owner := range owners {
		if c.byID[owner.ID] == nil {
			c.add(&member{id: owner.ID, name: owner.Name, heard: uptime})
		}
	}
}

// join records a Hello, and reports whether it is the process's first.
func (c *members) join(key wire.Key, hello *wire.Hello, uptime time.Duration) bool {
	m := c.byID[key.ID()]
	if m == nil && len(c.list) < maxMembers {
		m = c.add(&member{id: key.ID(), name: clip(hello.Name, maxNameLength)})
	}
	if m == nil || m.present() {
		return false
	}
	m.key, m.cores, m.heard = key, min(max(hello.Cores, 1), maxCores), uptime
	m.hello = hello
	c.version++
	return true
}

func clip(text string, length int) string { return text[:min(len(text), length)] }

func (c *members) remove(m *member) {
	c.list = slices.DeleteFunc(c.list, func(other *member) bool { return other == m })
	delete(c.byID, m.id)
	c.version++
}

// expire removes and returns the processes that have been silent too long.
func (c *members) expire(uptime, timeout time.Duration) (lost []*member) {
	for i, m := range c.list {
		sameName := func(later *member) bool { return later.name == m.name && later.heard > m.heard }
		if silent := uptime - m.heard; silent > timeout || silent > supersededAfter*max(m.pause, wire.Heartbeat) && slices.ContainsFunc(c.list[i+1:], sameName) {
			lost = append(lost, m)
		}
	}
	for _, m := range lost {
		c.remove(m)
	}
	return lost
}

func (c *members) present() int {
	n := 0
	for _, m := range c.list {
		if m.present() {
			n++
		}
	}
	return n
}

// settled reports whether every process that the leader expects has reported.
func (c *members) settled() bool { return c.present() == len(c.list) }

func (c *members) orphaned(owners []wire.Owner) bool {
	return slices.ContainsFunc(owners, func(o wire.Owner) bool { return c.byID[o.ID] == nil })
}

// assign gives every shard an owner, in proportion to [members.weights] and with the
// fewest moves. A living owner loses shards only if even is set. It requires
// c.present() > 0.
func (c *members) assign(owners []wire.Owner, even bool, shares map[wire.AgentID]int) []wire.Owner {
	room := c.quotas(len(owners), sharesOf(owners), shares)
	next := make([]wire.Owner, len(owners))
	for s, owner := range owners {
		if c.byID[owner.ID] != nil && (!even || room[owner.ID] > 0) {
			next[s] = owner
			room[owner.ID]--
		}
	}
	for s := range next {
		if next[s].ID == 0 {
			taker := c.best(func(a, b *member) bool { return room[a.id] > room[b.id] })
			next[s] = wire.Owner{ID: taker.id, Name: taker.name}
			room[taker.id]--
		}
	}
	return next
}

// weights returns the processes' speeds, in some unit. That is a process's share if it
// has one. Otherwise its cores count, each as the mean core of those with a share.
func (c *members) weights(shares map[wire.AgentID]int) map[wire.AgentID]int {
	shards, cores := 0, 0
	for _, m := range c.list {
		if m.present() && shares[m.id] > 0 {
			shards, cores = shards+shares[m.id], cores+m.cores
		}
	}
	weights := make(map[wire.AgentID]int, len(c.list))
	for _, m := range c.list {
		weights[m.id] = cmp.Or(shares[m.id]*cores, m.cores*max(shards, 1))
	}
	return weights
}

// quotas deals out shards one by one, each to the process that it burdens least. One
// with a share gets its first before all else, so that its time stays known. A tie goes
// to the one that holds the shard already.
func (c *members) quotas(shards int, held, shares map[wire.AgentID]int) map[wire.AgentID]int {
	quota, weights := map[wire.AgentID]int{}, c.weights(shares)
	burden := func(m *member) int64 {
		if quota[m.id] == 0 && shares[m.id] > 0 {
			return 0
		}
		return int64(quota[m.id] + 1)
	}
	for range shards {
		quota[c.best(func(a, b *member) bool {
			if loadA, loadB := burden(a)*int64(weights[b.id]), burden(b)*int64(weights[a.id]); loadA != loadB {
				return loadA < loadB
			}
			return held[a.id]-quota[a.id] > held[b.id]-quota[b.id]
		}).id]++
	}
	return quota
}

// best returns the first present process that no other is better than.
func (c *members) best(better func(a, b *member) bool) (best *member) {
	for _, m := range c.list {
		if m.present() && (best == nil || better(m, best)) {
			best = m
		}
	}
	return best
}
