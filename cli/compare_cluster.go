package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/view/comparison"
	"github.com/mcfboard/mcfboard/network"
)

// compareCluster says where the variants with :cluster run.
type compareCluster struct {
	standing clusterFlags
	replicas int
	agents   string
}

func (c *compareCluster) register(cmd *cobra.Command) {
	c.standing.register(cmd)
	cmd.Flags().IntVar(&c.replicas, "replicas", 3, "billboard processes of a cluster that compare starts")
	cmd.Flags().StringVar(&c.agents, "agent-processes", "", "its agent processes: a `number`, or per-commodity (default: as for run)")
}

// check refuses bad flags. If they ask for a cluster and no variant does, it
// sends every billboard algorithm there.
func (c *compareCluster) check(cmd *cobra.Command, variants []comparison.Variant) error {
	given := cmd.Flags().Changed
	local := given("replicas") || given("agent-processes")
	switch {
	case local && given("cluster"):
		return network.Invalidf("--replicas and --agent-processes are for a cluster that compare starts, not for the one at %s", c.standing.url)
	case c.replicas < 1:
		return network.Invalidf("--replicas %d is not at least 1", c.replicas)
	case local:
		c.standing.url = "" // the flags outweigh the environment
	}
	if _, err := coordinator.AgentProcesses(c.agents, 1); err != nil {
		return err
	}
	onCluster := func(e comparison.Variant) bool { return e.Cluster }
	if !local && !given("cluster") || slices.ContainsFunc(variants, onCluster) {
		return nil
	}
	for i := range variants {
		variants[i].Cluster = variants[i].Billboard
	}
	if !slices.ContainsFunc(variants, onCluster) {
		return network.Invalidf("none of these algorithms runs on a cluster")
	}
	return nil
}

// connect reaches the standing cluster, or starts one for a single solve, so that
// it cannot disturb the timing of the others.
func (c *compareCluster) connect(cmd *cobra.Command, in *network.Instance) (comparison.Solver, func(), error) {
	if c.standing.url != "" {
		client, stop, err := steerConnect(cmd.Context(), &c.standing)
		return client.Solve, stop, err
	}
	agents, err := coordinator.AgentProcesses(c.agents, len(in.Demands))
	if err != nil {
		return nil, nil, err
	}
	local, err := coordinator.Launch(cmd.Context(), coordinator.LaunchConfig{
		Replicas: c.replicas, Agents: agents, OnNotice: func(text string) { notice(cmd, "%s", text) },
	})
	if err != nil {
		return nil, nil, err
	}
	stop := func() {
		if err := local.Close(); err != nil {
			notice(cmd, "%v", err)
		}
	}
	client, err := coordinator.NewClient(local.Conn())
	if err != nil {
		stop()
		return nil, nil, err
	}
	return client.Solve, stop, nil
}
