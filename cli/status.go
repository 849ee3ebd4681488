package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/display"
)

func newStatusCommand() *cobra.Command {
	var (
		steer  steerFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show a cluster's leader, replicas and agent processes",
		Long: `Status asks every replica, so it works without a quorum too. It exits with 1 if
the cluster has no leader.`,
		Example: "  mcfboard status --cluster nats://127.0.0.1:4222 --credentials keys/operator.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
				cluster, err := client.Status(ctx)
				if err != nil {
					return err
				}
				if asJSON {
					err = printJSON(cmd.OutOrStdout(), cluster)
				} else {
					err = statusPrint(cmd.OutOrStdout(), cluster)
				}
				for _, warning := range cluster.Warnings(time.Now()) {
					notice(cmd, "warning: %s", warning)
				}
				if err == nil && cluster.Leader == "" {
					err = errors.New(cluster.Outage())
				}
				return err
			})
		},
	}
	steer.register(cmd, steerPatience)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func statusPrint(w io.Writer, cluster record.Cluster) error {
	var rows [][]string
	for _, r := range cluster.Replicas {
		row := []string{r.Name, r.Address, r.Role, "-", "-", "-", "-", "-", "-"}
		if r.Role != record.Unreachable {
			row = append(row[:3], fmt.Sprint(r.Term), fmt.Sprint(r.Lag), fmt.Sprint(r.LogEntries), statusMiB(r.StoreBytes), statusMiB(r.FreeBytes), record.VersionName(r.Version))
		}
		if !r.Voter {
			row[2] += ", no vote yet"
		}
		rows = append(rows, row)
	}
	if err := display.Table(w, []string{"replica", "address", "role", "term", "lag", "log entries", "store", "free", "version"}, rows); err != nil || cluster.Leader == "" {
		return err
	}
	fmt.Fprintln(w)
	if cluster.ID != "" {
		fmt.Fprintln(w, "cluster:", display.Text(cluster.ID))
	}
	fmt.Fprintf(w, "runs under way: %d\nagent processes: %d\n", cluster.Runs, len(cluster.Agents))
	if len(cluster.Agents) == 0 {
		return nil
	}
	rows = nil
	for _, a := range cluster.Agents {
		rows = append(rows, []string{a.Name, strconv.Itoa(a.Cores), strconv.Itoa(a.Shards), display.Seconds(a.Compute), display.Seconds(a.Silent), record.VersionName(a.Version)})
	}
	fmt.Fprintln(w)
	return display.Table(w, []string{"agent process", "cores", "shards", "last step", "silent for", "version"}, rows)
}

func statusMiB(bytes int64) string { return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20)) }
