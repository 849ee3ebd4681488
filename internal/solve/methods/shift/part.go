package shift

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A part is an equal piece of one agent's demand, with paths of its own. A part
// finds one path a round, and a demand far larger than the links around it needs
// hundreds. Most demands are one part.
type part struct {
	id, to, index int32
	amount        float64
}

// mostParts is a power of two.
const mostParts = 64

// divide returns a commodity's first part, and how many it has. All commodities
// together get fewer further parts than there are links.
func (m *method) divide(c *solver.Commodity) (first part, parts int32) {
	first, parts = part{id: c.ID, to: c.To, amount: c.Amount}, 1
	for first.amount > m.largestPart && parts < mostParts {
		first.amount, parts = first.amount/2, parts*2
	}
	return first, parts
}

// deal appends the shares of an agent's parts, on paths that carry its whole amount.
// Without any, each part starts on the empty path.
func (b *trieBuilder) deal(shares []share, amount float64, parts int32, paths []network.Path) []share {
	var end int32
	var left float64
	for range parts {
		first := len(shares)
		for need := amount; need > 0; {
			for left <= dust*amount && len(paths) > 0 {
				end, left, paths = b.add(paths[0].Links), paths[0].Flow, paths[1:]
			}
			flow := need
			if len(paths) > 0 && left < need*(1-dust) {
				flow = left
			}
			shares = withShare(shares, first, share{path: end, more: true, flow: flow})
			need, left = need-flow, left-flow
		}
		shares[len(shares)-1].more = false
	}
	return shares
}

// withShare adds s to shares[first:], where equal paths become one.
func withShare(shares []share, first int, s share) []share {
	i := slices.IndexFunc(shares[first:], func(held share) bool { return held.path == s.path })
	if i < 0 {
		return append(shares, s)
	}
	shares[first+i].flow += s.flow
	return shares
}
