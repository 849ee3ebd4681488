package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/solve/methods/child"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/network"
)

// methodFlags add the algorithms that child processes play.
type methodFlags struct {
	commands []string
	timeout  time.Duration
}

func (f *methodFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.commands, "method", nil, "add an algorithm that a program plays, as `NAME=COMMAND`; may be repeated")
	cmd.Flags().DurationVar(&f.timeout, "method-timeout", child.DefaultTimeout, "how long that program may take to start, or to step one agent")
}

// add makes the methods known to this process.
func (f *methodFlags) add() error {
	if len(f.commands) > 0 && f.timeout <= 0 {
		return network.Invalidf("--method-timeout %v is not positive", f.timeout)
	}
	for _, text := range f.commands {
		command, err := child.Parse(text, f.timeout)
		if err == nil {
			err = registry.AddCommand(command)
		}
		if err != nil {
			return fmt.Errorf("--method: %w", err)
		}
	}
	return nil
}
