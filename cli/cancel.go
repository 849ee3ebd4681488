package cli

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/display"
)

func newCancelCommand() *cobra.Command {
	var (
		steer         steerFlags
		abort, asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "cancel [RUN]",
		Short: "End a run on its next round",
		Long: `Cancel ends a run and waits until it has. The run keeps the result of its last
round, which 'mcfboard attach' fetches. RUN is the start of a run's id, and may be
left out while only one run is under way.`,
		Example: "  mcfboard cancel 3fa9 --cluster nats://127.0.0.1:4222",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
				run, err := steerFind(ctx, client, args)
				if err != nil {
					return err
				}
				end := client.Cancel
				if abort {
					end = client.Abort
				}
				if err := end(ctx, run.ID); err != nil {
					return err
				}
				if run, err = client.Watch(ctx, run.ID, coordinator.Watcher{}); err != nil {
					return err
				}
				if asJSON {
					return printJSON(cmd.OutOrStdout(), run)
				}
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "run %s ended at round %d: %s\n", run.ID, run.Last.Round, display.Text(cmp.Or(run.Error, string(run.Status))))
				return err
			})
		},
	}
	steer.register(cmd, time.Minute)
	cmd.Flags().BoolVar(&abort, "abort", false, "end it at once, without a result")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the run as JSON")
	return cmd
}
