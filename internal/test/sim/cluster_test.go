package sim

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/agent/host"
	"github.com/mcfboard/mcfboard/internal/billboard/leader"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// agentTimeout is the least at which posts take the place of Hellos.
const agentTimeout = 800 * time.Millisecond

// A replica applies the log at its own pace, and forgets what it has not flushed.
type replica struct {
	name   string
	adder  *follower
	disk   ledger.Memory
	ledger *ledger.Ledger
	// term is its latest, which may be dead or deposed.
	term *term
}

func (w *world) restart(r *replica) {
	if r.term != nil {
		r.term.dead = true
	}
	w.startAdder(r)
	var err error
	if r.ledger, err = ledger.Open(r.disk); err != nil {
		w.t.Fatal(err)
	}
}

func (w *world) catchUp(r *replica, index int) {
	for next := int(r.ledger.Applied) + 1; next <= index; next++ {
		r.ledger.Apply(uint64(next), w.decode(w.log[next-1]))
		if w.chance(0.05) {
			_ = r.ledger.Flush() // memory does not fail
		}
	}
}

// A term is a leader and its Env.
type term struct {
	process
	*leader.Leader
	replica *replica
	// proposals are not yet committed.
	proposals [][]byte
}

// elect ends the present term. Some of its proposals still commit, and unless it
// has died it goes on for a while as if it led.
func (w *world) elect() {
	if old := w.leader; old != nil {
		w.log = append(w.log, old.proposals[:w.rng.IntN(len(old.proposals)+1)]...)
		w.after(w.upTo(2*time.Second), func() { old.dead = true })
	}
	r := w.replicas[w.rng.IntN(len(w.replicas))]
	if r.term != nil {
		r.term.dead = true
	}
	w.catchUp(r, len(w.log))
	t := &term{process: process{w: w, name: r.name}, replica: r}
	w.logf("%s leads", t.name)
	r.term, w.leader = t, t
	w.terms = append(slices.DeleteFunc(w.terms, func(t *term) bool { return t.dead }), t)
	config := leader.Config{Name: t.name, AgentTimeout: agentTimeout, CheckpointTurns: w.checkpointTurns, FewProcesses: w.fewProcesses}
	config.BalanceSpan = time.Millisecond
	t.Leader = leader.New(w.now, config, t, r.ledger)
	var tick func(time.Time)
	tick = func(now time.Time) {
		t.Tick(now)
		t.later(5*leader.TickEvery, tick)
	}
	t.later(0, tick)
}

// Propose commits, applies and calls back in three steps, between which anything
// may happen.
func (t *term) Propose(entry wire.Message, applied func(time.Time)) {
	w := t.w
	t.proposals = append(t.proposals, wire.Encode(entry))
	t.later(3*time.Millisecond, func(time.Time) {
		if w.leader != t {
			return
		}
		w.log, t.proposals = append(w.log, t.proposals[0]), t.proposals[1:]
		index := len(w.log)
		if w.trace {
			w.logf("entry %d: %s", index, describe(w.decode(w.log[index-1])))
		}
		t.later(time.Millisecond, func(time.Time) {
			w.catchUp(t.replica, index)
			t.later(time.Millisecond, applied)
		})
	})
}

func (t *term) Limits() leader.Limits {
	return leader.Limits{Room: 1 << 40, Followers: len(t.w.replicas) - 1, Full: t.w.now.Before(t.w.fullUntil)}
}

func (t *term) Broadcast(m wire.Message) {
	if _, ok := m.(*wire.Delta); ok {
		t.w.faults["delta"]++
	}
	for _, a := range t.w.agents {
		a.tell(m)
	}
}

func (t *term) Ask(adder string, m *wire.AskSum) { t.w.toAdder(adder, m) }

func (t *term) Tell(key wire.Key, m wire.Message) {
	for _, a := range t.w.agents {
		if a.key == key {
			a.tell(m)
		}
	}
}

func (t *term) Publish(e *wire.Event) {
	for _, c := range t.w.clients {
		c.announced(e.Run)
	}
}

func (t *term) Reply(id uint64, reply *wire.Reply) {
	t.w.send("client", reply, func(m wire.Message) { t.w.clients[id].receive(m.(*wire.Reply)) })
}

// toLeaders reaches every replica that takes itself for the leader.
func (w *world) toLeaders(m wire.Message) {
	w.send("leaders", m, func(m wire.Message) {
		for _, t := range w.terms {
			t.do(func(now time.Time) {
				switch m := m.(type) {
				case *wire.Request:
					t.FromClient(now, m)
				case *wire.FromAgent:
					t.FromAgent(now, m)
				default:
					t.FromAdder(now, m)
				}
			})
		}
	})
}

// An agent is a host and its Env.
type agent struct {
	process
	key  wire.Key
	host *host.Host
	// server is a replica's name, or that of an external NATS server.
	server string
}

func (w *world) startAgent(name string) {
	a := &agent{process: process{w: w, name: name}, server: w.anyServer()}
	if w.chance(w.slowAgents) {
		a.slowness = 10
	}
	binary.LittleEndian.PutUint64(a.key[:], w.rng.Uint64())
	a.host = host.New(a, a.key.ID(), name, 1+w.rng.IntN(4)/3)
	w.logf("%s starts as %d", name, a.key.ID())
	w.agents = append(w.agents, a)
	var tick func(time.Time)
	tick = func(now time.Time) { a.later(a.host.Tick(now), tick) }
	a.later(0, tick)
}

func (w *world) kill(a *agent) {
	a.dead = true
	w.agents = slices.DeleteFunc(slices.Clone(w.agents), func(other *agent) bool { return other == a })
}

func (a *agent) Send(m wire.Message) { a.w.toLeaders(&wire.FromAgent{Key: a.key, Message: m}) }

func (a *agent) SendVia(adder string, post *wire.Post) {
	a.w.toAdder(adder, &wire.FromAgent{Key: a.key, Message: post})
}

func (a *agent) Server() string { return a.server }

func (a *agent) Move() {
	a.w.fault("agent moves")
	a.server = a.w.anyServer()
}

func (w *world) anyServer() string {
	if w.chance(0.5) {
		return "external"
	}
	return w.replicas[w.rng.IntN(len(w.replicas))].name
}

func (a *agent) tell(m wire.Message) {
	a.w.send(a.name, m, func(m wire.Message) { a.do(func(now time.Time) { a.host.Receive(now, m) }) })
}

// injectFault makes one thing go wrong.
func (w *world) injectFault() {
	if len(w.agents) == 0 {
		return
	}
	a, r := w.agents[w.rng.IntN(len(w.agents))], w.replicas[w.rng.IntN(len(w.replicas))]
	replace := func(name string) { w.after(w.upTo(agentTimeout/2), func() { w.startAgent(name) }) }
	switch w.rng.IntN(13) {
	case 0:
		w.fault("leader crash")
		w.restart(w.leader.replica)
		w.after(w.upTo(agentTimeout), w.elect)
	case 1:
		w.fault("leader cut off")
		w.elect()
	case 2:
		w.fault("leader pause")
		if w.leader.wakes = w.now.Add(w.upTo(2 * agentTimeout)); w.chance(0.5) {
			w.after(w.upTo(agentTimeout), w.elect)
		}
	case 3:
		w.fault("agent crash")
		if w.kill(a); len(w.agents) == 0 || w.chance(0.5) {
			replace(a.name)
		}
	case 4:
		w.fault("agent pause")
		a.wakes = w.now.Add(w.upTo(3 * agentTimeout))
	case 5:
		w.fault("agent joins")
		w.startAgent(fmt.Sprint("a", w.count))
	case 6:
		w.fault("agent leaves")
		a.Send(&wire.Goodbye{})
		if w.kill(a); len(w.agents) == 0 {
			replace("heir")
		}
	case 7:
		w.fault("crash of everything")
		for _, a := range w.agents {
			w.kill(a)
			replace(a.name)
		}
		for _, r := range w.replicas {
			w.restart(r)
		}
		w.after(w.upTo(agentTimeout), w.elect)
	case 8:
		w.fault("full disks")
		w.fullUntil = w.now.Add(w.upTo(2 * agentTimeout))
	case 9, 10:
		w.injectAdderFault(r)
	default:
		if r == w.leader.replica {
			return
		}
		if w.chance(0.5) {
			w.fault("snapshot to an empty disk")
			r.disk = maps.Clone(w.leader.replica.disk)
		} else {
			w.fault("follower crash")
		}
		w.restart(r)
		w.catchUp(r, w.rng.IntN(len(w.log)+1))
	}
}
