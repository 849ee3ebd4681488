package explain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/network"
)

// Verify rechecks the binding links and the cut that a result holds in Extra,
// with formulas of its own. The result must have passed [network.Verify]. The
// cut's figures are checked, but not that it is the sparsest, which is NP-hard.
func Verify(in *network.Instance, r *network.Result) error {
	var why Explanation
	if err := r.DecodeExtra(&why); err != nil {
		return err
	}
	if _, stated := r.Extra["binding_links"]; stated {
		if err := verifyBinding(r, why.Binding); err != nil {
			return fmt.Errorf("binding_links: %w", err)
		}
	}
	if why.Cut != nil {
		if err := verifyCut(in, r, why.Cut); err != nil {
			return fmt.Errorf("sparsest_cut: %w", err)
		}
	}
	return nil
}

func verifyBinding(r *network.Result, stated []Link) error {
	share := shares(r)
	// A link within the gap of the bound must be listed. One within leastMargin may
	// be, since the first release left those out.
	must, may := r.Gap+1e-6, max(r.Gap+1e-6, leastMargin)
	isFull := func(e int, margin float64) bool {
		return r.LowerBound > 0 && r.Links[e].Utilization()*(1+margin) >= r.LowerBound
	}
	listed, largest := map[int]bool{}, 0.0
	for k, link := range stated {
		e := link.Index
		if e < 0 || e >= len(r.Links) || listed[e] || link.From != r.Links[e].From || link.To != r.Links[e].To {
			return fmt.Errorf("there is no link %d from %q to %q, or it is listed twice", e, link.From, link.To)
		}
		if !isFull(e, may+(1+may)*network.Tolerance) || k > 0 && link.Share > stated[k-1].Share {
			return fmt.Errorf("link %d (%q to %q) does not bind, or is out of order", e, link.From, link.To)
		}
		if err := cmp.Or(
			recheck.Equal("capacity", link.Capacity, r.Links[e].Capacity), recheck.Equal("utilization", link.Utilization, r.Links[e].Utilization()),
			recheck.Equal("share", link.Share, share[e]), recheck.Equal("relief_per_unit", link.Relief, r.LowerBound*share[e]/r.Links[e].Capacity),
		); err != nil {
			return fmt.Errorf("link %d: %w", e, err)
		}
		listed[e], largest = true, max(largest, share[e])
	}
	for e, link := range r.Links {
		if !listed[e] && isFull(e, must-(1+must)*network.Tolerance) && share[e] > largest/100*(1+network.Tolerance) {
			return fmt.Errorf("link %d (%q to %q) binds, and is missing", e, link.From, link.To)
		}
	}
	return nil
}

// shares returns each link's part of Σ capacity·price.
func shares(r *network.Result) []float64 {
	var highest, sum float64
	for _, link := range r.Links {
		if link.Capacity > 0 {
			highest = max(highest, link.Price)
		}
	}
	share := make([]float64, len(r.Links))
	for e, link := range r.Links {
		if link.Capacity > 0 && link.Price > 0 {
			share[e] = link.Price / highest * link.Capacity
			sum += share[e]
		}
	}
	for e := range share {
		if share[e] > 0 {
			share[e] /= sum
		}
	}
	return share
}

func verifyCut(in *network.Instance, r *network.Result, cut *Cut) error {
	inside, err := recheck.Nodes(in, cut.Nodes)
	if err != nil {
		return err
	}
	crosses := func(from, to int) bool { return inside[from] != inside[to] && inside[to] == cut.Inward }
	var (
		links            []int
		capacity, demand float64
	)
	for e, link := range in.Links {
		if link.Capacity > 0 && crosses(link.From, link.To) {
			links, capacity = append(links, e), capacity+link.Capacity
		}
	}
	for _, d := range in.Demands {
		if crosses(d.From, d.To) {
			demand += d.Amount
		}
	}
	switch {
	case demand == 0:
		return errors.New("no demand crosses it")
	case !slices.Equal(links, cut.Links):
		return fmt.Errorf("the links %v cross it, but the result lists %v", links, cut.Links)
	}
	return cmp.Or(
		recheck.Equal("capacity", cut.Capacity, capacity), recheck.Equal("demand", cut.Demand, demand),
		recheck.Equal("congestion", cut.Congestion, demand/capacity), recheck.Equal("ratio_to_bound", cut.Ratio, demand/capacity/r.LowerBound),
	)
}
