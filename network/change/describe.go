package change

import (
	"fmt"
	"strings"

	"github.com/mcfboard/mcfboard/network"
)

// String describes the change in one line.
func (c Change) String() string { return c.Describe(&network.Instance{}) }

// Describe is [Change.String] with the unit and the circuit ids of an instance.
func (c Change) Describe(in *network.Instance) string {
	if c.Label != "" {
		return c.Label
	}
	const shown = 3
	var parts []string
	for _, l := range c.Links[:min(shown, len(c.Links))] {
		parts = append(parts, fmt.Sprintf("%s %s", l.Action, l.name(in)))
	}
	more := len(c.Links) - len(parts)
	if c.Replace {
		parts = append(parts, fmt.Sprintf("new matrix of %d demands", len(c.Demands)))
	} else {
		for _, d := range c.Demands[:min(shown, len(c.Demands))] {
			amount := fmt.Sprint(d.Amount)
			if in.Unit != "" {
				amount = in.Unit.Format(d.Amount)
			}
			parts = append(parts, fmt.Sprintf("demand %s -> %s = %s", d.From, d.To, amount))
		}
		more += max(0, len(c.Demands)-shown)
	}
	if more > 0 {
		parts = append(parts, fmt.Sprintf("%d more", more))
	}
	return strings.Join(parts, ", ")
}

// name gives the circuit ids of all the links that l changes.
func (l Link) name(in *network.Instance) string {
	var ids []string
	parallel := 0
	for e, link := range in.Links {
		if in.Nodes[link.From].ID != l.From || in.Nodes[link.To].ID != l.To {
			continue
		}
		if parallel++; in.LinkID(e) != "" && (l.Parallel == 0 || l.Parallel == parallel) {
			ids = append(ids, in.LinkID(e))
		}
	}
	return network.LinkFlow{From: l.From, To: l.To, ID: strings.Join(ids, " ")}.Name()
}
