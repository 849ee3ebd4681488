package transport

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/raft"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/network"
)

const (
	loopback = "127.0.0.1:0"
	patience = 30 * time.Second
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newKeys(withTLS bool) *Credentials {
	if !withTLS {
		return NewSecrets()
	}
	return must(parseCredentials(must(MakeKeys(KeyOptions{Validity: time.Hour}))["billboard.json"]))
}

// withAndWithoutTLS runs a test on a cluster's keys of each kind.
func withAndWithoutTLS(t *testing.T, test func(*testing.T, *Credentials)) {
	t.Run("plain", func(t *testing.T) { test(t, newKeys(false)) })
	t.Run("tls", func(t *testing.T) { test(t, newKeys(true)) })
}

// impostors returns billboard credentials that each differ from keys in one way.
func impostors(keys *Credentials) map[string]*Credentials {
	withSecret := func(c Credentials, secret string) *Credentials {
		c.Secret = secret
		return &c
	}
	wrong := map[string]*Credentials{
		"another secret":    withSecret(*keys, NewSecrets().Secret),
		"an agent's secret": withSecret(*keys, keys.For(Agent).Secret),
		"no secret":         withSecret(*keys, ""),
	}
	if keys.CA != "" {
		wrong["another authority"] = withSecret(*newKeys(true), keys.Secret)
		wrong["no TLS"] = withSecret(*NewSecrets(), keys.Secret)
	}
	return wrong
}

func startBroker(t *testing.T, name string, keys *Credentials, routes ...string) *Broker {
	t.Helper()
	broker, err := StartBroker(BrokerConfig{Name: name, Listen: loopback, RouteListen: loopback, Routes: routes, Credentials: keys})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(broker.Close)
	return broker
}

func connect(t *testing.T, url string, credentials *Credentials) *nats.Conn {
	t.Helper()
	conn, err := Connect(t.Context(), Dial{URL: url, Credentials: credentials})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never happened: %s", what)
		}
	}
}

func TestClientPortRefusesWrongCredentials(t *testing.T) {
	withAndWithoutTLS(t, func(t *testing.T, keys *Credentials) {
		url := startBroker(t, "b1", keys).ClientAddress()
		for _, role := range Roles() {
			connect(t, url, keys.For(role))
		}
		for name, wrong := range impostors(keys) {
			// Waiting cannot mend wrong credentials, so Connect must not wait.
			if _, err := Connect(t.Context(), Dial{URL: url, Credentials: wrong, Wait: true}); !errors.Is(err, ErrRefused) {
				t.Errorf("%s: got %v", name, err)
			}
		}
		options := []nats.Option{nats.Timeout(patience)}
		if config := must(keys.clientTLS()); config != nil {
			options = append(options, nats.Secure(config))
		}
		if _, err := nats.Connect(url, options...); !errors.Is(err, nats.ErrAuthorization) {
			t.Errorf("no credentials: got %v", err)
		}
	})
}

func TestClientWithCertificatesRefusesPlaintext(t *testing.T) {
	keys := newKeys(true)
	url := startBroker(t, "b1", impostors(keys)["no TLS"]).ClientAddress()
	if _, err := Connect(t.Context(), Dial{URL: url, Credentials: keys}); !errors.Is(err, ErrRefused) {
		t.Errorf("got %v", err)
	}
}

// checkPermissions tries every subject in every role on the server at url.
func checkPermissions(t *testing.T, url string, keys *Credentials) {
	allowed := map[Role]struct{ publish, subscribe string }{
		Billboard: {"board post control event reply sum", "board post control event reply sum"},
		Agent:     {"post", "board"},
		Operator:  {"control", "event reply"},
	}
	replica := connect(t, url, keys)
	for role, want := range allowed {
		conn := connect(t, url, keys.For(role))
		if got := delivered(conn, replica); got != want.publish {
			t.Errorf("%s can publish %q, want %q", role, got, want.publish)
		}
		if got := delivered(replica, conn); got != want.subscribe {
			t.Errorf("%s can read %q, want %q", role, got, want.subscribe)
		}
	}
}

// delivered lists the kinds of message that get from one connection to another,
// by any subscription, wildcards included.
func delivered(from, to *nats.Conn) string {
	kinds := []string{"board", "post", "control", "event", "reply", "sum"}
	patterns := []string{">", "mcfboard.>", "mcfboard.*.x"}
	for _, kind := range kinds {
		patterns = append(patterns, "mcfboard."+kind+".x")
	}
	inbox := make(chan *nats.Msg, 100)
	for _, pattern := range patterns {
		defer must(to.ChanSubscribe(pattern, inbox)).Unsubscribe() //nolint:errcheck // denied ones are gone
	}
	must(0, to.FlushTimeout(patience))
	for _, kind := range kinds {
		must(0, from.Publish("mcfboard."+kind+".x", []byte(kind)))
	}
	must(0, from.FlushTimeout(patience))
	must(0, to.FlushTimeout(patience))
	var got []string
	for len(inbox) > 0 {
		got = append(got, string((<-inbox).Data))
	}
	return strings.Join(slices.Compact(got), " ")
}

func TestRolesAreKeptToTheirSubjects(t *testing.T) {
	keys := NewSecrets()
	checkPermissions(t, startBroker(t, "b1", keys).ClientAddress(), keys)
}

func TestExternalConfigurationGrantsTheSame(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range must(MakeKeys(KeyOptions{Validity: time.Hour, External: true})) {
		must(0, os.WriteFile(name, text, 0o600))
	}
	options := must(server.ProcessConfigFile("nats.conf"))
	options.Host, options.Port, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, true
	external := must(server.NewServer(options))
	external.Start()
	defer external.Shutdown()
	eventually(t, "the server listens", func() bool { return external.Addr() != nil })
	keys := must(LoadCredentials("billboard.json"))
	checkPermissions(t, external.Addr().String(), keys)

	// An authority given for NATS is checked against the URL's host.
	keys.NATSCA = keys.CA
	if _, err := Connect(t.Context(), Dial{URL: external.Addr().String(), Credentials: keys}); !errors.Is(err, ErrRefused) {
		t.Errorf("a certificate for another host: got %v", err)
	}
	resolve := func(context.Context, string) (string, error) { return external.Addr().String(), nil }
	must(Connect(t.Context(), Dial{URL: serverName, Credentials: keys, Resolve: resolve})).Close()
}

func TestOversizedMessageEndsOnlyItsConnection(t *testing.T) {
	keys := NewSecrets()
	url := startBroker(t, "b1", keys).ClientAddress()
	conn := must(net.Dial("tcp", url))
	defer conn.Close()
	fmt.Fprintf(conn, "CONNECT {\"user\":%q,\"pass\":%q}\r\nPUB mcfboard.post.x %d\r\n", keys.For(Agent).user(), keys.For(Agent).Secret, 2<<20)
	if answer, _ := io.ReadAll(conn); !bytes.Contains(answer, []byte("Maximum Payload Violation")) {
		t.Errorf("got %q", answer)
	}
	connect(t, url, keys)
}

func TestRoutePortRefusesWrongCredentials(t *testing.T) {
	withAndWithoutTLS(t, func(t *testing.T, keys *Credentials) {
		first := startBroker(t, "b1", keys)
		// nextHello introduces itself as a broker, and returns all that it is told.
		nextHello := func(config *tls.Config, login string) string {
			conn := must(net.Dial("tcp", first.RouteAddress()))
			defer conn.Close()
			if config != nil {
				conn = tls.Client(conn, config)
			}
			fmt.Fprintf(conn, "CONNECT {%s\"name\":\"x\",\"cluster\":\"mcfboard\"}\r\nPING\r\nBYE\r\n", login)
			answer, _ := io.ReadAll(conn)
			return string(answer)
		}
		login := func(c *Credentials) string { return fmt.Sprintf(`"user":%q,"pass":%q,`, routeUser, c.derive("route")) }
		const welcome = "PONG"
		if got := nextHello(must(keys.peerTLS()), login(keys)); !strings.Contains(got, welcome) {
			t.Errorf("the right credentials: got %q", got)
		}
		answers := map[string]string{"no login": nextHello(must(keys.peerTLS()), "")}
		if keys.CA != "" {
			answers["no certificate"] = nextHello(must(keys.clientTLS()), login(keys))
		}
		for name, wrong := range impostors(keys) {
			config := must(wrong.peerTLS())
			if config != nil {
				config.RootCAs = must(certificatePool(keys.CA)) // let the server be the one to refuse
			}
			answers[name] = nextHello(config, login(wrong))
		}
		for name, got := range answers {
			if strings.Contains(got, welcome) {
				t.Errorf("%s: got %q", name, got)
			}
		}
	})
}

func TestClientMovesToAnotherBroker(t *testing.T) {
	withAndWithoutTLS(t, func(t *testing.T, keys *Credentials) {
		first := startBroker(t, "b1", keys)
		second := startBroker(t, "b2", keys, first.RouteAddress())
		brokers := map[string]*Broker{"b1": first, "b2": second}
		addresses := map[string]string{"b1": first.ClientAddress(), "b2": second.ClientAddress()}
		conn := must(Connect(t.Context(), Dial{
			URL: "b1,b2", Credentials: keys.For(Agent),
			Resolve: func(_ context.Context, name string) (string, error) { return addresses[name], nil },
		}))
		defer conn.Close()
		replica := must(second.Connect())
		defer replica.Close()
		posts := must(replica.SubscribeSync("mcfboard.post.x"))
		for _, via := range []string{"b1", "b2"} {
			eventually(t, "a post arrives by way of "+via, func() bool {
				_ = conn.Publish("mcfboard.post.x", []byte(via))
				post, err := posts.NextMsg(10 * time.Millisecond)
				return err == nil && string(post.Data) == via
			})
			brokers[via].Close()
		}
	})
}

func TestClientLeavesASilentServer(t *testing.T) {
	keys := NewSecrets()
	silent := must(net.Listen("tcp", loopback))
	defer silent.Close()
	go func() {
		conn := must(silent.Accept())
		defer conn.Close()
		fmt.Fprint(conn, "INFO {\"max_payload\":1024}\r\n")
		_, _ = conn.Read(make([]byte, 4096))
		fmt.Fprint(conn, "PONG\r\n")
		_, _ = io.Copy(io.Discard, conn)
	}()
	addresses := map[string]string{"b1": silent.Addr().String(), "b2": startBroker(t, "b2", keys).ClientAddress()}
	conn := must(Connect(t.Context(), Dial{
		URL: "b1,b2", Credentials: keys,
		Resolve: func(_ context.Context, name string) (string, error) { return addresses[name], nil },
	}))
	defer conn.Close()
	eventually(t, "it moves on", func() bool { return conn.ConnectedServerName() == "b2" && conn.Stats().Reconnects > 0 })
}

func listenRaft(t *testing.T, keys *Credentials) *Streams {
	streams := must(ListenRaft(RaftConfig{
		Listen: loopback, Credentials: keys,
		Resolve: func(_ context.Context, address string) (string, error) { return address, nil },
	}))
	t.Cleanup(func() { streams.Close() })
	return streams
}

func TestRaftPortRefusesWrongCredentials(t *testing.T) {
	withAndWithoutTLS(t, func(t *testing.T, keys *Credentials) {
		streams := listenRaft(t, keys)
		address := streams.ListenAddress()
		// served makes one call, and returns what the listener got to read.
		served := func(call func() (net.Conn, error)) string {
			go func() {
				if conn, err := call(); err == nil {
					defer conn.Close()
					_, _ = conn.Write(bytes.Repeat([]byte("vote"), 30))
				}
			}()
			conn := must(streams.Accept())
			defer conn.Close()
			got := make([]byte, 4)
			n, _ := io.ReadFull(conn, got)
			return string(got[:n])
		}
		as := func(c *Credentials) func() (net.Conn, error) {
			caller := listenRaft(t, c)
			return func() (net.Conn, error) { return caller.Dial(raft.ServerAddress(address), patience) }
		}
		calls := map[string]func() (net.Conn, error){
			"no handshake": func() (net.Conn, error) { return net.Dial("tcp", address) },
		}
		for name, wrong := range impostors(keys) {
			caller := listenRaft(t, wrong)
			calls[name] = func() (net.Conn, error) {
				// This caller goes on whatever it thinks of the listener.
				conn := must(net.Dial("tcp", address))
				if caller.tls != nil {
					caller.tls.RootCAs = streams.tls.RootCAs
					conn = tls.Client(conn, caller.tls)
				}
				if caller.authenticate(conn, "client", "server") == nil {
					t.Errorf("%s: the caller took the listener for one of its own", name)
				}
				return conn, nil
			}
		}
		for name, call := range calls {
			if got := served(call); got != "" {
				t.Errorf("%s: the listener read %q", name, got)
			}
		}
		if got := served(as(keys)); got != "vote" {
			t.Errorf("the right credentials: the listener read %q", got)
		}
	})
}

func TestPlaintextIsConfinedToLoopback(t *testing.T) {
	for address, allowed := range map[string]bool{
		"127.0.0.1:1": true, "127.8.0.1:1": true, "[::1]:1": true,
		"0.0.0.0:1": false, "[::]:1": false, ":1": false, "192.0.2.1:1": false, "localhost:1": false,
	} {
		if err := requireLoopback(address); (err == nil) != allowed {
			t.Errorf("%s: got %v", address, err)
		}
	}
	// brokerOptions opens no socket.
	for _, config := range []BrokerConfig{
		{Listen: ":0"},
		{Listen: loopback, RouteListen: ":0"},
		{Listen: loopback, RouteListen: loopback, Routes: []string{"192.0.2.1:1"}},
	} {
		config.Credentials = NewSecrets()
		if _, err := brokerOptions(config); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("%+v: got %v", config, err)
		}
		config.AllowPlaintext = true
		must(brokerOptions(config))
		config.AllowPlaintext, config.Credentials = false, newKeys(true)
		must(brokerOptions(config))
	}
	if _, err := ListenRaft(RaftConfig{Listen: ":0", Credentials: NewSecrets()}); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("Raft on all interfaces: got %v", err)
	}
	// Should the rule fail, the unspecified address leads to this test's own broker.
	keys := NewSecrets()
	_, port, _ := net.SplitHostPort(startBroker(t, "b1", keys).ClientAddress())
	if _, err := Connect(t.Context(), Dial{URL: "0.0.0.0:" + port, Credentials: keys, Wait: true}); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("a client off loopback: got %v", err)
	}
}

func TestBusyPortIsNamed(t *testing.T) {
	taken := must(net.Listen("tcp", loopback))
	defer taken.Close()
	_, port, _ := net.SplitHostPort(taken.Addr().String())
	for _, config := range []BrokerConfig{{Listen: taken.Addr().String()}, {Listen: loopback, RouteListen: taken.Addr().String()}} {
		config.Credentials = NewSecrets()
		if _, err := StartBroker(config); err == nil || !strings.Contains(err.Error(), port) {
			t.Errorf("got %v", err)
		}
	}
}

func TestBadURLs(t *testing.T) {
	for _, list := range []string{"", "a,", "http://a", "nats://", "nats://a:port", "nats://user:hunter2@a", "tls://a"} {
		if err := checkURLs(list, false); !errors.Is(err, network.ErrInvalid) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v", list, err)
		}
	}
	if err := checkURLs("a, nats://b:1,tls://[::1]:2", true); err != nil {
		t.Error(err)
	}
}
