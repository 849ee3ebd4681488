package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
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
	if s.Note != "" {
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
	f.run, err = client.Watch(ctx, id, coordinator.Watcher{Round: f.onRound, Step: onStep, State: func(run record.Run) {
		if run.Note != "" {
			f.note("%s", run.Note)
		}
		if run.State == record.Waiting && run.Step != waited {
			waited = run.Step
			if err := f.writeInterim(ctx, client, id); err != nil {
				f.note("--out: %v", err)
			}
			f.note("waiting for changes after step %d: %s, gap %s", run.Step, f.style.value(run.Last.Sample()), display.Gap(run.Last.Sample().Gap()))
		}
	}})
	f.progress.close()
	return err
}

func (f *runFollower) writeInterim(ctx context.Context, client *coordinator.Client, id string) error {
	if f.output.out == "" || f.output.out == standardStream {
		return nil
	}
	result, err := client.Result(ctx, id)
	if err != nil {
		return err
	}
	return writeOutput(f.output.out, result.Write)
}

// runCancelPatience is how long a cluster may take to accept a cancellation.
const runCancelPatience = 5 * time.Second

// finish follows a run and returns its result. A signal cancels the run.
func (f *runFollower) finish(alive context.Context, client *coordinator.Client, id string) (*network.Result, error) {
	ctx, giveUp := context.WithCancelCause(alive)
	defer giveUp(nil)
	defer context.AfterFunc(f.cmd.Context(), func() {
		patient, cancel := context.WithTimeout(ctx, runCancelPatience)
		defer cancel()
		if err := client.Cancel(patient, id); err != nil {
			giveUp(fmt.Errorf("%w without a result, since the cluster did not answer: %w", errStopped, err))
		}
	})()
	if err := f.watch(ctx, client, id); err != nil {
		return nil, runCause(ctx, err)
	}
	result, err := f.result(ctx, client)
	return result, runCause(ctx, err)
}

// result returns that of the run that has been watched to its end.
func (f *runFollower) result(ctx context.Context, client *coordinator.Client) (*network.Result, error) {
	if f.run.State != record.Failed {
		result, err := client.Result(ctx, f.run.ID)
		if info, _ := f.run.Options.Objective.Info(); err == nil && info.Elastic && f.run.Steps > f.run.Step {
			f.instance, err = client.Instance(ctx, f.run.ID)
		}
		return result, err
	}
	err := fmt.Errorf("run %s failed: %s", f.run.ID, f.run.Error)
	if f.cmd.Context().Err() != nil {
		err = errors.Join(errStopped, err)
	}
	return nil, err
}

// report prints a run's result beside those of other solvers.
func (f *runFollower) report(result *network.Result, others []*network.Result) error {
	labels := []string{result.Algorithm + " (cluster)"}
	var summaries []network.Result
	for _, other := range others {
		labels = append(labels, other.Algorithm)
		summary := *other
		summary.History = nil
		summaries = append(summaries, summary)
	}
	if err := result.SetExtra(struct {
		Compared []network.Result `json:"compared,omitempty"`
	}{summaries}); err != nil {
		return err
	}
	if err := f.output.emit(f.cmd, result, func(w io.Writer) error {
		return errors.Join(f.printSteps(w), printResults(w, "algorithm", labels, append([]*network.Result{result}, others...)...),
			printObjective(w, f.instance, result), printLoadedLinks(w, result))
	}); err != nil {
		return err
	}
	if f.run.Queued > 0 {
		return fmt.Errorf("%w (%s) with %d changes to go", errStopped, f.run.Status, f.run.Queued)
	}
	for _, s := range f.steps[:max(0, len(f.steps)-1)] {
		if s.Status == network.RoundLimit || s.Status == network.Exhausted || s.Status == network.Stalled {
			return fmt.Errorf("%w (%s) in step %d at a gap of %s", errStopped, s.Status, s.Step, display.Gap(s.Gap()))
		}
	}
	return nil
}

func (f *runFollower) printSteps(w io.Writer) error {
	if len(f.steps) < 2 {
		return nil
	}
	var rows [][]string
	info, _ := f.run.Options.Objective.Info()
	for _, s := range f.steps {
		status, value := string(s.Status), s.Value
		if info.Name == option.Congestion {
			value = s.Congestion
		}
		if s.Restarted {
			status += ", restarted"
		}
		rows = append(rows, []string{
			strconv.Itoa(s.Step), strconv.Itoa(s.Rounds), f.style.number(value), display.Gap(s.Gap()), runChurn(s, f.style.unit), status, s.Change,
		})
	}
	defer fmt.Fprintln(w)
	return display.Table(w, []string{"step", "rounds", info.Heading(f.style.unit), "gap", "churn", "status", "change"}, rows)
}
