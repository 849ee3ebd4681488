// Package throttle keeps a fault that lasts from flooding the log.
package throttle

import (
	"context"
	"log/slog"
	"maps"
	"strings"
	"sync"
	"time"
	"unicode"
)

// Logger returns a logger that passes on each message at most once in an interval,
// whatever its attributes and the numbers in it.
func Logger(to *slog.Logger, interval time.Duration) *slog.Logger {
	return slog.New(handler{to.Handler(), &recent{interval: interval, logged: map[string]time.Time{}}})
}

type handler struct {
	slog.Handler
	recent *recent
}

type recent struct {
	interval time.Duration
	mu       sync.Mutex
	logged   map[string]time.Time
}

func (r *recent) admit(message string, now time.Time) bool {
	message = strings.Join(strings.FieldsFunc(message, unicode.IsDigit), "")
	r.mu.Lock()
	defer r.mu.Unlock()
	maps.DeleteFunc(r.logged, func(_ string, at time.Time) bool { return now.Sub(at) >= r.interval })
	_, repeated := r.logged[message]
	if !repeated {
		r.logged[message] = now
	}
	return !repeated
}

func (h handler) Handle(ctx context.Context, record slog.Record) error {
	if !h.recent.admit(record.Message, record.Time) {
		return nil
	}
	return h.Handler.Handle(ctx, record)
}

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return handler{h.Handler.WithAttrs(attrs), h.recent}
}

func (h handler) WithGroup(name string) slog.Handler {
	return handler{h.Handler.WithGroup(name), h.recent}
}
