package explain

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

func newLink(r *network.Result, e int, share, relief float64) Link {
	link := r.Links[e]
	return Link{Index: e, From: link.From, To: link.To, Capacity: link.Capacity, Utilization: link.Utilization(), Share: share, Relief: relief}
}

func hasPrice(link network.LinkFlow) bool { return link.Capacity > 0 && link.Price > 0 }

// fullest returns the links that have the result's congestion.
func fullest(r *network.Result) []Link {
	links := []Link{}
	for e, link := range r.Links {
		if link.Flow > 0 && link.Utilization() >= r.Congestion*(1-1e-6) {
			links = append(links, newLink(r, e, 0, link.Utilization()/link.Capacity))
		}
	}
	for k := range links {
		links[k].Share = 1 / float64(len(links))
	}
	return links
}

// priced returns the links whose capacity has a price in the bound on an objective.
func priced(r *network.Result) ([]Link, error) {
	outcome, err := objective.DetailsOf(r)
	links := []Link{}
	if !slices.ContainsFunc(r.Links, hasPrice) {
		return links, err
	}
	for e, price := range normalized(r) {
		relief := r.Links[e].Price
		switch goal := option.Objective(r.Kind); {
		case len(outcome.Classes) > 0 || goal == option.MaxMinFair:
			relief = 0
		case goal == option.MaxFlowUncapped:
			relief = outcome.Bound * price // this bound ignores the scale of the prices
		case goal == option.ProportionalFair:
			relief *= outcome.Bound / float64(len(r.Demands)) // the prices are on the sum of logarithms
		}
		if price > 0 {
			links = append(links, newLink(r, e, r.Links[e].Capacity*price, relief))
		}
	}
	return byShare(links), err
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

// leastMargin is how far below the bound a link that binds may be, however small
// the gap. A link with a share s of the proof can be short of it by gap/s.
const leastMargin = 0.01

func binding(r *network.Result, prices []float64) []Link {
	links := []Link{}
	for e, link := range r.Links {
		if prices[e] > 0 && link.Utilization()*(1+max(r.Gap+1e-6, leastMargin)) >= r.LowerBound {
			links = append(links, newLink(r, e, link.Capacity*prices[e], r.LowerBound*prices[e]))
		}
	}
	return byShare(links)
}

// byShare ranks links by their share, and drops those below a hundredth of the first.
func byShare(links []Link) []Link {
	slices.SortStableFunc(links, func(a, b Link) int { return cmp.Compare(b.Share, a.Share) })
	if slight := slices.IndexFunc(links, func(l Link) bool { return l.Share < links[0].Share/100 }); slight >= 0 {
		return links[:slight]
	}
	return links
}
