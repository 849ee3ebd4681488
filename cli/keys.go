package cli

import (
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/network"
)

type keysFlags struct {
	days                          int
	noTLS, external, keep, asJSON bool
	natsCA, rotate                string
}

func newKeysCommand() *cobra.Command {
	var f keysFlags
	cmd := &cobra.Command{
		Use:   "keys FOLDER",
		Short: "Make the credentials and certificates of a standing cluster",
		Long: `Make one file for each role of a new cluster: billboard.json, agent.json and
operator.json. Each holds all that its role needs, certificates included, and
works on any host. Give every machine only the file of its role.

With --rotate, it makes keys that replace a running cluster's, in the folders 1, 2
and 3. Restart every process, one at a time, with its file from 1; when all have
it, with that from 2; and then with that from 3, which the old keys do not open.

Existing keys are never overwritten.`,
		Example: `  mcfboard keys keys
  mcfboard keys keys --external-nats
  mcfboard keys new-keys --rotate keys/billboard.json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().IntVar(&f.days, "days", 3650, "how long the certificates are valid")
	cmd.Flags().BoolVar(&f.noTLS, "no-tls", false, "make no certificates: for loopback, or with --allow-plaintext")
	cmd.Flags().BoolVar(&f.external, "external-nats", false, "also make nats.conf and a certificate for a separate NATS server")
	cmd.Flags().StringVar(&f.natsCA, "nats-ca", "", "like --external-nats, for a server whose own certificate this PEM `file` vouches for")
	cmd.Flags().StringVar(&f.rotate, "rotate", "", "make keys that replace those of this billboard.json `file` without stopping the cluster")
	cmd.Flags().BoolVar(&f.keep, "if-missing", false, "do nothing if the folder has the keys already")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the files' names as JSON")
	cmd.MarkFlagsMutuallyExclusive("no-tls", "days")
	cmd.MarkFlagsMutuallyExclusive("no-tls", "nats-ca")
	return cmd
}

func (f *keysFlags) options() (transport.KeyOptions, error) {
	const maxDays = 36500
	options := transport.KeyOptions{External: f.external || f.natsCA != ""}
	if f.days < 1 || f.days > maxDays {
		return options, network.Invalidf("--days must be from 1 to %d, not %d", maxDays, f.days)
	}
	if !f.noTLS {
		options.Validity = time.Duration(f.days) * 24 * time.Hour
	}
	if f.natsCA != "" {
		text, err := readWhole(f.natsCA)
		if err != nil {
			return options, network.Invalidf("--nats-ca: %w", err)
		}
		if options.NATSCA = string(text); len(text) == 0 {
			return options, network.Invalidf("--nats-ca: %s is empty", f.natsCA)
		}
	}
	return options, nil
}

func (f *keysFlags) files() (map[string][]byte, error) {
	options, err := f.options()
	if err != nil {
		return nil, err
	}
	if f.rotate == "" {
		return transport.MakeKeys(options)
	}
	old, err := (&credentialFlags{credentials: f.rotate}).load(transport.Billboard)
	if err != nil {
		return nil, fmt.Errorf("--rotate: %w", err)
	}
	return transport.RotateKeys(old, options)
}

func (f *keysFlags) run(cmd *cobra.Command, folder string) error {
	files, err := f.files()
	if err != nil {
		return err
	}
	var paths, present []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(folder, name)
		paths = append(paths, path)
		if _, err := os.Lstat(path); err == nil {
			present = append(present, path)
		}
	}
	switch {
	case f.keep && len(present) == len(paths):
	case len(present) > 0:
		return network.Invalidf("%s exists already: new keys need a new folder", present[0])
	default:
		if err := writeKeyFiles(folder, files); err != nil {
			return err
		}
	}
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), map[string][]string{"files": paths})
	}
	for _, path := range paths {
		fmt.Fprintln(cmd.OutOrStdout(), path)
	}
	return nil
}

// writeKeyFiles writes all the files or none.
func writeKeyFiles(folder string, files map[string][]byte) error {
	for name := range files {
		if err := os.MkdirAll(filepath.Join(folder, filepath.Dir(name)), 0o700); err != nil {
			return network.Invalidf("cannot make the folder: %w", err)
		}
	}
	for name, text := range files {
		err := atomicfile.Write(filepath.Join(folder, name), 0o600, func(w io.Writer) error {
			_, err := w.Write(text)
			return err
		})
		if err != nil {
			for name := range files {
				_ = os.Remove(filepath.Join(folder, name)) // none existed before
			}
			return err
		}
	}
	return nil
}
