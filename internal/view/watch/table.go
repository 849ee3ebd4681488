package watch

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// quantities are the fields of results that hold a capacity, an amount or a flow.
// The page and the CSV show them in the input's unit.
var quantities = []string{
	"added", "amount", "capacity", "cut_off_amount", "endpoint_amount", "flow", "fractional_node_load",
	"guarantee", "load", "max_flow", "module", "moved_amount", "new_load", "node_load", "old_load", "total_demand",
}

// mainTables names the list in which a kind of result gives its answer, if it
// has one of these.
var mainTables = []string{"scenarios", "actions", "purchases", "policies"}

// A Table is a list of a result, flattened for a spreadsheet. No cell is taken
// for a formula.
type Table struct {
	Columns []string
	Rows    []map[string]string
}

func (t *Table) set(column, cell string) {
	if !slices.Contains(t.Columns, column) {
		t.Columns = append(t.Columns, column)
	}
	t.Rows[len(t.Rows)-1][column] = cell
}

// MainTable returns the name of the list that is the result's answer, or "".
func (a *Archive) MainTable() string {
	for _, name := range mainTables {
		if a.result != nil && a.result.Kind != "" && a.result.Extra[name] != nil {
			return name
		}
	}
	return ""
}

// AppendTo adds a row for each item of the result's list of this name, where
// "links" are the link flows. Each row begins with the run and ends with the unit.
func (a *Archive) AppendTo(t *Table, name string) error {
	r := cmp.Or(a.result, &network.Result{})
	items, err := itemsOf(r, name)
	if err != nil {
		return network.Invalidf("%s has no list %q", a.History.Run.ID, name)
	}
	for _, item := range items {
		t.Rows = append(t.Rows, map[string]string{})
		t.set("run", display.Cell(a.History.Run.ID))
		flatten(t, "", item, r.Unit)
		if r.Unit != "" {
			t.set("unit", display.Cell(string(r.Unit)))
		}
	}
	return nil
}

func itemsOf(r *network.Result, name string) (items []json.RawMessage, err error) {
	list := r.Extra[name]
	switch {
	case name == "links" && len(r.Links) > 0:
		list, err = json.Marshal(linkRows(r))
	case name == "split_routes" && r.Kind == segments.SplitKind:
		list = namedRoutes(r)
	case name == "scenarios" && r.Kind == failures.Kind:
		var d failures.Details
		if err = r.DecodeExtra(&d); err == nil {
			list, err = json.Marshal(failureRows(r, d))
		}
	}
	return items, cmp.Or(err, json.Unmarshal(list, &items))
}

// flatten sets a cell for each value within an item. A nested field's column has
// the names on its way, and a list is joined.
func flatten(t *Table, column string, value json.RawMessage, unit network.Unit) {
	decoder := json.NewDecoder(bytes.NewReader(value))
	if first, _ := decoder.Token(); first != json.Delim('{') {
		var plain any
		_ = json.Unmarshal(value, &plain) // a decoder has passed it before
		t.set(cmp.Or(column, "value"), cellOf(column, plain, unit))
		return
	}
	for decoder.More() {
		key, _ := decoder.Token()
		var field json.RawMessage
		if decoder.Decode(&field) != nil {
			return
		}
		flatten(t, strings.TrimPrefix(fmt.Sprint(column, ".", key), "."), field, unit)
	}
}

func cellOf(column string, value any, unit network.Unit) string {
	switch value := value.(type) {
	case nil:
		return ""
	case string:
		return display.Cell(value)
	case float64:
		if slices.Contains(quantities, column[strings.LastIndex(column, ".")+1:]) && value < network.Unlimited {
			value = unit.Of(value)
		}
		if value == float64(int64(value)) {
			return strconv.FormatInt(int64(value), 10)
		}
		return strconv.FormatFloat(value, 'g', -1, 64)
	case []any:
		var parts []string
		for _, item := range value {
			parts = append(parts, cellOf(column, item, unit))
		}
		return strings.Join(parts, "; ")
	}
	text, _ := json.Marshal(value) // it was decoded from JSON
	return string(text)
}

type linkRow struct {
	Link int `json:"link"`
	network.LinkFlow
	Utilization float64 `json:"utilization"`
}

func linkRows(r *network.Result) (rows []linkRow) {
	for e, link := range r.Links {
		rows = append(rows, linkRow{Link: e, LinkFlow: link, Utilization: link.Utilization()})
	}
	return rows
}

// A failureRow is a scenario with names in place of its lists.
type failureRow struct {
	Name           string         `json:"failure"`
	Congestion     float64        `json:"congestion"`
	LowerBound     float64        `json:"lower_bound"`
	Status         network.Status `json:"status"`
	ECMPCongestion *float64       `json:"ecmp_congestion"`
	CutOffDemands  int            `json:"cut_off_demands"`
	CutOffAmount   float64        `json:"cut_off_amount"`
	EndpointAmount float64        `json:"endpoint_amount"`
	Optimized      *effectRow     `json:"optimized,omitempty"`
	ECMP           *effectRow     `json:"ecmp,omitempty"`
}

type effectRow struct {
	OverloadedLinks int      `json:"overloaded_links"`
	Overloaded      []string `json:"overloaded"`
	MovedDemands    int      `json:"moved_demands"`
	MovedAmount     float64  `json:"moved_amount"`
	Moved           []string `json:"moved"`
}

func failureRows(r *network.Result, d failures.Details) []failureRow {
	rows := []failureRow{}
	for _, s := range d.Scenarios {
		rows = append(rows, failureRow{
			Name: s.Name, Congestion: s.Congestion, LowerBound: s.LowerBound, Status: s.Status, ECMPCongestion: s.ECMPCongestion,
			CutOffDemands: len(s.CutOff), CutOffAmount: s.CutOffAmount, EndpointAmount: s.EndpointAmount,
			Optimized: effectRowOf(r, s.Optimized), ECMP: effectRowOf(r, s.ECMP),
		})
	}
	return rows
}

func effectRowOf(r *network.Result, effect *failures.Effect) *effectRow {
	if effect == nil {
		return nil
	}
	row := &effectRow{OverloadedLinks: effect.OverloadedLinks, MovedDemands: effect.MovedDemands, MovedAmount: effect.MovedAmount}
	for _, o := range effect.Overloaded {
		link := network.LinkFlow{From: o.From, To: o.To}
		if o.Link >= 0 && o.Link < len(r.Links) {
			link = r.Links[o.Link]
		}
		row.Overloaded = append(row.Overloaded, fmt.Sprintf("%s %.1f%%", link.Name(), 100*o.Utilization))
	}
	for _, move := range effect.Moved {
		row.Moved = append(row.Moved, move.From+" -> "+move.To)
	}
	return row
}
