//go:build unix

package clustertest

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network/format"
)

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// A stream is a run that never reaches its gap, with its rounds as they commit.
type stream struct {
	t      testing.TB
	rounds chan record.Round
	stop   func()
}

func startStream(t testing.TB, client *coordinator.Client, file string, job coordinator.Job) *stream {
	in, _, err := format.Load(format.Options{}, file)
	job.Options = algorithms.Options{Gap: math.SmallestNonzeroFloat64}
	id := must(client.Submit(t.Context(), must(in, err), job))
	ctx, cancel := context.WithCancel(t.Context())
	s := &stream{t: t, rounds: make(chan record.Round, 1<<16), stop: func() {
		cancel()
		must(0, client.Abort(t.Context(), id))
	}}
	go func() {
		defer close(s.rounds)
		_, _ = client.Watch(ctx, id, coordinator.Watcher{Round: func(r record.Round) { s.rounds <- r }})
	}()
	return s
}

func (s *stream) next() record.Round {
	select {
	case round, ok := <-s.rounds:
		if !ok {
			s.t.Fatal("the run ended too soon")
		}
		return round
	case <-time.After(patience):
		s.t.Fatal("no round came")
		return record.Round{}
	}
}

// fresh skips the rounds that have piled up, and returns the next.
func (s *stream) fresh() record.Round {
	for len(s.rounds) > 0 {
		s.next()
	}
	return s.next()
}

// BenchmarkFailover times the way from a leader's end until a client sees a round
// of its successor. A killed leader's sockets close; a paused one just falls silent,
// like a machine without power.
func BenchmarkFailover(b *testing.B) {
	for _, fault := range []struct {
		name   string
		signal syscall.Signal
	}{{"kill", syscall.SIGKILL}, {"pause", syscall.SIGSTOP}, {"stop", syscall.SIGTERM}} {
		b.Run(fault.name, func(b *testing.B) {
			c := planCluster(b).up()
			s := startStream(b, c.client(), writeTorus(b, 7, 150), coordinator.Job{RoundInterval: 20 * time.Millisecond})
			var seconds []float64
			for b.Loop() {
				leader, began := s.fresh().Leader, time.Now()
				c.processes[leader].signal(fault.signal)
				for s.next().Leader == leader {
				}
				seconds = append(seconds, time.Since(began).Seconds())
				c.processes[leader].kill()
				c.startReplica(leader)
				c.reaches("it is back", func(s record.Cluster) bool { return healthy(s, 3) && len(s.Agents) == 2 })
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(seconds), "median-s")
			b.ReportMetric(slices.Max(seconds), "max-s")
		})
	}
}

// procFile reads a file about the process, on Linux.
func (p *process) procFile(name string) string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.cmd.Process.Pid, name))
	if err != nil {
		testnet.Skip(p.t, "it reads /proc")
	}
	return string(text)
}

// memory returns the resident MiB that are not mapped files.
func (p *process) memory() float64 {
	_, rest, _ := strings.Cut(p.procFile("status"), "RssAnon:")
	return must(strconv.ParseFloat(strings.Fields(rest)[0], 64)) / 1024
}

// cpu returns the seconds for which the process's threads have run.
func (p *process) cpu() (seconds float64) {
	p.procFile("schedstat")
	for _, thread := range must(os.ReadDir(fmt.Sprintf("/proc/%d/task", p.cmd.Process.Pid))) {
		seconds += must(strconv.ParseFloat(strings.Fields(p.procFile("task/" + thread.Name() + "/schedstat"))[0], 64)) / 1e9
	}
	return seconds
}

// BenchmarkLongRun plays 50,000 rounds. For each 10,000 it logs the memory of the
// largest replica and agent process, and the peaks of the Raft log and the store.
func BenchmarkLongRun(b *testing.B) {
	const rounds, part, sampleEvery = 50_000, 10_000, 100
	for b.Loop() {
		c := planCluster(b).up()
		client := c.client()
		s := startStream(b, client, writeTorus(b, 7, 150), coordinator.Job{})
		memory := func(name string) float64 { return c.processes[name].memory() }
		var medians []float64
		for board, end := 0, part; end <= rounds; end += part {
			var replica, agent []float64
			var entries uint64
			var stored int64
			for board < end {
				for due := board + sampleEvery; board < due; {
					board = s.next().Board
				}
				for _, r := range must(client.Status(b.Context())).Replicas {
					entries, stored = max(entries, r.LogEntries), max(stored, r.StoreBytes)
				}
				replica = append(replica, max(memory("b1"), memory("b2"), memory("b3")))
				agent = append(agent, max(memory("a1"), memory("a2")))
			}
			b.Logf("to round %d: replica %.0f MiB (peak %.0f), agent %.0f MiB (peak %.0f), log %d entries, store %d MiB",
				end, median(replica), slices.Max(replica), median(agent), slices.Max(agent), entries, stored>>20)
			medians = append(medians, median(replica))
		}
		s.stop()
		b.ReportMetric(medians[len(medians)-1]/medians[0], "memory-last/first")
	}
}
