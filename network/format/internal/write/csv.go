package write

import (
	"bufio"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// csvCell returns a name as a cell that reads back as the name, and that no
// spreadsheet runs as a formula.
func csvCell(name string) string {
	name = display.Cell(name)
	if strings.ContainsAny(name, ",;|\t\"\r\n#") {
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}

// resultExtras returns the columns that follow those which every result has: the
// id, if any of the n links or demands has one, and the unit.
func resultExtras(r *network.Result, n int, id func(i int) string) (list []attribute) {
	for i := range n {
		if id(i) != "" {
			list = append(list, attribute{"id", id})
			break
		}
	}
	if r.Unit != "" {
		list = append(list, attribute{"unit", func(int) string { return string(r.Unit) }})
	}
	return list
}

// inUnit returns a flow, an amount or a capacity in a result's unit.
func inUnit(r *network.Result, x float64) string {
	if x == network.Unlimited {
		return "unlimited"
	} else if r.Unit.Size() == 1 {
		return number(x)
	}
	return rounded(r.Unit.Of(x))
}

// Loads writes a row for each link of a result.
func Loads(w *bufio.Writer, r *network.Result) {
	var extras []attribute
	if slices.ContainsFunc(r.Links, func(link network.LinkFlow) bool { return link.Weight != 0 }) {
		extras = append(extras, attribute{"weight", func(e int) string { return number(r.Links[e].Weight) }})
	}
	if slices.ContainsFunc(r.Links, func(link network.LinkFlow) bool { return link.Added != nil }) {
		extras = append(extras, attribute{"added", func(e int) string { return inUnit(r, *cmp.Or(r.Links[e].Added, new(0.0))) }})
	}
	extras = append(extras, resultExtras(r, len(r.Links), func(e int) string { return r.Links[e].ID })...)
	csvHeader(w, "link,from,to,capacity,flow,utilization,price", extras)
	for e, link := range r.Links {
		put(w, strconv.Itoa(e), ",", csvCell(link.From), ",", csvCell(link.To), ",", inUnit(r, link.Capacity), ",",
			inUnit(r, link.Flow), ",", number(link.Utilization()), ",", number(link.Price))
		csvEnd(w, extras, e)
	}
}

// Paths writes a row for each path of a result, whose link indices must be valid.
func Paths(w *bufio.Writer, r *network.Result) {
	var circuits []string // of the current path
	extras := resultExtras(r, min(len(r.DemandIDs), len(r.Demands)), func(i int) string {
		if i >= len(r.DemandIDs) {
			return ""
		}
		return r.DemandIDs[i]
	})
	if slices.ContainsFunc(r.Links, func(link network.LinkFlow) bool { return link.ID != "" }) {
		extras = append(extras, attribute{"circuits", func(int) string { return strings.Join(circuits, " > ") }})
	}
	csvHeader(w, "demand,from,to,amount,flow,share,hops,nodes,links", extras)
	for i, demand := range r.Demands {
		for _, path := range demand.Paths {
			nodes, links := []string{demand.From}, []string{}
			circuits = circuits[:0]
			for _, e := range path.Links {
				nodes, links, circuits = append(nodes, r.Links[e].To), append(links, strconv.Itoa(int(e))), append(circuits, r.Links[e].ID)
			}
			put(w, strconv.Itoa(i), ",", csvCell(demand.From), ",", csvCell(demand.To), ",", inUnit(r, demand.Amount), ",",
				inUnit(r, path.Flow), ",", number(path.Flow/demand.Amount), ",", strconv.Itoa(len(links)), ",",
				csvCell(strings.Join(nodes, " > ")), ",", strings.Join(links, " "))
			csvEnd(w, extras, i)
		}
	}
}
