package coordinator_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

func ExampleLaunch() {
	in, _, err := format.Load(format.Options{}, "../examples/backbone.json")
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	cluster, err := coordinator.Launch(ctx, coordinator.LaunchConfig{
		Agents:    2,
		OnProcess: func(role, name string, _ int) { fmt.Println("started", role, name) },
	})
	if err != nil {
		log.Fatal(err)
	}
	defer cluster.Close()
	client, err := coordinator.NewClient(cluster.Conn())
	if err != nil {
		log.Fatal(err)
	}
	result, err := client.Solve(ctx, in, algorithms.Options{Gap: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, "and verified:", network.Verify(in, result) == nil)
	// Output:
	// started billboard b1
	// started billboard b2
	// started billboard b3
	// started agent a1
	// started agent a2
	// converged and verified: true
}

func TestAgentProcesses(t *testing.T) {
	for _, c := range []struct {
		choice            string
		commodities, want int
	}{
		{"", 0, 1}, {"", 32, 32}, {"", 33, runtime.GOMAXPROCS(0)}, {"7", 2, 7}, {"per-commodity", 256, 256},
		{"per-commodity", 257, 0}, {"0", 5, 0}, {"257", 5, 0}, {"many", 5, 0},
	} {
		got, err := coordinator.AgentProcesses(c.choice, c.commodities)
		if got != c.want || errors.Is(err, network.ErrInvalid) != (c.want == 0) {
			t.Errorf("%+v: got %d, %v", c, got, err)
		}
	}
	if _, err := coordinator.AgentProcesses("per-commodity", 1000); !strings.Contains(err.Error(), "give a number") {
		t.Errorf("no alternative is named: %v", err)
	}
}

func TestLaunchRefusesAFolderThatDoesNotFit(t *testing.T) {
	for manifest, phrase := range map[string]string{
		`{"format":"mcfboard-local-cluster","version":1,"replicas":5}`: "made with 5 replicas",
		`{"format":"mcfboard-local-cluster","version":2,"replicas":3}`: "upgrade mcfboard",
		`{"format":"mcfboard-local-cluster","version":1,"repl`:         "damaged",
		`{"nodes":3}`: "another program",
	} {
		folder := t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, "cluster.json"), []byte(manifest), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := coordinator.Launch(t.Context(), coordinator.LaunchConfig{Replicas: 3, DataDir: folder})
		if !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("want %q, got %v", phrase, err)
		}
	}
}

// BenchmarkLaunch times the way to a leader with two agent processes attached,
// and back.
func BenchmarkLaunch(b *testing.B) {
	var launch, attach, stop time.Duration
	for b.Loop() {
		start := time.Now()
		cluster, err := coordinator.Launch(b.Context(), coordinator.LaunchConfig{Agents: 2})
		if err != nil {
			b.Fatal(err)
		}
		launch += time.Since(start)
		client, err := coordinator.NewClient(cluster.Conn())
		if err == nil {
			_, err = client.Runs(b.Context()) // waits for a leader
		}
		for status := (record.Cluster{}); err == nil && len(status.Agents) < 2; {
			status, err = client.Status(b.Context())
		}
		attach += time.Since(start)
		start = time.Now()
		if err := errors.Join(err, cluster.Close()); err != nil {
			b.Fatal(err)
		}
		stop += time.Since(start)
	}
	for unit, total := range map[string]time.Duration{"ms-launched": launch, "ms-attached": attach, "ms-close": stop} {
		b.ReportMetric(1000*total.Seconds()/float64(b.N), unit)
	}
}
