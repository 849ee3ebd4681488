package coordinator

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/internal/billboard/leader"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
)

// replicaPorts are the addresses on which a local replica listens.
type replicaPorts struct{ Client, Route, Raft string }

// An addressBook tells where the replicas of a local cluster listen. Each binds
// free ports and reports them, and all else refers to it by name. So no port is
// reserved ahead, and a stored cluster comes back on any ports.
type addressBook struct {
	mu      sync.Mutex
	ports   map[string]replicaPorts // replaced, never changed
	changed chan struct{}           // closed at the next replacement
}

func newAddressBook() *addressBook {
	return &addressBook{ports: map[string]replicaPorts{}, changed: make(chan struct{})}
}

func (b *addressBook) read() (map[string]replicaPorts, <-chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.ports, b.changed
}

func (b *addressBook) replace(ports map[string]replicaPorts) {
	b.mu.Lock()
	defer b.mu.Unlock()
	close(b.changed)
	b.ports, b.changed = ports, make(chan struct{})
}

// add records one replica's ports and returns all. Calls must not overlap.
func (b *addressBook) add(name string, entry replicaPorts) map[string]replicaPorts {
	ports, _ := b.read()
	ports = maps.Clone(ports)
	ports[name] = entry
	b.replace(ports)
	return ports
}

// lookup waits until the replica has reported its ports.
func (b *addressBook) lookup(ctx context.Context, name string) (replicaPorts, error) {
	for {
		ports, changed := b.read()
		if entry, ok := ports[name]; ok {
			return entry, nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return replicaPorts{}, fmt.Errorf("replica %s has not started: %w", name, ctx.Err())
		}
	}
}

func (b *addressBook) raftAddress(ctx context.Context, name string) (string, error) {
	entry, err := b.lookup(ctx, name)
	return entry.Raft, err
}

func (b *addressBook) clientAddress(ctx context.Context, name string) (string, error) {
	entry, err := b.lookup(ctx, name)
	return entry.Client, err
}

// connect tries the replicas' servers in order.
func (b *addressBook) connect(ctx context.Context, name string, servers []string, credentials *transport.Credentials) (*nats.Conn, error) {
	return transport.Connect(ctx, transport.Dial{
		URL: strings.Join(servers, ","), Name: name, Credentials: credentials,
		Wait: true, Resolve: b.clientAddress,
	})
}

// agentServers orders the replicas for one of so many agent processes. A few prefer the
// first replica, which is the first leader, so that messages take one hop. Many are
// spread over its followers.
func agentServers(replicas, agent, agents int) []string {
	names := replicaNames(replicas)
	if agents <= leader.DefaultFewProcesses || replicas == 1 {
		return names
	}
	first := 1 + agent%(replicas-1)
	return slices.Concat(names[first:], names[1:first], names[:1])
}
