package supervisor

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
)

// TestMain makes the test binary a child that does what its Config says.
func TestMain(m *testing.M) {
	if !IsChild() {
		m.Run()
		return
	}
	parent := Attach()
	var task string
	_ = parent.Receive(&task)
	fmt.Print("noise from the host program")
	switch task {
	case "crash":
		panic("out of cheese")
	case "give up":
		parent.Fatal(errors.New("the disk is gone"))
		os.Exit(1)
	}
	for news := ""; parent.Receive(&news) == nil; {
		parent.Report(news)
	}
}

// A witness receives the calls of the hooks.
type witness struct {
	*Supervisor
	pids    chan int
	reports chan string
	failure chan error
}

func supervise(t *testing.T, task string) witness {
	w := witness{pids: make(chan int, 100), reports: make(chan string, 100), failure: make(chan error, 1)}
	var err error
	w.Supervisor, err = New(Hooks{
		Started:    func(_ Spec, pid int) { w.pids <- pid },
		Reported:   func(_ Spec, report json.RawMessage) { w.reports <- string(report) },
		Restarting: func(Spec, error) {},
		Failed:     func(err error) { w.failure <- err },
	})
	if err == nil {
		err = w.Start(Spec{Role: "agent", Name: "a1", Config: task})
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { w.Stop(func() {}) })
	return w
}

func next[T any](t *testing.T, from chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(time.Minute):
		t.Fatal("nothing came")
	}
	return value
}

func TestKilledChildComesBackAndHearsTheLatestNews(t *testing.T) {
	w := supervise(t, "echo")
	w.Broadcast("news")
	for range 2 {
		if got := next(t, w.reports); got != `"news"` {
			t.Errorf("got %s", got)
		}
		child, err := os.FindProcess(next(t, w.pids))
		if err != nil || child.Kill() != nil {
			t.Fatal("cannot kill the child")
		}
	}
	next(t, w.pids)
	w.Stop(func() {})
	if len(w.pids)+len(w.failure) > 0 || len(w.running) > 0 {
		t.Error("Stop was taken for a failure, or left a child")
	}
	if w.Start(Spec{}) == nil {
		t.Error("a child started after Stop")
	}
}

func TestRestartsAreBounded(t *testing.T) {
	for task, want := range map[string]struct {
		starts int
		phrase string
	}{
		"crash":   {maxCrashes + 1, "panic: out of cheese"},
		"give up": {1, "agent a1: the disk is gone"},
	} {
		w := supervise(t, task)
		if err := next(t, w.failure); !strings.Contains(err.Error(), want.phrase) || len(w.pids) != want.starts {
			t.Errorf("%s: after %d starts: %v", task, len(w.pids), err)
		}
	}
}
