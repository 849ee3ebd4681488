// Package explain reads from a result's prices why its congestion cannot be
// lower: which links bind, what more capacity there is worth, and which cut is
// nearest to being the cause.
package explain

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// An Explanation is as sharp as the result's gap is small.
type Explanation struct {
	// Binding lists the links that are as full as the bound, within the gap, and
	// have at least a hundredth of the largest Share. The largest comes first.
	Binding []Link `json:"binding_links"`
	// Cut is nil if the result has no prices, or they lead to no cut.
	Cut *Cut `json:"sparsest_cut,omitempty"`
}

// A Link is one that binds.
type Link struct {
	// Index is into Instance.Links.
	Index       int     `json:"link"`
	From        string  `json:"from"`
	To          string  `json:"to"`
	Capacity    float64 `json:"capacity"`
	Utilization float64 `json:"utilization"`
	// Share is the link's part of Σ capacity·price.
	Share float64 `json:"share"`
	// Relief is the rate at which the lower bound falls with this link's capacity.
	// After x more, the optimum is still at least the bound less Relief·x. It may
	// fall less than that, or not at all, if other links then bind.
	Relief float64 `json:"relief_per_unit"`
}

// A Cut is the links that leave a set of nodes, or that enter it.
type Cut struct {
	// Nodes is the smaller side, and Inward says that the links enter it.
	Nodes  []string `json:"nodes"`
	Inward bool     `json:"inward"`
	// Links are indices into Instance.Links.
	Links []int `json:"links"`
	// Demand is what must cross, so no routing gets below a Congestion of
	// Demand/Capacity. That is the reciprocal of the cut's sparsity.
	Capacity   float64 `json:"capacity"`
	Demand     float64 `json:"demand"`
	Congestion float64 `json:"congestion"`
	// Ratio is Congestion over the result's lower bound. At about 1 this one cut
	// explains the answer. It can be less, since no cut need be tight.
	Ratio float64 `json:"ratio_to_bound"`
}

// Explain takes a least-congestion result of the instance. Its error matches
// [network.ErrInvalid] if the result is of another kind, or its link flows and
// prices do not bear out what it states.
func Explain(in *network.Instance, r *network.Result) (*Explanation, error) {
	if r.Kind != "" && r.LowerBound == 0 {
		return nil, network.Invalidf("a %s result has no prices on congestion to explain", r.Kind)
	}
	if err := network.VerifyCertificate(in, r); err != nil {
		return nil, network.Invalidf("%w", err)
	}
	if r.LowerBound == 0 {
		return &Explanation{Binding: []Link{}}, nil
	}
	prices := normalized(r)
	why := &Explanation{Binding: binding(r, prices), Cut: sparsestCut(in, prices)}
	if why.Cut != nil {
		why.Cut.Ratio = why.Cut.Congestion / r.LowerBound
	}
	return why, nil
}

// normalized returns the prices with Σ capacity·price = 1.
func normalized(r *network.Result) []float64 {
	prices := make([]float64, len(r.Links))
	for e, link := range r.Links {
		if link.Capacity > 0 {
			prices[e] = link.Price
		}
	}
	var volume float64
	highest := slices.Max(prices)
	for e, link := range r.Links {
		prices[e] /= highest
		volume += link.Capacity * prices[e]
	}
	for e := range prices {
		prices[e] /= volume
	}
	return prices
}

func binding(r *network.Result, prices []float64) []Link {
	links := []Link{}
	for e, link := range r.Links {
		if prices[e] > 0 && link.Utilization()*(1+r.Gap+1e-6) >= r.LowerBound {
			links = append(links, Link{
				Index: e, From: link.From, To: link.To, Capacity: link.Capacity, Utilization: link.Utilization(),
				Share: link.Capacity * prices[e], Relief: r.LowerBound * prices[e],
			})
		}
	}
	slices.SortStableFunc(links, func(a, b Link) int { return cmp.Compare(b.Share, a.Share) })
	if slight := slices.IndexFunc(links, func(l Link) bool { return l.Share < links[0].Share/100 }); slight >= 0 {
		return links[:slight]
	}
	return links
}
