package transport

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"

	"github.com/mcfboard/mcfboard/internal/base/throttle"
	"github.com/mcfboard/mcfboard/network"
)

const (
	// raftGreeting opens every stream. Its last byte is the protocol's version.
	raftGreeting = "mcfraft\x01"
	nonceBytes   = 16
	// redialTime is how long a dial waits for a replica that is still starting.
	redialTime = 200 * time.Millisecond
)

// RaftConfig describes one replica's end of the Raft streams.
type RaftConfig struct {
	// Listen is the address to listen on. Port 0 picks a free port.
	Listen string
	// Address is what Raft knows this replica by.
	Address string
	// Resolve turns what Raft knows a replica by into the address to dial.
	Resolve Resolver
	// Moved gives addresses, by replica name, that take the place of those in
	// Raft's stored configuration.
	Moved map[string]string
	// Credentials must be a billboard's.
	Credentials *Credentials
	// AllowPlaintext permits addresses off loopback without TLS.
	AllowPlaintext bool
	Logger         *slog.Logger
}

// Streams is a raft.StreamLayer on which both ends prove that they hold the
// cluster's secret, without sending it.
type Streams struct {
	listener net.Listener
	config   RaftConfig
	tls      *tls.Config
	confined bool
	open     streamSet
}

// ListenRaft opens a replica's Raft port.
func ListenRaft(config RaftConfig) (*Streams, error) {
	config.Logger = throttle.Logger(orDiscard(config.Logger), repeatWarningAfter)
	peerTLS, err := config.Credentials.peerTLS()
	if err != nil {
		return nil, err
	}
	s := &Streams{config: config, tls: peerTLS, confined: peerTLS == nil && !config.AllowPlaintext}
	s.open.sockets = map[*stream]net.Conn{}
	address, err := listenAddress(config.Listen, s.confined)
	if err != nil {
		return nil, err
	}
	if s.listener, err = net.ListenTCP("tcp", address); err != nil {
		return nil, fmt.Errorf("cannot open the Raft port: %w", err)
	}
	return s, nil
}

// Transport starts to serve Raft on the streams. Closing it closes them.
func (s *Streams) Transport() *raft.NetworkTransport {
	return raft.NewNetworkTransportWithConfig(&raft.NetworkTransportConfig{
		Stream:                s,
		ServerAddressProvider: movedReplicas(s.config.Moved),
		Logger:                hclog.NewNullLogger(),
		MaxPool:               3,
		MaxRPCsInFlight:       1, // pipelined replication can stall
		Timeout:               0, // a stream has its own deadlines
	})
}

type movedReplicas map[string]string

// ServerAddr fails for other replicas, whereupon Raft uses the stored address.
func (m movedReplicas) ServerAddr(id raft.ServerID) (raft.ServerAddress, error) {
	if address, ok := m[string(id)]; ok {
		return raft.ServerAddress(address), nil
	}
	return "", errors.ErrUnsupported
}

// ListenAddress returns the address of the open port.
func (s *Streams) ListenAddress() string { return s.listener.Addr().String() }

// Addr returns what Raft knows this replica by.
func (s *Streams) Addr() net.Addr { return raftAddress(s.config.Address) }

type raftAddress string

func (raftAddress) Network() string  { return "tcp" }
func (a raftAddress) String() string { return string(a) }

// Close closes the port, and ends every call that is under way.
func (s *Streams) Close() error {
	s.open.close()
	return s.listener.Close()
}

// Accept returns the next stream. Its first read checks the other end, so that a
// silent caller holds up nobody else.
func (s *Streams) Accept() (net.Conn, error) {
	conn, err := s.listener.Accept()
	if err != nil {
		return nil, err
	}
	accepted := &stream{Conn: conn, owner: s}
	if s.tls != nil {
		accepted.Conn = tls.Server(conn, s.tls)
	}
	accepted.check = sync.OnceValue(func() error {
		err := s.authenticate(accepted.Conn, "server", "client")
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, net.ErrClosed) {
			s.config.Logger.Warn("refused a Raft connection", "from", conn.RemoteAddr(), "error", err)
		}
		return err
	})
	s.open.add(accepted, conn)
	return accepted, nil
}

// Dial opens a checked stream to another replica. It keeps to its own timeout.
func (s *Streams) Dial(replica raft.ServerAddress, _ time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(context.Background(), dialTimeout)
	defer cancel()
	conn, err := s.dial(ctx, string(replica))
	if err != nil {
		return nil, err
	}
	dialed := &stream{Conn: conn, owner: s, dialed: true, check: func() error { return nil }}
	if s.tls != nil {
		dialed.Conn = tls.Client(conn, s.tls)
	}
	s.open.add(dialed, conn)
	if err := s.authenticate(dialed.Conn, "client", "server"); err != nil {
		dialed.Close()
		return nil, fmt.Errorf("replica at %s: %w", replica, err)
	}
	return dialed, nil
}

func (s *Streams) dial(ctx context.Context, replica string) (net.Conn, error) {
	for attempt, start := 0, time.Now(); ; attempt++ {
		address, err := s.config.Resolve(ctx, replica)
		if err != nil {
			return nil, err
		}
		conn, err := dialTCP(ctx, address, s.confined)
		if err == nil || time.Since(start) > redialTime || errors.Is(err, network.ErrInvalid) {
			return conn, err
		}
		time.Sleep(retryWait(attempt))
	}
}

// authenticate runs one end of the exchange. Both ends send a fresh nonce, then
// sign their side's name and both nonces, so a proof can be neither replayed nor
// reflected.
func (s *Streams) authenticate(conn net.Conn, side, otherSide string) error {
	if err := conn.SetDeadline(time.Now().Add(handshakeTimeout)); err != nil {
		return err
	}
	mine := append([]byte(raftGreeting), make([]byte, nonceBytes)...)
	rand.Read(mine[len(raftGreeting):])
	theirs, err := exchange(conn, mine, len(mine))
	if err != nil {
		return err
	}
	if string(theirs[:len(raftGreeting)]) != raftGreeting {
		return fmt.Errorf("%w: the other end is no replica of this version, or only one end uses TLS", ErrRefused)
	}
	proof, err := exchange(conn, sign(s.config.Credentials.derive("raft"), side+string(mine)+string(theirs)), sha256.Size)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(s.config.Credentials.accepted(), func(c *Credentials) bool {
		return hmac.Equal(proof, sign(c.derive("raft"), otherSide+string(theirs)+string(mine)))
	}) {
		return fmt.Errorf("%w: the other end has another cluster's", ErrRefused)
	}
	return conn.SetDeadline(time.Time{})
}

// exchange sends a message and reads n bytes.
func exchange(conn net.Conn, message []byte, n int) ([]byte, error) {
	if _, err := conn.Write(message); err != nil {
		return nil, err
	}
	answer := make([]byte, n)
	_, err := io.ReadFull(conn, answer)
	return answer, err
}
