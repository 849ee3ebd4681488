package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/internal/base/display"
)

// How many rows of a table, and names in a cell, migratePrint shows.
const (
	migrateShownRows  = 40
	migrateShownNames = 4
)

func migratePrint(out io.Writer, plan *migrate.Plan) error {
	w := bufio.NewWriter(out)
	fmt.Fprintf(w, "%s: %s\n", plan.Status, migrateVerdict(plan))
	if plan.Conflict != nil && plan.Conflict.Stuck != nil {
		fmt.Fprintf(w, "never has room to move: %s\n", display.Text(migrateNames(plan.Conflict.Stuck)))
	}
	fmt.Fprintf(w, "method: %s\n", plan.Method)
	fmt.Fprintf(w, "least headroom: %s\n", migrateLeastHeadroom(plan))
	var err error
	if conflict := plan.Conflict; conflict != nil {
		header := []string{"link", "capacity", "old load", "new load", "old flows", "new flows"}
		err = migrateTable(w, header, len(conflict.Links), func(i int) []string { return migrateConflictRow(conflict.Links[i]) })
	} else if len(plan.Actions) > migrateShownRows {
		err = migrateTable(w, []string{"round", "updates", "flows"}, len(plan.Rounds), func(i int) []string { return migrateRoundRow(i+1, plan.Rounds[i]) })
	}
	return cmp.Or(err, migrateTable(w, []string{"round", "flow", "node", "rule"}, len(plan.Actions), func(i int) []string {
		a := plan.Actions[i]
		rule := map[migrate.Verb]string{migrate.AddRule: "add, to " + a.NextHop, migrate.SwitchRule: "switch to " + a.NextHop, migrate.RemoveRule: "remove"}
		return []string{strconv.Itoa(a.Step), a.Traffic, a.Router, rule[a.Verb]}
	}), w.Flush())
}

// migrateTable prints the first of so many rows after an empty line, if there are any.
func migrateTable(w io.Writer, header []string, count int, row func(i int) []string) error {
	var rows [][]string
	for i := range min(count, migrateShownRows) {
		rows = append(rows, row(i))
	}
	if count == 0 {
		return nil
	}
	fmt.Fprintln(w)
	err := display.Table(w, header, rows)
	if count > len(rows) {
		fmt.Fprintf(w, "and %d more; --out and --json give all, and --csv the actions\n", count-len(rows))
	}
	return err
}

func migrateVerdict(plan *migrate.Plan) string {
	switch {
	case plan.Status == migrate.Feasible:
		return migrateSize(plan.Rounds, plan.Peak)
	case plan.Status == migrate.Unknown:
		return "the search was stopped"
	case plan.Conflict.Reason == migrate.OldOverloaded:
		return "the old routing already overloads " + planCount(len(plan.Conflict.Links), "link")
	case plan.Conflict.Reason == migrate.NewOverloaded:
		return "the new routing overloads " + planCount(len(plan.Conflict.Links), "link")
	}
	return fmt.Sprintf("%d flows block each other on %s", len(plan.Conflict.Flows), planCount(len(plan.Conflict.Links), "link"))
}

func migrateSize(rounds [][]migrate.Update, peak float64) string {
	return fmt.Sprintf("%s in %s, peak load %.2f%%", planCount(migrateUpdates(rounds), "update"), planCount(len(rounds), "round"), 100*peak)
}

func migrateUpdates(rounds [][]migrate.Update) (count int) {
	for _, round := range rounds {
		count += len(round)
	}
	return count
}

func migrateLeastHeadroom(plan *migrate.Plan) string {
	switch {
	case plan.LeastHeadroom == nil:
		return "no headroom is enough"
	case *plan.LeastHeadroom == 0:
		return "0"
	}
	// Rounded up, so that the printed value gives a plan.
	enough := math.Ceil(*plan.LeastHeadroom*1e6-1e-6) / 1e6
	proof := "the least found; less may do"
	if plan.LeastProven {
		proof = "proven"
	}
	return fmt.Sprintf("%s (%s)", strconv.FormatFloat(enough, 'f', -1, 64), proof)
}

func migrateNames(names []string) string {
	switch more := len(names) - migrateShownNames; {
	case len(names) == 0:
		return "-"
	case more > 0:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:migrateShownNames], ", "), more)
	}
	return strings.Join(names, ", ")
}

func migrateConflictRow(link migrate.ConflictLink) []string {
	return []string{
		fmt.Sprintf("%d: %s -> %s", link.Link, link.From, link.To), display.Number(link.Capacity),
		display.Number(link.OldLoad), display.Number(link.NewLoad), migrateNames(link.Old), migrateNames(link.New),
	}
}

func migrateRoundRow(number int, round []migrate.Update) []string {
	flows := slices.CompactFunc(slices.Clone(round), func(a, b migrate.Update) bool { return a.Flow == b.Flow })
	return []string{strconv.Itoa(number), strconv.Itoa(len(round)), strconv.Itoa(len(flows))}
}
