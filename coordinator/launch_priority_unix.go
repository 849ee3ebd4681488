//go:build unix

package coordinator

import (
	"runtime"
	"syscall"
)

// lowerPriority makes this process nicer by some steps, where the system allows it.
// On Linux each thread has its own priority, and only a process group names them all.
// A launched process has a group to itself.
func lowerPriority(steps int) {
	nice, err := syscall.Getpriority(syscall.PRIO_PROCESS, 0)
	if err != nil {
		return
	}
	if runtime.GOOS == "linux" {
		nice = 20 - nice // as the system call has it
	}
	// The first call misses a thread that is being made just then.
	for range 2 {
		_ = syscall.Setpriority(syscall.PRIO_PGRP, 0, min(nice+steps, maxNice))
		runtime.Gosched()
	}
}
