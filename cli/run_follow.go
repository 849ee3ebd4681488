package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// A runFollower shows a run as it goes, writes its events, and reports its end.
type runFollower struct {
	*progress
	cmd    *cobra.Command
	output *outputFlags
	// from is the first board to show.
	from int
	run  record.Run
	// instance is that of the result, where it takes that to say who gets less.
	instance *network.Instance
	steps    []record.Step
	// lastNote is the run's latest, which its step may repeat.
	lastNote string
	// collection is nil unless the agents are handing in their paths. onLast, unless
	// it is nil, is called when they begin to for the last step.
	collection *activity
	onLast     func()
	// deadline is when --timeout runs out, or zero. waits is that of --wait.
	deadline time.Time
	timeout  time.Duration
	waits    bool

	eventsMu sync.Mutex
	events   *os.File
}

// runEagerRounds is how many rounds get a plain line each.
const runEagerRounds = 50

func newRunFollower(cmd *cobra.Command, events string, keepEvents bool, output *outputFlags) (*runFollower, error) {
	f := &runFollower{progress: newProgress(cmd, "", runEagerRounds), cmd: cmd, output: output}
	switch {
	case events == "":
		return f, nil
	case events == standardStream:
		f.events = os.Stdout
		return f, nil
	case strings.HasSuffix(events, ".gz"):
		return nil, network.Invalidf("--events %s: events are written as they happen, so they cannot be compressed", events)
	}
	mode := os.O_TRUNC
	if keepEvents {
		mode = os.O_APPEND
	}
	var err error
	if f.events, err = os.OpenFile(events, os.O_WRONLY|os.O_CREATE|mode, 0o666); err != nil {
		return nil, network.Invalidf("--events: %w", err)
	}
	return f, nil
}

func (f *runFollower) close() {
	f.progress.close()
	f.eventsMu.Lock()
	defer f.eventsMu.Unlock()
	if f.events != nil {
		_ = f.events.Close() // every line has been written
		f.events = nil
	}
}

// event writes one line. A file that takes no more must not end the run.
func (f *runFollower) event(kind string, fields any) {
	f.eventsMu.Lock()
	defer f.eventsMu.Unlock()
	if f.events == nil {
		return
	}
	object, err := json.Marshal(fields)
	if err == nil {
		_, err = fmt.Fprintf(f.events, "{\"event\":%q,%s\n", kind, object[1:])
	}
	if err != nil {
		f.note("no more events are written: %v", err)
		_ = f.events.Close()
		f.events = nil
	}
}

func (f *runFollower) process(role, name string, pid int) {
	f.event("process", struct {
		Role string `json:"role"`
		Name string `json:"name"`
		PID  int    `json:"pid"`
	}{role, name, pid})
}

func (f *runFollower) outage(reason string) { f.note("%s", runOutage(reason)) }

func runOutage(reason string) string {
	if reason == "" {
		return "the billboard has a leader again"
	}
	return "waiting: " + reason
}

func (f *runFollower) onRound(r record.Round) {
	if r.Board < f.from {
		return
	}
	if r.Failover {
		f.note("%s leads from round %d on", r.Leader, r.Round)
	}
	f.event("round", r)
	f.round(r.Sample())
}

func (f *runFollower) onStep(s record.Step) {
	f.steps = append(f.steps, s)
	f.event("step", s)
	for _, reason := range s.Skipped {
		f.note("skipped %s", reason)
	}
	if s.Note != "" && s.Note != f.lastNote {
		f.note("%s", s.Note)
	}
	if s.Step > 0 {
		f.note("%s", runStepLine(s, f.label, f.style))
	}
}

func runStepLine(s record.Step, algorithm string, style valueStyle) string {
	line := fmt.Sprintf("step %d (%s): %s, rounds %d, %s, gap %s, churn %s",
		s.Step, s.Change, s.Status, s.Rounds, style.value(s.Sample()), display.Gap(s.Gap()), runChurn(s, style.unit))
	if s.Restarted {
		line += fmt.Sprintf("; %s cannot go on from its flows, so it restarted", algorithm)
	}
	return line
}

func runChurn(s record.Step, unit network.Unit) string {
	if s.Step == 0 || s.Demand == 0 {
		return "-"
	}
	return fmt.Sprintf("%s (%.1f%%)", unit.Format(s.Churn), 100*s.Churn/s.Demand)
}

// watch follows a run to its end. While the run waits for changes, --out has the
// result of its latest step.
func (f *runFollower) watch(ctx context.Context, client *coordinator.Client, id string) (err error) {
	if f.run, err = client.Run(ctx, id); err != nil {
		return err
	}
	f.label, f.style.objective = f.run.Options.Algorithm, f.run.Options.Objective
	// The unit takes a download, and only other objectives and churn are shown in it.
	learnUnit := sync.OnceFunc(func() {
		if net, err := client.Network(ctx, id); err == nil {
			f.style.unit = net.Unit
		}
	})
	if info, _ := f.style.objective.Info(); info.Name != option.Congestion {
		learnUnit()
	}
	onStep := func(s record.Step) {
		if s.Step > 0 {
			learnUnit()
		}
		f.onStep(s)
	}
	waited := -1 // a refused change ends and begins the same wait
	standing := ""
	f.run, err = client.Watch(ctx, id, coordinator.Watcher{Round: f.onRound, Step: onStep, Collecting: f.onCollecting, State: func(run record.Run) {
		if run.Note != "" && run.Note != standing {
			f.lastNote = run.Note
			f.note("%s", run.Note)
		}
		standing = run.Note
		if run.State == record.Waiting && run.Step != waited {
			waited = run.Step
			if err := f.writeInterim(ctx, client, id); err != nil {
				f.note("--out: %v", err)
			}
			f.note("waiting for changes after step %d: %s, gap %s", run.Step, f.style.value(run.Last.Sample()), display.Gap(run.Last.Sample().Gap()))
		}
	}})
	f.onCollecting(record.Run{})
	f.progress.close()
	return err
}

func (f *runFollower) onCollecting(run record.Run) {
	const label = "collecting paths"
	switch {
	case run.Uncollected > 0 && f.collection == nil:
		if f.collection = f.begin(label); f.onLast != nil && run.Queued == 0 && !f.waits {
			f.onLast()
		}
		fallthrough
	case run.Uncollected > 0:
		f.collection.set(label, int64(run.Shards-run.Uncollected), int64(run.Shards))
	case f.collection != nil:
		f.collection.end()
		f.collection = nil
	}
}

// transferring shows the client's transfers until end is called.
func (f *runFollower) transferring(client *coordinator.Client, before, during, after string) (end func()) {
	a := f.begin(before)
	client.OnTransfer(func(_ coordinator.Direction, done, total int) {
		if done < total {
			a.set(during, int64(done), int64(total))
		} else {
			a.set(after, 0, 0)
		}
	})
	return a.end
}

func (f *runFollower) writeInterim(ctx context.Context, client *coordinator.Client, id string) error {
	if f.output.out == "" || f.output.out == standardStream {
		return nil
	}
	result, err := client.ResultStream(ctx, id)
	if err != nil {
		return err
	}
	return writeOutput(f.output.out, result.Write)
}
