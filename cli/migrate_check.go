package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/migrate/migratefile"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// migrateCheckReport is what --check prints with --json.
type migrateCheckReport struct {
	Safe     bool             `json:"safe"`
	Headroom float64          `json:"headroom"`
	Peak     float64          `json:"peak_utilization,omitempty"`
	Error    string           `json:"error,omitempty"`
	Round    int              `json:"round,omitempty"`
	Subset   []migrate.Update `json:"subset,omitempty"`
}

// verify checks a plan at the headroom of the command line, never at the one
// that the plan grants itself.
func (f *migrateFlags) verify(cmd *cobra.Command, problem *migrate.Problem) error {
	plan, err := migratefile.LoadPlan(f.check)
	if err != nil {
		return err
	}
	report := migrateCheckReport{Headroom: f.options.Headroom}
	if plan.Status != migrate.Feasible {
		err = fmt.Errorf("its status is %s, so it has no rounds to check", plan.Status)
	} else {
		report.Peak, err = migrate.Check(problem, plan.Rounds, f.options)
	}
	if violation, ok := errors.AsType[*migrate.Violation](err); ok {
		report.Round, report.Subset = violation.Round, violation.Subset
		if plan.Headroom > f.options.Headroom {
			notice(cmd, "%s was made with headroom; to allow as much, use 'mcfboard migrate --check' with --headroom %g", f.check, plan.Headroom)
		}
	}
	if stated := plan.Actions; err == nil && stated != nil {
		if problem.Describe(plan); !slices.Equal(stated, plan.Actions) {
			err = errors.New("its actions are not those of its rounds")
		}
	}
	if report.Safe = err == nil; !report.Safe {
		report.Error, err = err.Error(), fmt.Errorf("%s: %w", f.check, err)
	}
	switch {
	case f.output.json:
		return errors.Join(err, printJSON(cmd.OutOrStdout(), report))
	case report.Safe:
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "safe: %s\n", migrateSize(plan.Rounds, report.Peak))
	}
	return err
}

// migrateFormat returns the "format" of a regular file of JSON, or "".
func migrateFormat(path string) (format string) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "" // a pipe can be read only once
	}
	file, err := textfile.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	json := file.JSON()
	// Whoever reads the file in full reports its faults.
	_ = json.Object(func(key []byte) error {
		if string(key) != "format" {
			return json.Skip()
		}
		text, _ := json.Scalar()
		format = string(text)
		return io.EOF
	})
	return format
}

// migrateVerify is the verify command for a migration file and its plan.
func migrateVerify(cmd *cobra.Command, args []string, plan string, asJSON bool) error {
	problem, err := migratefile.LoadProblem(args[0])
	if err != nil || len(args) > 1 {
		return errors.Join(err, network.Invalidf("%s is a plan, so give its migration file alone, or use 'mcfboard migrate INPUT --from RESULT --to RESULT --check PLAN'", plan))
	}
	return (&migrateFlags{check: plan, output: outputFlags{json: asJSON}}).verify(cmd, problem)
}
