package migratefile

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
)

// PlanFormat is the value of "format" in the file of a plan of rules.
const PlanFormat = "mcfboard-plan"

// WritePlan writes a plan in the format mcfboard-plan, one round a line.
func WritePlan(w io.Writer, plan *migrate.Plan) error {
	head := struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
		*migrate.Plan
		// Rounds hides the plan's own field.
		Rounds *struct{} `json:"rounds,omitempty"`
	}{Format: PlanFormat, Version: version, Plan: plan}
	text, err := marshal(head)
	if err != nil {
		return err
	}
	// A bufio.Writer keeps its first error, and Flush returns it.
	out := bufio.NewWriter(w)
	_, _ = out.Write(append(text[:len(text)-1], ",\n\"rounds\":["...))
	separator := "\n"
	for _, round := range plan.Rounds {
		if text, err = marshal(append([]migrate.Update{}, round...)); err != nil {
			return err
		}
		_, _ = out.Write(append([]byte(separator), text...))
		separator = ",\n"
	}
	_, _ = out.WriteString("]}\n")
	return out.Flush()
}

// marshal is json.Marshal without the escapes for HTML, which would hide the
// arrow in the id of a flow.
func marshal(v any) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(v)
	return bytes.TrimSpace(text.Bytes()), err
}

// LoadPlan reads what it takes to check a plan: its status, headroom, rounds
// and actions.
// A file without a status claims to be feasible. Only [migrate.Check] tells
// whether it is.
func LoadPlan(path string) (*migrate.Plan, error) {
	plan := &migrate.Plan{Status: migrate.Feasible}
	err := read(path, func(d document) error {
		var update migrate.Update
		known := fields{"flow": d.text(&update.Flow), "node": d.text(&update.Node)}
		readRound := func() error {
			var round []migrate.Update
			err := d.Array(func() error {
				err := d.object("an update", known, "flow", "node")
				round = append(round, update)
				return err
			})
			plan.Rounds = append(plan.Rounds, round)
			return err
		}
		readStatus := func() error {
			err := d.text((*string)(&plan.Status))()
			if s := plan.Status; err == nil && s != migrate.Feasible && s != migrate.Impossible && s != migrate.Unknown {
				return d.Errorf("the status is %q, not feasible, impossible or unknown", s)
			}
			return err
		}
		readAction := func() error {
			var a migrate.Action
			var step, link float64
			err := d.object("an action", fields{
				"step": d.number("step", &step), "router": d.text(&a.Router), "action": d.text((*string)(&a.Verb)), "traffic": d.text(&a.Traffic),
				"next_hop": d.text(&a.NextHop), "link": d.number("link", &link), "old": d.number("old", &a.Old), "new": d.number("new", &a.New),
			})
			a.Step, a.Link = int(step), int(link)
			plan.Actions = append(plan.Actions, a)
			return err
		}
		return d.top(PlanFormat, fields{
			"status": readStatus, "headroom": d.number("headroom", &plan.Headroom), "rounds": d.list(readRound), "actions": d.list(readAction),
		}, "rounds")
	})
	if err != nil {
		return nil, err
	}
	return plan, nil
}
