package sim

import (
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/adder"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A follower is one life of a replica's adder, and its Env.
type follower struct {
	process
	*adder.Adder
	replica *replica
}

func (w *world) startAdder(r *replica) {
	if r.adder != nil {
		r.adder.dead = true
	}
	f := &follower{process: process{w: w, name: r.name}, replica: r}
	f.Adder, r.adder = adder.New(f, r.name), f
	var tick func(time.Time)
	tick = func(now time.Time) { f.later(f.Tick(now), tick) }
	f.later(0, tick)
}

func (f *follower) Following() bool { return f.replica.term == nil || f.replica.term.dead }

func (f *follower) Send(m wire.Message) {
	if sum, ok := m.(*wire.Sum); ok && len(sum.Terms) > 1 {
		f.w.faults["sum of several posts"]++
	}
	f.w.toLeaders(m)
}

func (f *follower) Forward(m *wire.FromAgent) {
	f.w.faults["forwarded post"]++
	f.w.toLeaders(m)
}

// toAdder reaches the adder that a replica has when the message arrives.
func (w *world) toAdder(name string, m wire.Message) {
	w.send(name, m, func(m wire.Message) {
		for _, r := range w.replicas {
			if f := r.adder; r.name == name {
				f.do(func(now time.Time) { f.receive(now, m) })
			}
		}
	})
}

func (f *follower) receive(now time.Time, message wire.Message) {
	switch m := message.(type) {
	case *wire.AskSum:
		f.Ask(now, m)
		f.later(m.Wait, func(now time.Time) { f.Tick(now) })
	case *wire.FromAgent:
		f.FromAgent(m)
	}
}

// injectAdderFault leaves the replica's log alone.
func (w *world) injectAdderFault(r *replica) {
	if w.chance(0.5) {
		w.fault("adder pause")
		r.adder.wakes = w.now.Add(w.upTo(2 * agentTimeout))
		return
	}
	w.fault("adder crash")
	r.adder.dead = true
	w.after(w.upTo(4*agentTimeout), func() { w.startAdder(r) })
}
