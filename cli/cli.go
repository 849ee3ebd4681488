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

	"github.com/mcfboard/mcfboard/internal/base/display"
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

// Main runs the command that os.Args names, and returns its exit code.
func Main() int {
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
