package sim

import (
	"container/heap"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A world is one schedule: its clock, its network and all its processes.
type world struct {
	// fullUntil is when the disks have room again.
	fullUntil time.Time

	t     testing.TB
	rng   *rand.Rand
	trace bool
	now   time.Time
	queue events
	count int
	// digest covers the time and content of every message that arrives.
	digest uint32

	// The chances that a message is lost, repeated or very late.
	drop, repeat, delay float64
	// slowAgents is the chance that an agent process is slow.
	slowAgents float64
	// links has those that are limited, by the name of their receiver.
	links map[string]*link
	// faults counts what has happened, by kind.
	faults map[string]int

	// log is what Raft has committed. leader may add to it; deposed ones cannot.
	log             [][]byte
	replicas        []*replica
	leader          *term
	terms           []*term
	checkpointTurns int
	fewProcesses    int
	agents          []*agent
	clients         []*client
}

type event struct {
	at    time.Time
	order int
	do    func()
}

type events []event

func (q events) Len() int      { return len(q) }
func (q events) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *events) Push(e any)   { *q = append(*q, e.(event)) }

func (q events) Less(i, j int) bool {
	return q[i].at.Before(q[j].at) || q[i].at.Equal(q[j].at) && q[i].order < q[j].order
}

func (q *events) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

var startTime = time.Unix(1e9, 0)

func (w *world) after(d time.Duration, do func()) {
	w.count++
	heap.Push(&w.queue, event{w.now.Add(d), w.count, do})
}

func (w *world) step() {
	e := heap.Pop(&w.queue).(event)
	w.now = e.at
	e.do()
}

func (w *world) upTo(d time.Duration) time.Duration { return 1 + time.Duration(w.rng.Int64N(int64(d))) }

func (w *world) chance(p float64) bool { return w.rng.Float64() < p }

func (w *world) logf(format string, args ...any) {
	if w.trace {
		w.t.Logf("%9.4f %s", w.now.Sub(startTime).Seconds(), fmt.Sprintf(format, args...))
	}
}

func (w *world) fault(kind string) {
	w.faults[kind]++
	w.logf("FAULT %s", kind)
}

// send carries a message through its encoding, zero or more times and in any order.
func (w *world) send(to string, m wire.Message, deliver func(wire.Message)) {
	if w.chance(w.drop) {
		w.fault("drop")
		return
	}
	data := wire.Encode(m)
	for again := true; again; {
		delay := w.upTo(2 * time.Millisecond)
		if w.chance(w.delay) {
			w.fault("reorder")
			delay = w.upTo(time.Second)
		}
		if l := w.links[to]; l != nil {
			delay = l.carry(w.now, len(data))
		}
		w.after(delay, func() {
			w.digest = wire.Checksum(w.digest^uint32(w.now.UnixNano()), data[:len(data)-4])
			m := w.decode(data)
			if w.trace {
				w.logf("to %s: %s", to, describe(m))
			}
			deliver(m)
		})
		if again = w.chance(w.repeat); again {
			w.fault("repeat")
		}
	}
}

func (w *world) decode(data []byte) wire.Message {
	m, err := wire.Decode(data)
	if err != nil {
		w.t.Fatal(err)
	}
	return m
}

func describe(m wire.Message) string {
	switch m := m.(type) {
	case *wire.FromAgent:
		return fmt.Sprintf("from %d: %s", m.Key.ID(), describe(m.Message))
	case *wire.Request:
		return describe(m.Message)
	}
	return fmt.Sprintf("%.200s", fmt.Sprintf("%T%+v", m, m))
}

// A process can be paused, which holds up all its inputs, and killed.
type process struct {
	w     *world
	name  string
	dead  bool
	wakes time.Time
	// slowness is how many times its usual time a job takes in addition.
	slowness int
}

func (p *process) do(input func(now time.Time)) {
	if p.dead {
		return
	}
	if pause := p.wakes.Sub(p.w.now); pause > 0 {
		p.w.after(pause, func() { p.do(input) })
		return
	}
	input(p.w.now)
}

func (p *process) later(d time.Duration, input func(now time.Time)) {
	p.w.after(d, func() { p.do(input) })
}

// Go takes a while, now and then longer than any timeout.
func (p *process) Go(work func() func(time.Time)) {
	d := p.w.upTo(10*time.Millisecond) * time.Duration(1+p.slowness)
	if p.w.chance(p.w.delay / 10) {
		p.w.fault("slow job")
		d = p.w.upTo(3 * agentTimeout)
	}
	p.later(d/2, func(time.Time) { p.later(d/2, work()) })
}

func (p *process) Log(message string, args ...any) {
	p.w.logf("%s: %s %v", p.name, message, args)
	switch message {
	case "took over shards":
		p.w.faults["takeover"]++
	case "a follower did not deliver posts, and adds none for a while":
		p.w.faults["adder left out"]++
	case "moving shards from slow agent processes":
		p.w.faults["move from a slow process"]++
	case "post rejected", "sum rejected":
		p.w.t.Fatalf("%s: %s %v", p.name, message, args)
	}
}
