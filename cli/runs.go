package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func newRunsCommand() *cobra.Command {
	var (
		steer  steerFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "runs",
		Short: "List, delete, back up or restore a cluster's runs",
		Example: `  mcfboard runs --cluster nats://127.0.0.1:4222
  mcfboard runs delete --older-than 168h`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
				runs, err := client.Runs(ctx)
				if err != nil {
					return err
				}
				if asJSON {
					return printJSON(cmd.OutOrStdout(), append([]record.Run{}, runs...))
				}
				return runsPrint(cmd.OutOrStdout(), runs)
			})
		},
	}
	steer.register(cmd, steerPatience)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.AddCommand(newRunsDeleteCommand(), newRunsBackupCommand(), newRunsRestoreCommand())
	return cmd
}

func runsPrint(w io.Writer, runs []record.Run) error {
	var rows [][]string
	for _, r := range runs {
		congestion, gap := "-", "-"
		if r.Last.Board > 0 {
			congestion, gap = display.Number(r.Last.Congestion), display.Gap(r.Last.Sample().Gap())
		}
		state := string(r.State)
		if detail := cmp.Or(r.Error, r.Note, string(r.Status)); detail != "" {
			state += ": " + detail
		}
		rows = append(rows, []string{
			r.ID, r.Created.Local().Format(time.DateTime), cmp.Or(r.Name, "-"), r.Options.Algorithm,
			strconv.Itoa(r.Step), strconv.Itoa(r.Last.Round), congestion, gap, state,
		})
	}
	return display.Table(w, []string{"run", "submitted", "instance", "algorithm", "step", "round", "congestion", "gap", "state"}, rows)
}

func newRunsDeleteCommand() *cobra.Command {
	var (
		steer     steerFlags
		olderThan time.Duration
	)
	cmd := &cobra.Command{
		Use:   "delete [RUN...]",
		Short: "Delete runs that have ended, with their history and results",
		Example: `  mcfboard runs delete 3fa9
  mcfboard runs delete --older-than 168h`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if byAge := cmd.Flags().Changed("older-than"); byAge == (len(args) > 0) || olderThan < 0 {
				return network.Invalidf("name the runs to delete, or else give --older-than with a time that is not negative")
			}
			return steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
				doomed, err := runsToDelete(ctx, client, args, olderThan)
				for i := 0; i < len(doomed) && err == nil; i++ {
					if err = client.Delete(ctx, doomed[i]); err == nil {
						fmt.Fprintln(cmd.OutOrStdout(), "deleted", doomed[i])
					}
				}
				return err
			})
		},
	}
	steer.register(cmd, time.Minute)
	cmd.Flags().DurationVar(&olderThan, "older-than", 0, "delete every run that has ended and was submitted at least this long ago")
	return cmd
}

// runsToDelete checks every name before anything is deleted.
func runsToDelete(ctx context.Context, client *coordinator.Client, names []string, olderThan time.Duration) (ids []string, err error) {
	for _, name := range names {
		run, err := steerFind(ctx, client, []string{name})
		if err != nil {
			return nil, err
		}
		if !run.State.Final() {
			return nil, network.Invalidf("run %s is %s; cancel it first", run.ID, run.State)
		}
		ids = append(ids, run.ID)
	}
	if len(names) > 0 {
		return ids, nil
	}
	runs, err := client.Runs(ctx)
	for _, run := range runs {
		if run.State.Final() && time.Since(run.Created) >= olderThan {
			ids = append(ids, run.ID)
		}
	}
	return ids, err
}
