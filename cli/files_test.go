package cli

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// checkFiles finds a flag by its mark or by its help, so a new one needs those.
func TestEveryFlagThatWritesIsMarked(t *testing.T) {
	marked := 0
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			kind, usage := pflag.UnquoteUsage(flag)
			writes := strings.HasPrefix(usage, "write ") || strings.HasPrefix(usage, "draw ") || strings.HasSuffix(flag.Name, "out") && flag.Value.Type() == "string"
			if flag.Annotations[writesAnnotation] != nil {
				marked++
			} else if writes && (kind == "file" || kind == "path" || kind == "string") {
				t.Errorf("%s --%s writes a file, but has no markOutput", cmd.CommandPath(), flag.Name)
			}
		})
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	root, _ := newRoot()
	if visit(root); marked == 0 {
		t.Error("no flag is marked")
	}
}
