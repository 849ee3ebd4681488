// Package parallel spreads independent pieces of work over all cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many goroutines can run at once.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls do(worker, i) for every i below n, and returns when all are done.
// Calls with the same worker, which is below workers, never overlap. Which
// worker gets which i varies, so a reproducible result must not depend on it.
func For(workers, n int, do func(worker, i int)) {
	var next atomic.Int64
	drain := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			do(worker, i)
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(workers, n); worker++ {
		others.Go(func() { drain(worker) })
	}
	drain(0)
	others.Wait()
}
