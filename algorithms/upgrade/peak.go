package upgrade

import (
	"context"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// A Peak is the scenario that loads a link most.
type Peak struct {
	Scenario string
	// Matrix is an index into the series, and Flows has the part of each of its
	// demands that crosses the link.
	Matrix int
	Flows  []float64
}

// Peaks returns the peak of each of some links, under the routings with which a
// result meets its target. It first checks the result, as [Verify] does.
func Peaks(ctx context.Context, series []*network.Instance, r *network.Result, links []int) ([]Peak, error) {
	if slices.ContainsFunc(links, func(e int) bool { return e < 0 || e >= len(r.Links) }) {
		return nil, network.Invalidf("the links %v are not all among the result's %d", links, len(r.Links))
	}
	c, err := check(ctx, series, r)
	if err != nil {
		return nil, err
	}
	peaks := make([]Peak, len(links))
	for k, e := range links {
		s := slices.IndexFunc(c.loads, func(load []float64) bool { return load[e]*(1+2*network.Tolerance) >= r.Links[e].Flow })
		if peaks[k], err = c.peak(max(0, s), e); err != nil {
			return nil, err
		}
	}
	return peaks, nil
}

func (c *checker) peak(s, e int) (Peak, error) {
	p := Peak{Scenario: c.name(s), Matrix: s % len(c.series)}
	crossing := make([][]float64, len(c.open.Nodes))
	if _, _, err := c.follow(s, func(w *walk) { crossing[w.target] = w.crossing(e) }); err != nil {
		return p, err
	}
	for _, demand := range c.series[p.Matrix].Demands {
		var share float64
		if shares := crossing[demand.To]; shares != nil {
			share = shares[demand.From]
		}
		p.Flows = append(p.Flows, share*demand.Amount)
	}
	return p, nil
}

// crossing returns the share of each node's traffic that goes on to cross a link.
func (w *walk) crossing(link int) []float64 {
	shares := make([]float64, len(w.in.Nodes))
	for _, v := range w.order {
		var crosses, all float64
		for i, e := range w.hops[v].Links {
			onward := shares[w.in.Links[e].To]
			if int(e) == link {
				onward = 1
			}
			crosses += w.hops[v].Shares[i] * onward
			all += w.hops[v].Shares[i]
		}
		shares[v] = crosses / all
	}
	return shares
}
