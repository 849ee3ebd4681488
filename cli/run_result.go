package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"sync"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// runCancelPatience is how long a cluster may take to accept a cancellation.
const runCancelPatience = 5 * time.Second

// finish follows a run and returns its result. A signal cancels the run.
func (f *runFollower) finish(alive context.Context, client *coordinator.Client, id string) (*network.ResultStream, error) {
	ctx, giveUp := context.WithCancelCause(alive)
	defer giveUp(nil)
	defer context.AfterFunc(f.cmd.Context(), func() {
		patient, cancel := context.WithTimeout(ctx, runCancelPatience)
		defer cancel()
		if err := client.Cancel(patient, id); err != nil {
			giveUp(fmt.Errorf("%w without a result, since the cluster did not answer: %w", errStopped, err))
		}
	})()
	f.onLast = sync.OnceFunc(func() { f.limitCollecting(ctx, giveUp) })
	if err := f.watch(ctx, client, id); err != nil {
		return nil, runCause(ctx, err)
	}
	f.onLast()
	result, err := f.result(ctx, client)
	if err != nil {
		return nil, runCause(ctx, err)
	}
	return result, nil
}

// runCollectGrace, or half of --timeout if that is more, is how long collecting
// may go on once --timeout has run out.
const runCollectGrace = 10 * time.Second

// limitCollecting lets a signal or --timeout end the wait for the paths, while ctx lasts.
func (f *runFollower) limitCollecting(ctx context.Context, giveUp func(error)) {
	stop := func(by string) {
		giveUp(fmt.Errorf("%w%s while collecting the paths; --no-paths ends a run without them", errStopped, by))
	}
	cancel := onNextSignal(f.cmd.Context(), func() { stop("") })
	context.AfterFunc(ctx, func() { cancel() })
	if !f.deadline.IsZero() {
		timer := time.AfterFunc(max(time.Until(f.deadline), 0)+max(runCollectGrace, f.timeout/2), func() { stop(" by --timeout") })
		context.AfterFunc(ctx, func() { timer.Stop() })
	}
}

// result returns that of the run that has been watched to its end.
func (f *runFollower) result(ctx context.Context, client *coordinator.Client) (*network.ResultStream, error) {
	if f.run.State != record.Failed {
		defer f.transferring(client, "downloading paths", "downloading paths", "adding up the paths")()
		result, err := client.ResultStream(ctx, f.run.ID)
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
func (f *runFollower) report(stream *network.ResultStream, others []*network.Result) error {
	result := stream.Summary
	if routings, _ := stream.Len(); routings == 0 && f.run.Commodities > 0 && f.output.out != "" {
		f.output.failLater(network.Invalidf("--out %s is not written: run %s has collected no paths", f.output.out, f.run.ID))
		f.output.out = ""
	}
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
	if err := f.output.emitStream(f.cmd, stream, func(w io.Writer) error {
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
