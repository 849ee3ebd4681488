package cli

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/billboard/standing"
	"github.com/mcfboard/mcfboard/network"
)

// roleEnvironmentHelp ends the help of the long-running roles.
const roleEnvironmentHelp = `

Every flag can also be set in the environment: --log-level is MCFBOARD_LOG_LEVEL.
SIGINT or SIGTERM stops the process in good order, with exit code 0.`

// roleFlags are the flags that billboard and agent share.
type roleFlags struct {
	name, level string
	json        bool
}

func (f *roleFlags) register(cmd *cobra.Command, defaultName string) {
	cmd.Flags().StringVar(&f.name, "name", "", "this process's `name`, unique in the cluster (default "+defaultName+")")
	cmd.Flags().StringVar(&f.level, "log-level", "info", "the least `level` to log: debug, info, warn or error")
	cmd.Flags().BoolVar(&f.json, "json", false, "log in JSON Lines")
}

// prepare reads the environment, settles the name, and returns the logger.
func (f *roleFlags) prepare(cmd *cobra.Command, nameSuffix string) (*slog.Logger, error) {
	if err := flagsFromEnvironment(cmd); err != nil {
		return nil, err
	}
	if f.name == "" {
		host, err := os.Hostname()
		if err != nil {
			return nil, network.Invalidf("give --name: %w", err)
		}
		host, _, _ = strings.Cut(host, ".")
		f.name = host[:min(len(host), standing.MaxName-len(nameSuffix))] + nameSuffix
	}
	if err := standing.CheckName(f.name); err != nil {
		return nil, network.Invalidf("--name: %w", err)
	}
	var level slog.Level
	if level.UnmarshalText([]byte(f.level)) != nil {
		return nil, network.Invalidf("--log-level must be debug, info, warn or error, not %q", f.level)
	}
	options := &slog.HandlerOptions{Level: level}
	if f.json {
		return slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), options)), nil
	}
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options)), nil
}

// roleOutcome makes a signal the regular end of a long-running role.
func roleOutcome(cmd *cobra.Command, err error) error {
	if cmd.Context().Err() != nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}
