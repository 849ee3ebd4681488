package billboard

import (
	"context"
	"sync"
	"time"

	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/internal/billboard/adder"
	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// addPosts gives the replica's adder its clock and its network, until ctx ends. The
// adder has a lock of its own, so that it waits for no entry to be applied.
func (r *replica) addPosts(ctx context.Context) {
	var mu sync.Mutex
	a, timer := adder.New(adderEnv{r}, r.Name), time.NewTimer(0)
	defer timer.Stop()
	fromLeader := func(m wire.Message) {
		if ask, ok := m.(*wire.AskSum); ok {
			mu.Lock()
			defer mu.Unlock()
			a.Ask(time.Now(), ask)
			timer.Reset(a.Tick(time.Now()))
		}
	}
	fromAgent := func(m wire.Message) {
		if post, ok := m.(*wire.FromAgent); ok {
			mu.Lock()
			defer mu.Unlock()
			a.FromAgent(post)
		}
	}
	for subject, handle := range map[string]func(wire.Message){bus.Adder(r.Name): fromLeader, bus.PostsVia(r.Name): fromAgent} {
		subscription, err := bus.Listen(r.Conn, subject, r.Logger, handle)
		if err != nil {
			r.Logger.Error("cannot add posts", "error", err)
			return
		}
		defer func() { _ = subscription.Unsubscribe() }()
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-timer.C:
			mu.Lock()
			timer.Reset(a.Tick(time.Now()))
			mu.Unlock()
		}
	}
}

// adderEnv implements [adder.Env].
type adderEnv struct{ *replica }

func (e adderEnv) Send(m wire.Message) { bus.Send(e.Conn, bus.Sums, m) }

func (e adderEnv) Forward(m *wire.FromAgent) { bus.Send(e.Conn, bus.Posts, m) }

func (e adderEnv) Following() bool { return e.raft.State() == raft.Follower && e.health() == nil }
