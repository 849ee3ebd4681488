package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/billboard/standing"
	"github.com/mcfboard/mcfboard/internal/billboard/store"
)

func newRecoverCommand() *cobra.Command {
	var (
		dataDir string
		asJSON  bool
	)
	cmd := &cobra.Command{
		Use:   "recover NAME=HOST[:PORT]",
		Short: "Make a back-up, or the one store that is left, a cluster of its own",
		Long: `Recover makes the stopped replica NAME the only member of its cluster, at the given
address. Use it only when a majority of the stores is gone for good, and after
every process of the old cluster has stopped: rounds that this store lacks are
lost. Then start the replica, and add the others with empty stores.`,
		Example: "  mcfboard replicas recover b2=host2 --data-dir data",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			name, address, err := standing.ParsePeer(args[0])
			if err != nil {
				return err
			}
			if err := store.Recover(dataDir, name, address); err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), map[string]any{"name": name, "member": true})
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), name, "is now the only replica: start it, and add the others with empty stores")
			return err
		},
	}
	cmd.Flags().StringVar(&dataDir, "data-dir", "", "the `folder` of the replica's store")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	_ = cmd.MarkFlagRequired("data-dir") // the flag exists
	return cmd
}
