package migratefile

import (
	"encoding/json"
	"io"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/network"
)

// ReadPlanAsResult reads what [WritePlan] wrote in the form that a report shows.
// It checks nothing but the format. A plan without actions gives its updates, which
// name no next hop.
func ReadPlanAsResult(text io.Reader, name string) (*network.Result, error) {
	var file struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
		migrate.Plan
	}
	file.Status = migrate.Feasible
	if err := json.NewDecoder(text).Decode(&file); err != nil || file.Format != PlanFormat || file.Version != version {
		return nil, network.Invalidf("%s is no %s of version %d; 'mcfboard migrate --check' says where it goes wrong", name, PlanFormat, version)
	}
	actions := append([]migrate.Action{}, file.Actions...)
	for i, round := range file.Rounds {
		for _, update := range round {
			if file.Actions == nil {
				actions = append(actions, migrate.Action{Step: i + 1, Router: update.Node, Verb: "update rule", Traffic: update.Flow, Link: -1})
			}
		}
	}
	r := &network.Result{
		Kind: migrate.Kind, Algorithm: file.Method, Status: network.Status(file.Status),
		Congestion: file.Peak, Rounds: len(file.Rounds), Links: file.Links,
	}
	for _, link := range r.Links {
		r.Congestion = max(r.Congestion, link.Utilization())
	}
	shown := map[string]any{"by": migrate.Rules, "limit": 1 + file.Headroom, "actions": actions}
	if file.Conflict != nil {
		shown["reason"], shown["blocked"] = file.Conflict.Reason, file.Conflict.Links
	}
	return r, r.SetExtra(shown)
}
