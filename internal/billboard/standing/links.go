package standing

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/hashicorp/raft"
	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/network"
)

// Config says where a replica and its peers are.
type Config struct {
	Name string
	// Peers holds every replica's address by name, this one's included.
	Peers map[string]string
	// Listen is the address to listen on, if it is not the one in Peers.
	Listen string
	// NATS is the URL of an external NATS cluster. If it is empty, the replica
	// runs a server of its own.
	NATS           string
	Credentials    *transport.Credentials
	AllowPlaintext bool
	Logger         *slog.Logger
}

// Links are a replica's connections to the rest of its cluster.
type Links struct {
	Raft   *raft.NetworkTransport
	Conn   *nats.Conn
	broker *transport.Broker
}

// Open opens a replica's ports. It waits for an external NATS cluster until ctx
// ends, and for no other replica.
func Open(ctx context.Context, config Config) (*Links, error) {
	address, listed := config.Peers[config.Name]
	if !listed {
		return nil, network.Invalidf("this replica is named %s, which is not among the peers: give --name, or list it", config.Name)
	}
	config.Listen = cmp.Or(config.Listen, address)
	streams, err := transport.ListenRaft(transport.RaftConfig{
		Listen: shiftPort(config.Listen, raftOffset), Address: address, Resolve: raftAddress, Moved: config.Peers,
		Credentials: config.Credentials, AllowPlaintext: config.AllowPlaintext, Logger: config.Logger,
	})
	if err != nil {
		return nil, err
	}
	links := &Links{Raft: streams.Transport()}
	if config.NATS == "" {
		err = links.embed(config)
	} else {
		links.Conn, err = transport.Connect(ctx, transport.Dial{
			URL: config.NATS, Name: config.Name, Wait: true,
			Credentials: config.Credentials, AllowPlaintext: config.AllowPlaintext, Logger: config.Logger,
		})
	}
	if err != nil {
		links.Close()
		return nil, err
	}
	return links, nil
}

func raftAddress(_ context.Context, replica string) (string, error) {
	address, err := ParseAddress(replica)
	if err != nil {
		return "", err
	}
	return shiftPort(address, raftOffset), nil
}

func (l *Links) embed(config Config) (err error) {
	broker := transport.BrokerConfig{
		Name: config.Name, Listen: config.Listen, RouteListen: shiftPort(config.Listen, routeOffset),
		Credentials: config.Credentials, AllowPlaintext: config.AllowPlaintext, Logger: config.Logger,
	}
	for name, address := range config.Peers {
		if name != config.Name {
			broker.Routes = append(broker.Routes, shiftPort(address, routeOffset))
		}
	}
	if l.broker, err = transport.StartBroker(broker); err == nil {
		l.Conn, err = l.broker.Connect()
	}
	return err
}

// Close closes the connections and the ports.
func (l *Links) Close() {
	_ = l.Raft.Close() // it never fails, and may be closed already
	if l.Conn != nil {
		l.Conn.Close()
	}
	if l.broker != nil {
		l.broker.Close()
	}
}
