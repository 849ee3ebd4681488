// Package coordinator solves on a cluster. [Launch] starts one on this machine, and
// [Connect] reaches a standing one. Either gives a [Client], which submits runs,
// follows and steers them, and fetches their results.
//
// A client holds nothing that a run needs, so it may go away and come back.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/internal/protocol/bus"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// A Client talks to one cluster, and is safe for concurrent use. Its calls outlast
// failovers and lost quorums: they try until a leader answers or their context ends.
// An error that blames the caller matches [network.ErrInvalid].
type Client struct {
	conn     *nats.Conn
	ownsConn bool
	replies  *nats.Subscription
	id       uint64
	// answered is set once any leader has replied.
	answered atomic.Bool

	mu sync.Mutex
	// seen is the highest log index in any reply or event.
	serial, seen uint64
	waiting      map[uint64]chan *wire.Reply
	outage       string
	onOutage     func(string)
	onTransfer   func(Direction, int, int)
	// cluster is the id in the first reply. No other cluster is dealt with.
	cluster string
	// moves counts the changes of server that the client has asked for.
	moves int
}

// ErrReplaced is the error of every call once the cluster has been recovered from
// one store, has gone back to old stores, or is another one altogether. It may then
// lack what this client was told. A new client can use it.
var ErrReplaced = wire.ErrReplaced

// NewClient returns a client on a connection with an operator's rights. The client
// moves the connection to its next server whenever it finds no leader.
func NewClient(conn *nats.Conn) (*Client, error) {
	c := &Client{conn: conn, id: wire.NewClientID(), waiting: map[uint64]chan *wire.Reply{}}
	var err error
	if c.replies, err = c.listen(bus.Client(c.id), c.receive); err != nil {
		return nil, err
	}
	return c, nil
}

// Connect returns a client of a standing cluster. url lists its NATS servers, with
// commas between them. credentials is the path of an operator's file; if it is
// empty, $MCFBOARD_CREDENTIALS has it. ctx bounds the first connection only.
func Connect(ctx context.Context, url, credentials string) (*Client, error) {
	keys, err := transport.LoadCredentials(credentials)
	if err == nil {
		err = keys.Require(transport.Operator)
	}
	if err != nil {
		return nil, err
	}
	conn, err := transport.Connect(ctx, transport.Dial{URL: url, Name: "client", Credentials: keys})
	if err != nil {
		return nil, err
	}
	c, err := NewClient(conn)
	if err != nil {
		conn.Close()
		return nil, err
	}
	c.ownsConn = true
	return c, nil
}

// Close frees the client, and the connection if [Connect] made it. Runs go on.
func (c *Client) Close() {
	_ = c.replies.Unsubscribe()
	if c.ownsConn {
		c.conn.Close()
	}
}

// OnOutage sets a function that learns why calls are held up, whenever the reason
// changes. The reason is empty once a leader answers again.
func (c *Client) OnOutage(report func(reason string)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.onOutage = report
}

func (c *Client) setOutage(reason string) {
	c.mu.Lock()
	report, changed := c.onOutage, c.outage != reason
	c.outage = reason
	c.mu.Unlock()
	if changed && report != nil {
		report(reason)
	}
}

func (c *Client) listen(subject string, handle func(wire.Message)) (*nats.Subscription, error) {
	return bus.Listen(c.conn, subject, slog.New(slog.DiscardHandler), handle)
}

func (c *Client) see(index uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.seen = max(c.seen, index)
}

func (c *Client) receive(m wire.Message) {
	reply, ok := m.(*wire.Reply)
	if !ok {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cluster = cmp.Or(c.cluster, reply.Cluster); reply.Cluster != "" && reply.Cluster != c.cluster {
		reply = &wire.Reply{Serial: reply.Serial, Error: ErrReplaced.Error()}
	}
	c.seen = max(c.seen, reply.Index)
	select {
	case c.waiting[reply.Serial] <- reply:
	default:
	}
}

// open returns a new request, the channel of its replies, and a function that ends it.
func (c *Client) open(m wire.Message, replies int) (*wire.Request, <-chan *wire.Reply, func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.serial++
	serial, inbox := c.serial, make(chan *wire.Reply, replies)
	c.waiting[serial] = inbox
	request := &wire.Request{Client: c.id, Serial: serial, Seen: c.seen, Message: m}
	if c.cluster != wire.FirstCluster {
		request.Cluster = c.cluster
	}
	return request, inbox, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.waiting, serial)
	}
}

const (
	// A request is repeated after a pause that grows by a quarter each time. A
	// ping costs so little that it can find a new cluster's leader at once.
	firstPing, firstPause, lastPause = time.Millisecond, 200 * time.Millisecond, 500 * time.Millisecond
	// explainAfter is longer than a failover takes.
	explainAfter = 1500 * time.Millisecond
	// overtakeTime is how far a ping's answer may be ahead of an earlier request's.
	overtakeTime = 50 * time.Millisecond
)

// call sends a request to the leader until it is answered.
func (c *Client) call(ctx context.Context, m wire.Message) (*wire.Reply, error) {
	if m == nil {
		return c.repeat(ctx, nil, firstPing)
	}
	if !c.answered.Load() {
		if _, err := c.call(ctx, nil); err != nil {
			return nil, err
		}
	}
	return c.repeat(ctx, m, firstPause)
}

// repeat sends a request again only once a later ping has been answered. Messages keep
// their order, so it is then lost and not merely slow; copies would choke a slow link.
func (c *Client) repeat(ctx context.Context, m wire.Message, pause time.Duration) (*wire.Reply, error) {
	request, replies, end := c.open(m, 1)
	defer end()
	var reply *wire.Reply
	silent := func(wait time.Duration) bool {
		if reply == nil {
			select {
			case reply = <-replies:
			case <-ctx.Done():
			case <-time.After(wait):
			}
		}
		return reply == nil && ctx.Err() == nil
	}
	for explained := time.Now(); ; pause = min(pause+pause/4, lastPause) {
		if !c.replies.IsValid() {
			return nil, errors.New("the connection to the cluster is closed")
		}
		bus.Send(c.conn, bus.Leader, request)
		if silent(pause) && m != nil {
			if _, err := c.repeat(ctx, nil, firstPause); err != nil && len(replies) == 0 {
				return nil, err
			}
			silent(overtakeTime)
		}
		if reply == nil && time.Since(explained) > explainAfter {
			// Explaining may move the connection, which loses all that is on the link.
			if bus.Drain(ctx, c.conn); silent(overtakeTime) {
				if err := c.explain(ctx, m); err != nil {
					return nil, err
				}
			}
			explained = time.Now()
		}
		if reply != nil {
			c.answered.Store(true)
			c.setOutage("")
			return reply, replyError(reply)
		} else if ctx.Err() != nil {
			return nil, c.unanswered(ctx)
		}
	}
}

func replyError(reply *wire.Reply) error {
	switch {
	case reply.Error == ErrReplaced.Error():
		return ErrReplaced
	case reply.Invalid:
		return network.Invalidf("%s", reply.Error)
	case reply.Error != "":
		return errors.New(reply.Error)
	}
	return nil
}

func (c *Client) unanswered(ctx context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.outage != "" {
		return fmt.Errorf("%s: %w", c.outage, ctx.Err())
	}
	return ctx.Err()
}

// ask is call for a reply that must hold a T.
func ask[T any](ctx context.Context, c *Client, m wire.Message) (*T, error) {
	reply, err := c.call(ctx, m)
	if err != nil {
		return nil, err
	}
	answer, ok := reply.Message.(*T)
	if !ok {
		return nil, fmt.Errorf("the cluster answered %T with %T", m, reply.Message)
	}
	return answer, nil
}
