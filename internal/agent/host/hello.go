package host

import (
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A heartbeat decides when a process says Hello.
type heartbeat struct {
	// The last Hello went at lastHello, and the next is due at nextHello. The pause after
	// one grows from firstPause while no leader has answered, so that a new cluster does
	// not wait for a heartbeat.
	lastHello, nextHello time.Time
	pause                time.Duration
	// allowed is the Pause of the last Welcome.
	allowed time.Duration
	// moved is when the process last left a server because it was asked to.
	moved time.Time
}

const (
	firstPause = 2 * time.Millisecond
	// Posts take the place of Hellos for at most maxQuiet, since only a Welcome says
	// which runs have ended, and whether to move.
	maxQuiet = 5 * time.Second
	// moveEvery limits the harm if the other servers are out of the process's reach.
	moveEvery = time.Minute
)

// beat says Hello if that is due, and returns when to call it next.
func (h *Host) beat(now time.Time) time.Duration {
	if server := h.env.Server(); !now.Before(h.nextHello) || server != "" && server != h.hello.Server {
		h.sayHello(now)
	}
	return min(h.nextHello.Sub(now), wire.Heartbeat)
}

func (h *Host) sayHello(now time.Time) {
	h.stamp(now, &h.hello)
	h.hello.Server = h.env.Server()
	h.env.Send(&h.hello)
	h.lastHello, h.nextHello, h.pause = now, now.Add(h.pause), min(2*h.pause, wire.Heartbeat)
}

// pace does as a Welcome asks.
func (h *Host) pace(now time.Time, m *wire.Welcome) {
	if h.pause, h.allowed = wire.Heartbeat, m.Pause; m.Pause > 0 {
		h.nextHello = h.lastHello.Add(m.Pause)
	}
	if m.Move && (h.moved.IsZero() || now.Sub(h.moved) >= moveEvery) {
		h.moved = now
		h.env.Move()
	}
}

// postponeHello puts off the next Hello, since the leader has counted a post. That
// came after the notice before, so the leader hears of the process at least every two pauses.
func (h *Host) postponeHello(now time.Time) {
	if next := now.Add(h.allowed); next.After(h.nextHello) && next.Sub(h.lastHello) <= maxQuiet {
		h.nextHello = next
	}
}
