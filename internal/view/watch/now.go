package watch

import (
	"context"
	"time"
)

// RunsNow is [Watcher.Runs] for a writer, who needs an answer that is newer than the question.
func (w *Watcher) RunsNow(ctx context.Context) ([]Run, error) { return w.runsSince(ctx, time.Now()) }

// RunNow is that for [Watcher.Run].
func (w *Watcher) RunNow(ctx context.Context, id string) (Run, error) {
	return w.runSince(ctx, id, time.Now())
}
