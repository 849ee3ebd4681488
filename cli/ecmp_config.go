package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

type ecmpConfigFlags struct {
	input                   inputFlags
	weights                 planWeights
	opts                    ecmp.ConfigOptions
	interfaces, router, out string
	json                    bool
}

func newECMPConfigCommand() *cobra.Command {
	var f ecmpConfigFlags
	cmd := &cobra.Command{
		Use:   "config NETWORK --protocol isis|ospf",
		Short: "Write weights as FRR configuration",
		Long: `Config writes the commands that give each router's interfaces their IS-IS metric or
OSPF cost. On a router that runs the protocol already, 'vtysh -f FILE' applies them.

The names of the interfaces come from the links table, or from --interfaces. A link
without one gets a placeholder, with a notice.`,
		Example: `  mcfboard ecmp config examples/backbone.json --protocol ospf --router Paris
  mcfboard ecmp config examples/backbone.json --protocol isis --weights weights.csv --out frr`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	f.input.register(cmd)
	f.weights.register(cmd, "the weights")
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.opts.Protocol), "protocol", "", "isis or ospf")
	flags.BoolVar(&f.opts.ChangesOnly, "changes-only", false, "leave out the links that keep the network's own weight")
	flags.StringVar(&f.interfaces, "interfaces", "", "find each link's interface by its address in this CSV `file`, with the columns address and interface")
	flags.StringVar(&f.router, "router", "", "write only the configuration of this `node`")
	flags.StringVar(&f.out, "out", "", "write a file ROUTER.conf for each router into this `folder` (default: print them all)")
	flags.BoolVar(&f.json, "json", false, "print the configurations as JSON")
	_ = cmd.MarkFlagRequired("protocol") // fails only for a flag that does not exist
	return cmd
}

func (f *ecmpConfigFlags) run(cmd *cobra.Command, args []string) error {
	in, err := f.input.loadTopology(cmd, args)
	if err != nil {
		return err
	}
	if f.interfaces != "" {
		if in.LinkAttrs.Interface, err = ecmp.LoadInterfaces(in, f.interfaces); err != nil {
			return err
		}
	}
	weights, err := f.weights.load(in)
	if err != nil {
		return err
	}
	configs, notices, err := ecmp.FRRConfigs(in, weights, f.opts)
	if err != nil {
		return err
	}
	names := configFileNames(configs)
	if cmd.Flags().Changed("router") {
		i := slices.IndexFunc(configs, func(c ecmp.Config) bool { return c.Router == f.router })
		if i < 0 {
			return network.Invalidf("--router: the network has no router %q", f.router)
		}
		configs, names = configs[i:i+1], names[i:i+1]
	}
	inputNotices(cmd, notices)
	if err := f.writeFiles(configs, names); err != nil {
		return err
	}
	return f.print(cmd.OutOrStdout(), configs)
}

func (f *ecmpConfigFlags) writeFiles(configs []ecmp.Config, names []string) error {
	if f.out == "" {
		return nil
	}
	if err := os.MkdirAll(f.out, 0o777); err != nil {
		return network.Invalidf("--out: %w", err)
	}
	for i, config := range configs {
		err := writeOutput(filepath.Join(f.out, names[i]), func(w io.Writer) error {
			_, err := io.WriteString(w, config.Text)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *ecmpConfigFlags) print(w io.Writer, configs []ecmp.Config) error {
	if f.json {
		return printJSON(w, map[string]any{"protocol": f.opts.Protocol, "routers": configs})
	}
	var texts []string
	interfaces := 0
	for _, config := range configs {
		texts, interfaces = append(texts, config.Text), interfaces+config.Interfaces
	}
	if f.out != "" {
		texts = []string{fmt.Sprintf("wrote %s with %s to %s\n", display.Count(len(configs), "file"), display.Count(interfaces, "metric"), display.Text(f.out))}
	}
	_, err := io.WriteString(w, strings.Join(texts, "\n"))
	return err
}

// configFileNames gives each router a file of its own within a folder, also on a
// file system that ignores case.
func configFileNames(configs []ecmp.Config) (names []string) {
	taken := map[string]bool{}
	for _, config := range configs {
		letters := []rune(strings.TrimLeft(config.Router, ".-"))
		for i, r := range letters {
			if !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-", r) {
				letters[i] = '_'
			}
		}
		stem := string(letters[:min(len(letters), 50)])
		name := stem
		for n := 2; name == "" || taken[strings.ToLower(name)]; n++ {
			name = fmt.Sprint(stem, "_", n)
		}
		taken[strings.ToLower(name)], names = true, append(names, name+".conf")
	}
	return names
}
