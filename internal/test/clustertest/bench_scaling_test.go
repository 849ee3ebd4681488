//go:build unix

package clustertest

import (
	"fmt"
	"net"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
)

// A slowLink forwards TCP connections with a delay each way, and counts their bytes.
type slowLink struct {
	address  string
	delay    atomic.Int64
	up, down atomic.Int64
}

func startSlowLink(t testing.TB, target string) *slowLink {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { listener.Close() })
	l := &slowLink{address: listener.Addr().String()}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", target)
			if err != nil {
				near.Close()
				continue
			}
			go l.forward(near, far, &l.up)
			go l.forward(far, near, &l.down)
		}
	}()
	return l
}

func (l *slowLink) forward(from, to net.Conn, count *atomic.Int64) {
	type packet struct {
		data []byte
		due  time.Time
	}
	underway := make(chan packet, 1024)
	defer close(underway)
	go func() {
		defer to.Close()
		for p := range underway {
			time.Sleep(time.Until(p.due))
			_, _ = to.Write(p.data) // the other direction notices a closed end
		}
	}()
	for buffer := make([]byte, 1<<16); ; {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		count.Add(int64(n))
		underway <- packet{slices.Clone(buffer[:n]), time.Now().Add(time.Duration(l.delay.Load()))}
	}
}

// BenchmarkScaling measures a round of one instance, with 1,024 links and 2,048
// commodities, on ever more agent processes. All of them connect to the leader's
// broker, which is the worst case for it, with TLS and through a slowLink.
func BenchmarkScaling(b *testing.B) {
	const most = 256
	c, file := planCluster(b), writeTorus(b, 16, 2048)
	for name := range c.addresses {
		c.startReplica(name, "--agent-timeout=1m")
	}
	leader := c.reaches("a leader", func(s record.Cluster) bool { return healthy(s, 3) }).Leader
	client, link := c.client(), startSlowLink(b, c.addresses[leader])
	started := 0
	for _, agents := range []int{1, 4, 16, 64, most} {
		for _, delay := range []time.Duration{0, time.Millisecond, 20 * time.Millisecond} {
			b.Run(fmt.Sprintf("processes=%d/delay=%v", agents, delay), func(b *testing.B) {
				for ; started < agents; started++ {
					startBackgroundAgent(c, link.address)
				}
				link.delay.Store(int64(delay))
				s := startStream(b, client, file, coordinator.Job{AgentProcesses: agents, Shards: most})
				defer s.stop()
				measureRounds(b, s, link, c.processes[leader])
				if now := must(client.Status(b.Context())); now.Leader != leader || len(now.Agents) != agents {
					b.Fatalf("the cluster changed meanwhile: %s leads %d processes", now.Leader, len(now.Agents))
				}
			})
		}
	}
}

// startBackgroundAgent starts an agent process at the lowest priority. It stands for
// another machine, so hundreds of them must not take the replicas' time.
func startBackgroundAgent(c *cluster, address string) {
	const lowest = 19
	p := start(c.t, append(c.env("agent"), "GOMAXPROCS=1"), "agent", "--cluster", address)
	p.quiet = true
	if err := syscall.Setpriority(syscall.PRIO_PGRP, p.cmd.Process.Pid, lowest); err != nil {
		c.t.Fatal(err)
	}
}

func measureRounds(b *testing.B, s *stream, link *slowLink, leader *process) {
	const warmUp = 5
	last := s.next()
	for last.Board < warmUp {
		last = s.next()
	}
	first, cpu, up, down := last.Board, leader.cpu(), link.up.Load(), link.down.Load()
	var seconds []float64
	for b.Loop() {
		r := s.next()
		seconds, last = append(seconds, r.Seconds-last.Seconds), r
	}
	rounds := float64(last.Board + len(s.rounds) - first)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*median(seconds), "round-ms")
	b.ReportMetric(1000*(leader.cpu()-cpu)/rounds, "leader-cpu-ms")
	b.ReportMetric(float64(link.up.Load()-up)/rounds/1000, "kB-in")
	b.ReportMetric(float64(link.down.Load()-down)/rounds/1000, "kB-out")
}
