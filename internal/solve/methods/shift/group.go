package shift

import (
	"iter"

	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// A group is the agents of a shard that have one source. Their parts are numbered
// in order. Most parts hold one path and propose nothing, and take four bytes.
type group struct {
	own   []solver.Commodity
	paths trie
	// whole has each part's only path, or split. Before the first step, a part
	// without a start has the empty path.
	whole []int32
	// shares lists the shares of the split parts, in order.
	shares []share
	// saved has the best flow of the parts that have changed since.
	saved []saved
	// compactAt is the size at which paths is next cleared of unused nodes.
	compactAt int
}

// split marks a part with several shares.
const split = -1

// front returns the shares of the first part in a list.
func front(shares []share) []share {
	count := 1
	for shares[count-1].more {
		count++
	}
	return shares[:count]
}

// parts yields each part of a group with its shares, which are only lent.
func (m *method) parts(g *group) iter.Seq2[part, []share] {
	return func(yield func(part, []share) bool) {
		whole, shares, only := g.whole, g.shares, make([]share, 1)
		for i := range g.own {
			for p, parts := m.divide(&g.own[i]); p.index < parts; p.index++ {
				mine := only
				if whole[0] == split {
					mine = front(shares)
					shares = shares[len(mine):]
				} else {
					only[0] = share{path: whole[0], flow: p.amount}
				}
				if whole = whole[1:]; !yield(p, mine) {
					return
				}
			}
		}
	}
}

// hold appends parts to the group, given all their shares.
func (g *group) hold(shares []share) {
	for len(shares) > 0 {
		mine := front(shares)
		if shares = shares[len(mine):]; len(mine) == 1 {
			g.whole = append(g.whole, mine[0].path)
		} else {
			g.whole, g.shares = append(g.whole, split), append(g.shares, mine...)
		}
	}
}

// stored returns a copy of fresh, in old's memory if that fits it well. Groups hold
// nearly all of a process's memory, so they keep little to spare.
func stored[T any](old, fresh []T) []T {
	if n := len(fresh); n > cap(old) || cap(old) > 2*n+16 {
		old = make([]T, 0, n+n/4)
	}
	return append(old[:0], fresh...)
}
