package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/furcate"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

func newFurcateCommand() *cobra.Command {
	var (
		input  inputFlags
		output outputFlags
		opts   furcate.Options
		sink   string
	)
	cmd := &cobra.Command{
		Use:   "furcate NETWORK [DEMANDS]",
		Short: "Route to one sink with a limit on each node's next hops",
		Long: `Furcate minimizes the load of the busiest node: its own demand and all that it
forwards. Link capacities play no part. With d next hops the load is at most
1 + 1/(d-1) times the least possible, and --unsplittable adds at most the
largest demand.`,
		Example: `  mcfboard generate furcation-tree --arity 4 --depth 2 --out tree.json
  mcfboard furcate tree.json --degree 2 --out hops.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			in, err := input.load(cmd, args)
			if err == nil && cmd.Flags().Changed("sink") {
				in, err = furcate.Towards(in, sink)
			}
			if err != nil {
				return err
			}
			r, err := furcate.Route(cmd.Context(), in, opts)
			if err != nil {
				return err
			}
			return planEmit(cmd, &output, r, false, func(w io.Writer) error { return furcateDescribe(w, r) })
		},
	}
	input.register(cmd)
	output.register(cmd)
	cmd.Flags().IntVar(&opts.Degree, "degree", 2, "the most next hops that a node may have; at least 2")
	cmd.Flags().BoolVar(&opts.Unsplittable, "unsplittable", false, "give each demand one path")
	cmd.Flags().StringVar(&sink, "sink", "", "route only the demands that end at this `node`")
	return cmd
}

// furcateShownNodes is the most nodes whose next hops are listed on the terminal.
const furcateShownNodes = 40

func furcateDescribe(w io.Writer, r *network.Result) error {
	var d furcate.Details
	if err := r.DecodeExtra(&d); err != nil {
		return err
	}
	err := planFacts(w, [][]string{
		{"node load", fmt.Sprintf("%s towards %s, with at most %d next hops", r.Unit.Format(d.NodeLoad), d.Sink, d.Degree)},
		{"optimum with free splitting", r.Unit.Format(d.FractionalNodeLoad)},
		{"above the optimum by", display.Gap(d.NodeLoad/d.FractionalNodeLoad - 1)},
		{"guarantee", r.Unit.Format(d.Guarantee)},
		{"link congestion", fmt.Sprintf("%s (not minimized; no routing gets below %s)", display.Number(r.Congestion), display.Number(r.LowerBound))},
	})
	if err != nil {
		return err
	}
	var rows [][]string
	for i, hop := range d.NextHops {
		if i == 0 || hop.Node != d.NextHops[i-1].Node {
			rows = append(rows, []string{hop.Node, r.Unit.Number(hop.Load), ""})
		}
		row := rows[len(rows)-1]
		row[2] = strings.TrimPrefix(fmt.Sprintf("%s, %s %.4g%%", row[2], hop.NextHop, 100*hop.Ratio), ", ")
	}
	if more := len(rows) - furcateShownNodes; more > 0 {
		rows = append(rows[:furcateShownNodes], []string{"...", "", fmt.Sprintf("%d more nodes; --json lists all", more)})
	}
	fmt.Fprintln(w)
	return display.Table(w, []string{"node", r.Unit.Heading("load"), "next hops"}, rows)
}
