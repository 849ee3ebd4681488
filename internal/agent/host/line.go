package host

import (
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A line is what a host knows of its way to the leader and back.
//
// No timeout tells a lost answer from a slow one, and on a slow link each needless
// repeat delays the next answer, which then draws more repeats. But messages keep their
// order, so an answer is lost only if the leader has answered a later Hello.
type line struct {
	// origin is the zero of the clock in Hellos.
	origin time.Time
	// cleared is when the latest Hello was sent that has been answered, and echo is
	// the leader's clock in that answer.
	cleared time.Time
	echo    time.Duration
}

// askAgainAfter is the least time between two copies of a request. A Welcome may
// overtake an answer that waits for a commit.
const askAgainAfter = 300 * time.Millisecond

func (l *line) stamp(now time.Time, hello *wire.Hello) {
	if l.origin.IsZero() {
		l.origin = now.Add(-1) // since 0 is no stamp
	}
	hello.Sent, hello.Echo = now.Sub(l.origin), l.echo
}

func (l *line) welcomed(now time.Time, m *wire.Welcome) {
	if l.cleared, l.echo = l.origin.Add(m.Echo), m.Sent; m.Echo == 0 {
		// A leader of an earlier build does not say which Hello it answers.
		l.cleared = now.Add(-askAgainAfter)
	}
}

// due reports whether a request that was last sent at some time, or never, is to go now.
func (l *line) due(now time.Time, sent *time.Time) bool {
	if !sent.IsZero() && (now.Sub(*sent) < askAgainAfter || !l.cleared.After(*sent)) {
		return false
	}
	*sent = now
	return true
}

// A window limits the chunks of one run that are on their way in one direction, so
// that they fill a fast link and do not hold other runs up for long on a slow one.
type window struct {
	// extra is how many bytes it holds beyond one whole chunk.
	extra int
}

const (
	maxChunks = 32
	// A window doubles with each round trip that is shorter than queueTime.
	queueTime = 500 * time.Millisecond
)

func (w *window) holds(chunks, bytes int) bool {
	return chunks <= maxChunks && bytes <= wire.ChunkSize+w.extra
}

// adapt takes note of a chunk that has arrived.
func (w *window) adapt(bytes int, took time.Duration) {
	if took < queueTime {
		w.extra = min(w.extra+bytes, (maxChunks-1)*wire.ChunkSize)
	} else {
		w.extra = max(w.extra-bytes, 0)
	}
}
