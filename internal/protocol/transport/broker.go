package transport

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/internal/base/throttle"
)

const routeUser = "mcfboard-route"

// handshakeTimeout bounds the TLS and the credential exchange on every port.
const handshakeTimeout = 5 * time.Second

// inProcessTries lets a replica start on a machine that gives it little time.
const inProcessTries = 5

// BrokerConfig describes one embedded NATS server.
type BrokerConfig struct {
	Name string
	// Listen is the address for clients, and RouteListen the one for other
	// brokers, if there are any. Port 0 picks a free port.
	Listen, RouteListen string
	// Routes are the route addresses of other brokers. They need not be up.
	Routes []string
	// Credentials must be a billboard's.
	Credentials *Credentials
	// AllowPlaintext permits addresses off loopback without TLS.
	AllowPlaintext bool
	Logger         *slog.Logger
}

// A Broker is a running embedded NATS server.
type Broker struct {
	server *server.Server
	config BrokerConfig
}

// StartBroker returns once the broker listens.
func StartBroker(config BrokerConfig) (*Broker, error) {
	config.Logger = orDiscard(config.Logger)
	options, err := brokerOptions(config)
	if err != nil {
		return nil, err
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("cannot start NATS: %w", err)
	}
	log := &brokerLog{logger: throttle.Logger(config.Logger, repeatWarningAfter)}
	s.SetLogger(log, false, false)
	s.Start()
	// ReadyForConnections polls every 25 ms and cannot say what went wrong.
	for s.Addr() == nil || config.RouteListen != "" && s.ClusterAddr() == nil {
		if fatal := log.fatal.Load(); fatal != nil {
			s.Shutdown()
			return nil, fmt.Errorf("cannot start NATS: %s", *fatal)
		}
		time.Sleep(50 * time.Microsecond)
	}
	return &Broker{s, config}, nil
}

func brokerOptions(config BrokerConfig) (*server.Options, error) {
	peerTLS, err := config.Credentials.peerTLS()
	if err != nil {
		return nil, err
	}
	confined := peerTLS == nil && !config.AllowPlaintext
	clients, err := listenAddress(config.Listen, confined)
	if err != nil {
		return nil, err
	}
	options := &server.Options{
		ServerName: config.Name,
		Host:       clients.IP.String(), Port: cmp.Or(clients.Port, server.RANDOM_PORT),
		Users:  config.Credentials.users(),
		NoSigs: true, NoSystemAccount: true,
		AuthTimeout: handshakeTimeout.Seconds(), TLSTimeout: handshakeTimeout.Seconds(),
		PingInterval: 5 * time.Second, MaxPingsOut: 3,
	}
	if peerTLS != nil {
		options.TLSConfig = peerTLS.Clone()
		options.TLSConfig.ClientAuth = tls.NoClientCert
	}
	if config.RouteListen == "" {
		return options, nil
	}
	return options, addRoutes(options, config, peerTLS, confined)
}

func addRoutes(options *server.Options, config BrokerConfig, peerTLS *tls.Config, confined bool) error {
	listen, err := listenAddress(config.RouteListen, confined)
	if err != nil {
		return err
	}
	password := config.Credentials.derive("route")
	options.Cluster = server.ClusterOpts{
		Name: "mcfboard",
		Host: listen.IP.String(), Port: cmp.Or(listen.Port, server.RANDOM_PORT),
		Username: routeUser, Password: password, TLSConfig: peerTLS,
		AuthTimeout: handshakeTimeout.Seconds(), TLSTimeout: handshakeTimeout.Seconds(),
		PingInterval: time.Second, MaxPingsOut: 3,
		// Clients use the addresses that they were given, which they can reach.
		NoAdvertise: true,
		// All traffic is in one account, which one connection per pair carries.
		PoolSize:    -1,
		Compression: server.CompressionOpts{Mode: server.CompressionOff},
	}
	if config.Credentials.Accepts != nil {
		options.CustomRouterAuthentication = routeGuard{config.Credentials}
	}
	for _, route := range config.Routes {
		if confined {
			resolved, err := net.ResolveTCPAddr("tcp", route)
			if err != nil {
				return err
			}
			route = resolved.String()
			if err := requireLoopback(route); err != nil {
				return err
			}
		}
		options.Routes = append(options.Routes, &url.URL{Scheme: "nats-route", User: url.UserPassword(routeUser, password), Host: route})
	}
	return nil
}

// ClientAddress returns the address on which the broker accepts clients.
func (b *Broker) ClientAddress() string { return b.server.Addr().String() }

// RouteAddress returns the address on which the broker accepts other brokers.
func (b *Broker) RouteAddress() string { return b.server.ClusterAddr().String() }

// Routes returns the number of brokers that this one is connected to.
func (b *Broker) Routes() int { return b.server.NumRemotes() }

// Connect returns a billboard's connection that does not leave the process.
func (b *Broker) Connect() (*nats.Conn, error) {
	options := clientOptions(b.config.Name, b.config.Credentials, b.config.Logger)
	// No network lies between the two ends, so silence only means a busy process.
	options = append(options, nats.InProcessServer(b.server), nats.PingInterval(time.Minute), nats.Timeout(time.Minute))
	conn, err := nats.Connect("", options...)
	for try := 1; err != nil && try < inProcessTries; try++ {
		conn, err = nats.Connect("", options...) // the server's own limit may have run out
	}
	return conn, err
}

// Close stops the broker and frees its ports.
func (b *Broker) Close() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

// brokerLog passes the server's warnings on and keeps the reason why it stopped.
type brokerLog struct {
	logger *slog.Logger
	fatal  atomic.Pointer[string]
}

func (l *brokerLog) Noticef(string, ...any) {}
func (l *brokerLog) Debugf(string, ...any)  {}
func (l *brokerLog) Tracef(string, ...any)  {}

// Warnf logs at the debug level: the server warns of choices made here on
// purpose, such as passwords that are random and not hashed.
func (l *brokerLog) Warnf(format string, args ...any) {
	l.logger.Debug("NATS: " + fmt.Sprintf(format, args...))
}

func (l *brokerLog) Errorf(format string, args ...any) {
	l.logger.Warn("NATS: " + fmt.Sprintf(format, args...))
}

func (l *brokerLog) Fatalf(format string, args ...any) {
	l.fatal.CompareAndSwap(nil, new(fmt.Sprintf(format, args...)))
}

func orDiscard(logger *slog.Logger) *slog.Logger {
	if logger == nil {
		return slog.New(slog.DiscardHandler)
	}
	return logger
}
