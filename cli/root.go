package cli

import (
	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/base/build"
)

// A commandGroup is a heading of the help, and the commands under it.
type commandGroup struct {
	id, title string
	commands  []*cobra.Command
}

// commandGroups lists every command.
func commandGroups() []commandGroup {
	return []commandGroup{
		{id: "solve", title: "Solve and check:", commands: []*cobra.Command{
			newAlgorithmsCommand(),
			newCompareCommand(),
			newExplainCommand(),
			newReportCommand(),
			newRunCommand(),
			newSolveCommand(),
			newStudyCommand(),
			newVerifyCommand(),
		}},
		{id: "files", title: "Instances:", commands: []*cobra.Command{
			newConvertCommand(),
			newGenerateCommand(),
			newInfoCommand(),
		}},
		{id: "cluster", title: "A standing cluster:", commands: []*cobra.Command{
			newAgentCommand(),
			newAttachCommand(),
			newBillboardCommand(),
			newCancelCommand(),
			newKeysCommand(),
			newReplicasCommand(),
			newRunsCommand(),
			newStatusCommand(),
			newUpdateCommand(),
		}},
		{id: "plan", title: "Plan and deploy routing:", commands: []*cobra.Command{
			newAdmitCommand(),
			newECMPCommand(),
			newFailuresCommand(),
			newFurcateCommand(),
			newMigrateCommand(),
			newSegmentsCommand(),
			newUnsplitCommand(),
			newUpgradeCommand(),
		}},
	}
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
	for _, group := range commandGroups() {
		root.AddGroup(&cobra.Group{ID: group.id, Title: group.title})
		for _, cmd := range group.commands {
			cmd.GroupID = group.id
			root.AddCommand(cmd)
		}
	}
	started := new(bool)
	markStart(root, started)
	return root, started
}

func markStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			if err := checkFiles(cmd, args); err != nil {
				return err
			}
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		markStart(sub, started)
	}
}

func version() string { return build.Version() }
