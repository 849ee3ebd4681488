package cli

import (
	"context"
	"encoding/csv"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// updateFlags are the flags of update.
type updateFlags struct {
	steer                            steerFlags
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
one run is under way.`,
		Example: `  mcfboard update --fail Paris,London --both-ways
  mcfboard update 3fa9 --demand Lisbon,Warsaw,25 --capacity Milan,Zurich,100
  mcfboard update --file change.json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := f.change(cmd)
			if err != nil {
				return err
			}
			return f.steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
				return f.send(ctx, cmd, client, args, c)
			})
		},
	}
	f.steer.register(cmd, 0)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.demands, "demand", nil, "add or resize the demand `FROM,TO,AMOUNT`; an amount of 0 removes it")
	flags.StringArrayVar(&f.fail, "fail", nil, "take down the link `FROM,TO`")
	flags.StringArrayVar(&f.restore, "restore", nil, "bring back the failed link `FROM,TO`")
	flags.StringArrayVar(&f.capacity, "capacity", nil, "resize the link `FROM,TO,CAPACITY`")
	flags.BoolVar(&f.bothWays, "both-ways", false, "apply those four flags in the opposite direction too")
	flags.StringSliceVar(&f.matrix, "matrix", nil, "replace all demands by those of the instance in these `files`")
	flags.StringVar(&f.file, "file", "", "read the change from this JSON `file`")
	flags.StringVar(&f.label, "label", "", "name the change in reports")
	flags.BoolVar(&f.noWait, "no-wait", false, "return once the change has taken effect")
	flags.BoolVar(&f.json, "json", false, "print the report as JSON")
	cmd.MarkFlagsOneRequired("demand", "fail", "restore", "capacity", "matrix", "file")
	cmd.MarkFlagsMutuallyExclusive("matrix", "file")
	cmd.MarkFlagsMutuallyExclusive("matrix", "demand")
	return cmd
}

// change gathers the flags into one change.
func (f *updateFlags) change(cmd *cobra.Command) (c change.Change, err error) {
	if f.file != "" {
		c, err = change.Load(f.file)
	} else if len(f.matrix) > 0 {
		var in *network.Instance
		if in, err = new(inputFlags).load(cmd, f.matrix); err == nil {
			c = change.Matrix("", in)
		}
	}
	if f.label != "" {
		c.Label = f.label
	}
	link := func(action change.Action) func(from, to string, capacity float64) {
		return func(from, to string, capacity float64) {
			c.Links = append(c.Links, change.Link{From: from, To: to, Action: action, Capacity: capacity})
		}
	}
	for _, flag := range []struct {
		name, form string
		values     []string
		add        func(from, to string, quantity float64)
	}{
		{"fail", "FROM,TO", f.fail, link(change.Fail)},
		{"restore", "FROM,TO", f.restore, link(change.Restore)},
		{"capacity", "FROM,TO,CAPACITY", f.capacity, link(change.Resize)},
		{"demand", "FROM,TO,AMOUNT", f.demands, func(from, to string, amount float64) {
			c.Demands = append(c.Demands, change.Demand{From: from, To: to, Amount: amount})
		}},
	} {
		for _, value := range flag.values {
			from, to, quantity, err := updateParse(value, flag.form)
			if err != nil {
				return c, network.Invalidf("--%s %q: %w", flag.name, value, err)
			}
			if flag.add(from, to, quantity); f.bothWays {
				flag.add(to, from, quantity)
			}
		}
	}
	return c, err
}

func updateParse(value, form string) (from, to string, quantity float64, err error) {
	reader := csv.NewReader(strings.NewReader(value))
	reader.TrimLeadingSpace, reader.FieldsPerRecord = true, strings.Count(form, ",")+1
	fields, err := reader.Read()
	if err != nil {
		return "", "", 0, fmt.Errorf("it is not %s", form)
	}
	if len(fields) > 2 {
		quantity, _, err = textfile.Quantity([]byte(fields[2]))
	}
	return fields[0], fields[1], quantity, err
}

func (f *updateFlags) send(ctx context.Context, cmd *cobra.Command, client *coordinator.Client, args []string, c change.Change) error {
	client.OnOutage(func(reason string) { notice(cmd, "%s", runOutage(reason)) })
	run, err := steerFind(ctx, client, args)
	if err != nil {
		return err
	}
	number, err := client.Update(ctx, run.ID, c)
	if err != nil {
		return err
	}
	if f.noWait {
		return f.print(cmd, map[string]int{"step": number}, fmt.Sprintf("step %d (%s) has begun", number, c))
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
		return f.print(cmd, step, runStepLine(*step, run.Options.Algorithm))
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
