package ecmp

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// A NextHop is one entry of a router's forwarding table. Its numbers are indices
// into the instance's nodes and links.
type NextHop struct {
	Router, Destination int
	// Link leaves the router. It ends at Neighbor, or at a subnet that both share.
	Link, Neighbor int
	// Address is the neighbour's on that link, or empty if the input has none.
	Address string
}

// NextHops returns the next hops of every router to every other that it can
// reach, by router, destination and link.
func NextHops(in *network.Instance, weights []float64) ([]NextHop, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	metric, err := spf.NewMetric(in, weights)
	if err != nil {
		return nil, err
	}
	subnets, reverse := planning.FindSubnets(in), planning.NewNames(in).Reverses()
	var hops []NextHop
	for destination, steps := range spf.AllSteps(graph.New(in), metric, make([]bool, len(in.Links))) {
		exits := map[int][]int{}
		for _, step := range slices.Backward(steps) {
			e := int(step.Link)
			link, last := in.Links[e], []int{e}
			if subnets[link.From] || subnets[destination] {
				exits[link.From] = append(exits[link.From], e)
				continue
			} else if subnets[link.To] {
				last = exits[link.To]
			}
			for _, f := range last {
				hops = append(hops, NextHop{Router: link.From, Destination: destination, Link: e, Neighbor: in.Links[f].To, Address: in.LinkAddress(reverse[f])})
			}
		}
	}
	slices.SortFunc(hops, func(a, b NextHop) int {
		return cmp.Or(a.Router-b.Router, a.Destination-b.Destination, a.Link-b.Link, a.Neighbor-b.Neighbor)
	})
	return hops, nil
}

// WriteNextHops writes next hops as CSV.
func WriteNextHops(w io.Writer, in *network.Instance, hops []NextHop) error {
	out := csv.NewWriter(w)
	// A csv.Writer keeps its first error.
	_ = out.Write([]string{"router", "destination", "next_hop", "circuit_id", "interface", "next_hop_address"})
	for _, hop := range hops {
		row := []string{in.Nodes[hop.Router].ID, in.Nodes[hop.Destination].ID, in.Nodes[hop.Neighbor].ID, in.LinkID(hop.Link), in.LinkInterface(hop.Link), hop.Address}
		for i := range row {
			row[i] = display.Cell(row[i])
		}
		_ = out.Write(row)
	}
	out.Flush()
	return out.Error()
}
