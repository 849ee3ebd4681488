package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/network"
)

// steerFlags are the flags of the commands that look at and steer runs.
type steerFlags struct {
	clusterFlags
	timeout time.Duration
}

// steerPatience outlasts a failover several times.
const steerPatience = 10 * time.Second

func (f *steerFlags) register(cmd *cobra.Command, timeout time.Duration) {
	f.clusterFlags.register(cmd)
	cmd.Flags().DurationVar(&f.timeout, "timeout", timeout, "give up after this time; 0 waits for ever")
}

// with calls do with a client, under the time limit.
func (f *steerFlags) with(cmd *cobra.Command, do func(context.Context, *coordinator.Client) error) error {
	if f.timeout < 0 {
		return network.Invalidf("--timeout %v is negative", f.timeout)
	}
	ctx, cancel := (&solverFlags{timeout: f.timeout}).limit(cmd.Context())
	defer cancel()
	client, stop, err := steerConnect(ctx, &f.clusterFlags)
	if err != nil {
		return err
	}
	defer stop()
	if err = do(ctx, client); errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("gave up after %v: %w", f.timeout, err)
	}
	return err
}

// steerConnect returns a client of a standing cluster, and the function that ends it.
func steerConnect(ctx context.Context, cluster *clusterFlags) (*coordinator.Client, func(), error) {
	conn, err := cluster.connect(ctx)
	if err != nil {
		return nil, nil, err
	}
	client, err := coordinator.NewClient(conn)
	if err != nil {
		conn.Close()
		return nil, nil, err
	}
	return client, conn.Close, nil
}

// steerFind returns the run whose id starts with the only argument. Without an
// argument it is the only run that has not ended.
func steerFind(ctx context.Context, client *coordinator.Client, args []string) (record.Run, error) {
	runs, err := client.Runs(ctx)
	if err != nil {
		return record.Run{}, err
	}
	var found []record.Run
	var ids []string
	for _, run := range runs {
		if len(args) == 0 && !run.State.Final() || len(args) > 0 && args[0] != "" && strings.HasPrefix(run.ID, args[0]) {
			found, ids = append(found, run), append(ids, run.ID)
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		err = network.Invalidf("name one of these runs: %s", strings.Join(ids, ", "))
	case len(args) > 0:
		err = network.Invalidf("there is no run %q; 'mcfboard runs' lists them", args[0])
	default:
		err = network.Invalidf("no run is under way; 'mcfboard runs' lists those that have ended")
	}
	return record.Run{}, err
}
