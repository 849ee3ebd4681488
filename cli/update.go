package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// updateFlags are the flags of update.
type updateFlags struct {
	steer                            steerFlags
	input                            inputFlags
	demands, fail, restore, capacity []string
	matrix                           []string
	file, label                      string
	bothWays, noWait, json           bool
}

func newUpdateCommand() *cobra.Command {
	f := new(updateFlags)
	cmd := &cobra.Command{
		Use:   "update [RUN]",
		Short: "Change the demands or links of a run that is under way",
		Long: `Update changes a run's instance at a round boundary, waits until the run has
solved the changed one, and reports its rounds, congestion and churn. All flags
make one change, which is applied or refused whole. A name with a comma in it goes
in double quotes. RUN is the start of a run's id, and may be left out while only
one run is under way.

--matrix takes a file of demands, or a whole INPUT, with the flags of other commands.
A number without a unit is in --unit. Without that, on a network in a unit such as
Gbps it is in bit/s with a notice, and is refused if it is too small to be meant so.`,
		Example: `  mcfboard update --fail Paris,London --both-ways
  mcfboard update 3fa9 --demand Lisbon,Warsaw,25 --capacity Milan,Zurich,100
  mcfboard update --matrix links.csv evening.csv --undirected
  mcfboard update --file change.json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			runs, err := f.splitArgs(args)
			if err != nil {
				return err
			}
			return f.steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
				return f.send(ctx, cmd, client, runs)
			})
		},
	}
	f.steer.register(cmd, 0)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.demands, "demand", nil, "add or resize the demand `FROM,TO,AMOUNT`; an amount of 0 removes it")
	flags.StringArrayVar(&f.fail, "fail", nil, "take down the links `FROM,TO`, the K-th of them with FROM,TO,K, or a circuit or risk group by name")
	flags.StringArrayVar(&f.restore, "restore", nil, "bring back the failed links `FROM,TO`, or as --fail names them")
	flags.StringArrayVar(&f.capacity, "capacity", nil, "resize the links `FROM,TO,CAPACITY`, or a circuit with CIRCUIT,CAPACITY")
	flags.BoolVar(&f.bothWays, "both-ways", false, "apply those four flags in the opposite direction too")
	flags.StringSliceVar(&f.matrix, "matrix", nil, "replace all demands by those in these `files`")
	f.input.registerLinks(cmd)
	f.input.registerDemands(cmd, "period")
	flags.StringVar(&f.file, "file", "", "read the change from this JSON `file`")
	flags.StringVar(&f.label, "label", "", "name the change in reports")
	flags.BoolVar(&f.noWait, "no-wait", false, "return once the change has taken effect")
	flags.BoolVar(&f.json, "json", false, "print the report as JSON")
	cmd.MarkFlagsOneRequired("demand", "fail", "restore", "capacity", "matrix", "file")
	cmd.MarkFlagsMutuallyExclusive("matrix", "file")
	cmd.MarkFlagsMutuallyExclusive("matrix", "demand")
	return cmd
}

// splitArgs moves to --matrix the arguments that are its further files, and
// returns the rest.
func (f *updateFlags) splitArgs(args []string) (runs []string, err error) {
	for _, arg := range args {
		if _, err := os.Stat(arg); len(f.matrix) > 0 && (err == nil || arg == standardStream || filepath.Ext(arg) != "") {
			f.matrix = append(f.matrix, arg)
		} else {
			runs = append(runs, arg)
		}
	}
	reading := f.input
	reading.options.Unit = ""
	if len(runs) > 1 {
		return nil, network.Invalidf("give at most one run, not %s", strings.Join(runs, " and "))
	} else if len(f.matrix) == 0 && reading.given() {
		return nil, network.Invalidf("the flags that say how to read files need --matrix")
	}
	return runs, nil
}

func (f *updateFlags) send(ctx context.Context, cmd *cobra.Command, client *coordinator.Client, args []string) error {
	client.OnOutage(func(reason string) { notice(cmd, "%s", runOutage(reason)) })
	run, err := steerFind(ctx, client, args)
	if err != nil {
		return err
	}
	net, err := client.Network(ctx, run.ID)
	if err != nil {
		return err
	}
	c, err := f.change(cmd, net)
	if err != nil {
		return err
	}
	number, err := client.Update(ctx, run.ID, c)
	if err != nil {
		return err
	}
	if f.noWait {
		return f.print(cmd, map[string]int{"step": number}, fmt.Sprintf("step %d (%s) has begun", number, c.Describe(net)))
	}
	ctx, found := context.WithCancel(ctx)
	defer found()
	var step *record.Step
	run, err = client.Watch(ctx, run.ID, coordinator.Watcher{Step: func(s record.Step) {
		if s.Step == number {
			step = &s
			found()
		}
	}})
	switch {
	case step != nil:
		return f.print(cmd, step, runStepLine(*step, run.Options.Algorithm, valueStyle{run.Options.Objective, net.Unit}))
	case err != nil:
		return fmt.Errorf("step %d has begun, but was not seen to end: %w", number, err)
	}
	return fmt.Errorf("run %s failed in step %d: %s", run.ID, number, run.Error)
}

func (f *updateFlags) print(cmd *cobra.Command, value any, line string) error {
	if f.json {
		return printJSON(cmd.OutOrStdout(), value)
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), display.Text(line))
	return err
}
