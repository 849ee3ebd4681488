package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/base/display"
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
	e, err := w.effectOn(series[0])
	if e == nil {
		return series, nil, err
	}
	for _, before := range series {
		changed = append(changed, e.apply(before))
		if err := changed[len(changed)-1].Validate(); err != nil {
			return nil, nil, fmt.Errorf("after --fail and --scale, %w", err)
		}
	}
	notices, err = e.report(options)
	return changed, notices, err
}

// applyToStream is apply, block by block whenever the stream is read.
func (w *whatIf) applyToStream(ctx context.Context, options format.Options, in *network.Stream) (*network.Stream, []string, error) {
	if in.InMemory() {
		whole, _ := in.Instance(ctx) // it is there already
		changed, notices, err := w.apply(options, []*network.Instance{whole})
		if err != nil {
			return nil, nil, err
		}
		return changed[0].Stream(), notices, nil
	}
	net := in.Network()
	e, err := w.effectOn(net)
	if e == nil {
		return in, nil, err
	}
	if err := in.Each(ctx, func(block *network.Instance, _ int) error { e.apply(block); return nil }); err != nil {
		return nil, nil, err
	}
	net.Links = e.links
	changed := network.NewStream(net, e.kept, func(visit func([]network.Demand) error) error {
		again := *e
		return in.Each(context.Background(), func(block *network.Instance, _ int) error { return visit(again.apply(block).Demands) })
	})
	if model := in.Gravity(); model != nil && e.kept == in.Len() && w.scale == 0 {
		changed = model.Stream(net)
	} else if err := changed.Validate(ctx); err != nil {
		return nil, nil, fmt.Errorf("after --fail and --scale, %w", err)
	}
	notices, err := e.report(options)
	return changed, notices, err
}

// An effect is what the flags do to one network, and has counted the demands so far.
type effect struct {
	*whatIf
	links    []network.Link
	nodeDown []bool

	kept           int
	atNode, cutOff leftOut
}

// effectOn returns nil if no flag is given.
func (w *whatIf) effectOn(net *network.Instance) (*effect, error) {
	if w.bothWays && len(w.links) == 0 {
		return nil, network.Invalidf("--both-ways needs --fail")
	} else if len(w.links)+len(w.nodes) == 0 && w.scale == 0 {
		return nil, nil
	}
	links, nodeDown, err := w.takeDown(net)
	if err != nil {
		return nil, err
	}
	return &effect{whatIf: w, links: links, nodeDown: nodeDown}, nil
}

func (e *effect) apply(before *network.Instance) *network.Instance {
	in := *before
	in.Links, in.Demands = e.links, e.scaled(before.Demands)
	lost := make([]bool, len(in.Demands))
	for _, i := range in.Unreachable() {
		if lost[i] = true; e.nodeDown[in.Demands[i].From] || e.nodeDown[in.Demands[i].To] {
			e.atNode.add(&in, i)
		} else {
			e.cutOff.add(&in, i)
		}
	}
	changed := in.FilterDemands(func(i int) bool { return !lost[i] })
	e.kept += len(changed.Demands)
	return changed
}

func (e *effect) report(options format.Options) (notices []string, err error) {
	switch {
	case e.cutOff.count > 0 && !options.DropUnreachable:
		return nil, network.Invalidf("the failure cuts off %s; leave them out with --drop-unreachable", e.cutOff)
	case e.kept == 0 && !options.AllowNoDemands:
		return nil, network.Invalidf("the failure leaves no demand with a path")
	}
	if e.atNode.count > 0 {
		notices = append(notices, fmt.Sprintf("left out at the failed nodes: %s", e.atNode))
	}
	if e.cutOff.count > 0 {
		notices = append(notices, fmt.Sprintf("left out, since the failure cuts them off: %s", e.cutOff))
	}
	return notices, nil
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
