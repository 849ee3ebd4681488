package watch

import (
	"context"
	"sync"
	"time"
)

// A cache lets any number of viewers share one question to the cluster. It asks
// only when a viewer does, and holds no lock while it waits.
type cache[K comparable, V any] struct {
	// limit is how many keys it keeps. A value is asked for again after maxAge,
	// and a question is given up after timeout.
	limit           int
	maxAge, timeout time.Duration

	mu      sync.Mutex
	answers map[K]*answer[V]
	idle    *time.Timer
}

type answer[V any] struct {
	// done is closed once the fields below used are set.
	done  chan struct{}
	asked time.Time
	used  time.Time
	value V
	err   error
	at    time.Time
}

const (
	// errorAge is how long a failure stands as the answer.
	errorAge = 200 * time.Millisecond
	// idleAge is how long a cache that nobody reads holds its memory.
	idleAge = 2 * time.Minute
)

// A loader is given the stale value, or else zero.
type loader[V any] func(ctx context.Context, old V) (V, error)

// get returns a fresh value under key, which was asked for no earlier than since.
// A viewer who leaves does not cancel the load.
func (c *cache[K, V]) get(ctx context.Context, key K, since time.Time, load loader[V]) (V, error) {
	for {
		a := c.begin(ctx, key, since, load)
		select {
		case <-a.done:
			if !a.asked.Before(since) {
				return a.value, a.err
			}
		case <-ctx.Done():
			var zero V
			return zero, ctx.Err()
		}
	}
}

// begin returns an answer that is fresh or on its way.
func (c *cache[K, V]) begin(ctx context.Context, key K, since time.Time, load loader[V]) *answer[V] {
	c.mu.Lock()
	defer c.mu.Unlock()
	a := c.answers[key]
	if a == nil || c.stale(a, since) {
		var old V
		if a != nil && a.err == nil {
			old = a.value
		}
		a = c.add(key)
		go func() {
			ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), c.timeout)
			defer cancel()
			a.value, a.err = load(ctx, old)
			a.at = time.Now()
			close(a.done)
		}()
	}
	a.used = time.Now()
	if c.idle == nil {
		c.idle = time.AfterFunc(idleAge, c.clear)
	}
	c.idle.Reset(idleAge)
	return a
}

func (c *cache[K, V]) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	clear(c.answers)
}

func (c *cache[K, V]) stale(a *answer[V], since time.Time) bool {
	select {
	case <-a.done:
		age := time.Since(a.at)
		return a.asked.Before(since) || age > c.maxAge || a.err != nil && age > errorAge
	default:
		return false
	}
}

// add makes a new answer, in place of the least recently used if need be.
func (c *cache[K, V]) add(key K) *answer[V] {
	if c.answers == nil {
		c.answers = map[K]*answer[V]{}
	}
	delete(c.answers, key)
	if len(c.answers) >= c.limit {
		var oldest *answer[V]
		var oldestKey K
		for k, a := range c.answers {
			if oldest == nil || a.used.Before(oldest.used) {
				oldest, oldestKey = a, k
			}
		}
		delete(c.answers, oldestKey)
	}
	a := &answer[V]{done: make(chan struct{}), asked: time.Now()}
	c.answers[key] = a
	return a
}
