package main

import (
	"context"
	"sync/atomic"
	"syscall"
	"time"
)

// A cpuLimit is a context that ends once the process has used some CPU time. Its
// deadline is when that will be, at the pace so far.
type cpuLimit struct {
	context.Context //nolint:containedctx // it is a context itself
	budget, before  time.Duration
	began           time.Time
	expired         atomic.Bool
}

func withCPULimit(budget time.Duration) (*cpuLimit, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	c := &cpuLimit{Context: ctx, budget: budget, before: cpuTime(), began: time.Now()}
	go func() {
		for ctx.Err() == nil && c.spent() < budget {
			time.Sleep(20 * time.Millisecond)
		}
		c.expired.Store(true)
		cancel()
	}()
	return c, cancel
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func (c *cpuLimit) spent() time.Duration { return cpuTime() - c.before }

func (c *cpuLimit) Deadline() (time.Time, bool) {
	pace := float64(time.Since(c.began)+1) / float64(c.spent()+1)
	return c.began.Add(time.Duration(pace * float64(c.budget))), true
}

func (c *cpuLimit) Err() error {
	if c.expired.Load() {
		return context.DeadlineExceeded
	}
	return c.Context.Err()
}
