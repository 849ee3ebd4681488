//go:build unix

package clustertest

import (
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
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
// commodities, on ever more agent processes. As in a deployed cluster, each knows all
// three replicas. It connects with TLS and through a slowLink.
func BenchmarkScaling(b *testing.B) {
	const most = 256
	c, file := planCluster(b), writeTorus(b, 16, 2048)
	for name := range c.addresses {
		c.startReplica(name, "--agent-timeout=1m")
	}
	leader := c.reaches("a leader", func(s record.Cluster) bool { return healthy(s, 3) }).Leader
	var links []*slowLink
	var addresses []string
	for _, name := range founders {
		link := startSlowLink(b, c.addresses[name])
		links, addresses = append(links, link), append(addresses, link.address)
	}
	client, started := c.client(), 0
	for _, agents := range []int{1, 4, 16, 64, most} {
		for _, delay := range []time.Duration{0, time.Millisecond, 20 * time.Millisecond} {
			b.Run(fmt.Sprintf("processes=%d/delay=%v", agents, delay), func(b *testing.B) {
				for ; started < agents; started++ {
					startBackgroundAgent(c, strings.Join(addresses, ","))
				}
				for _, link := range links {
					link.delay.Store(int64(delay))
				}
				c.reaches("all agent processes", func(s record.Cluster) bool { return len(s.Agents) == agents })
				s := startStream(b, client, file, coordinator.Job{AgentProcesses: agents, Shards: most})
				defer s.stop()
				measureRounds(b, s, func() map[string]float64 { return readCounters(c, leader, links, agents) })
				if now := must(client.Status(b.Context())); now.Leader != leader || len(now.Agents) != agents {
					b.Fatalf("the cluster changed meanwhile: %s leads %d processes", now.Leader, len(now.Agents))
				}
			})
		}
	}
}

// startBackgroundAgent starts an agent process at the lowest priority. It stands for
// another machine, so hundreds of them must not take the replicas' time.
func startBackgroundAgent(c *cluster, addresses string) {
	const lowest = 19
	p := start(c.t, append(c.env("agent"), "GOMAXPROCS=1"), "agent", "--cluster", addresses)
	p.quiet = true
	if err := syscall.Setpriority(syscall.PRIO_PGRP, p.cmd.Process.Pid, lowest); err != nil {
		c.t.Fatal(err)
	}
}

// readCounters returns what the cluster has used so far, by the unit of its metric.
func readCounters(c *cluster, leader string, links []*slowLink, agents int) map[string]float64 {
	counters := map[string]float64{
		"leader-cpu-ms": 1000 * c.processes[leader].cpu(),
		"leader-kB-in":  c.processes[leader].transferred("rchar") / 1000,
		"leader-kB-out": c.processes[leader].transferred("wchar") / 1000,
	}
	for _, name := range without(founders, leader) {
		counters[name] = 1000 * c.processes[name].cpu()
	}
	for _, link := range links {
		counters["agent-kB-in"] += float64(link.down.Load()) / 1000 / float64(agents)
		counters["agent-kB-out"] += float64(link.up.Load()) / 1000 / float64(agents)
	}
	return counters
}

// transferred returns the bytes that the process has read, as rchar, or written, as
// wchar. Sockets and files count alike.
func (p *process) transferred(counter string) float64 {
	_, rest, _ := strings.Cut(p.procFile("io"), counter+":")
	return must(strconv.ParseFloat(strings.Fields(rest)[0], 64))
}

// measureRounds reports the median round, and what each counter gains in one. Of those
// named after followers, it reports the largest.
func measureRounds(b *testing.B, s *stream, counters func() map[string]float64) {
	const warmUp = 5
	last := s.next()
	for last.Board < warmUp {
		last = s.next()
	}
	first, before := last.Board+len(s.rounds), counters()
	var seconds []float64
	for b.Loop() {
		r := s.next()
		seconds, last = append(seconds, r.Seconds-last.Seconds), r
	}
	rounds, follower := float64(last.Board+len(s.rounds)-first), 0.0
	for unit, after := range counters() {
		if each := (after - before[unit]) / rounds; slices.Contains(founders, unit) {
			follower = max(follower, each)
		} else {
			b.ReportMetric(each, unit)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*median(seconds), "round-ms")
	b.ReportMetric(follower, "follower-cpu-ms")
}
