package transport

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/internal/base/throttle"
	"github.com/mcfboard/mcfboard/network"
)

// ErrRefused says that the two ends of a connection do not accept each other's
// credentials. Trying again does not help.
var ErrRefused = errors.New("credentials refused")

const (
	dialTimeout = 2 * time.Second
	// A client leaves a server that has sent nothing for maxSilence, though pinged.
	// Counting missed answers would also give up on a line that is merely full.
	pingInterval = 200 * time.Millisecond
	maxSilence   = 600 * time.Millisecond
	missedPings  = 300
	// repeatWarningAfter is how often a fault that lasts is logged.
	repeatWarningAfter = 30 * time.Second
	maxRetryWait       = 500 * time.Millisecond
)

// A Resolver turns a replica's name into the address that it has now. It may
// wait for one until ctx ends.
type Resolver func(ctx context.Context, name string) (string, error)

// Dial describes a client's connection to NATS.
type Dial struct {
	// URL lists servers with commas between them, each HOST[:PORT] with an
	// optional nats:// or tls:// before it.
	URL string
	// Name labels the connection in the server's log.
	Name        string
	Credentials *Credentials
	// AllowPlaintext permits addresses off loopback without TLS.
	AllowPlaintext bool
	// Wait keeps trying while no server can be reached.
	Wait bool
	// Resolve, if set, takes the place of DNS, and servers are tried in order.
	Resolve Resolver
	Logger  *slog.Logger
}

// Connect returns a connection that moves to another server when its own fails,
// and never gives up. ctx bounds the first attempt only. What is published
// between two servers is dropped, so that no stale message arrives late.
func Connect(ctx context.Context, d Dial) (*nats.Conn, error) {
	d.Logger = orDiscard(d.Logger)
	config, err := d.Credentials.clientTLS()
	if err != nil {
		return nil, err
	}
	if err := checkURLs(d.URL, config != nil); err != nil {
		return nil, err
	}
	dialer := &clientDialer{resolve: d.Resolve, confined: config == nil && !d.AllowPlaintext}
	options := append(clientOptions(d.Name, d.Credentials, d.Logger), nats.SetCustomDialer(dialer), nats.SkipHostLookup())
	if config != nil {
		options = append(options, nats.Secure(config))
	}
	if d.Resolve != nil {
		options = append(options, nats.DontRandomize())
	}
	waiting := throttle.Logger(d.Logger, repeatWarningAfter)
	for attempt := 0; ; attempt++ {
		conn, err := nats.Connect(d.URL, options...)
		if err == nil {
			return conn, nil
		}
		err = explain(err, dialer, d.URL)
		if !d.Wait || errors.Is(err, ErrRefused) || errors.Is(err, network.ErrInvalid) {
			return nil, err
		}
		waiting.Info("waiting for the cluster", "error", err)
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("%w: %w", err, ctx.Err())
		case <-time.After(retryWait(attempt)):
		}
	}
}

func retryWait(attempt int) time.Duration {
	return min(5*time.Millisecond<<min(attempt, 10), maxRetryWait)
}

func clientOptions(name string, c *Credentials, logger *slog.Logger) []nats.Option {
	logger = throttle.Logger(logger, repeatWarningAfter)
	return []nats.Option{
		nats.Name(name),
		nats.UserInfo(c.user(), c.password()),
		nats.Timeout(dialTimeout),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.CustomReconnectDelay(retryWait),
		nats.ReconnectBufSize(-1),
		nats.PingInterval(pingInterval),
		nats.MaxPingsOutstanding(missedPings),
		nats.FlusherTimeout(handshakeTimeout),
		nats.NoCallbacksAfterClientClose(),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { logger.Warn("NATS", "error", err) }),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil { // or else the process has chosen to leave
				logger.Warn("lost the NATS server", "error", err)
			}
		}),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) {
			if Refused(err) {
				logger.Error("this process's keys and the cluster's do not match: they have expired or been replaced, so start it with new ones", "error", err)
			} else {
				logger.Warn("cannot reach a NATS server", "error", err)
			}
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) { logger.Info("connected to NATS", "server", conn.ConnectedUrlRedacted()) }),
	}
}

// Refused reports whether a connection failed for its credentials.
func Refused(err error) bool {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return untrusted || errors.Is(err, nats.ErrAuthorization) || errors.Is(err, nats.ErrSecureConnWanted)
}

func checkURLs(list string, withTLS bool) error {
	for entry := range strings.SplitSeq(list, ",") {
		entry = strings.TrimSpace(entry)
		if strings.Contains(entry, "@") {
			return network.Invalidf("a cluster's URL takes no user or password: they come from the credentials file")
		}
		full := entry
		if !strings.Contains(entry, "://") {
			full = "nats://" + entry
		}
		u, err := url.Parse(full)
		switch {
		case err != nil || u.Hostname() == "" || u.Scheme != "nats" && u.Scheme != "tls":
			return network.Invalidf("%q is not the URL of a cluster: write nats://HOST:PORT, with commas between several", entry)
		case u.Scheme == "tls" && !withTLS:
			return network.Invalidf("%s asks for TLS, but the credentials have no certificates", entry)
		}
	}
	return nil
}

// explain turns a failed first connection into an error that says what to do.
func explain(err error, dialer *clientDialer, urls string) error {
	if cause := dialer.failure.Load(); cause != nil && errors.Is(err, nats.ErrNoServers) {
		err = *cause
	}
	if dial, ok := errors.AsType[*net.OpError](err); ok && errors.Is(err, network.ErrInvalid) {
		return dial.Err
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	invalid, _ := errors.AsType[x509.CertificateInvalidError](err)
	switch {
	case errors.Is(err, nats.ErrAuthorization):
		return fmt.Errorf("%w by %s: are they this cluster's?", ErrRefused, urls)
	case untrusted && invalid.Reason == x509.Expired:
		return fmt.Errorf("%w: the certificate of %s has expired, so the cluster needs new keys (%w)", ErrRefused, urls, err)
	case untrusted:
		return fmt.Errorf("%w: the certificate of %s does not match them (%w)", ErrRefused, urls, err)
	case errors.Is(err, nats.ErrSecureConnWanted):
		return fmt.Errorf("%w: they call for TLS, which %s does not offer", ErrRefused, urls)
	}
	return fmt.Errorf("cannot reach the cluster at %s: %w", urls, err)
}

// clientDialer opens the sockets of one NATS connection.
type clientDialer struct {
	resolve  Resolver
	confined bool
	failure  atomic.Pointer[error] // the latest, which the NATS client would hide
}

func (d *clientDialer) Dial(_, address string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(context.Background(), dialTimeout)
	defer cancel()
	if d.resolve != nil {
		name, _, _ := net.SplitHostPort(address)
		var err error
		if address, err = d.resolve(ctx, name); err != nil {
			return nil, err
		}
	}
	conn, err := dialTCP(ctx, address, d.confined)
	if err != nil {
		d.failure.Store(&err)
		return nil, err
	}
	return &watchedConn{Conn: conn}, nil
}

// A watchedConn fails a read when the other end has fallen silent.
type watchedConn struct {
	net.Conn
	established atomic.Bool
	// written counts the bytes since the last read, which a ping must wait behind.
	written atomic.Int64
}

func (c *watchedConn) Write(p []byte) (int, error) {
	c.written.Add(int64(len(p)))
	return c.Conn.Write(p)
}

// The silence is awaited in parts, so that a pause of this process uses up only one.
const silenceParts = 3

// SetDeadline notices the end of the NATS handshake, which has a deadline of its
// own. A Read may be waiting by then.
func (c *watchedConn) SetDeadline(t time.Time) error {
	c.established.Store(t.IsZero())
	return errors.Join(c.Conn.SetDeadline(t), c.watch())
}

func (c *watchedConn) watch() error {
	if !c.established.Load() {
		return nil
	}
	return c.SetReadDeadline(time.Now().Add(maxSilence / silenceParts))
}

func (c *watchedConn) Read(p []byte) (n int, err error) {
	const bytesPerPart = int64(slowestLink * maxSilence / silenceParts / time.Second)
	defer c.written.Store(0)
	for part := int64(0); part < silenceParts+min(c.written.Load(), maxQueued)/bytesPerPart; part++ {
		if err := c.watch(); err != nil {
			return 0, err
		}
		if n, err = c.Conn.Read(p); !errors.Is(err, os.ErrDeadlineExceeded) {
			break
		}
	}
	return n, err
}

// dialTCP connects, if confined only to loopback. The rule is applied to the
// resolved address before any packet is sent.
func dialTCP(ctx context.Context, address string, confined bool) (net.Conn, error) {
	var dialer net.Dialer
	if confined {
		dialer.Control = func(_, resolved string, _ syscall.RawConn) error { return requireLoopback(resolved) }
	}
	return dialer.DialContext(ctx, "tcp", address)
}
