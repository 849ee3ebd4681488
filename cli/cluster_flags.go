package cli

import (
	"cmp"
	"context"
	"log/slog"
	"os"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/network"
)

// credentialFlags are the flags of every process that takes part in a standing
// cluster.
type credentialFlags struct {
	credentials    string
	allowPlaintext bool
}

func (f *credentialFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.credentials, "credentials", "", "the role's `file` from 'mcfboard keys' (default $MCFBOARD_CREDENTIALS)")
	cmd.Flags().BoolVar(&f.allowPlaintext, "allow-plaintext", false, "let credentials without certificates be used off loopback")
}

func (f *credentialFlags) load(role transport.Role) (*transport.Credentials, error) {
	credentials, err := transport.LoadCredentials(f.credentials)
	if err != nil {
		return nil, err
	}
	return credentials, credentials.Require(role)
}

// clusterFlags are the flags of every client of a standing cluster.
type clusterFlags struct {
	credentialFlags
	url   string
	flags *pflag.FlagSet
}

func (f *clusterFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.url, "cluster", os.Getenv(flagVariable("cluster")), "the cluster's `URL`, several with commas, or the --data-dir of a running 'run' ($MCFBOARD_CLUSTER)")
	f.credentialFlags.register(cmd)
	f.flags = cmd.Flags()
}

// connect returns an operator's connection.
func (f *clusterFlags) connect(ctx context.Context) (*nats.Conn, error) {
	return f.connectAs(ctx, transport.Operator, "", nil)
}

// connectAs connects in a role. Only an agent waits for the cluster to come up.
func (f *clusterFlags) connectAs(ctx context.Context, role transport.Role, name string, logger *slog.Logger) (*nats.Conn, error) {
	if f.url == "" {
		return nil, network.Invalidf("no cluster: give --cluster URL or set %s", flagVariable("cluster"))
	}
	if role == transport.Operator && transport.NamesFolder(f.url) {
		access, err := transport.LoadAccess(f.url)
		if err != nil {
			return nil, err
		}
		return transport.Connect(ctx, transport.Dial{URL: access.URL, Name: string(role), Credentials: access.Credentials})
	}
	if err := flagFromEnvironment(f.flags, f.flags.Lookup("allow-plaintext")); err != nil {
		return nil, err
	}
	credentials, err := f.load(role)
	if err != nil {
		return nil, err
	}
	return transport.Connect(ctx, transport.Dial{
		URL: f.url, Name: cmp.Or(name, string(role)), Credentials: credentials.For(role),
		AllowPlaintext: f.allowPlaintext, Wait: role == transport.Agent, Logger: logger,
	})
}

// flagVariable returns the environment variable that stands for a flag.
func flagVariable(flag string) string {
	return "MCFBOARD_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// flagsFromEnvironment fills each flag that was not given from its variable.
func flagsFromEnvironment(cmd *cobra.Command) (err error) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { err = cmp.Or(err, flagFromEnvironment(cmd.Flags(), flag)) })
	return err
}

func flagFromEnvironment(flags *pflag.FlagSet, flag *pflag.Flag) error {
	variable := flagVariable(flag.Name)
	if value := os.Getenv(variable); value != "" && !flag.Changed {
		if err := flags.Set(flag.Name, value); err != nil {
			return network.Invalidf("%s: %w", variable, err)
		}
	}
	return nil
}
