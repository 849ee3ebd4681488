package cli

import (
	"bufio"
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
	migrateShownRows  = 20
	migrateShownNames = 4
)

func migratePrint(out io.Writer, problem *migrate.Problem, plan *migrate.Plan) error {
	w := bufio.NewWriter(out)
	fmt.Fprintf(w, "%s: %s\n", plan.Status, migrateVerdict(plan))
	if plan.Conflict != nil && plan.Conflict.Stuck != nil {
		fmt.Fprintf(w, "never has room to move: %s\n", display.Text(migrateNames(plan.Conflict.Stuck)))
	}
	fmt.Fprintf(w, "method: %s\n", plan.Method)
	fmt.Fprintf(w, "least headroom: %s\n", migrateLeastHeadroom(plan))
	var header []string
	var rows [][]string
	var total int
	switch {
	case plan.Conflict != nil:
		header = []string{"link", "capacity", "old load", "new load", "old flows", "new flows"}
		rows, total = migrateConflictRows(plan.Conflict), len(plan.Conflict.Links)
	case migrateUpdates(plan.Rounds) > migrateShownRows:
		header = []string{"round", "updates", "flows"}
		rows, total = migrateRoundRows(plan.Rounds), len(plan.Rounds)
	default:
		header, rows = []string{"round", "flow", "node", "rule"}, migrateUpdateRows(problem, plan.Rounds)
	}
	if len(rows) > 0 {
		fmt.Fprintln(w)
		if err := display.Table(w, header, rows); err != nil {
			return err
		}
	}
	if total > len(rows) {
		fmt.Fprintf(w, "and %d more; --out and --json give all\n", total-len(rows))
	}
	return w.Flush()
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

func migrateConflictRows(conflict *migrate.Conflict) (rows [][]string) {
	for _, link := range conflict.Links[:min(migrateShownRows, len(conflict.Links))] {
		rows = append(rows, []string{
			fmt.Sprintf("%d: %s -> %s", link.Link, link.From, link.To), display.Number(link.Capacity),
			display.Number(link.OldLoad), display.Number(link.NewLoad), migrateNames(link.Old), migrateNames(link.New),
		})
	}
	return rows
}

func migrateRoundRows(rounds [][]migrate.Update) (rows [][]string) {
	for r, round := range rounds[:min(migrateShownRows, len(rounds))] {
		flows := slices.CompactFunc(slices.Clone(round), func(a, b migrate.Update) bool { return a.Flow == b.Flow })
		rows = append(rows, []string{strconv.Itoa(r + 1), strconv.Itoa(len(round)), strconv.Itoa(len(flows))})
	}
	return rows
}

func migrateUpdateRows(p *migrate.Problem, rounds [][]migrate.Update) (rows [][]string) {
	for r, round := range rounds {
		for _, update := range round {
			flow := p.Flows[slices.IndexFunc(p.Flows, func(f migrate.Flow) bool { return f.ID == update.Flow })]
			leaves := func(e int32) bool { return p.Nodes[p.Links[e].From].ID == update.Node }
			rule := "remove"
			if i := slices.IndexFunc(flow.New, leaves); i >= 0 {
				if rule = "add, to "; slices.ContainsFunc(flow.Old, leaves) {
					rule = "switch to "
				}
				rule += p.Nodes[p.Links[flow.New[i]].To].ID
			}
			rows = append(rows, []string{strconv.Itoa(r + 1), update.Flow, update.Node, rule})
		}
	}
	return rows
}
