package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/admit"
	"github.com/mcfboard/mcfboard/cli/internal/arrivals"
	"github.com/mcfboard/mcfboard/network"
)

type admitFlags struct {
	input   inputFlags
	options admit.Options
	servers []string
	rate    string
}

func newAdmitCommand() *cobra.Command {
	var f admitFlags
	cmd := &cobra.Command{
		Use:   "admit NETWORK --servers a,b",
		Short: "Connect arriving clients to servers with little rerouting",
		Long: `Admit reads requests on standard input, one a line, and answers each at once:

  {"client": "c1", "links": ["x", "y"]}   c1 arrives, and can attach to x or y
  {"client": "c1", "depart": true}        c1 leaves

An answer gives the client's path to a server, the clients that were rerouted to
make room, and the switching cost. A client is refused only if no routing serves
it along with those already served. A bad line gets an error line, and the
stream goes on.

Every node, server and link carries one client unless the flags say otherwise.`,
		Example: `  mcfboard admit examples/backbone.json --servers Lisbon,Warsaw < examples/arrivals.jsonl
  echo '{"client": "c1", "links": ["Milan"]}' | mcfboard admit examples/backbone.json \
    --servers Paris --rate 50 --node-capacity 100 --server-capacity 100`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.servers, "servers", nil, "the `nodes` that are servers, separated by commas")
	flags.IntVar(&f.options.NodeCapacity, "node-capacity", 1, "`clients` that may cross a node")
	flags.IntVar(&f.options.ServerCapacity, "server-capacity", 1, "`clients` that a server takes")
	flags.IntVar(&f.options.LinkCapacity, "link-capacity", 1, "`clients` that may cross a link")
	flags.StringVar(&f.rate, "rate", "", "one client's `traffic`, such as 5M; a link then carries as many as fit in its capacity")
	f.input.registerNetwork(cmd)
	return cmd
}

func (f *admitFlags) run(cmd *cobra.Command, args []string) error {
	router, err := f.router(cmd, args)
	if err != nil {
		return err
	}
	totals, err := arrivals.Serve(cmd.Context(), router, cmd.InOrStdin(), cmd.OutOrStdout())
	notice(cmd, "admitted %d, refused %d, departed %d, bad lines %d; reroutings %d, switching cost %d",
		totals.Admitted, totals.Refused, totals.Departed, totals.Errors, totals.Rerouted, totals.SwitchingCost)
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("%w by a signal", errStopped)
	}
	return err
}

func (f *admitFlags) router(cmd *cobra.Command, args []string) (*admit.Router, error) {
	options, load := f.options, f.input.loadTopology
	switch {
	case len(f.servers) == 0:
		return nil, network.Invalidf("name the servers with --servers a,b")
	case min(options.NodeCapacity, options.ServerCapacity, options.LinkCapacity) < 1:
		return nil, network.Invalidf("--node-capacity, --server-capacity and --link-capacity must be at least 1")
	case slices.Contains(args, "-"):
		return nil, network.Invalidf("the network must come from a file, since the arrivals come on standard input")
	case f.rate != "" && cmd.Flags().Changed("link-capacity"):
		return nil, network.Invalidf("give --rate or --link-capacity, not both")
	case f.rate != "":
		// The capacities matter now, so a missing one may not pass for 1.
		f.input.options.DropUnreachable, f.input.options.Matrix = true, 1
		options.LinkCapacity, load = 0, f.input.loadNetwork
	}
	in, err := load(cmd, args)
	if err != nil {
		return nil, err
	}
	if f.rate != "" {
		if options.Rate, err = f.input.quantities(cmd, in).quantity(f.rate); err != nil {
			return nil, network.Invalidf("--rate: %w", err)
		} else if options.Rate <= 0 {
			return nil, network.Invalidf("--rate %s: it must be positive", f.rate)
		}
	}
	router, err := admit.New(in, f.servers, options)
	if err != nil {
		return nil, fmt.Errorf("--servers: %w", err)
	}
	return router, nil
}
