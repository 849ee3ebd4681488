package furcate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/network"
)

// Verify rechecks a result from the instance alone: the paths carry every demand
// to the result's sink, the next hops follow from them and keep the degree, the
// bottleneck proves the fractional load, and the guarantee holds. The instance
// may have demands to other nodes too.
func Verify(in *network.Instance, r *network.Result) error {
	var d Details
	if err := r.DecodeExtra(&d); err != nil {
		return err
	}
	in, err := Towards(in, d.Sink)
	if err != nil {
		return err
	}
	if err := network.Verify(in, r); err != nil {
		return err
	}
	if d.Degree < 2 {
		return fmt.Errorf("the degree %d is below 2", d.Degree)
	}
	bound, largest := d.FractionalNodeLoad*float64(d.Degree)/float64(d.Degree-1), 0.0
	for i, routing := range r.Demands {
		if largest = max(largest, routing.Amount); d.Unsplittable && len(routing.Paths) != 1 {
			return fmt.Errorf("demand %d (from %q) has %d paths, not 1", i, routing.From, len(routing.Paths))
		}
	}
	if d.Unsplittable {
		bound += largest
	}
	if d.NodeLoad > bound*(1+network.Tolerance) {
		return fmt.Errorf("the node load %v is above the guarantee of %v", d.NodeLoad, bound)
	}
	return cmp.Or(verifyHops(in, r, d), verifyBottleneck(in, d), recheck.Equal("guarantee", d.Guarantee, bound))
}

func verifyHops(in *network.Instance, r *network.Result, d Details) error {
	load, degree := make([]float64, len(in.Nodes)), make([]int, len(in.Nodes))
	for _, demand := range in.Demands {
		load[demand.From] += demand.Amount
	}
	unlisted := map[int]bool{}
	for e, link := range in.Links {
		if r.Links[e].Flow > 0 {
			load[link.To] += r.Links[e].Flow
			degree[link.From]++
			unlisted[e] = true
		}
	}
	var highest float64
	for v, node := range in.Nodes {
		if degree[v] > d.Degree {
			return fmt.Errorf("%q has %d next hops, more than %d", node.ID, degree[v], d.Degree)
		} else if node.ID != d.Sink {
			highest = max(highest, load[v])
		}
	}
	for _, hop := range d.NextHops {
		if !unlisted[hop.Link] {
			return fmt.Errorf("the next hop of %q over link %d carries nothing, or is listed twice", hop.Node, hop.Link)
		}
		delete(unlisted, hop.Link)
		link, at := r.Links[hop.Link], load[in.Links[hop.Link].From]
		if hop.Node != link.From || hop.NextHop != link.To || !recheck.Near(hop.Load, at) || !recheck.Near(hop.Ratio, link.Flow/at) {
			return fmt.Errorf("%q sends %v of %v to %q, but the table has %+v", link.From, link.Flow/at, at, link.To, hop)
		}
	}
	if len(unlisted) > 0 {
		return fmt.Errorf("the table lacks %d next hops that carry flow", len(unlisted))
	}
	return recheck.Equal("node_load", d.NodeLoad, highest)
}

// verifyBottleneck closes the bottleneck's nodes, and sums the demands that then
// have no path.
func verifyBottleneck(in *network.Instance, d Details) error {
	closed, err := recheck.Nodes(in, d.Bottleneck)
	if err != nil {
		return fmt.Errorf("bottleneck: %w", err)
	}
	if len(d.Bottleneck) == 0 || slices.Contains(d.Bottleneck, d.Sink) {
		return errors.New("the bottleneck is empty, or holds the sink")
	}
	rest := network.Instance{Nodes: in.Nodes, Demands: in.Demands}
	for _, link := range in.Links {
		if !closed[link.From] {
			rest.Links = append(rest.Links, link)
		}
	}
	var behind float64
	for _, i := range rest.Unreachable() {
		behind += in.Demands[i].Amount
	}
	return recheck.Equal("the load that the bottleneck proves", d.FractionalNodeLoad, behind/float64(len(d.Bottleneck)))
}
