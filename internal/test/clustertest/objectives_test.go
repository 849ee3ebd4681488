//go:build unix

package clustertest

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// problemJob returns a long job for an objective, whose demands limit their paths.
func problemJob(t *testing.T, info option.ObjectiveInfo) *job {
	in, _, err := format.Load(format.Options{}, writeTorus(t, 6, 100))
	random, load := rand.New(rand.NewPCG(3, 4)), 0.9
	if info.Elastic || info.Name == option.Equilibrium {
		load = 4
	}
	in = testnet.Scaled(must(in, err), 1, load/must(algorithms.Solve(t.Context(), in, algorithms.Options{})).Congestion/1.2)
	testnet.Attribute(in, random)
	for i := range in.Demands {
		in.DemandAttrs.MaxHops = append(in.DemandAttrs.MaxHops, 6+i%2)
		if info.Name != option.MaxFlowUncapped {
			in.DemandAttrs.Priority = append(in.DemandAttrs.Priority, 1+i%2)
		}
	}
	path := filepath.Join(t.TempDir(), "problem.json")
	file := must(os.Create(path))
	must(format.Write(file, in, format.JSON))
	must(0, file.Close())

	j := &job{t: t, in: in, rounds: map[int]network.Sample{}}
	j.args = []string{path, "--objective", string(info.Name), "--gap", "1e-9", "--max-rounds", "50"}
	j.want = must(algorithms.Solve(t.Context(), in, algorithms.Options{
		Algorithm: "shift", Objective: info.Name, Gap: 1e-9, MaxRounds: 50, Progress: func(s network.Sample) { j.rounds[s.Round] = s },
	}))
	if j.want.Rounds < 25 {
		t.Fatalf("the job is too easy: it is %s after %d rounds", j.want.Status, j.want.Rounds)
	}
	if j.want.Status == network.RoundLimit {
		j.exit = 3
	}
	return j
}

func TestEveryObjectiveKeepsItsBitsAcrossAFailover(t *testing.T) {
	t.Parallel()
	for _, info := range option.Objectives() {
		t.Run(string(info.Name), func(t *testing.T) {
			t.Parallel()
			j := problemJob(t, info)
			r := startRun(t, nil, j.with(pace, "--agent-processes", "2")...)
			r.signalChild(r.advances(5).Leader, syscall.SIGKILL)
			r.signalChild("a1", syscall.SIGKILL)
			j.checkRun(r)
		})
	}
}
