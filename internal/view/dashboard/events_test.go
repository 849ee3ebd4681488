package dashboard

import (
	"bufio"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/internal/view/watch/watchtest"
)

// await reads a stream up to the next event of this name, and returns its id and data.
func await[T any](t *testing.T, lines *bufio.Scanner, name string) (id string, value T) {
	t.Helper()
	for fields := map[string]string{}; lines.Scan(); {
		if key, text, ok := strings.Cut(lines.Text(), ": "); ok {
			fields[key] = text
		} else if fields["event"] == name {
			check(t, json.Unmarshal([]byte(fields["data"]), &value))
			return fields["id"], value
		} else {
			clear(fields)
		}
	}
	t.Fatalf("the stream ended before a %s event: %v", name, lines.Err())
	return id, value
}

func TestEventsFollowRunsThroughTrouble(t *testing.T) {
	cluster := watchtest.New()
	lines := bufio.NewScanner(open(t, serve(t, "", cluster), "/api/v1/events").Body)
	expectRuns := func(n int) {
		t.Helper()
		if _, runs := await[[]watch.Run](t, lines, "runs"); len(runs) != n || runs == nil {
			t.Fatalf("runs: %+v, want %d", runs, n)
		}
	}
	expectRuns(0)
	run := cluster.Submit(t, "r", testnet.Example(t))
	expectRuns(1)
	run.Advance(3)
	if _, got := await[watch.Run](t, lines, "run"); got.Last.Round != 3 {
		t.Errorf("run: %+v", got)
	}
	if _, got := await[record.Cluster](t, lines, "cluster"); got.Leader != "b1" {
		t.Errorf("cluster: %+v", got)
	}
	cluster.Break(errors.New("no\nquorum"))
	if _, got := await[problem](t, lines, "trouble"); got.Error != "no\nquorum" {
		t.Errorf("trouble: %+v", got)
	}
	cluster.Break(nil)
	expectRuns(1)
}

func TestEventsResumeARunsRounds(t *testing.T) {
	cluster := watchtest.New()
	run := cluster.Submit(t, "r", testnet.Example(t))
	run.Advance(5)
	lines := bufio.NewScanner(open(t, serve(t, "", cluster), "/api/v1/events?run=r", header("Last-Event-ID", "3")).Body)
	for board := 4; board <= 9; board++ {
		if id, round := await[record.Round](t, lines, "round"); round.Board != board || id != strconv.Itoa(board) {
			t.Fatalf("got board %d with id %q, want %d", round.Board, id, board)
		}
		if board == 5 {
			run.Advance(4)
			run.Finish()
		}
	}
}

// A stalledViewer never takes a byte.
type stalledViewer struct {
	*httptest.ResponseRecorder
	stalled func()
	release <-chan struct{}
}

func (v stalledViewer) Write([]byte) (int, error) {
	v.stalled()
	<-v.release
	return 0, http.ErrHandlerTimeout
}

func TestAStalledViewerHoldsUpNobody(t *testing.T) {
	cluster := twoRuns(t)
	run := cluster.Submit(t, "r", testnet.Example(t))
	s := serve(t, "", cluster)
	release := make(chan struct{})
	var stalled, served sync.WaitGroup
	for _, path := range []string{"events?run=r", "runs/done/history", "runs/done/frames/latest", "runs/done/result", "runs/done/demands"} {
		stalled.Add(1)
		served.Go(func() {
			defer func() { _ = recover() }() // a download aborts
			viewer := stalledViewer{httptest.NewRecorder(), sync.OnceFunc(stalled.Done), release}
			s.http.Handler.ServeHTTP(viewer, httptest.NewRequest(http.MethodGet, s.URL()+"api/v1/"+path, nil))
		})
	}
	stalled.Wait()
	run.Advance(2)
	lines := bufio.NewScanner(open(t, s, "/api/v1/events?run=r&after=1").Body)
	if _, round := await[record.Round](t, lines, "round"); round.Board != 2 {
		t.Errorf("another viewer got board %d", round.Board)
	}
	getJSON[record.Frame](t, s, "/api/v1/runs/done/frames/3")
	getJSON[watch.Demands](t, s, "/api/v1/runs/done/demands")
	close(release)
	served.Wait()
}
