//go:build unix

package clustertest

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"
	"github.com/nats-io/nats.go"
	"go.etcd.io/bbolt"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/billboard/standing"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network/format"
)

// The bare cluster has the processes and connections of a real one, and does the
// least that a round must: a broadcast, a post from each agent process, and a commit
// to hashicorp/raft that appends to a bbolt file.
const (
	bareBoard   = "mcfboard.board.bare"
	barePosts   = "mcfboard.post.bare"
	bareControl = "mcfboard.control.bare"
	bareReplies = "mcfboard.reply.bare"
	bareAgents  = 2
)

// A bareOrder asks the leader for rounds with messages of these sizes.
type bareOrder struct{ Rounds, Notice, Post, Entry int }

type idleMachine struct{ raft.MockFSM }

func (*idleMachine) Apply(*raft.Log) any { return nil }

// A bareStore writes each batch of entries in one transaction, and reads from memory.
type bareStore struct {
	*raft.InmemStore
	file *bbolt.DB
}

func (s bareStore) StoreLogs(entries []*raft.Log) error {
	must(0, s.file.Update(func(tx *bbolt.Tx) error {
		log := must(tx.CreateBucketIfNotExists([]byte("log")))
		for _, entry := range entries {
			must(0, log.Put(binary.BigEndian.AppendUint64(nil, entry.Index), entry.Data))
		}
		return nil
	}))
	return s.InmemStore.StoreLogs(entries)
}

func serveBareReplica(args []string) {
	name, folder, peers := args[0], args[1], must(standing.ParsePeers(args[2]))
	links := must(standing.Open(context.Background(), standing.Config{Name: name, Peers: peers, Credentials: must(transport.LoadCredentials(""))}))
	config := raft.DefaultConfig()
	config.LocalID, config.Logger, config.SnapshotInterval = raft.ServerID(name), hclog.NewNullLogger(), time.Hour
	store := bareStore{raft.NewInmemStore(), must(bbolt.Open(filepath.Join(folder, name+".db"), 0o600, nil))}
	node := must(raft.NewRaft(config, new(idleMachine), store, store, raft.NewDiscardSnapshotStore(), links.Raft))
	var members raft.Configuration
	for _, name := range slices.Sorted(maps.Keys(peers)) {
		members.Servers = append(members.Servers, raft.Server{ID: raft.ServerID(name), Address: raft.ServerAddress(peers[name])})
	}
	_ = node.BootstrapCluster(members).Error() // a peer may have been quicker
	for !<-node.LeaderCh() {
	}
	posts := must(links.Conn.SubscribeSync(barePosts))
	orders := must(links.Conn.SubscribeSync(bareControl))
	fmt.Fprintln(os.Stderr, "leading")
	for {
		request := must(orders.NextMsg(time.Hour))
		var order bareOrder
		must(0, json.Unmarshal(request.Data, &order))
		must(0, request.Respond(must(json.Marshal(playBare(order, links.Conn, posts, node)))))
	}
}

// playBare returns the seconds of each round.
func playBare(order bareOrder, conn *nats.Conn, posts *nats.Subscription, node *raft.Raft) (seconds []float64) {
	notice, entry := make([]byte, order.Notice), make([]byte, order.Entry)
	binary.BigEndian.PutUint32(notice, uint32(order.Post))
	for range order.Rounds {
		began := time.Now()
		must(0, conn.Publish(bareBoard, notice))
		for range bareAgents {
			must(posts.NextMsg(patience))
		}
		must(0, node.Apply(entry, 0).Error())
		seconds = append(seconds, time.Since(began).Seconds())
	}
	return seconds
}

func serveBareAgent(args []string) {
	conn := must(transport.Connect(context.Background(), transport.Dial{URL: args[0], Credentials: must(transport.LoadCredentials("")), Wait: true}))
	must(conn.Subscribe(bareBoard, func(m *nats.Msg) { _ = conn.Publish(barePosts, make([]byte, binary.BigEndian.Uint32(m.Data))) }))
	must(0, conn.Flush())
	fmt.Fprintln(os.Stderr, "listening")
	select {}
}

// startBare starts a bare cluster, and returns the function that plays rounds on it.
func startBare(b *testing.B) func(bareOrder) []float64 {
	c, self := planCluster(b, "--no-tls"), must(os.Executable())
	for name := range c.addresses {
		c.processes[name] = startProgram(b, c.env("billboard"), self, "bare-replica", name, c.folder, strings.Join(c.peers, ","))
	}
	var leader string
	eventually(b, "a bare leader", func() bool {
		for name, p := range c.processes {
			if strings.Contains(p.stderr.String(), "leading") {
				leader = c.addresses[name]
			}
		}
		return leader != ""
	})
	for range bareAgents {
		startProgram(b, append(c.env("agent"), "GOMAXPROCS=1"), self, "bare-agent", leader).says("listening")
	}
	conn := must(transport.Connect(b.Context(), transport.Dial{URL: leader, Credentials: must(transport.LoadCredentials(filepath.Join(c.folder, "operator.json")))}))
	b.Cleanup(conn.Close)
	answers := must(conn.SubscribeSync(bareReplies))
	return func(order bareOrder) (seconds []float64) {
		must(0, conn.PublishRequest(bareControl, bareReplies, must(json.Marshal(order))))
		must(0, json.Unmarshal(must(answers.NextMsg(patience)).Data, &seconds))
		return seconds
	}
}

// boardBytes returns the size of the numbers that each round of shift commits.
func boardBytes(file string) int {
	in, _, err := format.Load(format.Options{}, file)
	problem := must(solver.NewProblem(must(in, err), must(algorithms.Options{}.Complete())))
	board := must(must(registry.Find("shift")).Method(rounds.CommonOf(problem))).First(nil)
	// The first board lacks the flows and the prices.
	return 8 * (len(board.Notice) + len(board.Memory) + 2*len(in.Links))
}

// BenchmarkRoundOverhead compares a round, less the time of the method's own two
// steps, with a bare round of the same sizes. The two take turns, so that both
// meet the same disk and the same load. In both, all clients use the leader's broker.
// A second, lean bare round commits only what it broadcasts, and not a whole board.
func BenchmarkRoundOverhead(b *testing.B) {
	const turn = 100
	playBare := startBare(b)
	local := must(coordinator.Launch(b.Context(), coordinator.LaunchConfig{Agents: bareAgents}))
	defer local.Close()
	client := must(coordinator.NewClient(local.Conn()))
	for _, side := range []int{5, 16, 40} {
		b.Run(fmt.Sprintf("links=%d", 4*side*side), func(b *testing.B) {
			file := writeTorus(b, side, 24)
			entry := boardBytes(file)
			var whole, overhead, bare, lean []float64
			for b.Loop() {
				s := startStream(b, client, file, coordinator.Job{AgentProcesses: bareAgents})
				last, posted := s.next(), 0
				for range turn {
					r := s.next()
					whole = append(whole, r.Seconds-last.Seconds)
					overhead = append(overhead, r.Seconds-last.Seconds-r.Compute-r.Decide)
					last, posted = r, posted+r.PostBytes
				}
				s.stop()
				post := posted / turn / bareAgents
				bare = append(bare, playBare(bareOrder{turn, last.NoticeBytes, post, entry})...)
				lean = append(lean, playBare(bareOrder{turn, last.NoticeBytes, post, last.NoticeBytes})...)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*median(whole), "round-ms")
			b.ReportMetric(1000*median(overhead), "overhead-ms")
			b.ReportMetric(1000*median(bare), "bare-ms")
			b.ReportMetric(median(overhead)/median(bare), "overhead/bare")
			b.ReportMetric(median(overhead)/median(lean), "overhead/lean")
		})
	}
}
