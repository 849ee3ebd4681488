package host

import (
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A listener is an Env that counts Hellos and moves, and runs no job.
type listener struct {
	*Host
	now           time.Time
	server        string
	hellos, moves int
}

func newListener() *listener {
	l := &listener{now: time.Unix(1e9, 0), server: "b1"}
	l.Host = New(l, 1, "a1", 1)
	l.Tick(l.now)
	return l
}

func (l *listener) Send(m wire.Message) {
	if _, ok := m.(*wire.Hello); ok {
		l.hellos++
	}
}

func (l *listener) SendVia(string, *wire.Post) {}
func (l *listener) Server() string             { return l.server }
func (l *listener) Move()                      { l.moves++ }
func (l *listener) Go(func() func(time.Time))  {}
func (l *listener) Log(string, ...any)         {}

func TestHellosAreAsRareAsTheLeaderAllows(t *testing.T) {
	const span, step, pause = 12 * time.Second, 100 * time.Millisecond, 600 * time.Millisecond
	for name, c := range map[string]struct {
		pause, want time.Duration
		owner       wire.AgentID
		unanswered  bool
	}{
		"few processes": {owner: 1, want: wire.Heartbeat},
		"no shards":     {pause: pause, owner: 3, want: pause},
		"posts count":   {pause: pause, owner: 1, want: maxQuiet},
		"no answer":     {pause: pause, owner: 3, unanswered: true, want: wire.Heartbeat},
	} {
		l := newListener()
		welcome := &wire.Welcome{Runs: []string{"r"}, Pause: c.pause}
		notice := &wire.Notice{Place: wire.Place{Run: "r"}, Owners: []wire.AgentID{c.owner}}
		l.Receive(l.now, welcome)
		l.Receive(l.now, notice)
		last, gap := l.now, time.Duration(0)
		for range span / step {
			l.now = l.now.Add(step)
			base := *notice
			notice = new(base)
			notice.Turn, notice.Index = base.Turn+1, base.Index+1
			if counted := l.Receive(l.now, notice.DeltaFrom(&base)); counted != (c.owner == 1) {
				t.Fatalf("%s: a delta shows that a post counted: %v", name, counted)
			}
			before := l.hellos
			if l.Tick(l.now); l.hellos > before {
				if last, gap = l.now, l.now.Sub(last); !c.unanswered {
					l.Receive(l.now, welcome)
				}
			}
		}
		if gap != c.want {
			t.Errorf("%s: a Hello every %v, want %v", name, gap, c.want)
		}
	}
}

func TestAProcessMovesOnceAMinuteAndSaysWhere(t *testing.T) {
	l := newListener()
	move := &wire.Welcome{Move: true, Pause: time.Second}
	l.Receive(l.now, move)
	l.server = "b2"
	if l.Tick(l.now); l.hellos != 2 || l.hello.Server != "b2" {
		t.Errorf("%d Hellos, the last from %q", l.hellos, l.hello.Server)
	}
	if l.Receive(l.now.Add(moveEvery-1), move); l.moves != 1 {
		t.Errorf("%d moves in a minute", l.moves)
	}
	if l.Receive(l.now.Add(moveEvery), move); l.moves != 2 {
		t.Error("no move after a minute")
	}
}

func TestADeltaOfALaterEpochEndsAProcessesPart(t *testing.T) {
	l := newListener()
	l.Receive(l.now, &wire.Notice{Place: wire.Place{Run: "r"}, Index: 5, Epoch: 2, Owners: []wire.AgentID{1}})
	if l.Receive(l.now, &wire.Delta{Place: wire.Place{Run: "r", Turn: 1}, Index: 4, Base: 3, Epoch: 1}); l.Idle() {
		t.Error("an old delta ended it")
	}
	if l.Receive(l.now, &wire.Delta{Place: wire.Place{Run: "r", Turn: 1}, Index: 7, Base: 6, Epoch: 3}); !l.Idle() {
		t.Error("it keeps shards that it has lost")
	}
}
