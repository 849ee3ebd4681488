package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
)

// registerReading adds the flags that say what a file's columns and numbers mean.
func (f *inputFlags) registerReading(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var((*inputLines)(&f.options.Columns), "column", "take a field from the column or attribute of this name, as in `FIELD=NAME`: weight='ISIS Metric'")
	flags.Var((*inputLines)(&f.options.Sheets), "sheet", "read only the workbook's sheets of this `name`")
	flags.StringVar(&f.options.Unit, "unit", "", "read capacities and amounts that have no unit in this `unit`, such as Gbps")
}

// registerDemandReading is registerReading for what concerns only demands.
func (f *inputFlags) registerDemandReading(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.options.Transpose, "transpose", false, "read a matrix with its sources along the top")
	flags.BoolVar(&f.options.PathLimits, "path-limits", false, "apply the hop limits and admissible paths of an SNDlib file")
	flags.StringVar(&f.options.Paths, "paths", "", "allow each demand only the paths in this `file`")
}

// inputLines is the value of a flag that may be repeated, with one line for each.
type inputLines string

func (l *inputLines) Type() string   { return "string" }
func (l *inputLines) String() string { return string(*l) }

func (l *inputLines) Set(line string) error {
	if line == "" || strings.Contains(line, "\n") {
		return errors.New("it must be one line of text")
	}
	*l += inputLines(line + "\n")
	return nil
}
