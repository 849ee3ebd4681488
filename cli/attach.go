package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/coordinator"
)

func newAttachCommand() *cobra.Command {
	var (
		steer  steerFlags
		output outputFlags
		events string
	)
	cmd := &cobra.Command{
		Use:   "attach [RUN]",
		Short: "Follow a run to its end, or fetch the result of one that has ended",
		Long: `Attach shows a run from its first round and prints its result. RUN is the start of
a run's id, and may be left out while only one run is under way. Ctrl-C leaves the
run going.`,
		Example: `  mcfboard attach --cluster nats://127.0.0.1:4222
  mcfboard attach 3fa9 --out result.json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			follower, err := newRunFollower(cmd, events, false, &output)
			if err != nil {
				return err
			}
			defer follower.close()
			return steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
				client.OnOutage(follower.outage)
				run, err := steerFind(ctx, client, args)
				if err != nil {
					return err
				}
				if err := follower.watch(ctx, client, run.ID); ctx.Err() != nil {
					return fmt.Errorf("%w watching; run %s goes on", errStopped, run.ID)
				} else if err != nil {
					return err
				}
				result, err := follower.result(ctx, client)
				if err != nil {
					return err
				}
				return follower.report(result, nil)
			})
		},
	}
	steer.register(cmd, 0)
	output.register(cmd)
	cmd.Flags().StringVar(&events, "events", "", "write rounds and steps to this `file` as JSON Lines")
	markOutput(cmd, "events", ".jsonl", ".json")
	return cmd
}
