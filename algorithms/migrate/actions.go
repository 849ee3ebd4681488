package migrate

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// An Action is one thing to do on one router. The actions of a step may be taken in
// any order, but a router sets all shares of one demand at once.
type Action struct {
	// Step counts from 1.
	Step   int    `json:"step"`
	Router string `json:"router"`
	Verb   Verb   `json:"action"`
	// Traffic names the flow or the demand, and is empty for a weight.
	Traffic string `json:"traffic,omitempty"`
	// NextHop is the far end of Link, which is an index into the links.
	NextHop   string `json:"next_hop"`
	Link      int    `json:"link"`
	CircuitID string `json:"circuit_id,omitempty"`
	Interface string `json:"interface,omitempty"`
	// Path describes the tunnel whose share is set. Tunnel numbers it from 1 in the
	// result's proof, which has its links.
	Path   string `json:"path,omitempty"`
	Tunnel int    `json:"tunnel,omitempty"`
	// Old and New are the link's weight, or the share of the traffic that goes this way.
	Old float64 `json:"old"`
	New float64 `json:"new"`
}

// A Verb says what an [Action] does.
type Verb string

// The verbs of the three kinds of plan.
const (
	AddRule    Verb = "add rule"
	SwitchRule Verb = "switch rule"
	RemoveRule Verb = "remove rule"
	SetShare   Verb = "set share"
	SetWeight  Verb = "set weight"
)

// newAction returns an action on link e, at the router that it leaves.
func newAction(in *network.Instance, step int, verb Verb, e int) Action {
	link := in.Links[e]
	return Action{
		Step: step, Router: in.Nodes[link.From].ID, Verb: verb, NextHop: in.Nodes[link.To].ID,
		Link: e, CircuitID: in.LinkID(e), Interface: in.LinkInterface(e),
	}
}

// Describe sets the Actions and Links of a plan whose rounds pass [Check].
func (p *Problem) Describe(plan *Plan) {
	in := &network.Instance{Nodes: p.Nodes, Links: p.Links}
	plan.Actions, plan.Links = p.actions(in, plan.Rounds), network.NewResult(in, nil, nil, 0).Links
	highest := make([]float64, len(p.Links))
	for _, flow := range p.Flows {
		for _, e := range flow.New {
			highest[e] += flow.Amount
		}
	}
	// Without rounds the check fails, once it has noted the old loads.
	_, _ = check(p, plan.Rounds, math.MaxFloat64, highest)
	for e, load := range highest {
		plan.Links[e].Flow = load
	}
}

func (p *Problem) actions(in *network.Instance, rounds [][]Update) (actions []Action) {
	before, after := map[Update]int{}, map[Update]int{}
	for _, flow := range p.Flows {
		for _, e := range flow.Old {
			before[Update{flow.ID, p.Nodes[p.Links[e].From].ID}] = int(e)
		}
		for _, e := range flow.New {
			after[Update{flow.ID, p.Nodes[p.Links[e].From].ID}] = int(e)
		}
	}
	for r, round := range rounds {
		for _, update := range round {
			old, had := before[update]
			e, has := after[update]
			action := newAction(in, r+1, AddRule, e)
			if action.New = 1; !has {
				action = newAction(in, r+1, RemoveRule, old)
				action.Old = 1
			} else if had {
				action.Verb = SwitchRule
			}
			action.Traffic = update.Flow
			actions = append(actions, action)
		}
	}
	return actions
}

// WriteActions writes actions as CSV.
func WriteActions(w io.Writer, actions []Action) error {
	out := csv.NewWriter(w)
	// A csv.Writer keeps its first error.
	_ = out.Write([]string{"step", "router", "action", "traffic", "next_hop", "circuit_id", "interface", "path", "link", "old", "new"})
	for _, a := range actions {
		names := []string{a.Router, string(a.Verb), a.Traffic, a.NextHop, a.CircuitID, a.Interface, a.Path}
		for i := range names {
			names[i] = display.Cell(names[i])
		}
		numbers := []string{strconv.Itoa(a.Link), strconv.FormatFloat(a.Old, 'f', -1, 64), strconv.FormatFloat(a.New, 'f', -1, 64)}
		_ = out.Write(slices.Concat([]string{strconv.Itoa(a.Step)}, names, numbers))
	}
	out.Flush()
	return out.Error()
}
