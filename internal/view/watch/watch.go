// Package watch gathers what the dashboard and the reports show. It only reads
// from a cluster, asks nothing while nobody looks, and shares each answer among
// all viewers, so that neither their number nor their pace bears on a round.
package watch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/network"
)

// A Source is the reading half of a cluster's client.
type Source interface {
	Status(ctx context.Context) (record.Cluster, error)
	Runs(ctx context.Context) ([]record.Run, error)
	History(ctx context.Context, id string, afterBoard, afterSteps int) (record.History, error)
	Frame(ctx context.Context, id string, board int) (record.Frame, error)
	Network(ctx context.Context, id string) (*network.Instance, error)
	ResultStream(ctx context.Context, id string) (*network.ResultStream, error)
}

// The reasons for having no answer, besides a cluster that gives none.
var (
	ErrStarting = errors.New("the cluster is starting")
	ErrNotFound = errors.New("not found")
	ErrNotYet   = errors.New("not there yet")
)

// How often the cluster is asked at most: about its runs, and about itself.
const (
	RunInterval     = 150 * time.Millisecond
	ClusterInterval = 500 * time.Millisecond
)

// Latest is the board that stands for a run's newest.
const Latest = math.MaxInt

// A Watcher answers viewers' questions. It is safe for concurrent use, and
// callers must not change what it returns.
type Watcher struct {
	mu       sync.Mutex
	source   Source
	compared map[string][]Curve

	cluster   cache[struct{}, record.Cluster]
	runs      cache[struct{}, []Run]
	histories cache[runKey, keptHistory]
	frames    cache[runKey, record.Frame]
	networks  cache[runKey, *Network]
	results   cache[runKey, *network.ResultStream]
	// oneFrame lets one question about link flows reach the cluster at a time.
	oneFrame sync.Mutex
}

// A runKey names a part of a run. The time tells apart runs that shared an ID.
type runKey struct {
	id      string
	created int64
	part    int
}

func keyOf(run Run, part int) runKey { return runKey{run.ID, run.Created.UnixNano(), part} }

// New returns a watcher that answers [ErrStarting] until [Watcher.Connect].
func New() *Watcher {
	const brief, patient, forever = 3 * time.Second, 20 * time.Second, time.Duration(math.MaxInt64)
	return &Watcher{
		compared:  map[string][]Curve{},
		cluster:   cache[struct{}, record.Cluster]{limit: 1, maxAge: ClusterInterval, timeout: brief},
		runs:      cache[struct{}, []Run]{limit: 1, maxAge: RunInterval, timeout: brief},
		histories: cache[runKey, keptHistory]{limit: 16, maxAge: forever, timeout: patient},
		frames:    cache[runKey, record.Frame]{limit: 64, maxAge: forever, timeout: patient},
		networks:  cache[runKey, *Network]{limit: 16, maxAge: forever, timeout: patient},
		results:   cache[runKey, *network.ResultStream]{limit: 2, maxAge: forever, timeout: 5 * time.Minute},
	}
}

// Connect gives the watcher its cluster.
func (w *Watcher) Connect(source Source) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.source = source
}

// Compare shows another solver's result on the same instance beside a run.
func (w *Watcher) Compare(id string, r *network.Result) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.compared[id] = append(slices.Clip(w.compared[id]), curveOf(r))
}

func (w *Watcher) curves(id string) []Curve {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.compared[id]
}

// ask puts a question to the source through one of the watcher's caches.
func ask[K comparable, V any](ctx context.Context, w *Watcher, c *cache[K, V], key K, since time.Time, load func(context.Context, Source, V) (V, error)) (V, error) {
	w.mu.Lock()
	source := w.source
	w.mu.Unlock()
	if source == nil {
		var zero V
		return zero, ErrStarting
	}
	return c.get(ctx, key, since, func(ctx context.Context, old V) (V, error) {
		value, err := load(ctx, source, old)
		if err != nil && ctx.Err() != nil {
			err = fmt.Errorf("the cluster has not answered for %v", c.timeout)
		}
		return value, err
	})
}

// Cluster returns the state of the replicas and the agent processes.
func (w *Watcher) Cluster(ctx context.Context) (record.Cluster, error) {
	return ask(ctx, w, &w.cluster, struct{}{}, time.Time{}, func(ctx context.Context, s Source, _ record.Cluster) (record.Cluster, error) {
		c, err := s.Status(ctx)
		c.Replicas, c.Agents = orEmpty(c.Replicas), orEmpty(c.Agents)
		return c, err
	})
}

// Runs returns all runs, the oldest first.
func (w *Watcher) Runs(ctx context.Context) ([]Run, error) { return w.runsSince(ctx, time.Time{}) }

func (w *Watcher) runsSince(ctx context.Context, since time.Time) ([]Run, error) {
	return ask(ctx, w, &w.runs, struct{}{}, since, func(ctx context.Context, s Source, _ []Run) ([]Run, error) {
		list, err := s.Runs(ctx)
		runs, seen := make([]Run, len(list)), time.Now()
		for i, run := range list {
			runs[i] = runOf(run, w.curves(run.ID), seen)
		}
		slices.SortStableFunc(runs, func(a, b Run) int { return a.Created.Compare(b.Created) })
		return runs, err
	})
}

// Run returns one run, or [ErrNotFound].
func (w *Watcher) Run(ctx context.Context, id string) (Run, error) {
	return w.runSince(ctx, id, time.Time{})
}

// runSince is Run, as the cluster told it no earlier than since. A viewer may
// know from a history of a round or a result that the kept list has not seen.
func (w *Watcher) runSince(ctx context.Context, id string, since time.Time) (Run, error) {
	runs, err := w.runsSince(ctx, since)
	if err != nil {
		return Run{}, err
	}
	i := slices.IndexFunc(runs, func(run Run) bool { return run.ID == id })
	if i < 0 {
		return Run{}, fmt.Errorf("run %q: %w", id, ErrNotFound)
	}
	return runs[i], nil
}

// A keptHistory grows by the new rounds alone, until it has more than limit. It
// is then fetched afresh, as the cluster has thinned it.
type keptHistory struct {
	record.History
	limit int
}

const historySlack = 1000

func (h keptHistory) extend(ctx context.Context, s Source, id string) (keptHistory, error) {
	if len(h.Rounds) == 0 || len(h.Rounds) > h.limit {
		whole, err := s.History(ctx, id, 0, 0)
		return keptHistory{whole, len(whole.Rounds) + historySlack}, err
	}
	news, err := s.History(ctx, id, h.Rounds[len(h.Rounds)-1].Board, nextStep(h.Steps))
	news.Rounds, news.Steps = slices.Concat(h.Rounds, news.Rounds), slices.Concat(h.Steps, news.Steps)
	return keptHistory{news, h.limit}, err
}

func nextStep(steps []record.Step) int {
	if len(steps) == 0 {
		return 0
	}
	return steps[len(steps)-1].Step + 1
}

// History returns a run's kept rounds after a board, and its ended steps but for
// the first afterSteps.
func (w *Watcher) History(ctx context.Context, run Run, afterBoard, afterSteps int) (History, error) {
	h, err := ask(ctx, w, &w.histories, keyOf(run, 0), run.seen, func(ctx context.Context, s Source, old keptHistory) (keptHistory, error) {
		return old.extend(ctx, s, run.ID)
	})
	round := sort.Search(len(h.Rounds), func(i int) bool { return h.Rounds[i].Board > afterBoard })
	step := sort.Search(len(h.Steps), func(i int) bool { return h.Steps[i].Step >= afterSteps })
	curves := w.curves(run.ID)
	return History{runOf(h.Run, curves, run.seen), orEmpty(h.Rounds[round:]), orEmpty(h.Steps[step:]), orEmpty(h.Frames), orEmpty(curves)}, err
}

// Frame returns the link flows of the latest kept round up to a board.
func (w *Watcher) Frame(ctx context.Context, run Run, board int) (record.Frame, error) {
	if run.Last.Board == 0 {
		if now, err := w.runSince(ctx, run.ID, time.Now()); err != nil || now.Last.Board == 0 {
			return record.Frame{}, cmp.Or(err, fmt.Errorf("the first round of run %q is %w", run.ID, ErrNotYet))
		}
	}
	return ask(ctx, w, &w.frames, keyOf(run, board), run.seen, func(ctx context.Context, s Source, _ record.Frame) (record.Frame, error) {
		w.oneFrame.Lock()
		defer w.oneFrame.Unlock()
		return s.Frame(ctx, run.ID, board)
	})
}

// Network returns a run's nodes and links, laid out for drawing.
func (w *Watcher) Network(ctx context.Context, run Run) (*Network, error) {
	return ask(ctx, w, &w.networks, keyOf(run, run.Links), time.Time{}, func(ctx context.Context, s Source, _ *Network) (*Network, error) {
		in, err := s.Network(ctx, run.ID)
		if err != nil {
			return nil, err
		}
		return networkOf(in), nil
	})
}

// Result returns the result of a run's latest step that has ended, or [ErrNotYet].
// It refuses one without paths.
func (w *Watcher) Result(ctx context.Context, run Run) (*network.ResultStream, error) {
	s, err := w.result(ctx, run)
	if err != nil {
		return nil, err
	} else if routings, _ := s.Len(); routings == 0 && run.Commodities > 0 && run.Step == 0 {
		return nil, fmt.Errorf("run %q has collected no paths, so they are %w", run.ID, ErrNotFound)
	}
	return s, nil
}

func (w *Watcher) result(ctx context.Context, run Run) (*network.ResultStream, error) {
	run, err := w.runSince(ctx, run.ID, time.Now())
	if err != nil || run.Steps == 0 {
		return nil, cmp.Or(err, fmt.Errorf("run %q is %s, and its result is %w", run.ID, run.State, ErrNotYet))
	}
	return ask(ctx, w, &w.results, keyOf(run, run.Steps), time.Time{}, func(ctx context.Context, s Source, _ *network.ResultStream) (*network.ResultStream, error) {
		return s.ResultStream(ctx, run.ID)
	})
}

// orEmpty makes JSON say [] in place of null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
