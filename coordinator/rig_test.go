package coordinator_test

import (
	"context"
	"fmt"
	"path/filepath"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/raft"
	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/agent"
	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/network"
)

// A rig is a cluster within the test's process: real NATS, Raft and stores, with
// each role under its own credentials.
type rig struct {
	*coordinator.Client
	t      *testing.T
	ctx    context.Context
	dir    string
	keys   *transport.Credentials
	broker *transport.Broker
	peers  map[string]string
	wires  map[string]*raft.InmemTransport
	stops  map[string]func()
	conns  []*nats.Conn
}

func newRig(t *testing.T, replicas, agents int) *rig {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	t.Cleanup(cancel)
	r := &rig{
		t: t, ctx: ctx, dir: t.TempDir(), keys: transport.NewSecrets(),
		peers: map[string]string{}, wires: map[string]*raft.InmemTransport{}, stops: map[string]func(){},
	}
	r.broker = must(transport.StartBroker(transport.BrokerConfig{Name: "rig", Listen: "127.0.0.1:0", Credentials: r.keys}))(t)
	t.Cleanup(func() {
		for name := range r.stops {
			r.stop(name)
		}
		for _, conn := range r.conns {
			conn.Close()
		}
		r.broker.Close()
	})
	for i := range replicas {
		r.peers[fmt.Sprint("b", i+1)] = fmt.Sprint("b", i+1)
	}
	for i := replicas; i > 0; i-- {
		r.startReplica(fmt.Sprint("b", i))
	}
	for i := range agents {
		r.startAgent(fmt.Sprint("a", i+1))
	}
	r.Client = must(coordinator.NewClient(r.connect(transport.Operator)))(t)
	return r
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func (r *rig) ok(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) connect(role transport.Role) *nats.Conn {
	conn := must(transport.Connect(r.ctx, transport.Dial{URL: r.broker.ClientAddress(), Credentials: r.keys.For(role)}))(r.t)
	r.conns = append(r.conns, conn) // it must outlast the role that uses it
	return conn
}

func (r *rig) start(name string, serve func(context.Context) error) {
	ctx, cancel := context.WithCancel(context.Background())
	var served sync.WaitGroup
	served.Go(func() {
		if err := serve(ctx); err != nil {
			r.t.Errorf("%s: %v", name, err)
		}
	})
	r.stops[name] = func() { cancel(); served.Wait() }
}

func (r *rig) stop(name string) {
	r.stops[name]()
	delete(r.stops, name)
}

// crash stops a replica that cannot hand over its lead first.
func (r *rig) crash(name string) {
	r.wires[name].DisconnectAll()
	for _, other := range r.wires {
		other.Disconnect(raft.ServerAddress(name))
	}
	r.stop(name)
}

// unpipelined is a transport like the real one, which has one request in flight.
type unpipelined struct{ *raft.InmemTransport }

func (unpipelined) AppendEntriesPipeline(raft.ServerID, raft.ServerAddress) (raft.AppendPipeline, error) {
	return nil, raft.ErrPipelineReplicationNotSupported
}

func (r *rig) startReplica(name string) {
	address, wire := raft.NewInmemTransportWithTimeout(raft.ServerAddress(name), 2*time.Second)
	for peer, other := range r.wires {
		wire.Connect(raft.ServerAddress(peer), other)
		other.Connect(address, wire)
	}
	r.wires[name] = wire
	config := billboard.Config{
		Name: name, DataDir: filepath.Join(r.dir, name), Peers: r.peers, Join: r.peers[name] == "",
		Raft: unpipelined{wire}, Conn: r.connect(transport.Billboard),
	}
	r.start(name, func(ctx context.Context) error { return billboard.Serve(ctx, config) })
}

func (r *rig) startAgent(name string) {
	config := agent.Config{Name: name, Conn: r.connect(transport.Agent)}
	r.start(name, func(ctx context.Context) error { return agent.Serve(ctx, config) })
}

func (r *rig) until(what string, holds func() bool) {
	r.t.Helper()
	for !holds() {
		if r.ctx.Err() != nil {
			r.t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(5 * time.Millisecond)
	}
}

func (r *rig) untilStatus(what string, holds func(record.Cluster) bool) (cluster record.Cluster) {
	r.t.Helper()
	r.until(what, func() bool {
		cluster, _ = r.Status(r.ctx)
		return holds(cluster)
	})
	return cluster
}

func (r *rig) leader() string {
	return r.untilStatus("there is a leader", func(c record.Cluster) bool { return c.Leader != "" }).Leader
}

func (r *rig) untilRun(id, what string, holds func(record.Run) bool) (run record.Run) {
	r.t.Helper()
	r.until(what, func() bool {
		run = must(r.Run(r.ctx, id))(r.t)
		return holds(run)
	})
	return run
}

func (r *rig) untilBoard(id string, board int) record.Run {
	r.t.Helper()
	return r.untilRun(id, fmt.Sprint("board ", board), func(run record.Run) bool { return run.Last.Board >= board })
}

func (r *rig) submit(in *network.Instance, job coordinator.Job) string {
	r.t.Helper()
	return must(r.Submit(r.ctx, in, job))(r.t)
}

func (r *rig) finish(id string) *network.Result {
	r.t.Helper()
	must(r.Watch(r.ctx, id, coordinator.Watcher{}))(r.t)
	return must(r.Result(r.ctx, id))(r.t)
}

// alone solves in one process.
func (r *rig) alone(in *network.Instance, opts algorithms.Options) *network.Result {
	r.t.Helper()
	if opts.Algorithm == "" {
		opts.Algorithm = algorithms.DefaultBillboard
	}
	return must(algorithms.Solve(r.ctx, in, opts))(r.t)
}

// same requires equal flows, paths, prices and bounds, bit for bit.
func (r *rig) same(got, want *network.Result) {
	r.t.Helper()
	if !reflect.DeepEqual(got.Links, want.Links) || !reflect.DeepEqual(got.Demands, want.Demands) || got.LowerBound != want.LowerBound || got.Algorithm != want.Algorithm {
		r.t.Fatalf("%s on the cluster has congestion %v and bound %v, and in one process %v and %v, or other paths",
			got.Algorithm, got.Congestion, got.LowerBound, want.Congestion, want.LowerBound)
	}
}

// endless goes on until it is stopped, at a pace that leaves the cores to others.
func endless() coordinator.Job {
	return coordinator.Job{Options: algorithms.Options{Gap: 1e-300}, RoundInterval: 15 * time.Millisecond}
}

// sameAsStopped requires the result of one process after as many rounds.
func (r *rig) sameAsStopped(in *network.Instance, got *network.Result) {
	r.t.Helper()
	r.same(got, r.alone(in, algorithms.Options{Gap: 1e-300, MaxRounds: got.Rounds}))
}
