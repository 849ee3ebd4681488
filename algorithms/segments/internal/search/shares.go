package search

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/segment"
)

// A share is the part of a segment's traffic that crosses a link. Seven digits
// are enough to steer a search; results are summed from the table itself.
type share struct {
	link int32
	part float32
}

// A shareRow lists the shares of all segments that start, or end, at one node.
type shareRow struct {
	// The segment to or from v has list[first[v]:first[v+1]], and none if it
	// has no path.
	first []int32
	list  []share
}

func (r *shareRow) of(v int32) []share { return r.list[r.first[v]:r.first[v+1]] }

// shares has the rows of a table, by the node at which segments start.
type shares []shareRow

func newShares(tb *segment.Table) shares {
	n := tb.Graph.Nodes
	columns, rows := make([][][]share, n), make(shares, n)
	parallel.For(parallel.Workers(), n, func(_, to int) { columns[to] = sharesTowards(tb, to) })
	parallel.For(parallel.Workers(), n, func(_, from int) {
		first := make([]int32, n+1)
		for to := range n {
			first[to+1] = first[to] + int32(len(columns[to][from]))
		}
		list := make([]share, 0, first[n])
		for to := range n {
			list = append(list, columns[to][from]...)
		}
		rows[from] = shareRow{first, list}
	})
	return rows
}

// sharesTowards returns every node's shares on its way to one node. They are the
// mean of those of its next hops.
func sharesTowards(tb *segment.Table, to int) [][]share {
	g, steps := tb.Graph, tb.Steps[to]
	lists, sum := make([][]share, g.Nodes), make([]float64, g.Links)
	var arena []share
	var links []int32
	for end := len(steps); end > 0; {
		fan := int(steps[end-1].Fan)
		links = links[:0]
		for _, step := range steps[end-fan : end] {
			links, sum[step.Link] = append(links, step.Link), 1
			for _, s := range lists[g.To[step.Link]] {
				if sum[s.link] == 0 {
					links = append(links, s.link)
				}
				sum[s.link] += float64(s.part)
			}
		}
		if cap(arena)-len(arena) < len(links) {
			arena = make([]share, 0, max(len(links), 4*g.Nodes))
		}
		start := len(arena)
		for _, e := range links {
			arena = append(arena, share{e, roundShare(sum[e] / float64(fan))})
			sum[e] = 0
		}
		lists[g.From[steps[end-1].Link]] = arena[start:]
		end -= fan
	}
	return lists
}

// roundShare makes exactly 1 of branches that have met again, and never 0.
func roundShare(x float64) float32 {
	if x > 1-5e-7 {
		return 1
	}
	return float32(max(x, 1e-30))
}

// sameInAll marks, at from·nodes+to, the segments that no outage changes.
func sameInAll(tables []shares) []bool {
	n := len(tables[0])
	same := slices.Repeat([]bool{true}, n*n)
	for _, other := range tables[1:] {
		for pair := range same {
			from, to := pair/n, int32(pair%n)
			same[pair] = same[pair] && slices.Equal(tables[0][from].of(to), other[from].of(to))
		}
	}
	return same
}
