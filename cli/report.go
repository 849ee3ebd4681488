package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/view/dashboard"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
)

// reportFlags are the flags of report.
type reportFlags struct {
	steer    steerFlags
	input    inputFlags
	network  []string
	out, csv string
	table    string
	json     bool
}

func newReportCommand() *cobra.Command {
	f := new(reportFlags)
	cmd := &cobra.Command{
		Use:   "report FILE... | RUN...",
		Short: "Write results or runs as one HTML page, and their tables as CSV",
		Long: `Report writes the dashboard as one HTML file that needs no server and no network.

A FILE is what --out wrote: a result of any solver or planning tool, or a
comparison. Several appear together. A result holds no coordinates, so give
--network to draw the nodes in their places.

--csv writes the failures of a sweep, the actions or purchases of a plan, or the
policies of segments. For other results it writes the history of the rounds.
--table chooses: history, links, or any list that the results have.

With --cluster, a RUN is the start of a run's id. Its report also replays the kept
rounds, and shows failovers and where the time went.`,
		Example: `  mcfboard report result.json --network examples/backbone.json
  mcfboard report before.json after.json --out both.html --csv both.csv
  mcfboard report 3fa9 --cluster nats://127.0.0.1:4222`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "write the page to this `file` (default: report.html, unless --csv is given)")
	markOutput(cmd, "out", ".html", ".htm")
	flags.StringVar(&f.csv, "csv", "", "write the results' main table, or else their rounds, to this `file`")
	markOutput(cmd, "csv", ".csv")
	flags.StringVar(&f.table, "table", "", "the `name` of the table for --csv: history, links, or a list of the results such as scenarios")
	flags.StringArrayVar(&f.network, "network", nil, "take the nodes' coordinates from this network `file`; repeat it for a separate file of nodes")
	flags.BoolVar(&f.json, "json", false, "print the names of the written files as JSON")
	f.input.registerReading(cmd)
	f.steer.register(cmd, 5*time.Minute)
	return cmd
}

// A reportOutput is one of the files to write.
type reportOutput struct {
	flag, path string
	write      func(io.Writer, []*watch.Archive) error
}

// outputs checks the files to write, so that none is lost or takes an input's place.
func (f *reportFlags) outputs(inputs []string) ([]reportOutput, error) {
	if f.table != "" && f.csv == "" {
		return nil, network.Invalidf("--table needs --csv")
	}
	if f.out == "" && f.csv == "" {
		f.out = "report.html"
	}
	outputs := slices.DeleteFunc([]reportOutput{{"out", f.out, dashboard.WriteReport}, {"csv", f.csv, f.writeCSV}},
		func(o reportOutput) bool { return o.path == "" })
	taken := slices.Concat(inputs, f.network)
	for _, o := range outputs {
		if slices.ContainsFunc(taken, func(path string) bool { return path != standardStream && sameFile(path, o.path) }) {
			return nil, network.Invalidf("--%s %s would overwrite another of this command's files", o.flag, o.path)
		}
		if err := atomicfile.Check(o.path); err != nil {
			return nil, network.Invalidf("--%s: %w", o.flag, err)
		}
		taken = append(taken, o.path)
	}
	return outputs, nil
}

const reportHistory = "history"

func (f *reportFlags) writeCSV(w io.Writer, archives []*watch.Archive) error {
	if f.table == reportHistory {
		return dashboard.WriteCSV(w, archives)
	}
	return dashboard.WriteTable(w, archives, f.table)
}

// chooseTable takes the main table that all results share, unless --table is given.
// It fails before anything is written if a result lacks the table.
func (f *reportFlags) chooseTable(cmd *cobra.Command, archives []*watch.Archive) error {
	if f.table != "" {
		return f.writeCSV(io.Discard, archives)
	}
	f.table = cmp.Or(archives[0].MainTable(), reportHistory)
	if slices.ContainsFunc(archives, func(a *watch.Archive) bool { return a.MainTable() != archives[0].MainTable() }) {
		if f.table = reportHistory; f.csv != "" {
			notice(cmd, "the results have different tables, so --csv writes their history; report one kind at a time for its table")
		}
	}
	return nil
}

func (f *reportFlags) run(cmd *cobra.Command, args []string) error {
	outputs, err := f.outputs(args)
	if err != nil {
		return err
	}
	load := f.loadFiles
	// A cluster that only the environment names does not hide a file.
	if _, err := os.Stat(args[0]); cmd.Flags().Changed("cluster") || f.steer.url != "" && err != nil && filepath.Ext(args[0]) == "" && args[0] != standardStream {
		load = f.loadRuns
	}
	archives, err := load(cmd, args)
	if err == nil {
		err = f.chooseTable(cmd, archives)
	}
	if err != nil {
		return err
	}
	written := map[string]string{}
	for _, o := range outputs {
		if err := writeOutput(o.path, func(w io.Writer) error { return o.write(w, archives) }); err != nil {
			return err
		}
		if written[o.flag] = o.path; !f.json && o.path != standardStream {
			fmt.Fprintln(cmd.OutOrStdout(), "wrote", display.Text(o.path))
		}
	}
	if f.json {
		return printJSON(cmd.OutOrStdout(), written)
	}
	return nil
}

func (f *reportFlags) loadRuns(cmd *cobra.Command, ids []string) (archives []*watch.Archive, err error) {
	if len(f.network) > 0 {
		return nil, network.Invalidf("--network is for files; a run on a cluster has its own coordinates")
	}
	err = f.steer.with(cmd, func(ctx context.Context, client *coordinator.Client) error {
		watcher := watch.New()
		watcher.Connect(client)
		for _, id := range ids {
			run, err := steerFind(ctx, client, []string{id})
			if err != nil {
				return err
			}
			if slices.ContainsFunc(archives, func(a *watch.Archive) bool { return a.History.Run.ID == run.ID }) {
				return network.Invalidf("run %s is named twice", run.ID)
			}
			if !run.State.Final() {
				notice(cmd, "run %s is still %s; the report shows it as it stands", run.ID, run.State)
			}
			archive, err := watcher.Archive(ctx, watch.Run{Run: run})
			if err != nil {
				return err
			}
			archives = append(archives, archive)
		}
		return nil
	})
	return archives, err
}
