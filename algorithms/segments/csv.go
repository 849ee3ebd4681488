package segments

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

func waypointColumn(k int) string { return "waypoint" + strconv.Itoa(k+1) }

// WritePolicies writes policies as CSV, with the columns from, to, waypoint1,
// waypoint2 and so on. It adds slot, id and twin where some policy has them.
func WritePolicies(w io.Writer, policies []Policy) error {
	type column struct {
		name string
		cell func(Policy) string
	}
	columns := []column{
		{"from", func(p Policy) string { return display.Cell(p.From) }},
		{"to", func(p Policy) string { return display.Cell(p.To) }},
	}
	if slices.ContainsFunc(policies, func(p Policy) bool { return p.Slot > 0 }) {
		columns = slices.Insert(columns, 0, column{"slot", func(p Policy) string { return strconv.Itoa(p.Slot) }})
	}
	if slices.ContainsFunc(policies, func(p Policy) bool { return p.ID != "" }) {
		columns = append(columns, column{"id", func(p Policy) string { return display.Cell(p.ID) }})
	}
	if slices.ContainsFunc(policies, func(p Policy) bool { return p.Twin > 0 }) {
		columns = append(columns, column{"twin", func(p Policy) string { return strconv.Itoa(p.Twin) }})
	}
	longest := 1
	for _, p := range policies {
		longest = max(longest, len(p.Waypoints))
	}
	for k := range longest {
		columns = append(columns, column{waypointColumn(k), func(p Policy) string {
			if k >= len(p.Waypoints) {
				return ""
			}
			return display.Cell(p.Waypoints[k])
		}})
	}
	rows := make([][]string, 1+len(policies))
	for _, c := range columns {
		rows[0] = append(rows[0], c.name)
		for i, p := range policies {
			rows[1+i] = append(rows[1+i], c.cell(p))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// LoadPolicies reads the policies in force from a CSV like that of [WritePolicies],
// or from a result of [Optimize]. Either must be for one slot. The weights are
// those that a result was made for, and nil for a CSV or for other links.
func LoadPolicies(in *network.Instance, path string) (policies []Policy, weights []float64, err error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	if bytes.HasPrefix(bytes.TrimSpace(f.Head()), []byte("{")) {
		return readResultPolicies(f, in)
	}
	names := planning.NewNames(in)
	policies = []Policy{}
	err = planning.EachRow(f, []string{"from", "to", waypointColumn(0)}, func(cell func(string) string) error {
		p, err := readPolicy(cell)
		if err == nil {
			_, _, err = resolve(names, p)
		}
		policies = append(policies, p)
		return err
	})
	return policies, nil, err
}

func readPolicy(cell func(heading string) string) (p Policy, err error) {
	p = Policy{From: cell("from"), To: cell("to"), ID: cell("id"), Waypoints: []string{}}
	if slot := cell("slot"); slot != "" && slot != "0" {
		return p, errors.New("the policies in force must be for one slot; keep its rows, and drop the column slot")
	}
	if p.Twin, err = strconv.Atoi(cmp.Or(cell("twin"), "0")); err != nil || p.Twin < 0 {
		return p, fmt.Errorf("twin %s is not a whole number from 0", textfile.Quote(cell("twin")))
	}
	for k := range MostSegments {
		switch name := cell(waypointColumn(k)); {
		case name == "":
		case len(p.Waypoints) < k:
			return p, fmt.Errorf("%s is empty, but %s is not", waypointColumn(len(p.Waypoints)), waypointColumn(k))
		default:
			p.Waypoints = append(p.Waypoints, name)
		}
	}
	return p, nil
}

func readResultPolicies(f *textfile.File, in *network.Instance) (policies []Policy, weights []float64, err error) {
	r, err := network.ReadResult(f, f.Name)
	if err != nil {
		return nil, nil, err
	}
	var d Details
	switch err := r.DecodeExtra(&d); {
	case r.Kind != Kind:
		return nil, nil, f.Errorf(0, "this is not a result of segments, so it has no policies")
	case err != nil:
		return nil, nil, f.Errorf(0, "%w", err)
	case len(d.Slots) > 1:
		return nil, nil, f.Errorf(0, "it has policies for %d slots, and those in force must be for one", len(d.Slots))
	}
	if _, err := Waypoints(in, d.Policies); err != nil {
		return nil, nil, f.Errorf(0, "%w", err)
	}
	sameEnds := func(a network.LinkFlow, b network.Link) bool {
		return a.From == in.Nodes[b.From].ID && a.To == in.Nodes[b.To].ID
	}
	if slices.EqualFunc(r.Links, in.Links, sameEnds) {
		for _, link := range r.Links {
			weights = append(weights, link.Weight)
		}
	}
	return d.Policies, weights, nil
}
