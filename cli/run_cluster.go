package cli

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/spool"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/network"
)

// connect reaches the standing cluster or starts a local one, which calls lost if
// it goes down for good.
func (f *runFlags) connect(cmd *cobra.Command, in *network.Stream, job *coordinator.Job, follower *runFollower, lost func(error)) (*coordinator.Client, func(), error) {
	if f.cluster.url != "" {
		return steerConnect(cmd.Context(), &f.cluster)
	}
	commodities := math.MaxInt
	if in != nil {
		commodities = in.Len()
	} else if f.agents == "per-commodity" {
		return nil, nil, network.Invalidf("--agent-processes per-commodity needs the input files, also with --resume")
	}
	config := coordinator.LaunchConfig{DataDir: f.dataDir, OnProcess: follower.process, OnNotice: func(text string) { follower.note("%s", text) }}
	if cmd.Flags().Changed("replicas") {
		config.Replicas = f.replicas
	}
	var err error
	if config.Agents, err = coordinator.AgentProcesses(f.agents, commodities); err != nil {
		return nil, nil, err
	}
	job.AgentProcesses = config.Agents
	local, err := coordinator.Launch(cmd.Context(), config)
	if err != nil {
		return nil, nil, err
	}
	stopped := make(chan struct{})
	go func() {
		select {
		case err := <-local.Failed():
			lost(err)
		case <-stopped:
		}
	}()
	stop := func() {
		close(stopped)
		if err := local.Close(); err != nil {
			notice(cmd, "%v", err)
		}
	}
	client, err := coordinator.NewClient(local.Conn())
	if err != nil {
		stop()
		return nil, nil, err
	}
	return client, stop, nil
}

// begin submits the run, or resumes the one in the data folder, and returns its id.
func (f *runFlags) begin(cmd *cobra.Command, alive, preparing context.Context, client *coordinator.Client, in *network.Stream, job coordinator.Job, follower *runFollower) (string, error) {
	ctx, cancel := context.WithCancel(alive)
	defer cancel()
	defer context.AfterFunc(cmd.Context(), cancel)()
	if f.dataDir != "" {
		runs, err := client.Runs(ctx)
		if err != nil {
			return "", err
		}
		if len(runs) > 0 {
			last := runs[len(runs)-1]
			if f.resume {
				return last.ID, f.resumeRun(ctx, cmd, client, in, job, last, follower)
			}
			if !last.State.Final() {
				return "", network.Invalidf("%s has an unfinished run, at round %d: continue it with --resume, or use another folder", f.dataDir, last.Last.Round)
			}
		} else if f.resume {
			return "", network.Invalidf("%s has no run to resume", f.dataDir)
		}
	}
	id, err := f.submit(ctx, preparing, client, in, job, follower)
	if err == nil && !f.detach && (f.cluster.url != "" || f.wait) {
		follower.note("run %s", id)
	}
	return id, err
}

// submit holds a large instance's upload to --timeout, and gives its rounds what is
// left of that. A small one leaves all of it to them, and waits for the cluster.
func (f *runFlags) submit(ctx, preparing context.Context, client *coordinator.Client, in *network.Stream, job coordinator.Job, follower *runFollower) (string, error) {
	if in.Len() <= spool.Block {
		return client.SubmitStream(ctx, in, job)
	}
	limited, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(preparing, cancel)()
	defer follower.transferring(client, "packing the instance", "uploading the instance", "uploading the instance")()
	id, err := client.SubmitStream(limited, in, job)
	switch {
	case err != nil && preparing.Err() != nil:
		return "", stoppedWhile(preparing, "uploading the instance")
	case err == nil && !f.deadline.IsZero():
		err = client.Resume(ctx, id, max(time.Until(f.deadline), time.Millisecond), job.RoundInterval)
	}
	return id, err
}

// resumeRun lets a run go on, unless the command line describes another.
func (f *runFlags) resumeRun(ctx context.Context, cmd *cobra.Command, client *coordinator.Client, in *network.Stream, job coordinator.Job, run record.Run, follower *runFollower) error {
	was, now := run.Options, job.Options
	for _, flag := range []struct {
		name     string
		was, now any
	}{
		{"algorithm", was.Algorithm, now.Algorithm}, {"gap", was.Gap, now.Gap}, {"max-rounds", was.MaxRounds, now.MaxRounds},
		{"seed", was.Seed, now.Seed}, {"constants", was.Constants, now.Constants}, {"epsilon", was.Epsilon, now.Epsilon},
		{"randomized", was.Randomized, now.Randomized}, {"min-cost-flow", was.MinCostFlow, now.MinCostFlow},
		{"increase-limit", was.IncreaseLimit, now.IncreaseLimit}, {"stale", was.Stale, now.Stale}, {"sleep", was.Sleep, now.Sleep},
		{"objective", cmp.Or(was.Objective, option.Congestion), cmp.Or(now.Objective, option.Congestion)},
		{"max-hops", was.MaxHops, now.MaxHops}, {"max-stretch", was.MaxStretch, now.MaxStretch}, {"max-segments", was.MaxSegments, now.MaxSegments},
		{"max-paths", was.MaxPaths, now.MaxPaths}, {"min-share", was.MinShare, now.MinShare},
		{"toll-factor", was.TollFactor, now.TollFactor}, {"distance-factor", was.DistanceFactor, now.DistanceFactor},
	} {
		if cmd.Flags().Changed(flag.name) && flag.was != flag.now {
			return network.Invalidf("the run in %s has --%s %v, which cannot change; to go on otherwise, give its result to --start", f.dataDir, flag.name, flag.was)
		}
	}
	if _, err := registry.Find(was.Algorithm); err != nil && run.Status != network.Converged {
		return network.Invalidf("the run in %s needs its method: give --method %s=COMMAND", f.dataDir, was.Algorithm)
	}
	// A run without a round may lack its instance, and Resume then ends it.
	if in != nil && run.Last.Board > 0 {
		if same, err := runHasInput(ctx, client, run, in); err != nil {
			return err
		} else if !same {
			return network.Invalidf("the run in %s is of another instance than these files hold", f.dataDir)
		}
	}
	if err := client.Resume(ctx, run.ID, job.Timeout, job.RoundInterval); err != nil {
		return err
	}
	follower.from = run.Last.Board
	follower.note("resuming after round %d", run.Last.Round)
	return nil
}

// runHasInput reports whether the input files hold the instance of a run. Of a
// run that has been changed it compares only the ends of the links.
func runHasInput(ctx context.Context, client *coordinator.Client, run record.Run, in *network.Stream) (bool, error) {
	if run.Step == 0 && run.Queued == 0 {
		return client.Holds(ctx, run.ID, in)
	}
	stored, err := client.Network(ctx, run.ID)
	return err == nil && slices.EqualFunc(in.Network().Links, stored.Links, func(a, b network.Link) bool { return a.From == b.From && a.To == b.To }), err
}
