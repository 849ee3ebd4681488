package clustertest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

// bulky returns a small network whose names take about so many bytes, and do not compress.
func bulky(seed uint64, bytes int) *network.Instance {
	in := testnet.Random(seed)
	noise := make([]byte, bytes/2/len(in.Nodes))
	for v := range in.Nodes {
		must(rand.NewChaCha8([32]byte{byte(v)}).Read(noise))
		in.Nodes[v].ID = fmt.Sprintf("%x", noise)
	}
	return in
}

// finishRun takes an instance through two rounds.
func finishRun(ctx context.Context, client *coordinator.Client, in *network.Instance) (string, error) {
	id, err := client.Submit(ctx, in, coordinator.Job{Options: tortureOptions(2)})
	if err != nil {
		return "", err
	}
	run, err := client.Watch(ctx, id, coordinator.Watcher{})
	if err != nil || run.State != record.Finished {
		return id, errors.Join(fmt.Errorf("run %s is %s (%s%s)", id, run.State, run.Error, run.Note), err)
	}
	return id, nil
}

func TestFullDisksRefuseWorkAndLetRunsBeDeleted(t *testing.T) {
	if !sandboxed(t) {
		return
	}
	s := planSite(t, 32)
	client, in := s.up().client(), bulky(1, 1<<20)
	var ids []string
	for {
		id, err := finishRun(t.Context(), client, in)
		if err != nil {
			if !strings.Contains(err.Error(), "the replicas' disks are") || len(ids) < 10 {
				t.Fatalf("after %d runs: %v", len(ids), err)
			}
			break
		}
		ids = append(ids, id)
	}

	// Another program takes the rest of every disk, and the replicas start again.
	s.awaitReady(3)
	for _, name := range founders {
		if s.processes[name].hasEnded() {
			t.Fatalf("%s has ended", name)
		}
		s.processes[name].kill()
		fillDisk(s.disk(name))
		s.startReplica(name)
	}
	full := s.awaitReady(3)
	s.operate("status").exits(0, "less free space than its reserve")
	s.operate("run", example(t)).exits(1, "delete runs")
	s.operate(append([]string{"runs", "delete"}, ids[1:]...)...).exits(0)
	s.reaches("the stores have shrunk", func(now record.Cluster) bool {
		return ready(now, 3) && !slices.ContainsFunc(now.Replicas, func(r record.Replica) bool { return 3*r.StoreBytes > full.Replicas[0].StoreBytes })
	})
	within(t, "a new run ends", func(ctx context.Context) error {
		_, err := finishRun(ctx, client, in)
		return err
	})
	must(0, network.Verify(in, must(client.Result(t.Context(), ids[0]))))
}

func TestLeaderWithAFullDiskHandsOver(t *testing.T) {
	if !sandboxed(t) {
		return
	}
	s, j := planSite(t, 32), newJob(t, 0.01, 0, example(t))
	leader := s.up().awaitReady(3).Leader
	fillDisk(s.disk(leader))
	s.reaches("another leader", func(now record.Cluster) bool { return now.Leader != "" && now.Leader != leader })
	j.checkRun(s.run(j.args...))
}

func TestLeaderWhoseDiskHangsIsReplaced(t *testing.T) {
	if _, err := exec.LookPath("strace"); err != nil {
		testnet.Skip(t, "it needs strace")
	}
	if !sandboxed(t) {
		return
	}
	s, j := planSite(t, 32), longJob(t)
	r := s.up().run(j.with(pace)...)
	leader := r.advances(3).Leader
	hang := startProgram(t, nil, "strace", "-f", "-o/dev/null", "-etrace=fdatasync", "-einject=fdatasync:delay_enter=600s",
		fmt.Sprint("-p", s.processes[leader].cmd.Process.Pid))
	r.replaces(leader)
	hang.kill()
	j.checkRun(r)
	s.awaitReady(3)
}
