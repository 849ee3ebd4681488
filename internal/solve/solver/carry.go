package solver

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// carry fits an earlier result to this problem. The k-th link or demand between
// two names matches the k-th between the same names. A commodity keeps those of
// its paths that are still allowed, scaled to its present amount.
func (p *Problem) carry(old *network.Result) ([][]network.Path, []float64) {
	in := p.Instance
	links := match(in, len(old.Links), func(e int) (string, string) { return old.Links[e].From, old.Links[e].To },
		len(in.Links), func(e int) (int, int) { return in.Links[e].From, in.Links[e].To })
	prices := make([]float64, len(in.Links))
	for was, e := range links {
		if price := old.Links[was].Price; e >= 0 && price > 0 && price <= math.MaxFloat64 {
			prices[e] = price
		}
	}
	commodities := match(in, len(old.Demands), func(i int) (string, string) { return old.Demands[i].From, old.Demands[i].To },
		len(p.Commodities), func(i int) (int, int) { return int(p.Commodities[i].From), int(p.Commodities[i].To) })
	start := make([][]network.Path, len(p.Commodities))
	visited := make([]bool, len(in.Nodes))
	for was, i := range commodities {
		if i < 0 {
			continue
		}
		var kept float64
		for _, path := range old.Demands[was].Paths {
			if moved := p.translate(path.Links, links, p.Commodities[i], visited); moved != nil && path.Flow > 0 && path.Flow <= network.MaxQuantity {
				start[i] = append(start[i], network.Path{Links: moved, Flow: path.Flow})
				kept += path.Flow
			}
		}
		for j := range start[i] {
			start[i][j].Flow = start[i][j].Flow / kept * p.Commodities[i].Amount
		}
	}
	return start, prices
}

// match returns, for each old item, the index of its new twin or -1.
func match(in *network.Instance, olds int, oldEnds func(int) (string, string), news int, newEnds func(int) (int, int)) []int32 {
	nodes := make(map[string]int32, len(in.Nodes))
	for v, node := range in.Nodes {
		nodes[node.ID] = int32(v) + 1
	}
	// first and next chain the new items with the same ends, counting from 1.
	first, next := make(map[[2]int32]int32, news), make([]int32, news)
	for i := news - 1; i >= 0; i-- {
		from, to := newEnds(i)
		key := [2]int32{int32(from) + 1, int32(to) + 1}
		next[i], first[key] = first[key], int32(i)+1
	}
	twins := make([]int32, olds)
	for i := range twins {
		from, to := oldEnds(i)
		key := [2]int32{nodes[from], nodes[to]}
		if twins[i] = first[key] - 1; twins[i] >= 0 {
			first[key] = next[twins[i]]
		}
	}
	return twins
}

// translate renumbers a path's links, or returns nil if c may not take it.
func (p *Problem) translate(path, twins []int32, c Commodity, visited []bool) []int32 {
	g := p.Graph
	moved := make([]int32, 0, len(path))
	at := c.From
	for _, was := range path {
		if was < 0 || int(was) >= len(twins) {
			break
		}
		e := twins[was]
		if e < 0 || !g.Usable(int(e)) || g.From[e] != at || at != c.From && g.NoTransit[at] || visited[g.To[e]] {
			break
		}
		visited[at] = true
		moved, at = append(moved, e), g.To[e]
	}
	for _, e := range moved {
		visited[g.From[e]] = false
	}
	if len(moved) < len(path) || at != c.To {
		return nil
	}
	return slices.Clip(moved)
}
