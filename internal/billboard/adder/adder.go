// Package adder is what a follower does for its leader: it adds up the posts of some
// owners, so that the leader receives one sum in their place.
//
// An Adder is a deterministic state machine without I/O or a clock. Nothing is lost
// with it, since an owner keeps its post and answers a repeated notice directly.
package adder

import (
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// Env is an adder's way to the world. No method blocks or calls back before it
// returns, and any message may be lost.
type Env interface {
	// Send sends to the leader as a replica.
	Send(wire.Message)
	// Forward sends to the leader what an agent process could have sent there itself.
	Forward(*wire.FromAgent)
	// Following reports whether the replica follows a leader, and keeps up.
	Following() bool
}

// An Adder serves one replica. Its methods are for one goroutine at a time.
type Adder struct {
	env  Env
	name string
	// open has at most one batch for each run.
	open      []*batch
	nextOffer time.Time
}

// A batch is a sum that is not sent yet.
type batch struct {
	// sum lacks only the encoding of total.
	sum   wire.Sum
	total []int64
	// added has every owner that was asked for, and is true for those in the sum.
	added map[wire.AgentID]bool
	due   time.Time
}

// New returns the adder of the replica with this name.
func New(env Env, name string) *Adder { return &Adder{env: env, name: name} }

// Tick offers the adder to the leader, sends the sums that have waited long enough,
// and returns when to call it next. [Adder.Ask] may bring that time forward.
func (a *Adder) Tick(now time.Time) time.Duration {
	if !now.Before(a.nextOffer) {
		if a.nextOffer = now.Add(wire.OfferEvery); a.env.Following() {
			a.env.Send(&wire.Offer{Adder: a.name})
		}
	}
	next := a.nextOffer.Sub(now)
	for _, b := range slices.Clone(a.open) {
		if wait := b.due.Sub(now); wait > 0 {
			next = min(next, wait)
		} else {
			a.send(b)
		}
	}
	return next
}

// Ask begins a sum, and ends any other of the same run.
func (a *Adder) Ask(now time.Time, m *wire.AskSum) {
	if b := a.find(m.Run); b != nil {
		a.send(b)
	}
	if m.Width < 0 || m.Width > wire.MaxBlob/8 {
		return
	}
	b := &batch{
		sum:   wire.Sum{Place: m.Place, Epoch: m.Epoch},
		total: make([]int64, m.Width), added: make(map[wire.AgentID]bool, len(m.Owners)), due: now.Add(m.Wait),
	}
	for _, owner := range m.Owners {
		b.added[owner] = false
	}
	a.open = append(a.open, b)
}

// FromAgent adds a post that the leader has asked for, once, and forwards any other.
func (a *Adder) FromAgent(m *wire.FromAgent) {
	post, ok := m.Message.(*wire.Post)
	if !ok {
		return
	}
	b := a.find(post.Run)
	if b == nil || !b.take(m.Key.ID(), post) {
		a.env.Forward(m)
	} else if len(b.sum.Terms) == len(b.added) {
		a.send(b)
	}
}

// take adds a post if it is due, and reports whether it is in the sum now.
func (b *batch) take(from wire.AgentID, post *wire.Post) bool {
	added, asked := b.added[from]
	if !asked || post.Place != b.sum.Place || post.Epoch != b.sum.Epoch {
		return false
	}
	if !added && wire.AddSum(b.total, post.Sum) == nil {
		b.added[from] = true
		b.sum.Terms = append(b.sum.Terms, wire.Term{Owner: from, Compute: post.Compute, Bytes: len(post.Sum)})
	}
	return b.added[from]
}

func (a *Adder) find(run string) *batch {
	if i := slices.IndexFunc(a.open, func(b *batch) bool { return b.sum.Run == run }); i >= 0 {
		return a.open[i]
	}
	return nil
}

// send ends a batch. Posts that come later are forwarded one by one.
func (a *Adder) send(b *batch) {
	a.open = slices.DeleteFunc(a.open, func(other *batch) bool { return other == b })
	if len(b.sum.Terms) > 0 {
		b.sum.Sum = wire.Build(func(data []byte) []byte { return wire.AppendSum(data, b.total) })
		a.env.Send(&b.sum)
	}
}
