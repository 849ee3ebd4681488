//go:build unix

package clustertest

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// A job is an instance with limits, and what one process makes of it.
type job struct {
	t    testing.TB
	in   *network.Instance
	args []string
	// exit is the exit code of a command that takes the job to its end.
	exit   int
	want   *network.Result
	rounds map[int]network.Sample
}

func newJob(t testing.TB, gap float64, maxRounds int, files ...string) *job {
	return newJobOf(t, algorithms.DefaultBillboard, gap, maxRounds, files...)
}

func newJobOf(t testing.TB, algorithm string, gap float64, maxRounds int, files ...string) *job {
	in, _, err := format.Load(format.Options{}, files...)
	j := &job{t: t, in: must(in, err), rounds: map[int]network.Sample{}}
	j.args = append(files, "--gap", strconv.FormatFloat(gap, 'g', -1, 64), "--max-rounds", strconv.Itoa(maxRounds))
	if algorithm != algorithms.DefaultBillboard {
		j.args = append(j.args, "--algorithm", algorithm)
	}
	j.want = must(algorithms.Solve(context.Background(), in, algorithms.Options{
		Algorithm: algorithm, Gap: gap, MaxRounds: maxRounds,
		Progress: func(s network.Sample) { j.rounds[s.Round] = s },
	}))
	if j.want.Status != network.Converged {
		j.exit = 3
	}
	return j
}

// with returns the job's arguments and more.
func (j *job) with(args ...string) []string { return append(args, j.args...) }

// writeTorus writes a seeded torus with random capacities and demands.
func writeTorus(t testing.TB, side, demands int) string {
	type object = map[string]any
	random := rand.New(rand.NewPCG(1, 2))
	node := func(x, y int) string { return strconv.Itoa(x%side*side + y%side) }
	var links, amounts []object
	for i := range side * side {
		x, y := i/side, i%side
		for _, other := range []string{node(x+1, y), node(x, y+1)} {
			capacity := 5 + random.IntN(10)
			links = append(links, object{"from": node(x, y), "to": other, "capacity": capacity}, object{"from": other, "to": node(x, y), "capacity": capacity})
		}
	}
	for _, pair := range random.Perm(side * side * (side*side - 1))[:demands] {
		from := pair % (side * side)
		to := (from + 1 + pair/(side*side)) % (side * side)
		amounts = append(amounts, object{"from": strconv.Itoa(from), "to": strconv.Itoa(to), "amount": 1 + random.Float64()})
	}
	path := filepath.Join(t.TempDir(), "torus.json")
	text := must(json.Marshal(object{"format": "mcfboard-instance", "version": 1, "links": links, "demands": amounts}))
	must(0, os.WriteFile(path, text, 0o600))
	return path
}

const (
	longJobRounds = 120
	// pace spreads a long job over some seconds, in which a test can break things.
	pace = "--round-interval=30ms"
)

// longJob returns a job whose flows still change in its last round.
func longJob(t testing.TB) *job {
	j := newJob(t, math.SmallestNonzeroFloat64, longJobRounds, writeTorus(t, 7, 150))
	if j.want.Rounds != longJobRounds {
		t.Fatalf("the job is too easy: it ends after %d rounds", j.want.Rounds)
	}
	return j
}

// checkResult demands the very bits of the solve in one process.
func (j *job) checkResult(path string) {
	j.t.Helper()
	got := must(network.LoadResult(path))
	if _, err := verify.Result(context.Background(), j.in, got); err != nil {
		j.t.Error(err)
	}
	essence := func(r *network.Result) map[string]any {
		return map[string]any{
			"status": r.Status, "rounds": r.Rounds, "congestion": r.Congestion, "lower bound": r.LowerBound,
			"links": r.Links, "paths": r.Demands, "gap": r.Gap,
		}
	}
	for name, want := range essence(j.want) {
		if !reflect.DeepEqual(essence(got)[name], want) {
			j.t.Errorf("not as in one process: %s", name)
		}
	}
}

// checkRounds demands that a run announced true rounds, in order and without gaps.
// It returns the first.
func (j *job) checkRounds(r *run) int {
	j.t.Helper()
	rounds := r.events("round")
	if len(rounds) == 0 {
		j.t.Fatal("no round was announced")
	}
	for i, got := range rounds {
		if want := j.rounds[got.Round]; got.Congestion != want.Congestion || got.LowerBound != want.LowerBound {
			j.t.Fatalf("announced %+v, but one process has %+v", got, want)
		}
		if i > 0 && got.Round != rounds[i-1].Round+1 {
			j.t.Fatalf("round %d follows round %d", got.Round, rounds[i-1].Round)
		}
	}
	return rounds[0].Round
}

// checkRun waits for a run's end, and checks all that it said and left.
func (j *job) checkRun(r *run) {
	j.t.Helper()
	r.exits(j.exit)
	j.checkRounds(r)
	if last := r.latest().Round; last != j.want.Rounds {
		j.t.Errorf("the last round announced is %d of %d", last, j.want.Rounds)
	}
	j.checkResult(r.out)
	r.leavesNothing()
}
