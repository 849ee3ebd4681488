package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/billboard/standing"
	"github.com/mcfboard/mcfboard/network"
)

func newReplicasCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replicas",
		Short: "Add, remove or recover the replicas of a standing cluster",
		Long: `Change the replicas of a standing cluster, one at a time, while runs go on.
'mcfboard status' lists them.`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return network.Invalidf("say 'replicas add NAME=HOST[:PORT]' or 'replicas remove NAME'; 'mcfboard status' lists the replicas")
		},
	}
	cmd.AddCommand(
		replicasChange(replicasAdd, &cobra.Command{
			Use:   "add NAME=HOST[:PORT]",
			Short: "Add a replica that was started with --join",
			Example: `  mcfboard billboard --name b4 --join --peers b1=host1,b2=host2,b3=host3,b4=host4 --data-dir data
  mcfboard replicas add b4=host4`,
		}),
		replicasChange(replicasRemove, &cobra.Command{
			Use:     "remove NAME",
			Short:   "Remove a replica, whether or not it still runs",
			Example: "  mcfboard replicas remove b1",
		}),
		newRecoverCommand(),
	)
	return cmd
}

// A replicasEdit changes a cluster, and returns the name of the replica concerned.
type replicasEdit func(ctx context.Context, client *coordinator.Client, before record.Cluster, argument string) (string, error)

// replicasChange completes a subcommand that makes one change.
func replicasChange(edit replicasEdit, cmd *cobra.Command) *cobra.Command {
	var steer steerFlags
	var asJSON bool
	cmd.Args = cobra.ExactArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
			before, err := client.Status(ctx)
			if err != nil {
				return err
			}
			if before.Leader == "" {
				return errors.New(before.Outage())
			}
			name, err := edit(ctx, client, before, args[0])
			if err != nil {
				return err
			}
			member := cmd.Name() == "add"
			if asJSON {
				return printJSON(cmd.OutOrStdout(), map[string]any{"name": name, "member": member})
			}
			outcome := "is no longer a replica: stop its process and delete its data"
			if member {
				outcome = "is now a replica: add it to --peers and --cluster for the others' next start"
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), name, outcome)
			return err
		})
	}
	steer.register(cmd, time.Minute)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func replicasAdd(ctx context.Context, client *coordinator.Client, _ record.Cluster, peer string) (string, error) {
	name, address, err := standing.ParsePeer(peer)
	if err != nil {
		return "", err
	}
	return name, client.AddReplica(ctx, name, address)
}

// replicasRemove refuses a change that would cost the cluster its quorum, since no
// other change could then undo it.
func replicasRemove(ctx context.Context, client *coordinator.Client, before record.Cluster, name string) (string, error) {
	rest := slices.DeleteFunc(slices.Clone(before.Replicas), func(r record.Replica) bool { return r.Name == name })
	if len(rest) == len(before.Replicas) {
		return "", network.Invalidf("the cluster has no replica %q", name)
	}
	rest = slices.DeleteFunc(rest, func(r record.Replica) bool { return !r.Voter })
	if missing := (record.Cluster{Replicas: rest}).Missing(); len(missing) > 0 && 2*len(missing) >= len(rest) {
		return "", network.Invalidf("without %s there would be no quorum, since %s does not answer: remove that one first", name, missing[0])
	}
	return name, client.RemoveReplica(ctx, name)
}
