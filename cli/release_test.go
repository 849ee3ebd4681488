package cli

import (
	"os"
	"strings"
	"testing"
)

// Each line of the list is a command, or a command and a flag. A flag that takes a
// value ends in "=".
func TestEveryReleasedCommandAndFlagIsStillThere(t *testing.T) {
	list, err := os.ReadFile("../internal/test/release/testdata/commands.txt")
	if err != nil {
		t.Fatal(err)
	}
	root, _ := newRoot()
	for line := range strings.SplitSeq(strings.TrimSpace(string(list)), "\n") {
		command, name, hasFlag := strings.Cut(line, " -")
		cmd, rest, err := root.Find(strings.Fields(command))
		if err != nil || len(rest) > 0 {
			t.Errorf("the command %q is gone", command)
			continue
		}
		if !hasFlag {
			continue
		}
		name, takesValue := strings.CutSuffix(name, "=")
		flag := cmd.Flag(strings.TrimPrefix(name, "-"))
		if len(name) == 1 {
			flag = cmd.Flags().ShorthandLookup(name)
		}
		if flag == nil || takesValue != (flag.NoOptDefVal == "") {
			t.Errorf("%q is gone or takes other values", line)
		}
	}
}
