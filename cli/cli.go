// Package cli is the mcfboard command line, for a program that embeds it.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/solve/methods/child"
	"github.com/mcfboard/mcfboard/network"
)

// The exit codes.
const (
	exitDone    = 0
	exitFailed  = 1
	exitUsage   = 2
	exitStopped = 3
)

// errStopped marks an error that says a limit or a signal ended the work early.
var errStopped = errors.New("stopped")

// Main runs the command that os.Args names, and returns its exit code. Every
// command has the methods beside the built-in algorithms. A program that gives any
// calls Main first thing in main, as [algorithms.Register] explains.
func Main(methods ...method.Method) int {
	for _, m := range methods {
		if err := algorithms.Register(m); err != nil {
			fmt.Fprintln(os.Stderr, "mcfboard:", err)
			return exitFailed
		}
	}
	defer child.StopAll()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks for the best result so far. The second kills.
	context.AfterFunc(ctx, stop)

	root, started := newRoot()
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	for line := range strings.SplitSeq("mcfboard: "+strings.TrimSpace(err.Error()), "\n") {
		fmt.Fprintln(os.Stderr, display.Text(strings.ReplaceAll(line, "\t", "  ")))
	}
	switch {
	case !*started:
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
		return exitUsage
	case errors.Is(err, network.ErrInvalid):
		return exitUsage
	case errors.Is(err, errStopped), ctx.Err() != nil && errors.Is(err, context.Canceled):
		return exitStopped
	}
	return exitFailed
}
