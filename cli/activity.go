package cli

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"
)

// An activity is work without rounds. Once it has taken a second, its progress
// shows what it is, how far it has come and how long it has taken.
type activity struct {
	// end may be called more than once.
	end func()

	mu          sync.Mutex
	label       string
	done, total int64
}

func (p *progress) begin(label string) *activity {
	a, began := &activity{label: label}, time.Now()
	stop, stopped := make(chan struct{}), make(chan struct{})
	a.end = sync.OnceFunc(func() {
		close(stop)
		<-stopped
	})
	go func() {
		defer close(stopped)
		for shown := false; ; shown = true {
			select {
			case <-time.After(plainLineEvery):
				p.show(fmt.Sprintf("%s  %.0f s", a.describe(), time.Since(began).Seconds()))
			case <-stop:
				if shown {
					p.erase()
				}
				return
			}
		}
	}()
	return a
}

// set takes a total of 0 for one that is unknown. done is then in bytes.
func (a *activity) set(label string, done, total int64) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.label, a.done, a.total = label, done, total
}

func (a *activity) describe() string {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case a.total > 0:
		return fmt.Sprintf("%s  %d%%", a.label, 100*a.done/a.total)
	case a.done > 0:
		return fmt.Sprintf("%s  %d MiB", a.label, a.done>>20)
	}
	return a.label
}

// reading returns a reader that shows how far it has come, and afterwards that
// the demands are being checked.
func (a *activity) reading(r io.Reader, name string, size int64) io.Reader {
	var done int64
	return readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		if done += int64(n); err == nil {
			a.set("reading "+name, done, size)
		} else {
			a.set("checking the demands", 0, 0)
		}
		return n, err
	})
}

// writing returns a writer that shows how far it has come, and fails once ctx ends.
func (a *activity) writing(ctx context.Context, w io.Writer, name string) io.Writer {
	var done int64
	return writerFunc(func(p []byte) (int, error) {
		if ctx.Err() != nil {
			return 0, context.Cause(ctx)
		}
		done += int64(len(p))
		a.set("writing "+name, done, 0)
		return w.Write(p)
	})
}

type (
	readerFunc func([]byte) (int, error)
	writerFunc func([]byte) (int, error)
)

func (f readerFunc) Read(p []byte) (int, error)  { return f(p) }
func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// signalGrace lets work that is nearly done outlast a signal.
const signalGrace = 2 * time.Second

// onNextSignal calls stop shortly after a signal. One that has come already does
// not count: it asked for the result so far, and a second kills.
func onNextSignal(signal context.Context, stop func()) (cancel func() bool) {
	if signal.Err() != nil {
		signal = context.WithoutCancel(signal)
	}
	return context.AfterFunc(signal, func() { time.AfterFunc(signalGrace, stop) })
}
