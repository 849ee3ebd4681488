package cli

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// The tables that convert makes of a result.
const (
	convertLoads format.Format = "loads"
	convertPaths format.Format = "paths"
)

type convertFlags struct {
	input                                  inputFlags
	to, out, demandsOut, objective, result string
	json                                   bool
	limits                                 option.Options

	written convertSummary
}

type convertSummary struct {
	To      format.Format `json:"to"`
	Files   []string      `json:"files"`
	Notices []string      `json:"notices"`
}

func newConvertCommand() *cobra.Command {
	var f convertFlags
	cmd := &cobra.Command{
		Use:   "convert NETWORK [DEMANDS]",
		Short: "Write an instance in another format or as an LP, or a result as CSV",
		Long: `Convert writes an instance in another format, and says what that cannot hold.

  json      mcfboard's own format, which holds everything
  csv       a link list
  repetita  a .graph file
  graphml   GraphML
  dot       Graphviz DOT
  mps, lp   the linear program, in free MPS or CPLEX LP format
  loads     with --result: each link's flow, utilization and price, as CSV
  paths     with --result: each path and its flow, as CSV

The format is that of --to, or else of the extension of --out. A name that ends
in .gz is compressed. For csv, repetita, graphml and dot the demands go to a second
file: NAME.demands for repetita, otherwise NAME.demands.csv.`,
		Example: `  mcfboard convert examples/links.csv examples/demands.csv --out network.json
  mcfboard convert examples/backbone.json --out backbone.graph
  mcfboard convert examples/backbone.json --objective max-flow --out backbone.mps
  mcfboard convert --result result.json --to paths`,
		RunE: f.run,
	}
	f.input.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.to, "to", "", "the `format` to write (default: by the extension of --out, else json)")
	flags.StringVar(&f.out, "out", "", "write to this `file` (default: standard output)")
	flags.StringVar(&f.demandsOut, "demands-out", "", "write the demands to this `file` (default: beside --out)")
	markOutput(cmd, "out", ".json", ".csv", ".graph", ".graphml", ".dot", ".gv", ".mps", ".lp")
	markOutput(cmd, "demands-out", ".csv", ".demands")
	flags.StringVar(&f.objective, "objective", "congestion", "the LP's `objective`: congestion, max-flow, max-flow-uncapped or min-cost")
	registerPathLimits(cmd, &f.limits)
	flags.StringVar(&f.result, "result", "", "convert this result `file` instead of an instance")
	flags.BoolVar(&f.json, "json", false, "with --out, print the files written and the notices as JSON")
	return cmd
}

func (f *convertFlags) run(cmd *cobra.Command, args []string) error {
	if f.out == "-" {
		f.out = ""
	}
	to, err := f.format()
	if err != nil {
		return err
	}
	f.written = convertSummary{To: to, Notices: []string{}}
	isLP, isTable := to == format.MPS || to == format.LP, to == convertLoads || to == convertPaths
	switch {
	case isTable != (f.result != ""):
		return network.Invalidf("--result goes with --to loads or --to paths, and they with it")
	case !isLP && cmd.Flags().Changed("objective"):
		return network.Invalidf("--objective applies only to --to mps and --to lp")
	case !isLP && !f.limits.Plain():
		return network.Invalidf("--max-hops and --max-stretch apply only to --to mps and --to lp")
	case f.demandsOut != "" && (isLP || isTable || to == format.JSON):
		return network.Invalidf("--demands-out does not apply to --to %s, which is one file", to)
	case f.demandsOut == standardStream && f.out == "":
		return network.Invalidf("--demands-out - needs --out, since the network would go to standard output too")
	case f.json && f.out == "" && to != format.JSON:
		return network.Invalidf("--json needs --out, since the converted file would go to standard output too")
	case isTable:
		err = f.convertResult(cmd, args, to)
	case isLP:
		err = f.convertToLP(cmd, args, to)
	default:
		err = f.convertInstance(cmd, args, to)
	}
	if err != nil {
		return err
	}
	inputNotices(cmd, f.written.Notices)
	if f.json && f.out != "" {
		return printJSON(cmd.OutOrStdout(), f.written)
	}
	return nil
}

// format returns what --to names, or else what the extension of --out does.
func (f *convertFlags) format() (format.Format, error) {
	_, extension := convertSplit(f.out)
	name := strings.ToLower(cmp.Or(f.to, strings.TrimPrefix(strings.TrimSuffix(extension, ".gz"), ".")))
	switch to := format.Format(name); {
	case f.result != "" && (to == "" || to == format.CSV):
		return convertLoads, nil
	case to == "":
		return format.JSON, nil
	case to == "graph":
		return format.REPETITA, nil
	case to == "gv":
		return format.DOT, nil
	case to == format.JSON, to == format.CSV, to == format.REPETITA, to == format.GraphML, to == format.DOT,
		to == format.MPS, to == format.LP, to == convertLoads, to == convertPaths:
		return to, nil
	}
	return "", network.Invalidf("cannot write the format %q; choose --to json, csv, repetita, graphml, dot, mps, lp, loads or paths", name)
}

// convertSplit splits "a.csv.gz" into "a" and ".csv.gz".
func convertSplit(path string) (stem, extension string) {
	stem = strings.TrimSuffix(path, ".gz")
	stem = strings.TrimSuffix(stem, filepath.Ext(stem))
	return stem, path[len(stem):]
}

func (f *convertFlags) convertResult(cmd *cobra.Command, args []string, to format.Format) error {
	if err := convertCheck(append(args, f.result), f.out); err != nil {
		return err
	}
	result, err := network.LoadResult(f.result)
	if err != nil {
		return err
	}
	table := format.WriteLoads
	if to == convertPaths {
		table = format.WritePaths
	}
	return f.write(cmd, f.out, func(w io.Writer) error { return table(w, result) })
}

func (f *convertFlags) convertToLP(cmd *cobra.Command, args []string, to format.Format) error {
	if err := convertCheck(args, f.out); err != nil {
		return err
	}
	in, err := f.input.load(cmd, args)
	if err != nil {
		return err
	}
	if in, err = f.limits.Limit(in); err != nil {
		return err
	}
	objective := format.Objective(f.objective)
	if to == format.MPS && (objective == format.MaxFlow || objective == format.MaxFlowUncapped) {
		f.note("mps cannot maximize, so the optimum is the negative of the total flow")
	}
	return f.write(cmd, f.out, func(w io.Writer) error { return format.WriteLP(w, in, to, objective) })
}

func (f *convertFlags) convertInstance(cmd *cobra.Command, args []string, to format.Format) error {
	in, err := f.input.loadNetwork(cmd, args)
	if err != nil {
		return err
	}
	demandsOut := f.demandsOut
	if to != format.JSON && len(in.Demands) > 0 {
		if demandsOut = cmp.Or(demandsOut, convertBeside(f.out, to)); demandsOut == "" {
			f.note(string(to) + " cannot hold the demands; write them with --demands-out FILE")
		} else if f.demandsOut == "" {
			f.note(string(to) + " cannot hold the demands; wrote them to " + demandsOut)
		}
	}
	if err := convertCheck(args, f.out, demandsOut); err != nil {
		return err
	}
	with := func(writer func(io.Writer, *network.Instance, format.Format) ([]string, error)) func(io.Writer) error {
		return func(w io.Writer) error {
			notices, err := writer(w, in, to)
			f.note(notices...)
			return err
		}
	}
	if err := f.write(cmd, f.out, with(format.Write)); err != nil || demandsOut == "" {
		return err
	}
	return f.write(cmd, demandsOut, with(format.WriteDemands))
}

// convertBeside names the demands' file after the network's, or returns "" if
// the network does not go to a plain file.
func convertBeside(out string, to format.Format) string {
	if info, err := os.Lstat(out); out == "" || err == nil && !info.Mode().IsRegular() {
		return ""
	}
	path, extension := convertSplit(out)
	if path += ".demands"; to != format.REPETITA {
		path += ".csv"
	}
	if strings.HasSuffix(extension, ".gz") {
		path += ".gz"
	}
	return path
}

// convertCheck refuses outputs that cannot be written, or that would replace an
// input or one another.
func convertCheck(taken []string, outputs ...string) error {
	for _, out := range outputs {
		if out == "" || out == standardStream {
			continue
		}
		if err := atomicfile.Check(out); err != nil {
			return network.Invalidf("%w", err)
		}
		for _, other := range taken {
			if sameFile(other, out) {
				return network.Invalidf("writing %s would replace a file of this conversion; choose another name with --out or --demands-out", out)
			}
		}
		taken = append(taken, out)
	}
	return nil
}

func (f *convertFlags) note(notices ...string) {
	f.written.Notices = append(f.written.Notices, notices...)
}

// write fills the file at path, or standard output if path is empty.
func (f *convertFlags) write(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	if path != "" {
		f.written.Files = append(f.written.Files, path)
	}
	return writeOutput(cmp.Or(path, standardStream), func(w io.Writer) error { return fill(convertWriter{cmd.Context(), w}) })
}

// A convertWriter fails after a signal, so that no partial file takes the name.
type convertWriter struct {
	ctx context.Context
	w   io.Writer
}

func (c convertWriter) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}
