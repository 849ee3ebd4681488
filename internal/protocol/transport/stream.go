package transport

import (
	"net"
	"sync"
	"time"
)

const (
	// callTimeout is how long the other end of a Raft call may be silent.
	callTimeout = 5 * time.Second
	// A call gets more time for what it has written, as on a link of slowestLink
	// bytes a second. At most maxQueued of them can be waiting in buffers.
	slowestLink, maxQueued = 128 << 10, 8 << 20
)

// A stream is a checked Raft connection. Its deadlines follow the data, so that a
// call of any size gets through a slow link, and none waits for a frozen end.
// Calls and responses take turns on it.
type stream struct {
	net.Conn
	owner  *Streams
	dialed bool
	// check returns the handshake's outcome, and makes it at the first call.
	check func() error
	// written and read count the bytes since the direction last changed.
	written, read int
}

func (s *stream) timeout() time.Duration {
	return callTimeout + time.Duration(min(s.written, maxQueued))*time.Second/slowestLink
}

func (s *stream) Read(p []byte) (int, error) {
	if err := s.check(); err != nil {
		return 0, err
	}
	// The end that serves waits any time for a call to begin.
	var deadline time.Time
	if s.dialed || s.read > 0 {
		deadline = time.Now().Add(s.timeout())
	}
	_ = s.SetReadDeadline(deadline) // Read reports a closed connection
	n, err := s.Conn.Read(p)
	if s.written, s.read = 0, s.read+n; err != nil {
		_ = s.Close() // Raft would read on, and wait as long again
	}
	return n, err
}

func (s *stream) Write(p []byte) (n int, err error) {
	s.read, err = 0, s.check()
	for n < len(p) && err == nil {
		piece := p[n:min(n+slowestLink, len(p))]
		s.written = min(s.written+len(piece), maxQueued)
		_ = s.SetWriteDeadline(time.Now().Add(s.timeout()))
		var sent int
		sent, err = s.Conn.Write(piece)
		n += sent
	}
	return n, err
}

func (s *stream) Close() error {
	s.owner.open.remove(s)
	return s.Conn.Close()
}

// A streamSet has the sockets of the open streams.
type streamSet struct {
	mu      sync.Mutex
	sockets map[*stream]net.Conn
	closed  bool
}

func (set *streamSet) add(s *stream, socket net.Conn) {
	set.mu.Lock()
	defer set.mu.Unlock()
	if set.closed {
		_ = socket.Close()
	} else {
		set.sockets[s] = socket
	}
}

func (set *streamSet) remove(s *stream) {
	set.mu.Lock()
	defer set.mu.Unlock()
	delete(set.sockets, s)
}

// close ends all streams at once. It closes their sockets, since TLS would wait to
// say goodbye.
func (set *streamSet) close() {
	set.mu.Lock()
	defer set.mu.Unlock()
	set.closed = true
	for _, socket := range set.sockets {
		_ = socket.Close()
	}
}
