package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
	"github.com/mcfboard/mcfboard/network/generate"
)

// generateFamilies lists the subcommands of generate.
func generateFamilies() []*cobra.Command {
	return []*cobra.Command{
		newGenerateMesh("grid", "A rectangular grid", generate.Grid),
		newGenerateMesh("torus", "A grid whose rows and columns are rings", generate.Torus),
		newGenerateHypercube(),
		newGenerateRegular(),
		newGenerateScaleFree(),
		newGenerateFatTree(),
		newGenerateClos(),
		newGenerateUpsilon("upsilon", "Υ_L, the thesis's worst case for dgd", generate.Upsilon),
		newGenerateUpsilon("upsilon-prime", "Υ'_L, the thesis's worst case for gdr-plus", generate.UpsilonPrime),
		newGenerateFurcationTree(),
		newGenerateAmplify(),
	}
}

func newGenerateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate FAMILY",
		Short: "Make an instance: a regular, random, data-centre or worst-case network",
		Long: `Generate writes an instance in mcfboard's JSON format, to standard output or to
--out. The same flags always give the same file.`,
		Example: `  mcfboard generate torus --rows 12 --columns 12 --out torus.json
  mcfboard generate regular --nodes 200 --degree 6 --demands permutation --permutations 4
  mcfboard generate upsilon-prime --size 16 --out upsilon.json --start-out start.json`,
		Args: cobra.ArbitraryArgs,
		// A mistyped family is reported before the flags that follow it.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(cmd *cobra.Command, args []string) error {
			var names []string
			for _, family := range cmd.Commands() {
				names = append(names, family.Name())
			}
			if len(args) == 0 {
				return network.Invalidf("name a family: %s", strings.Join(names, ", "))
			}
			return network.Invalidf("there is no family %q; choose from %s", args[0], strings.Join(names, ", "))
		},
	}
	cmd.AddCommand(generateFamilies()...)
	return cmd
}

// generateOutput is the flags that say where a generated instance goes.
type generateOutput struct {
	out  string
	json bool
}

func (f *generateOutput) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.out, "out", "", "write the instance to this `file` (default: standard output)")
	markOutput(cmd, "out", ".json")
	cmd.Flags().BoolVar(&f.json, "json", false, "with --out, print the summary as JSON")
}

// write sends the instance to standard output, or to --out with a summary.
func (f *generateOutput) write(cmd *cobra.Command, in *network.Instance) error {
	fill := func(w io.Writer) error {
		_, err := format.Write(w, in, format.JSON)
		return err
	}
	if f.out == "" || f.out == standardStream {
		return writeOutput(standardStream, fill)
	} else if err := writeOutput(f.out, fill); err != nil {
		return err
	}
	if f.json {
		return printJSON(cmd.OutOrStdout(), map[string]any{
			"name": in.Name, "file": f.out, "nodes": len(in.Nodes), "links": len(in.Links), "demands": len(in.Demands),
		})
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s: %d nodes, %d links, %d demands\n", f.out, len(in.Nodes), len(in.Links), len(in.Demands))
	return err
}
