package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// whatIf holds the input flags that change an instance once it is read. A failed
// link keeps its index and gets capacity 0.
type whatIf struct {
	links, nodes repeatedFlag
	bothWays     bool
	scale        scaleFlag
}

func (w *whatIf) registerFailures(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(&w.links, "fail", "take down the links `FROM,TO`, the K-th of them with FROM,TO,K, or a circuit or risk group by name; repeatable")
	flags.BoolVar(&w.bothWays, "both-ways", false, "apply --fail FROM,TO in the opposite direction too")
	flags.Var(&w.nodes, "fail-node", "take down this `node`, with its links and its own demands; repeatable")
}

func (w *whatIf) registerScale(cmd *cobra.Command) {
	cmd.Flags().Var(&w.scale, "scale", "multiply every demand by this `factor`, such as 1.4")
}

// apply returns the changed instances, and notices of what they leave out. The
// instances of a series share their links, before and after.
func (w *whatIf) apply(options format.Options, series []*network.Instance) (changed []*network.Instance, notices []string, err error) {
	if w.bothWays && len(w.links) == 0 {
		return nil, nil, network.Invalidf("--both-ways needs --fail")
	}
	if len(w.links)+len(w.nodes) == 0 && w.scale == 0 {
		return series, nil, nil
	}
	links, nodeDown, err := w.takeDown(series[0])
	if err != nil {
		return nil, nil, err
	}
	var atNode, cutOff leftOut
	for _, before := range series {
		in := *before
		in.Links, in.Demands = links, w.scaled(before.Demands)
		lost := make([]bool, len(in.Demands))
		for _, i := range in.Unreachable() {
			if lost[i] = true; nodeDown[in.Demands[i].From] || nodeDown[in.Demands[i].To] {
				atNode.add(&in, i)
			} else {
				cutOff.add(&in, i)
			}
		}
		changed = append(changed, in.FilterDemands(func(i int) bool { return !lost[i] }))
		if err := changed[len(changed)-1].Validate(); err != nil {
			return nil, nil, fmt.Errorf("after --fail and --scale, %w", err)
		}
	}
	switch {
	case cutOff.count > 0 && !options.DropUnreachable:
		return nil, nil, network.Invalidf("the failure cuts off %s; leave them out with --drop-unreachable", cutOff)
	case !options.AllowNoDemands && !slices.ContainsFunc(changed, func(in *network.Instance) bool { return len(in.Demands) > 0 }):
		return nil, nil, network.Invalidf("the failure leaves no demand with a path")
	}
	if atNode.count > 0 {
		notices = append(notices, fmt.Sprintf("left out at the failed nodes: %s", atNode))
	}
	if cutOff.count > 0 {
		notices = append(notices, fmt.Sprintf("left out, since the failure cuts them off: %s", cutOff))
	}
	return changed, notices, nil
}

func (w *whatIf) scaled(demands []network.Demand) []network.Demand {
	if w.scale == 0 {
		return demands
	}
	demands = slices.Clone(demands)
	for i := range demands {
		demands[i].Amount *= float64(w.scale)
	}
	return demands
}

// takeDown returns the links after the failures, and marks the failed nodes.
func (w *whatIf) takeDown(in *network.Instance) (links []network.Link, nodeDown []bool, err error) {
	links, nodeDown = slices.Clone(in.Links), make([]bool, len(in.Nodes))
	for _, value := range w.links {
		failed, err := findLinks(in, value, w.bothWays)
		if err != nil {
			return nil, nil, network.Invalidf("--fail %s: %w", value, err)
		}
		for _, e := range failed {
			links[e].Capacity = 0
		}
	}
	for _, id := range w.nodes {
		v, err := findNode(in, id)
		if err != nil {
			return nil, nil, network.Invalidf("--fail-node %s: %w", id, err)
		}
		nodeDown[v] = true
	}
	for e, link := range links {
		if nodeDown[link.From] || nodeDown[link.To] {
			links[e].Capacity = 0
		}
	}
	return links, nodeDown, nil
}

// leftOut sums up demands for a message, and names the first.
type leftOut struct {
	count  int
	amount float64
	unit   network.Unit
	first  string
}

func (l *leftOut) add(in *network.Instance, i int) {
	demand := in.Demands[i]
	if l.count == 0 {
		l.unit, l.first = in.Unit, in.Nodes[demand.From].ID+" -> "+in.Nodes[demand.To].ID
	}
	l.count++
	l.amount += demand.Amount
}

func (l leftOut) String() string {
	return fmt.Sprintf("%s of %s in all, first %s", display.Count(l.count, "demand"), l.unit.Format(l.amount), l.first)
}

// findLinks returns the links that a flag's value names: FROM,TO, or FROM,TO,K
// for the K-th such link, or a circuit id, or a risk group. Quotes are as in CSV.
func findLinks(in *network.Instance, value string, bothWays bool) ([]int, error) {
	fields := flagFields(value)
	switch {
	case fields == nil || len(fields) > 3:
		return nil, errors.New("it is not FROM,TO, FROM,TO,K or the name of a circuit or a risk group")
	case len(fields) == 1:
		return linksNamed(in, fields[0])
	}
	from, err := findNode(in, fields[0])
	if err != nil {
		return nil, err
	}
	to, err := findNode(in, fields[1])
	if err != nil {
		return nil, err
	}
	forth, back := linksBetween(in, from, to), []int(nil)
	if bothWays {
		back = linksBetween(in, to, from)
	}
	most := max(len(forth), len(back))
	if most == 0 {
		return nil, fmt.Errorf("the network has no link from %s to %s", textfile.Quote(fields[0]), textfile.Quote(fields[1]))
	} else if len(fields) == 2 {
		return append(forth, back...), nil
	}
	k, err := strconv.Atoi(fields[2])
	if err != nil || k < 1 || k > most {
		return nil, fmt.Errorf("%s is not the number of a parallel link, from 1 to %d", textfile.Quote(fields[2]), most)
	}
	kth := func(links []int) []int { return links[min(k-1, len(links)):min(k, len(links))] }
	return slices.Concat(kth(forth), kth(back)), nil
}

func linksBetween(in *network.Instance, from, to int) (links []int) {
	for e, link := range in.Links {
		if link.From == from && link.To == to {
			links = append(links, e)
		}
	}
	return links
}

// linksNamed returns the links of a circuit, or else those of a risk group.
func linksNamed(in *network.Instance, name string) ([]int, error) {
	var (
		circuit, group []int
		known          []string
	)
	for e := range in.Links {
		if id := in.LinkID(e); id != "" {
			if known = append(known, id); id == name {
				circuit = append(circuit, e)
			}
		}
	}
	for e, groups := range in.RiskGroups() {
		if known = append(known, groups...); slices.Contains(groups, name) {
			group = append(group, e)
		}
	}
	switch {
	case len(circuit) > 0:
		return circuit, nil
	case len(group) > 0:
		return group, nil
	case len(known) == 0:
		return nil, errors.New("it is not FROM,TO, and the links have no circuit ids or risk groups")
	}
	return nil, fmt.Errorf("it is not FROM,TO, a circuit id or a risk group%s", textfile.Suggest(name, slices.Values(known)))
}

func findNode(in *network.Instance, id string) (int, error) {
	ids := make([]string, len(in.Nodes))
	for v, node := range in.Nodes {
		if ids[v] = node.ID; node.ID == id {
			return v, nil
		}
	}
	return 0, fmt.Errorf("the network has no node %s%s", textfile.Quote(id), textfile.Suggest(id, slices.Values(ids)))
}

// whatIfHint returns a clause for the error of a result that seems to have been
// computed with other failures or another scale than the instance has, or "".
func whatIfHint(in *network.Instance, r *network.Result) string {
	if len(r.Links) != len(in.Links) {
		return ""
	}
	for e, link := range r.Links {
		if (link.Capacity == 0) != (in.Links[e].Capacity == 0) {
			return "; give the same --fail and --fail-node as the command that made the result"
		}
	}
	if len(r.Demands) != len(in.Demands) || len(in.Demands) == 0 {
		return ""
	}
	ratio := r.Demands[0].Amount / in.Demands[0].Amount
	for i, routing := range r.Demands {
		if math.Abs(ratio-1) < 1e-6 || math.Abs(routing.Amount/in.Demands[i].Amount/ratio-1) > 1e-6 {
			return ""
		}
	}
	return fmt.Sprintf("; its demands are all %s times the input's, so give the same --scale as the command that made it", display.Number(ratio))
}

// repeatedFlag collects the values of a flag that may be given many times. A copy
// of it takes further values without disturbing the original.
type repeatedFlag []string

func (f *repeatedFlag) Type() string   { return "string" }
func (f *repeatedFlag) String() string { return strings.Join(*f, " ") }

func (f *repeatedFlag) Set(value string) error {
	*f = append(slices.Clip(*f), value)
	return nil
}

// scaleFlag is the value of --scale, and 0 unless that is given.
type scaleFlag float64

func (s *scaleFlag) Type() string   { return "factor" }
func (s *scaleFlag) String() string { return strconv.FormatFloat(float64(*s), 'g', -1, 64) }

func (s *scaleFlag) Set(text string) error {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(x > 0) || math.IsInf(x, 0) {
		return errors.New("it must be a positive number, such as 1.4 for 40% more")
	}
	*s = scaleFlag(x)
	return nil
}
