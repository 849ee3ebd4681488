package main

import (
	"runtime/debug"

	"github.com/spf13/cobra"
)

// The headings under which help lists the commands.
const (
	groupSolve   = "solve"
	groupFiles   = "files"
	groupCluster = "cluster"
	groupPlan    = "plan"
)

type command struct {
	group string
	build func() *cobra.Command
}

var commands []command

// register adds a command. Each command's file calls it from init.
func register(group string, build func() *cobra.Command) {
	commands = append(commands, command{group, build})
}

// newRoot returns the command tree, and a flag that is set once a command's own
// code runs. Every error before that is one of usage.
func newRoot() (*cobra.Command, *bool) {
	root := &cobra.Command{
		Use:   "mcfboard",
		Short: "Route all demands with the least congestion, and prove it",
		Long: `mcfboard solves maximum concurrent flow: it routes all demands through a network
with the least congestion, and proves how near the optimum the answer is.

Exit codes: 0 done; 1 failed; 2 bad usage or input; 3 stopped by a limit or a
signal, with the best result so far written.`,
		Example: `  mcfboard run examples/backbone.json
  mcfboard solve examples/backbone.json --gap 0.0001 --out result.json
  mcfboard verify examples/backbone.json --result result.json`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddGroup(
		&cobra.Group{ID: groupSolve, Title: "Solve and check:"},
		&cobra.Group{ID: groupFiles, Title: "Instances:"},
		&cobra.Group{ID: groupCluster, Title: "A standing cluster:"},
		&cobra.Group{ID: groupPlan, Title: "Plan and deploy routing:"},
	)
	for _, c := range commands {
		cmd := c.build()
		cmd.GroupID = c.group
		root.AddCommand(cmd)
	}
	started := new(bool)
	markStart(root, started)
	return root, started
}

func markStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		markStart(sub, started)
	}
}

// version returns the module version that the Go tools stamped on the binary.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "v0.1.0-dev"
}
