package network

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/spool"
)

// Gravity is a model of demands: Sources[i] sends Out[i]·In[k]/Total to Targets[k],
// unless they are one node. The demands are in the order of i, then of k.
type Gravity struct {
	// Sources and Targets are indices into Instance.Nodes, in rising order.
	Sources, Targets []int
	Out, In          []float64
	Total            float64
}

// Validate reports why the model does not fit a network of so many nodes.
func (g *Gravity) Validate(nodes int) error {
	rising := func(list []int) bool {
		for i, v := range list {
			if v < 0 || v >= nodes || i > 0 && v <= list[i-1] {
				return false
			}
		}
		return true
	}
	if !rising(g.Sources) || !rising(g.Targets) || len(g.Out) != len(g.Sources) || len(g.In) != len(g.Targets) {
		return Invalidf("a gravity model needs sources and targets in rising order, among the %d nodes, and a number for each", nodes)
	}
	return nil
}

// rows visits each source with the number of its demands, and its own place among
// the targets or else their number.
func (g *Gravity) rows(visit func(i, demands, own int)) {
	k := 0
	for i, source := range g.Sources {
		for k < len(g.Targets) && g.Targets[k] < source {
			k++
		}
		if k < len(g.Targets) && g.Targets[k] == source {
			visit(i, len(g.Targets)-1, k)
		} else {
			visit(i, len(g.Targets), len(g.Targets))
		}
	}
}

// Len returns the number of demands.
func (g *Gravity) Len() (count int) {
	g.rows(func(_, demands, _ int) { count += demands })
	return count
}

// Append appends the demands from index lo up to, but not including, hi.
func (g *Gravity) Append(list []Demand, lo, hi int) []Demand {
	list = slices.Grow(list, hi-lo)
	first := 0
	g.rows(func(i, demands, own int) {
		for n := max(lo-first, 0); n < min(hi-first, demands); n++ {
			k := n
			if n >= own {
				k++
			}
			list = append(list, Demand{From: g.Sources[i], To: g.Targets[k], Amount: g.Out[i] * g.In[k] / g.Total})
		}
		first += demands
	})
	return list
}

// Stream returns the model's demands in the network of net. They take no memory,
// and a cluster's agent processes each expand their own.
func (g *Gravity) Stream(net *Instance) *Stream {
	count := g.Len()
	s := NewStream(net, count, func(visit func([]Demand) error) error {
		if err := g.Validate(len(net.Nodes)); err != nil {
			return err
		}
		var block []Demand
		for lo := 0; lo < count; lo += spool.Block {
			block = g.Append(block[:0], lo, min(lo+spool.Block, count))
			if err := visit(block); err != nil {
				return err
			}
		}
		return nil
	})
	s.gravity = g
	return s
}
