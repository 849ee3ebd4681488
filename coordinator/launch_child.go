package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/agent"
	"github.com/mcfboard/mcfboard/billboard"
	"github.com/mcfboard/mcfboard/coordinator/internal/supervisor"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
)

// A process that Launch started runs the host program only until that has
// registered its methods. Without any, it never reaches main.
func init() {
	if !supervisor.IsChild() {
		return
	}
	c := &child{parent: supervisor.Attach(), book: newAddressBook()}
	if err := c.parent.Receive(&c.childConfig); err != nil || c.Credentials == nil {
		os.Exit(1)
	}
	c.Methods.await(func() { os.Exit(c.run()) })
}

type child struct {
	childConfig
	parent *supervisor.Parent
	book   *addressBook
}

const (
	anyLoopbackPort = "127.0.0.1:0"
	// orphanTimeout is how long a replica may take to stop once the parent is gone.
	orphanTimeout = 500 * time.Millisecond
)

// run serves until the parent is gone, and returns the exit code.
func (c *child) run() int {
	ctx, orphaned := context.WithCancel(context.Background())
	defer orphaned()
	c.receiveAddresses() // the first list comes at once
	go func() {
		for c.receiveAddresses() {
		}
		orphaned()
	}()
	var failure error
	ended := make(chan struct{})
	go func() {
		failure = c.serve(ctx)
		close(ended)
	}()
	select {
	case <-ended:
		if ctx.Err() == nil {
			c.report(failure)
			return 1
		}
	case <-ctx.Done():
		if c.Credentials.Role == transport.Billboard {
			select {
			case <-ended:
			case <-time.After(orphanTimeout):
			}
		}
	}
	// Every process removes the folder after its own last write, so the last one
	// out leaves nothing, whichever others were killed with the parent.
	_ = c.Folder.release(c.Credentials)
	return 0
}

func (c *child) receiveAddresses() bool {
	var ports map[string]replicaPorts
	if c.parent.Receive(&ports) != nil {
		return false
	}
	c.book.replace(ports)
	return true
}

func (c *child) report(err error) {
	if errors.Is(err, billboard.ErrStore) {
		c.parent.Fatal(err)
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
}

func (c *child) serve(ctx context.Context) error {
	if c.Credentials.Role == transport.Billboard {
		return c.serveBillboard(ctx)
	}
	if c.Nice > 0 {
		lowerPriority(c.Nice)
	}
	conn, err := c.book.connect(ctx, c.Name, c.Servers, c.Credentials)
	if err != nil {
		return err
	}
	return agent.Serve(ctx, agent.Config{Name: c.Name, Conn: conn, Logger: slog.New(slog.DiscardHandler)})
}

// serveBillboard closes nothing, since the process ends when it returns.
func (c *child) serveBillboard(ctx context.Context) error {
	folder := filepath.Join(c.Folder.Path, c.Name)
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return fmt.Errorf("%w: %w", billboard.ErrStore, err)
	}
	streams, err := transport.ListenRaft(transport.RaftConfig{
		Listen: anyLoopbackPort, Address: c.Name, Resolve: c.book.raftAddress, Credentials: c.Credentials,
	})
	if err != nil {
		return err
	}
	broker, err := c.startBroker(ctx)
	if err != nil {
		return err
	}
	c.parent.Report(childReport{Ports: &replicaPorts{broker.ClientAddress(), broker.RouteAddress(), streams.ListenAddress()}})
	conn, err := broker.Connect()
	if err != nil {
		return err
	}
	peers := map[string]string{}
	for _, name := range replicaNames(c.Folder.Replicas) {
		peers[name] = name
	}
	return billboard.Serve(ctx, billboard.Config{
		Name: c.Name, DataDir: folder, Peers: peers, Join: slices.Contains(c.Folder.Lost, c.Name), Raft: streams.Transport(), Conn: conn,
		Logger: slog.New(slog.DiscardHandler), Reserve: -1,
		Started: func(func() error) { c.parent.Report(childReport{StoreOpen: true}) },
	})
}

// startBroker waits for the replicas before this one and dials all that are up.
// No dial then fails, which NATS would try again only a second later.
func (c *child) startBroker(ctx context.Context) (*transport.Broker, error) {
	for _, name := range replicaNames(c.Folder.Replicas) {
		if name == c.Name {
			break
		}
		if _, err := c.book.lookup(ctx, name); err != nil {
			return nil, err
		}
	}
	ports, _ := c.book.read()
	config := transport.BrokerConfig{
		Name: c.Name, Credentials: c.Credentials,
		// Others keep dialling the ports that this replica had in its last life.
		Listen:      cmp.Or(ports[c.Name].Client, anyLoopbackPort),
		RouteListen: cmp.Or(ports[c.Name].Route, anyLoopbackPort),
	}
	for name, entry := range ports {
		if name != c.Name {
			config.Routes = append(config.Routes, entry.Route)
		}
	}
	broker, err := transport.StartBroker(config)
	if err != nil && config.RouteListen != anyLoopbackPort {
		config.Listen, config.RouteListen = anyLoopbackPort, anyLoopbackPort
		return transport.StartBroker(config)
	}
	return broker, err
}
