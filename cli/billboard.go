package cli

import (
	"cmp"
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/billboard"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/billboard/standing"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/network"
)

type billboardFlags struct {
	role                         roleFlags
	web                          httpFlags
	keys                         credentialFlags
	dataDir, peers, listen, nats string
	join                         bool
	reserve                      int64
	agentTimeout, retain         time.Duration
}

func newBillboardCommand() *cobra.Command {
	var f billboardFlags
	cmd := &cobra.Command{
		Use:   "billboard",
		Short: "Run one replica of a standing cluster's billboard",
		Long: `Run one replica of the billboard. Start every replica with the same --peers, in
any order. The cluster works while a majority of them does.

A replica has one address, HOST:PORT, and uses three ports: PORT (default 4222)
for clients, PORT+1 for NATS routes and PORT+2 for Raft.` + roleEnvironmentHelp,
		Example: `  # A single replica on this machine
  mcfboard billboard --data-dir data --credentials keys/billboard.json

  # One of three, on host1
  mcfboard billboard --name b1 --peers b1=host1,b2=host2,b3=host3 --listen 0.0.0.0 \
    --data-dir data --credentials keys/billboard.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return roleOutcome(cmd, f.run(cmd)) },
	}
	f.role.register(cmd, "the host's")
	f.keys.register(cmd)
	f.web.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.dataDir, "data-dir", "", "the `folder` for this replica's store (required)")
	flags.StringVar(&f.peers, "peers", "", "all replicas, this one included, as `NAME=HOST[:PORT],...` (default: this one alone)")
	flags.StringVar(&f.listen, "listen", "", "listen on `HOST[:PORT]` (default: this replica's address in --peers, or 127.0.0.1)")
	flags.StringVar(&f.nats, "nats", "", "use the external NATS cluster at this `URL`, and open only the Raft port")
	flags.BoolVar(&f.join, "join", false, "with an empty store, wait for the existing cluster and never found one")
	flags.DurationVar(&f.agentTimeout, "agent-timeout", 3*time.Second, "how long an agent process may be silent and keep its shards")
	flags.Int64Var(&f.reserve, "reserve", 0, "refuse new runs with less than so many `MiB` free (default: an eighth of the disk, up to 256)")
	flags.DurationVar(&f.retain, "retain", 0, "delete runs so long after they have ended (default: keep them)")
	return cmd
}

// maxReserve is a TiB.
const maxReserve = 1 << 20

// check returns the replica's place in its cluster.
func (f *billboardFlags) check(logger *slog.Logger) (config standing.Config, err error) {
	switch {
	case f.dataDir == "":
		return config, network.Invalidf("give --data-dir: a replica keeps its state on disk")
	case f.agentTimeout < time.Second:
		return config, network.Invalidf("--agent-timeout must be at least 1s, not %v", f.agentTimeout)
	case f.reserve < 0 || f.reserve > maxReserve:
		return config, network.Invalidf("--reserve must be from 0 to %d MiB, not %d", maxReserve, f.reserve)
	case f.retain < 0:
		return config, network.Invalidf("--retain %v is negative", f.retain)
	case f.join && f.peers == "":
		return config, network.Invalidf("--join needs --peers, with this replica and those that it joins")
	}
	config = standing.Config{Name: f.role.name, NATS: f.nats, AllowPlaintext: f.keys.allowPlaintext, Logger: logger}
	if f.listen != "" {
		if config.Listen, err = standing.ParseAddress(f.listen); err != nil {
			return config, network.Invalidf("--listen: %w", err)
		}
	}
	if f.peers == "" {
		config.Peers = map[string]string{config.Name: cmp.Or(config.Listen, standing.DefaultAddress)}
	} else if config.Peers, err = standing.ParsePeers(f.peers); err != nil {
		return config, network.Invalidf("--peers: %w", err)
	}
	config.Credentials, err = f.keys.load(transport.Billboard)
	return config, err
}

func (f *billboardFlags) run(cmd *cobra.Command) error {
	logger, err := f.role.prepare(cmd, "")
	if err != nil {
		return err
	}
	config, err := f.check(logger)
	if err != nil {
		return err
	}
	view, err := f.web.listen(cmd, false)
	if err != nil {
		return err
	}
	defer view.close()
	links, err := standing.Open(cmd.Context(), config)
	if err != nil {
		return err
	}
	defer links.Close()
	client, err := coordinator.NewClient(links.Conn)
	if err != nil {
		return err
	}
	defer client.Close()
	return billboard.Serve(cmd.Context(), billboard.Config{
		Name: config.Name, DataDir: f.dataDir, Peers: config.Peers, Join: f.join,
		Raft: links.Raft, Conn: links.Conn, Logger: logger, AgentTimeout: f.agentTimeout,
		Reserve: f.reserve << 20, Retain: f.retain, CertificateExpiry: config.Credentials.Expiry(),
		Started: func(health func() error) {
			view.readyWhen(func() bool { return health() == nil })
			view.watch(client)
			logger.Info("replica started", "name", config.Name, "address", config.Peers[config.Name], "tls", config.Credentials.CA != "", "version", version())
		},
	})
}
