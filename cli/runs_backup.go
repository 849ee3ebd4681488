package cli

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/network"
)

func newRunsBackupCommand() *cobra.Command {
	var steer steerFlags
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Write all runs to a file, while the cluster goes on",
		Long: `Backup writes every run with its history and its result. A run under way is written
as of one of its rounds. 'mcfboard runs restore' reads the file. A name that ends
in .gz is compressed, and - is standard output.`,
		Example: "  mcfboard runs backup monday.backup",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := atomicfile.Check(args[0]); err != nil {
				return network.Invalidf("%w", err)
			}
			return steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
				client.OnOutage(func(reason string) { notice(cmd, "%s", runOutage(reason)) })
				var ids []string
				err := atomicfile.Write(args[0], 0o600, func(w io.Writer) (err error) {
					ids, err = client.Backup(ctx, w)
					return err
				})
				if err == nil {
					notice(cmd, "runs in %s: %d", args[0], len(ids))
				}
				return err
			})
		},
	}
	steer.register(cmd, 0)
	return cmd
}

func newRunsRestoreCommand() *cobra.Command {
	var steer steerFlags
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Add the runs of a back-up to a running cluster",
		Long: `Restore adds the runs that 'mcfboard runs backup' wrote, to the same cluster or to
another. Those that were under way go on. It changes no run that the cluster has,
so it can be repeated.`,
		Example: "  mcfboard runs restore monday.backup",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file := os.Stdin
			if args[0] != standardStream {
				var err error
				if file, err = os.Open(args[0]); err != nil {
					return network.Invalidf("%w", err)
				}
				defer file.Close()
			}
			return steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
				client.OnOutage(func(reason string) { notice(cmd, "%s", runOutage(reason)) })
				restored, present, err := client.Restore(ctx, file)
				for _, id := range restored {
					fmt.Fprintln(cmd.OutOrStdout(), "restored", id)
				}
				for _, id := range present {
					fmt.Fprintln(cmd.OutOrStdout(), "already there", id)
				}
				if err != nil {
					return fmt.Errorf("%s: %w", args[0], err)
				}
				return nil
			})
		},
	}
	steer.register(cmd, 0)
	return cmd
}
