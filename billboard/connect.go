package billboard

import (
	"context"
	"log/slog"
	"strings"

	"github.com/mcfboard/mcfboard/internal/billboard/standing"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/network"
)

// Access is how a replica takes part in a standing cluster. Its fields are the
// flags of the same names of 'mcfboard billboard'.
type Access struct {
	// Credentials is the path of the billboard.json from 'mcfboard keys'. If it is
	// empty, $MCFBOARD_CREDENTIALS has it.
	Credentials string
	// Listen is HOST[:PORT], if that is not the replica's address among its peers.
	Listen string
	// NATS is the URL of an external NATS cluster, or empty for an embedded server.
	NATS string
}

// Connect opens the ports of a standing cluster's replica, and fills in Raft, Conn
// and CertificateExpiry. Peers has each replica's HOST[:PORT], as --peers does. Call
// disconnect once [Serve] has returned.
func (c *Config) Connect(ctx context.Context, access Access) (disconnect func(), err error) {
	config := standing.Config{Name: c.Name, NATS: access.NATS, Logger: c.Logger}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	var peers []string
	for name, address := range c.Peers {
		peers = append(peers, name+"="+address)
	}
	if len(peers) == 0 {
		return nil, network.Invalidf("a replica needs its peers, with itself among them")
	} else if config.Peers, err = standing.ParsePeers(strings.Join(peers, ",")); err != nil {
		return nil, err
	}
	if access.Listen != "" {
		if config.Listen, err = standing.ParseAddress(access.Listen); err != nil {
			return nil, err
		}
	}
	if config.Credentials, err = transport.LoadCredentials(access.Credentials); err != nil {
		return nil, err
	}
	if err := config.Credentials.Require(transport.Billboard); err != nil {
		return nil, err
	}
	links, err := standing.Open(ctx, config)
	if err != nil {
		return nil, err
	}
	c.Peers, c.Raft, c.Conn, c.CertificateExpiry = config.Peers, links.Raft, links.Conn, config.Credentials.Expiry()
	return links.Close, nil
}
