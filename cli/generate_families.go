package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

// generateTraffic is the flags that put demands on a topology.
type generateTraffic struct {
	model            string
	permutations     int
	seed             uint64
	capacity, amount float64
}

func (f *generateTraffic) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.model, "demands", "gravity", "the traffic `model`: gravity, uniform, permutation or none")
	flags.IntVar(&f.permutations, "permutations", 1, "add up so many permutations; implies --demands permutation")
	flags.Uint64Var(&f.seed, "seed", option.DefaultSeed, "seed of every random choice")
	flags.Float64Var(&f.capacity, "capacity", 1, "the capacity of every link")
	flags.Float64Var(&f.amount, "amount", 1, "multiply every demand by this")
}

// generateTooManyPairs adds advice to the error of demands between all pairs. Where
// there is a pair, only their number can cause one.
func generateTooManyPairs(t *generate.Topology, err error) error {
	if err == nil || len(t.Terminals) < 2 {
		return err
	}
	return fmt.Errorf("%w; write the network alone with --demands none, and give --demands gravity to the command that reads it", err)
}

func (f *generateTraffic) apply(cmd *cobra.Command, t *generate.Topology) (in *network.Instance, err error) {
	several := cmd.Flags().Changed("permutations")
	if several && !cmd.Flags().Changed("demands") {
		f.model = "permutation"
	}
	switch {
	case !(f.capacity > 0 && f.amount > 0):
		err = network.Invalidf("--capacity and --amount must be positive, not %v and %v", f.capacity, f.amount)
	case f.model == "permutation":
		in, err = t.Permutations(f.permutations, f.seed)
	case several:
		err = network.Invalidf("--permutations does not go with --demands %s", f.model)
	case f.model == "gravity":
		in, err = t.Gravity(f.seed)
		err = generateTooManyPairs(t, err)
	case f.model == "uniform":
		in, err = t.Uniform()
		err = generateTooManyPairs(t, err)
	case f.model == "none" && cmd.Flags().Changed("amount"):
		err = network.Invalidf("--amount does not go with --demands none")
	case f.model == "none":
		in = t.Bare()
	default:
		err = network.Invalidf("there is no traffic model %q; choose gravity, uniform, permutation or none", f.model)
	}
	if err != nil {
		return nil, err
	}
	for e := range in.Links {
		in.Links[e].Capacity *= f.capacity
	}
	for i := range in.Demands {
		in.Demands[i].Amount *= f.amount
	}
	return in, in.Validate()
}

// newGenerateTopology returns a family's command, to which the caller adds the
// flags that build reads.
func newGenerateTopology(name, short, example string, build func(seed uint64) (*generate.Topology, error)) *cobra.Command {
	var traffic generateTraffic
	var output generateOutput
	cmd := &cobra.Command{
		Use: name, Short: short, Args: cobra.NoArgs,
		Example: "  mcfboard generate " + name + " " + example + " --out " + name + ".json",
		RunE: func(cmd *cobra.Command, _ []string) error {
			t, err := build(traffic.seed)
			if err != nil {
				return err
			}
			in, err := traffic.apply(cmd, t)
			if err != nil {
				return err
			}
			return output.write(cmd, in)
		},
	}
	traffic.register(cmd)
	output.register(cmd)
	return cmd
}

func newGenerateMesh(name, short string, build func(rows, columns int) (*generate.Topology, error)) *cobra.Command {
	var rows, columns int
	cmd := newGenerateTopology(name, short, "--rows 8 --columns 12 --demands uniform",
		func(uint64) (*generate.Topology, error) { return build(rows, columns) })
	cmd.Flags().IntVar(&rows, "rows", 4, "the number of rows")
	cmd.Flags().IntVar(&columns, "columns", 4, "the number of columns")
	return cmd
}

func newGenerateHypercube() *cobra.Command {
	var dimension int
	cmd := newGenerateTopology("hypercube", "Bit strings, joined where they differ in one bit", "--dimension 6 --demands permutation",
		func(uint64) (*generate.Topology, error) { return generate.Hypercube(dimension) })
	cmd.Flags().IntVar(&dimension, "dimension", 4, "the number of bits")
	return cmd
}

func newGenerateRegular() *cobra.Command {
	var nodes, degree int
	cmd := newGenerateTopology("regular", "A connected random network whose nodes all have one degree", "--nodes 200 --degree 6 --permutations 4",
		func(seed uint64) (*generate.Topology, error) { return generate.RandomRegular(nodes, degree, seed) })
	cmd.Aliases = []string{"random-regular"}
	cmd.Flags().IntVar(&nodes, "nodes", 20, "the number of nodes")
	cmd.Flags().IntVar(&degree, "degree", 4, "the number of neighbours of each")
	return cmd
}

func newGenerateScaleFree() *cobra.Command {
	var nodes, attach int
	cmd := newGenerateTopology("scale-free", "A random network with a few hubs, by preferential attachment", "--nodes 5500 --demands none",
		func(seed uint64) (*generate.Topology, error) { return generate.ScaleFree(nodes, attach, seed) })
	cmd.Aliases = []string{"barabasi-albert"}
	cmd.Flags().IntVar(&nodes, "nodes", 50, "the number of nodes")
	cmd.Flags().IntVar(&attach, "attach", 2, "the number of earlier nodes that each joins")
	return cmd
}

func newGenerateFatTree() *cobra.Command {
	var ports int
	var hosts bool
	cmd := newGenerateTopology("fat-tree", "Pods of edge and aggregation switches under a core", "--ports 8 --hosts --demands permutation",
		func(uint64) (*generate.Topology, error) { return generate.FatTree(ports, hosts) })
	cmd.Flags().IntVar(&ports, "ports", 4, "the ports of each switch, an even number")
	cmd.Flags().BoolVar(&hosts, "hosts", false, "add the hosts, and put the demands between them and not the edge switches")
	return cmd
}

func newGenerateClos() *cobra.Command {
	var down, up []int
	cmd := newGenerateTopology("clos", "A folded Clos network, with demands between its leaves", "--down 16 --up 4",
		func(uint64) (*generate.Topology, error) {
			if len(down) != len(up) {
				return nil, network.Invalidf("--down gives %d layers and --up %d", len(down), len(up))
			}
			layers := make([]generate.Layer, len(down))
			for i := range layers {
				layers[i] = generate.Layer{Down: down[i], Up: up[i]}
			}
			return generate.FoldedClos(layers...)
		})
	cmd.Aliases = []string{"folded-clos"}
	cmd.Flags().IntSliceVar(&down, "down", []int{8}, "for each layer from the leaves up, the links down from an upper node")
	cmd.Flags().IntSliceVar(&up, "up", []int{4}, "for each layer from the leaves up, the links up from a lower node")
	return cmd
}

func newGenerateUpsilon(name, short string, build func(int) (*network.Instance, *network.Result, error)) *cobra.Command {
	var size int
	var startOut string
	var output generateOutput
	cmd := &cobra.Command{
		Use: name, Short: short, Args: cobra.NoArgs,
		Example: "  mcfboard generate " + name + ` --size 16 --out network.json --start-out start.json
  mcfboard solve network.json --algorithm gdr-plus --start start.json --gap 0.1`,
		RunE: func(cmd *cobra.Command, _ []string) error {
			in, start, err := build(size)
			if err != nil {
				return err
			}
			if startOut == "" {
				return output.write(cmd, in)
			}
			if startOut == standardStream && output.out == "" {
				return network.Invalidf("--start-out - needs --out, since the instance would go to standard output too")
			}
			if err := output.write(cmd, in); err != nil {
				return err
			}
			return writeOutput(startOut, start.Write)
		},
	}
	cmd.Flags().IntVarP(&size, "size", "L", 8, "L, the number of commodities; a path has about as many links")
	cmd.Flags().StringVar(&startOut, "start-out", "", "write the thesis's starting flow to this result `file`, for --start")
	markOutput(cmd, "start-out", ".json")
	output.register(cmd)
	return cmd
}
