// Package agent runs one agent process: it hosts the agents of the shards that the
// billboard gives it, one agent for each commodity. It keeps nothing on disk, and
// may join, leave or die at any time without changing any result.
package agent

import (
	"context"
	"crypto/rand"
	"log/slog"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/internal/agent/host"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/base/throttle"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// Config describes one agent process.
type Config struct {
	// Name should be unique. A process that restarts under its old name gets its
	// shards back sooner.
	Name string
	// Conn has an agent's rights, and Serve leaves it open. Serve moves it to its
	// next server whenever no leader answers, or the leader asks for that.
	Conn *nats.Conn
	// Logger may be nil.
	Logger *slog.Logger
}

// A process gives a host.Host its clock and its network.
type process struct {
	Config
	key wire.Key

	// mu guards host, which is nil once Serve returns, and unanswered, which is the
	// time that this process has run since a leader last showed that it hears it.
	mu         sync.Mutex
	host       *host.Host
	unanswered time.Duration
	// While draining is set, a ping to the server is on its way and unanswered stands
	// still. drained says that one has come back since unanswered was 0.
	draining, drained bool
}

// Serve hosts agents on all cores until ctx ends. It then hands its shards back
// and returns nil. Without a billboard it waits for one.
func Serve(ctx context.Context, config Config) error {
	if config.Name == "" || config.Conn == nil {
		return network.Invalidf("an agent process needs a name and a NATS connection")
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	p := &process{Config: config}
	rand.Read(p.key[:])
	p.host = host.New(p, p.key.ID(), config.Name, parallel.Workers())
	defer p.leave()
	for _, subject := range []string{bus.Board, bus.Agent(p.key.ID())} {
		subscription, err := bus.Listen(p.Conn, subject, p.Logger, p.receive)
		if err != nil {
			return err
		}
		defer func() { _ = subscription.Unsubscribe() }()
	}
	warnings := throttle.Logger(p.Logger, repeatWarningAfter)
	for timer := time.NewTimer(0); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-timer.C:
			wait, abandoned := p.tick()
			if timer.Reset(wait); abandoned {
				warnings.Warn("no leader answers: the cluster has none, is out of reach, or is of an older build", "server", p.Conn.ConnectedUrlRedacted())
				bus.NextServer(p.Conn)
			}
		}
	}
}

const (
	// leaderTimeout is how long a process stays with a server through which no
	// leader answers. It is longer than a failover takes.
	leaderTimeout      = 1500 * time.Millisecond
	repeatWarningAfter = 30 * time.Second
	// drainAfter leaves the leader two heartbeats to answer on a link that is clear.
	drainAfter = leaderTimeout - 2*wire.Heartbeat
)

// tick returns when to call it next, and whether leaderTimeout has run out.
func (p *process) tick() (wait time.Duration, abandoned bool) {
	p.do(func(now time.Time) {
		if abandoned = p.unanswered > leaderTimeout; abandoned {
			p.unanswered, p.drained = 0, false
		}
		if p.unanswered > drainAfter && !p.draining && !p.drained {
			p.draining = true
			go p.drain()
		}
		if wait = p.host.Tick(now); !p.draining {
			p.unanswered += wait
		}
	})
	return wait, abandoned
}

// drain waits for all that is on the link to the server. The leader's answers may be
// behind a large message, which a move to the next server would lose each time.
func (p *process) drain() {
	bus.Drain(context.Background(), p.Conn)
	p.do(func(time.Time) { p.draining, p.drained = false, p.unanswered > drainAfter })
}

// goodbyeTimeout is how long a process that stops waits for its last message to leave.
const goodbyeTimeout = 500 * time.Millisecond

func (p *process) leave() {
	p.do(func(time.Time) { p.host = nil })
	p.Send(&wire.Goodbye{})
	if p.Conn.IsConnected() {
		_ = p.Conn.FlushTimeout(goodbyeTimeout)
	}
}

func (p *process) do(input func(now time.Time)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.host != nil {
		input(time.Now())
	}
}

func (p *process) receive(m wire.Message) {
	sealed, personal := m.(*wire.Sealed)
	if personal {
		var err error
		if m, err = bus.Unseal(p.key, sealed); err != nil {
			p.Logger.Debug("message rejected", "error", err)
			return
		}
	}
	p.do(func(now time.Time) {
		idle := p.host.Idle()
		if counted := p.host.Receive(now, m); counted || personal {
			p.unanswered, p.drained = 0, false
		}
		if !idle && p.host.Idle() {
			go shrink()
		}
	})
}

// shrinkAbove is the heap that an idle process may keep.
const shrinkAbove = 128 << 20

// shrink gives back the memory of a large run. The collector would take minutes to,
// and a client on the same machine needs it now, for the result.
func shrink() {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	if metrics.Read(heap); heap[0].Value.Uint64() > shrinkAbove {
		debug.FreeOSMemory()
	}
}

func (p *process) Send(m wire.Message) {
	bus.Send(p.Conn, bus.Posts, &wire.FromAgent{Key: p.key, Message: m})
}

func (p *process) Go(work func() func(time.Time)) { go func() { p.do(work()) }() }

func (p *process) Log(message string, args ...any) { p.Logger.Info(message, args...) }
