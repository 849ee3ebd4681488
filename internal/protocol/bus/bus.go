// Package bus carries wire messages of any size over core NATS. Delivery is not
// promised: whoever needs an answer sends again.
package bus

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// The subjects. Their second token decides who may publish and subscribe.
const (
	Board    = "mcfboard.board.all"
	Posts    = "mcfboard.post.leader"
	Sums     = "mcfboard.sum.leader"
	Leader   = "mcfboard.control.leader"
	Replicas = "mcfboard.control.replicas"
)

// Agent returns the subject of one agent process.
func Agent(id wire.AgentID) string { return fmt.Sprintf("mcfboard.board.to.%x", uint64(id)) }

// PostsVia returns the subject of the posts that a replica adds up.
func PostsVia(replica string) string { return fmt.Sprintf("mcfboard.post.via.%x", replica) }

// Adder returns the subject on which the leader asks a replica for sums.
func Adder(replica string) string { return fmt.Sprintf("mcfboard.sum.by.%x", replica) }

// Events returns the subject of a run's events.
func Events(run string) string { return "mcfboard.event." + run }

// Client returns the subject of the replies to one client.
func Client(id uint64) string { return fmt.Sprintf("mcfboard.reply.%x", id) }

// fragmentSize leaves a chunk and its header in one piece, and is well under the
// 1 MiB that a NATS server takes by default.
const fragmentSize = 2 * wire.ChunkSize

// Send publishes a message. One that cannot be sent now is lost like any other.
func Send(conn *nats.Conn, subject string, m wire.Message) { publish(conn, subject, wire.Encode(m)) }

// Reply sends to one client, in a version that it reads if the reply allows.
func Reply(conn *nats.Conn, client uint64, reply *wire.Reply) {
	publish(conn, Client(client), wire.EncodeFor(wire.ClientVersion(client), reply))
}

// NextServer moves a connection to its next server, and reports whether it has one.
// A server that answers may still be cut off from the leader.
func NextServer(conn *nats.Conn) bool {
	return len(conn.Servers()) > 1 && conn.IsConnected() && conn.ForceReconnect() == nil
}

// fragmentTime is more than a fragment takes on a link of 1 Mbit/s.
const fragmentTime = 5 * time.Second

// Drain waits until all that is on its way between a connection and its server has
// arrived, or nothing more does. It tells a link that is full from a silent leader.
func Drain(ctx context.Context, conn *nats.Conn) {
	for ctx.Err() == nil && conn.IsConnected() {
		before := conn.Stats().InBytes
		try, cancel := context.WithTimeout(ctx, fragmentTime)
		err := conn.FlushWithContext(try)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) || conn.Stats().InBytes == before {
			return
		}
	}
}

func publish(conn *nats.Conn, subject string, data []byte) {
	if len(data) <= fragmentSize {
		_ = conn.Publish(subject, data)
		return
	}
	for _, fragment := range cut(rand.Uint64(), data) {
		if conn.Publish(subject, wire.Encode(fragment)) != nil {
			return
		}
	}
}

// complainEvery limits the log to one rejected message in this time.
const complainEvery = 10 * time.Second

// Listen hands each well-formed message on a subject to handle, one at a time.
func Listen(conn *nats.Conn, subject string, log *slog.Logger, handle func(wire.Message)) (*nats.Subscription, error) {
	var (
		pieces     assembler
		complained time.Time
	)
	return conn.Subscribe(subject, func(msg *nats.Msg) {
		m, err := pieces.decode(msg.Data)
		if m != nil {
			handle(m)
		} else if err != nil && time.Since(complained) > complainEvery {
			complained = time.Now()
			log.Warn("message rejected", "subject", subject, "error", err)
		}
	})
}

func sealer(key wire.Key) cipher.AEAD {
	// Neither call fails for a key of this size.
	block, _ := aes.NewCipher(key[:])
	aead, _ := cipher.NewGCMWithRandomNonce(block)
	return aead
}

// Seal encrypts a message for the process with this key. Agent processes share
// their NATS credentials, so subjects alone cannot keep them apart.
func Seal(key wire.Key, m wire.Message) *wire.Sealed {
	return &wire.Sealed{Box: sealer(key).Seal(nil, nil, wire.Encode(m), nil)}
}

// Unseal is the inverse of [Seal].
func Unseal(key wire.Key, m *wire.Sealed) (wire.Message, error) {
	data, err := sealer(key).Open(nil, nil, m.Box, nil)
	if err != nil {
		return nil, err
	}
	return wire.Decode(data)
}
