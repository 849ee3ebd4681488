// Package dashboard serves the live page, its JSON API and the metrics, and
// writes the same page as a report.
package dashboard

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
)

// ErrNeedsToken refuses an address that other machines can reach.
var ErrNeedsToken = network.Invalidf("it is not a loopback address, so it needs a token")

// A Server shows one watcher over HTTP.
type Server struct {
	watcher *watch.Watcher
	token   string
	version string
	address *net.TCPAddr
	http    *http.Server
	ready   atomic.Pointer[func() bool]
	// writer is nil unless writing is on.
	writer atomic.Pointer[writer]
}

// Listen starts a server at host:port. Without a host it listens on loopback.
// Anywhere else it needs a token, which every request but the probes must carry.
func Listen(address, token, version string, watcher *watch.Watcher) (*Server, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, errors.New("it is not host:port, as in 127.0.0.1:8080")
	}
	if host == "" {
		host = "127.0.0.1"
	}
	local, err := net.ResolveTCPAddr("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, err
	}
	if !local.IP.IsLoopback() && token == "" {
		return nil, ErrNeedsToken
	}
	listener, err := net.ListenTCP("tcp", local)
	if err != nil {
		return nil, err
	}
	s := &Server{watcher: watcher, token: token, version: version, address: listener.Addr().(*net.TCPAddr)}
	s.http = &http.Server{
		Handler:           s.routes(),
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          log.New(io.Discard, "", 0),
	}
	go func() { _ = s.http.Serve(listener) }() // it ends only with Close
	return s, nil
}

// URL returns the page's address.
func (s *Server) URL() string {
	address := *s.address
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return "http://" + address.String() + "/"
}

// ReadyWhen replaces the test behind /readyz, which is that a leader is known.
func (s *Server) ReadyWhen(ready func() bool) { s.ready.Store(&ready) }

// Close ends all requests at once, so that no viewer can hold the process up.
func (s *Server) Close() error { return s.http.Close() }

func (s *Server) routes() http.Handler {
	guarded := http.NewServeMux()
	guarded.HandleFunc("GET /{$}", servePage)
	guarded.HandleFunc("GET /metrics", s.serveMetrics)
	s.routeAPI(guarded)

	open := http.NewServeMux()
	open.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { probe(w, true) })
	open.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) { probe(w, s.isReady(r.Context())) })
	open.Handle("/", s.guard(guarded))
	return open
}

func (s *Server) isReady(ctx context.Context) bool {
	if ready := s.ready.Load(); ready != nil {
		return (*ready)()
	}
	cluster, err := s.watcher.Cluster(ctx)
	return err == nil && cluster.Leader != ""
}

func probe(w http.ResponseWriter, ok bool) {
	if !ok {
		http.Error(w, "not ready", http.StatusServiceUnavailable)
		return
	}
	_, _ = io.WriteString(w, "ok\n")
}

// writeTimeout drops a viewer who has stopped reading.
const writeTimeout = 10 * time.Minute

// guard admits a request by its token or, where there is none, by its Host
// header: a foreign page can point its own name at loopback, but not send ours.
func (s *Server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Cache-Control", "no-store")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("X-Frame-Options", "DENY")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout))
		switch {
		case s.token != "" && !s.carriesToken(r):
			header.Set("WWW-Authenticate", `Basic realm="mcfboard: any name, and the token as the password"`)
			writeError(w, http.StatusUnauthorized, "send the token as a bearer token, or as the password under any name")
		case s.token == "" && !isLoopbackHost(r.Host):
			writeError(w, http.StatusForbidden, "without a token this server answers only to localhost and loopback addresses")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func (s *Server) carriesToken(r *http.Request) bool {
	_, given, _ := r.BasicAuth()
	if scheme, bearer, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		given = bearer
	}
	// Comparing digests hides the token's length too.
	got, want := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(s.token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

func isLoopbackHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}
