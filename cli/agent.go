package cli

import (
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/agent"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
)

func newAgentCommand() *cobra.Command {
	var role roleFlags
	var cluster clusterFlags
	var methods methodFlags
	cmd := &cobra.Command{
		Use:   "agent",
		Short: "Host agents for a standing cluster",
		Long: `Run one agent process. It waits for its cluster, takes a share of every run's
commodities in proportion to its cores, and keeps nothing on disk. Start and stop
such processes at any time: the results stay the same.` + roleEnvironmentHelp,
		Example: `  mcfboard agent --cluster host1,host2,host3 --credentials keys/agent.json`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			logger, err := role.prepare(cmd, "-"+strconv.Itoa(os.Getpid()))
			if err != nil {
				return err
			}
			if err := methods.add(); err != nil {
				return err
			}
			conn, err := cluster.connectAs(cmd.Context(), transport.Agent, role.name, logger)
			if err != nil {
				return roleOutcome(cmd, err)
			}
			defer conn.Close()
			logger.Info("agent process started", "name", role.name, "server", conn.ConnectedUrlRedacted())
			return roleOutcome(cmd, agent.Serve(cmd.Context(), agent.Config{Name: role.name, Conn: conn, Logger: logger}))
		},
	}
	role.register(cmd, "HOST-PID")
	cluster.register(cmd)
	methods.register(cmd)
	return cmd
}
