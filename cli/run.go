package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// runFlags are the flags of run.
type runFlags struct {
	input   inputFlags
	solving solverFlags
	output  outputFlags
	cluster clusterFlags
	compare runComparison
	web     httpFlags

	replicas, shards             int
	agents, dataDir, events      string
	interval                     time.Duration
	resume, series, wait, detach bool
	noPaths                      bool
	// deadline is when --timeout runs out, or zero.
	deadline time.Time
}

func newRunCommand() *cobra.Command {
	f := new(runFlags)
	cmd := &cobra.Command{
		Use:   "run NETWORK [DEMANDS]",
		Short: "Solve on a cluster of agents, and compare with sequential solvers",
		Long: `Run starts billboard and agent processes on this machine, or uses the standing
cluster that --cluster names. One agent for each commodity reads the replicated
billboard and reroutes its own flow, round after round, until the gap is proven.
Sequential solvers then solve the same instance for comparison.

Ctrl-C ends the run on its next round, with that round's result.`,
		Example: `  mcfboard run examples/backbone.json
  mcfboard run examples/backbone.json --gap 0.001 --compare none --out result.json
  mcfboard run examples/backbone.json --data-dir state --round-interval 1s
  mcfboard run --data-dir state --resume
  mcfboard run examples/backbone.json --cluster nats://127.0.0.1:4222 --wait --detach`,
		Args: func(cmd *cobra.Command, args []string) error {
			if f.resume {
				return nil
			}
			return cobra.MinimumNArgs(1)(cmd, args)
		},
		RunE: f.run,
	}
	f.input.register(cmd)
	f.solving.register(cmd, algorithms.DefaultBillboard)
	f.output.register(cmd)
	f.cluster.register(cmd)
	f.compare.register(cmd)
	f.web.register(cmd)
	flags := cmd.Flags()
	flags.IntVar(&f.replicas, "replicas", 3, "billboard processes")
	flags.StringVar(&f.agents, "agent-processes", "", "a `number`, or per-commodity (default: one per commodity up to 32 commodities, else one per core)")
	flags.IntVar(&f.shards, "shards", 0, "groups of commodities, and so the most processes that can share them (default: chosen from the instance)")
	flags.StringVar(&f.dataDir, "data-dir", "", "keep the cluster's state in this `folder` (default: a temporary one)")
	flags.BoolVar(&f.resume, "resume", false, "continue the unfinished run in --data-dir")
	flags.DurationVar(&f.interval, "round-interval", 0, "least time per round, for watching")
	flags.StringVar(&f.events, "events", "", "write process starts, rounds and steps to this `file` as JSON Lines")
	markOutput(cmd, "events", ".jsonl", ".json")
	flags.BoolVar(&f.series, "series", false, "play every matrix of the input, each from the flows of the one before")
	flags.BoolVar(&f.wait, "wait", false, "stay up for 'mcfboard update' until cancelled")
	flags.BoolVar(&f.detach, "detach", false, "with --cluster: print the run's id and leave it running")
	flags.BoolVar(&f.noPaths, "no-paths", false, "end with the summary alone, and collect no paths for --out or 'mcfboard attach'")
	return cmd
}

// check refuses flags that contradict each other.
func (f *runFlags) check(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	if f.dataDir != "" && !given("cluster") {
		f.cluster.url = "" // the flag outweighs the environment
	}
	for _, rule := range []struct {
		when  bool
		why   string
		flags []string
	}{
		{f.cluster.url != "", "is for a cluster that run starts, not for the standing one at " + f.cluster.url, []string{"replicas", "agent-processes", "data-dir", "resume"}},
		{f.cluster.url == "", "needs a standing cluster: give --cluster", []string{"detach"}},
		{f.cluster.url == "" && f.dataDir == "", "needs --data-dir", []string{"resume"}},
		{f.cluster.url == "" && f.dataDir == "", "needs --cluster or --data-dir, by which 'mcfboard update' finds the run", []string{"wait"}},
		{f.noPaths, "needs the paths, which --no-paths leaves out", []string{"out", "series", "wait"}},
		{f.resume, "cannot change for a run that has begun", []string{"no-paths"}},
		{f.detach, "has no effect with --detach; 'mcfboard attach' fetches the result", []string{"out", "events", "compare", "http"}},
	} {
		for _, name := range rule.flags {
			if rule.when && given(name) {
				return network.Invalidf("--%s %s", name, rule.why)
			}
		}
	}
	switch {
	case f.replicas < 1:
		return network.Invalidf("--replicas %d is not at least 1", f.replicas)
	case f.interval < 0:
		return network.Invalidf("--round-interval %v is negative", f.interval)
	}
	if err := f.compare.check(); err != nil {
		return err
	}
	return nil
}

// load reads the input. With --resume there may be none.
func (f *runFlags) load(ctx context.Context, cmd *cobra.Command, args []string) (in *network.Stream, job coordinator.Job, err error) {
	job = coordinator.Job{Wait: f.wait, Resumable: f.dataDir != "", Timeout: f.solving.timeout, RoundInterval: f.interval, Shards: f.shards, NoPaths: f.noPaths}
	if job.Options, err = f.solving.options(); err != nil {
		return nil, job, err
	}
	find := stage.Entry
	if f.cluster.url != "" {
		find = stage.BoardEntry
		if len(f.solving.methods.commands) > 0 {
			notice(cmd, "--method is not sent to a standing cluster: its agent processes run only what their own --method names")
		}
	}
	entry, err := find(job.Options.Algorithm)
	if err != nil || len(args) == 0 {
		return nil, job, err
	}
	if err := entry.Accepts(job.Options); err != nil && !f.resume {
		return nil, job, err
	}
	if !f.series {
		if in, err = f.input.loadStream(ctx, cmd, args); err == nil {
			f.spareLarge(cmd, in, &job)
		}
		return in, job, err
	}
	found, err := f.input.inspectWithin(ctx, cmd, f.input.options, args)
	if err != nil {
		return nil, job, err
	}
	for i, matrix := range found.Series[1:] {
		job.Series = append(job.Series, change.Matrix(fmt.Sprintf("matrix %d", i+2), matrix))
	}
	return found.Series[0].Stream(), job, nil
}

// spareLarge leaves the paths of a large run with its agents if nobody can ask for
// them, and tells what keeps a very large one from streaming.
func (f *runFlags) spareLarge(cmd *cobra.Command, in *network.Stream, job *coordinator.Job) {
	switch streams := !in.InMemory() && job.Streams(); {
	case streams && f.cluster.url == "" && f.dataDir == "" && f.output.out == "" && !f.web.asked():
		job.NoPaths = true
	case !streams && in.Len() > runCompareAtMost:
		notice(cmd, "this process holds all %d demands: they stream only for least congestion, without --start, ids, priorities or limits", in.Len())
	}
}

// runPrepareGrace is how long reading and uploading may take whatever --timeout is,
// so that a short one still gives a result.
const runPrepareGrace = 3 * time.Second

// preparing returns the context for reading and uploading, and sets the deadline.
func (f *runFlags) preparing(ctx context.Context) (context.Context, context.CancelFunc) {
	if f.solving.timeout <= 0 {
		return context.WithCancel(ctx)
	}
	f.deadline = time.Now().Add(f.solving.timeout)
	return context.WithTimeout(ctx, max(f.solving.timeout, runPrepareGrace))
}

func (f *runFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	preparing, cancel := f.preparing(cmd.Context())
	defer cancel()
	in, job, err := f.load(preparing, cmd, args)
	if err != nil {
		return err
	}
	view, err := f.web.listen(cmd, !f.detach)
	if err != nil {
		return err
	}
	defer view.close()
	follower, err := newRunFollower(cmd, f.events, f.resume, &f.output)
	if err != nil {
		return err
	}
	defer follower.close()
	follower.deadline, follower.timeout, follower.waits = f.deadline, f.solving.timeout, f.wait
	// alive outlasts a signal, so that the run can still hand in its result.
	alive, lost := context.WithCancelCause(context.WithoutCancel(cmd.Context()))
	defer lost(nil)
	client, stop, err := f.connect(cmd, in, &job, follower, lost)
	if err != nil {
		return err
	}
	defer stop()
	client.OnOutage(follower.outage)
	view.watch(client)

	id, err := f.begin(cmd, alive, preparing, client, in, job, follower)
	if err != nil {
		return runCause(alive, err)
	}
	if f.detach {
		return f.printDetached(cmd, id)
	}
	return f.conclude(cmd, alive, client, id, in, follower, view)
}

// conclude waits for a run's result, compares it and reports it.
func (f *runFlags) conclude(cmd *cobra.Command, alive context.Context, client *coordinator.Client, id string, first *network.Stream, follower *runFollower, view *httpView) error {
	result, err := follower.finish(alive, client, id)
	if err != nil {
		return runCause(alive, err)
	}
	in, err := f.compare.instance(alive, cmd, client, follower.run, first)
	if err != nil {
		return runCause(alive, err)
	}
	others := f.compare.solve(cmd, in, follower.run.Options, result.Summary, func(r *network.Result) { view.compared(id, r) })
	defer view.linger(cmd.Context())
	return follower.report(result, others)
}

// runCause prefers the reason why the cluster went down to the error that followed.
func runCause(alive context.Context, err error) error {
	if cause := context.Cause(alive); cause != nil {
		return cause
	}
	return err
}

func (f *runFlags) printDetached(cmd *cobra.Command, id string) error {
	if f.output.json {
		return printJSON(cmd.OutOrStdout(), map[string]string{"id": id})
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), id)
	return err
}
