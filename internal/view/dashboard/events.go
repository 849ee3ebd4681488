package dashboard

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/mcfboard/mcfboard/internal/view/watch"
)

// stalledAfter is how long an event may wait for its viewer.
const stalledAfter = 30 * time.Second

// A stream is one viewer's server-sent events. Nothing is queued for it: a slow
// viewer holds up its own goroutines, and then gets the newest state.
type stream struct {
	watcher *watch.Watcher
	stop    context.CancelFunc

	mu sync.Mutex
	w  http.ResponseWriter

	// ids and sent are the runs as the viewer knows them; sent is nil if it
	// needs the whole list.
	ids  []string
	sent map[string][]byte
	// follow is the run whose rounds it wants, after board.
	follow string
	board  int
}

func (s *Server) serveEvents(w http.ResponseWriter, r *http.Request) {
	board, err := whole("after", cmp.Or(r.Header.Get("Last-Event-ID"), r.FormValue("after")), 0, 0)
	follow := r.FormValue("run")
	if err == nil && follow != "" {
		_, err = s.watcher.Run(r.Context(), follow)
	}
	if err != nil {
		writeError(w, statusOf(err), err.Error())
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no")
	if r.Method == http.MethodHead {
		return
	}
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	st := &stream{watcher: s.watcher, stop: stop, w: w, follow: follow, board: board}
	st.write("retry: 1000\n\n")
	// Two loops, since either answer may be slow while the other is news.
	var loops sync.WaitGroup
	loops.Go(func() { repeat(ctx, watch.ClusterInterval, st.sendCluster) })
	repeat(ctx, watch.RunInterval, st.sendRuns)
	loops.Wait()
}

func repeat(ctx context.Context, pause time.Duration, step func(context.Context)) {
	for ctx.Err() == nil {
		step(ctx)
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

func (st *stream) write(text string) {
	st.mu.Lock()
	defer st.mu.Unlock()
	control := http.NewResponseController(st.w)
	_ = control.SetWriteDeadline(time.Now().Add(stalledAfter))
	if _, err := st.w.Write([]byte(text)); err != nil || control.Flush() != nil {
		st.stop()
	}
}

// event returns an event's text. JSON holds no raw line break, so one data line does.
func event(name, id string, v any) string {
	data, err := json.Marshal(v)
	if err != nil {
		return event("trouble", "", problem{err.Error()})
	}
	if id != "" {
		id = "id: " + id + "\n"
	}
	return fmt.Sprintf("event: %s\n%sdata: %s\n\n", name, id, data)
}

// sendCluster sends even an unchanged state, which shows that the stream lives.
func (st *stream) sendCluster(ctx context.Context) {
	if cluster, err := st.watcher.Cluster(ctx); err == nil {
		st.write(event("cluster", "", cluster))
	}
}

func (st *stream) sendRuns(ctx context.Context) {
	runs, err := st.watcher.Runs(ctx)
	if err != nil {
		st.sent = nil
		st.write(event("trouble", "", problem{err.Error()}))
		return
	}
	runs = slices.Clone(runs)
	ids := make([]string, len(runs))
	for i, run := range runs {
		ids[i] = run.ID
		if run.ID == st.follow && run.Last.Board > st.board {
			runs[i] = st.sendRounds(ctx, run)
		}
	}
	listed := st.sent == nil || !slices.Equal(ids, st.ids)
	if listed {
		st.ids, st.sent = ids, map[string][]byte{}
		st.write(event("runs", "", runs))
	}
	for _, run := range runs {
		if data, _ := json.Marshal(run); !bytes.Equal(data, st.sent[run.ID]) {
			if st.sent[run.ID] = data; !listed {
				st.write(event("run", "", run))
			}
		}
	}
}

// sendRounds returns the run as of the last round sent, so that a viewer who
// stops at a final state has missed none.
func (st *stream) sendRounds(ctx context.Context, run watch.Run) watch.Run {
	history, err := st.watcher.History(ctx, run, st.board, run.Steps)
	if err != nil {
		return run
	}
	for _, round := range history.Rounds {
		st.board = round.Board
		st.write(event("round", strconv.Itoa(round.Board), round))
	}
	return history.Run
}
