package cli

import (
	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

func newGenerateFurcationTree() *cobra.Command {
	var (
		output       generateOutput
		arity, depth int
	)
	cmd := &cobra.Command{
		Use:     "furcation-tree",
		Short:   "N(k, m), the worst case for a limit on next hops",
		Example: "  mcfboard generate furcation-tree --arity 8 --depth 3 --out tree.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			in, err := generate.FurcationTree(arity, depth)
			if err != nil {
				return err
			}
			return output.write(cmd, in)
		},
	}
	output.register(cmd)
	cmd.Flags().IntVarP(&arity, "arity", "k", 4, "the children of each node")
	cmd.Flags().IntVarP(&depth, "depth", "m", 3, "the levels below the root")
	return cmd
}

func newGenerateAmplify() *cobra.Command {
	var (
		input  inputFlags
		output generateOutput
		power  int
	)
	cmd := &cobra.Command{
		Use:   "amplify [NETWORK [DEMANDS]]",
		Short: "The ⊗ construction, a worst case for ECMP",
		Long: `Amplify replaces each link of a network that has one demand by a copy of the
network, --power times over. That raises the ratio between the best ECMP and the
optimum to the power + 1. Without a network it takes one whose ratio is 3/2.`,
		Example: "  mcfboard generate amplify --power 2 --out hard.json",
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var in *network.Instance
			if len(args) > 0 {
				if in, err = input.load(cmd, args); err != nil {
					return err
				}
			}
			if in, err = generate.Amplify(in, power); err != nil {
				return err
			}
			return output.write(cmd, in)
		},
	}
	input.register(cmd)
	output.register(cmd)
	cmd.Flags().IntVarP(&power, "power", "k", 1, "how often to apply ⊗")
	return cmd
}
