package clustertest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// A tortureJob is an instance with a change, and what one process makes of both.
type tortureJob struct {
	in     *network.Instance
	change change.Change
	// results and rounds have an entry for each of the two steps.
	results [2]*network.Result
	rounds  [2][]network.Sample
}

const tortureRounds = 12

func tortureOptions(rounds int) algorithms.Options {
	return algorithms.Options{Algorithm: algorithms.DefaultBillboard, Gap: math.SmallestNonzeroFloat64, MaxRounds: rounds}
}

// tortureJobs take little time to solve. The last has names so long that it fills
// several chunks, and brings snapshots about.
var tortureJobs = sync.OnceValue(func() (jobs []*tortureJob) {
	for seed := uint64(0); len(jobs) < 6; seed++ {
		j := &tortureJob{in: testnet.Random(seed)}
		if len(jobs) == 5 {
			j.in = bulky(seed, 600_000)
		}
		d := j.in.Demands[0]
		j.change = change.Change{Label: "more", Demands: []change.Demand{{From: j.in.Nodes[d.From].ID, To: j.in.Nodes[d.To].ID, Amount: 3 * d.Amount}}}
		for step, in := range []*network.Instance{j.in, must(change.Network{Instance: j.in}.Apply(j.change)).Instance} {
			opts := tortureOptions(tortureRounds)
			opts.Start, opts.Progress = j.results[0], func(s network.Sample) { j.rounds[step] = append(j.rounds[step], s) }
			j.results[step] = must(algorithms.Solve(context.Background(), in, opts))
		}
		if j.results[0].Rounds == tortureRounds {
			jobs = append(jobs, j)
		}
	}
	return jobs
})

// A model has what the cluster has acknowledged of each run.
type model struct {
	mu   sync.Mutex
	runs map[string]modelRun
}

type modelRun struct {
	// A run is neither present nor absent while it is being deleted or restored.
	present, absent bool
	// changes counts those of the two, and board is the latest that a client has seen.
	changes, board int
}

func (m *model) edit(id string, edit func(*modelRun)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	run := m.runs[id]
	edit(&run)
	m.runs[id] = run
}

func (m *model) set(id string, present, absent bool) {
	m.edit(id, func(r *modelRun) { r.present, r.absent, r.changes = present, absent, r.changes+1 })
}

func (m *model) copy() map[string]modelRun {
	m.mu.Lock()
	defer m.mu.Unlock()
	return maps.Clone(m.runs)
}

// audit demands that a list of the runs reflects all that was acknowledged before it
// was asked for.
func (m *model) audit(ctx context.Context, client *coordinator.Client) error {
	before := m.copy()
	runs, err := client.Runs(ctx)
	if err != nil {
		return err
	}
	after := m.copy()
	for id, want := range before {
		switch i := slices.IndexFunc(runs, func(r record.Run) bool { return r.ID == id }); {
		case after[id].changes != want.changes:
		case want.present && i < 0:
			return fmt.Errorf("run %s has vanished", id)
		case want.absent && i >= 0:
			return fmt.Errorf("run %s was deleted, and is back", id)
		case want.present && runs[i].Last.Board < want.board:
			return fmt.Errorf("run %s has gone back from board %d to %d", id, want.board, runs[i].Last.Board)
		}
	}
	return nil
}

// A workload is some clients that use a cluster at once, and one that audits it.
type workload struct {
	*schedule
	model
	ctx      context.Context
	cancel   func()
	stopping atomic.Bool
	clients  sync.WaitGroup
	// deleting is held from a back-up to its restoration, which would undo a deletion.
	deleting sync.Mutex
}

func startWorkload(s *schedule, seed uint64) *workload {
	w := &workload{schedule: s, model: model{runs: map[string]modelRun{}}}
	w.ctx, w.cancel = context.WithCancel(s.t.Context())
	for i := range uint64(2) {
		client, rng := s.client(), rand.New(rand.NewPCG(seed, 1+i))
		w.repeat(func() error { return w.useRun(client, rng) })
	}
	conn := s.connect()
	w.repeat(func() error {
		// A new client has seen nothing, so only the cluster can keep it from old news.
		client, err := coordinator.NewClient(conn)
		if err != nil {
			return err
		}
		defer client.Close()
		w.count("list")
		return w.audit(w.ctx, client)
	})
	return w
}

func (w *workload) repeat(use func() error) {
	w.clients.Go(func() {
		for ; !w.stopping.Load(); time.Sleep(200 * time.Millisecond) {
			if err := use(); err != nil {
				if w.logf("a client ends: %v", err); w.ctx.Err() == nil {
					w.t.Error(err)
				}
				return
			}
		}
	})
}

// finish lets every client end what it is doing, and audits once more.
func (w *workload) finish(ctx context.Context) error {
	defer context.AfterFunc(ctx, w.cancel)()
	w.stopping.Store(true)
	w.clients.Wait()
	return errors.Join(ctx.Err(), w.audit(ctx, w.operator))
}

func (w *workload) abort() {
	w.cancel()
	w.clients.Wait()
}

// kept returns the runs that the cluster must have.
func (w *workload) kept() (ids []string) {
	for id, run := range w.copy() {
		if run.present {
			ids = append(ids, id)
		}
	}
	return ids
}

// do makes an operation, and again for as long as full disks refuse it.
func (w *workload) do(name, id string, operation func() error) error {
	for {
		err := operation()
		switch {
		case err == nil:
			w.count(name)
			return nil
		case !strings.Contains(err.Error(), "the replicas' disks are"):
			return fmt.Errorf("%s %s: %w", name, id, err)
		}
		w.count("refusal for full disks")
		time.Sleep(200 * time.Millisecond)
	}
}

// useRun takes one run through its life.
func (w *workload) useRun(client *coordinator.Client, rng *rand.Rand) error {
	jobs := tortureJobs()
	r := &usedRun{workload: w, client: client, job: jobs[rng.IntN(len(jobs))]}
	course, fate := rng.IntN(4), rng.IntN(4)
	shards := len(w.agents) - 1 + rng.IntN(4)
	job := coordinator.Job{Options: tortureOptions(tortureRounds), RoundInterval: 100 * time.Millisecond, Shards: shards, Wait: course == 0}
	if err := w.do("submit", "", func() (err error) {
		r.id, err = client.Submit(w.ctx, r.job.in, job)
		return err
	}); err != nil {
		return err
	}
	w.set(r.id, true, false)
	var steps []func() error
	switch course {
	case 0:
		steps = append(steps, r.watch, r.update, r.watch, r.cancelRun)
	case 1:
		steps, r.cut = append(steps, r.cancelRun), true
	}
	steps = append(steps, r.watch, r.checkResult)
	switch fate {
	case 0:
		steps = append(steps, r.backUpAndRestore, r.checkResult)
	case 1, 2:
		steps = append(steps, r.deleteAlone)
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// A usedRun is one run in the hands of its client.
type usedRun struct {
	*workload
	client *coordinator.Client
	job    *tortureJob
	id     string
	// step is the latest that was acknowledged. cut says that it may end early.
	step           int
	cut, cancelled bool
	last           record.Round
}

// watch checks every round, until the run has ended or waits after its latest step.
func (r *usedRun) watch() error {
	ctx, stop := context.WithCancelCause(r.ctx)
	defer stop(nil)
	errWaits, boards := errors.New("the run waits"), 0
	want := slices.Concat(r.job.rounds[:r.step+1]...)
	run, err := r.client.Watch(ctx, r.id, coordinator.Watcher{
		Round: func(got record.Round) {
			if boards++; got.Board != boards || boards > len(want) || got.Congestion != want[boards-1].Congestion || got.LowerBound != want[boards-1].LowerBound {
				stop(fmt.Errorf("board %d is %+v, which one process does not have", boards, got))
			}
			r.last = got
			r.count("round")
			r.edit(r.id, func(m *modelRun) { m.board = max(m.board, got.Board) })
		},
		State: func(run record.Run) {
			if run.State == record.Waiting && run.Step == r.step && !r.cancelled {
				stop(errWaits)
			}
		},
	})
	switch cause := context.Cause(ctx); {
	case cause != nil && !errors.Is(cause, errWaits), cause == nil && (err != nil || run.State != record.Finished):
		return errors.Join(fmt.Errorf("run %s is %s (%s%s)", r.id, run.State, run.Error, run.Note), cause, err)
	case boards < len(want) && !r.cut:
		return fmt.Errorf("run %s had %d of %d boards", r.id, boards, len(want))
	}
	return nil
}

func (r *usedRun) update() error {
	return r.do("update", r.id, func() (err error) {
		if r.step, err = r.client.Update(r.ctx, r.id, r.job.change); err == nil && r.step != 1 {
			err = fmt.Errorf("it made step %d", r.step)
		}
		return err
	})
}

func (r *usedRun) cancelRun() error {
	r.cancelled = true
	return r.do("cancel", r.id, func() error { return r.client.Cancel(r.ctx, r.id) })
}

func (r *usedRun) checkResult() error {
	return r.do("result", r.id, func() error {
		got, err := r.client.Result(r.ctx, r.id)
		switch want := r.job.results[r.step]; {
		case err != nil:
			return err
		case got.Rounds != r.last.Round:
			return fmt.Errorf("it is of round %d, and the last was %d", got.Rounds, r.last.Round)
		case r.cut:
			return network.Verify(r.job.in, got)
		case !reflect.DeepEqual(got.Links, want.Links) || !reflect.DeepEqual(got.Demands, want.Demands) || got.LowerBound != want.LowerBound:
			return errors.New("it is not that of one process")
		}
		return nil
	})
}

func (r *usedRun) deleteAlone() error {
	r.deleting.Lock()
	defer r.deleting.Unlock()
	return r.deleteRun()
}

func (r *usedRun) deleteRun() error {
	r.set(r.id, false, false)
	err := r.do("delete", r.id, func() error { return r.client.Delete(r.ctx, r.id) })
	r.set(r.id, false, err == nil)
	return err
}

func (r *usedRun) backUpAndRestore() error {
	r.deleting.Lock()
	defer r.deleting.Unlock()
	var backup bytes.Buffer
	if err := r.do("back up", r.id, func() error {
		_, err := r.client.Backup(r.ctx, &backup)
		return err
	}); err != nil {
		return err
	}
	if err := r.deleteRun(); err != nil {
		return err
	}
	r.set(r.id, false, false)
	err := r.do("restore", r.id, func() error {
		_, _, err := r.client.Restore(r.ctx, bytes.NewReader(backup.Bytes()))
		return err
	})
	r.set(r.id, err == nil, false)
	return err
}
