package watch

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/internal/view/watch/watchtest"
)

// withRun calls test on a fake clock, with a watcher of one run named "r".
func withRun(t *testing.T, test func(*testing.T, *Watcher, *watchtest.Cluster, *watchtest.Run)) {
	cluster := watchtest.New()
	run := cluster.Submit(t, "r", testnet.Example(t))
	synctest.Test(t, func(t *testing.T) {
		w := New()
		w.Connect(cluster)
		test(t, w, cluster, run)
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// later returns the run once the watcher has seen its present state.
func later(t *testing.T, w *Watcher) Run {
	time.Sleep(2 * RunInterval)
	return must(w.Run(t.Context(), "r"))
}

func TestViewersShareEveryQuestion(t *testing.T) {
	withRun(t, func(t *testing.T, w *Watcher, cluster *watchtest.Cluster, r *watchtest.Run) {
		r.Advance(10)
		r.Finish()
		var viewers sync.WaitGroup
		for range 200 {
			viewers.Go(func() {
				ctx := t.Context()
				run := must(w.Run(ctx, "r"))
				must(w.Cluster(ctx))
				must(w.History(ctx, run, 0, 0))
				must(w.Frame(ctx, run, Latest))
				must(w.Network(ctx, run))
				must(w.Result(ctx, run))
			})
		}
		viewers.Wait()
		time.Sleep(time.Hour)
		if asked := cluster.Asked.Load(); asked != 6 {
			t.Errorf("200 viewers and an idle hour made %d questions, want 6", asked)
		}
		w.results.mu.Lock()
		defer w.results.mu.Unlock()
		if len(w.results.answers) > 0 {
			t.Error("the result is still held")
		}
	})
}

func TestHistoryAndFrameAreAsNewAsTheRun(t *testing.T) {
	withRun(t, func(t *testing.T, w *Watcher, _ *watchtest.Cluster, r *watchtest.Run) {
		r.Advance(3)
		old := later(t, w)
		time.Sleep(RunInterval)
		must(w.History(t.Context(), old, 0, 0))
		must(w.Frame(t.Context(), old, Latest))
		r.Advance(2)
		r.Edit(func(h *record.History) { h.Steps = []record.Step{{Step: 0}, {Step: 1}} })
		time.Sleep(time.Millisecond)
		run := must(w.Run(t.Context(), "r"))
		h := must(w.History(t.Context(), run, 3, 1))
		if len(h.Rounds) != 2 || h.Rounds[0].Board != 4 || len(h.Steps) != 1 || h.Steps[0].Step != 1 {
			t.Errorf("after board 3 and step 0: %+v and %+v", h.Rounds, h.Steps)
		}
		if board := must(w.Frame(t.Context(), run, Latest)).Round.Board; board != 5 {
			t.Errorf("the latest frame is of board %d, want 5", board)
		}
		if h = must(w.History(t.Context(), later(t, w), 0, 0)); len(h.Rounds) != 5 || len(h.Steps) != 2 {
			t.Errorf("asking again gave %d rounds and %d steps", len(h.Rounds), len(h.Steps))
		}
	})
}

func TestWhatAHistoryToldOfCanBeFetched(t *testing.T) {
	withRun(t, func(t *testing.T, w *Watcher, _ *watchtest.Cluster, r *watchtest.Run) {
		listed := later(t, w)
		r.Advance(1)
		time.Sleep(time.Millisecond)
		if _, err := w.Frame(t.Context(), listed, Latest); err != nil {
			t.Error(err)
		}
		r.Finish()
		time.Sleep(time.Millisecond)
		if _, err := w.Result(t.Context(), listed); err != nil {
			t.Error(err)
		}
	})
}

func TestFiftyThousandRoundsStayBounded(t *testing.T) {
	withRun(t, func(t *testing.T, w *Watcher, cluster *watchtest.Cluster, r *watchtest.Run) {
		var h History
		for i := range 500 {
			if i == 100 {
				cluster.Elect("b2")
			}
			r.Advance(100)
			if h = must(w.History(t.Context(), later(t, w), 0, 0)); len(h.Rounds) > 2200 {
				t.Fatalf("%d rounds are held at round %d", len(h.Rounds), h.Run.Last.Round)
			}
		}
		failovers := 0
		for i, round := range h.Rounds[1:] {
			if round.Board <= h.Rounds[i].Board {
				t.Fatalf("board %d follows %d", round.Board, h.Rounds[i].Board)
			}
			if round.Failover {
				failovers++
			}
		}
		if last := h.Rounds[len(h.Rounds)-1].Round; h.Rounds[0].Round != 1 || last != 50_000 || failovers != 1 {
			t.Errorf("rounds %d to %d with %d failovers", h.Rounds[0].Round, last, failovers)
		}
	})
}

// deaf is a cluster without a leader: it answers no question about runs.
type deaf struct{ Source }

func (deaf) Runs(ctx context.Context) ([]record.Run, error) {
	<-ctx.Done()
	return nil, ctx.Err()
}

func TestReasonsForNoAnswer(t *testing.T) {
	withRun(t, func(t *testing.T, w *Watcher, cluster *watchtest.Cluster, _ *watchtest.Run) {
		ctx, broken := t.Context(), errors.New("broken")
		expect := func(want error) func(any, error) {
			return func(_ any, err error) {
				t.Helper()
				if !errors.Is(err, want) {
					t.Errorf("got %v, want %v", err, want)
				}
			}
		}
		expect(ErrStarting)(New().Runs(ctx))
		expect(ErrNotFound)(w.Run(ctx, "other"))
		run := later(t, w)
		expect(ErrNotYet)(w.Frame(ctx, run, Latest))
		expect(ErrNotYet)(w.Result(ctx, run))

		cluster.Break(broken)
		expect(broken)(w.Network(ctx, run))
		cluster.Break(nil)
		expect(nil)(w.Network(ctx, later(t, w)))

		w.Connect(deaf{cluster})
		time.Sleep(time.Second)
		hasty, cancel := context.WithCancel(ctx)
		cancel()
		expect(context.Canceled)(w.Runs(hasty))
		if _, err := w.Runs(ctx); err == nil || !strings.Contains(err.Error(), "has not answered for 3s") {
			t.Errorf("a patient viewer got %v", err)
		}
	})
}

func TestCacheDropsTheLeastRecentlyUsed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := cache[rune, int]{limit: 2, maxAge: time.Hour, timeout: time.Hour}
		loaded := ""
		for _, key := range "abacab" {
			time.Sleep(time.Second)
			must(c.get(t.Context(), key, time.Time{}, func(context.Context, int) (int, error) {
				loaded += string(key)
				return 0, nil
			}))
		}
		if loaded != "abcb" {
			t.Errorf("loaded %s, want abcb", loaded)
		}
	})
}
