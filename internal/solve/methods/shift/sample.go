package shift

import "math/bits"

// A searchRule says which parts of one source look for a new path in this round.
// Among very many agents only a sample need, and the more one wastes, the likelier
// it is drawn.
//
// Agents with one source mostly read the same throw of the dice, so that those that
// look share their new paths and detours. A throw serves a block of about as many
// IDs as there are nodes, which keeps the sample even where a source has far more.
type searchRule struct {
	// A part is drawn if its throw is under chance + amount·(cost - distance)·perWaste.
	chance, perWaste float64
	throw            uint32
	blockBits        uint8
	// A new path must be shorter than keep·cost - least.
	keep, least float64
}

const (
	diceSides = 1 << 32
	// nextThrow is the golden section of diceSides, so throws spread evenly.
	nextThrow = 0x9e3779b9
)

func (m *method) searchRule(n *notice, source int32) searchRule {
	margin := n.head[atMargin]
	return searchRule{
		chance: n.head[atChance] * diceSides, perWaste: n.head[atChancePerWaste] * diceSides,
		throw: uint32(n.draw(drawChance, source, 0) * diceSides), blockBits: uint8(bits.Len32(uint32(m.g.Nodes))),
		keep: 1 - margin, least: margin * n.head[atMeanCost],
	}
}

// admits reports whether a part whose cheapest path has this cost looks for one of
// length dist. Without a margin, agents hold several times as many paths and take
// as many rounds.
func (r *searchRule) admits(id int32, amount, cost, dist float64) bool {
	throw := r.throw + uint32(id)>>(r.blockBits&31)*nextThrow
	return float64(throw) < r.chance+amount*(cost-dist)*r.perWaste && dist < r.keep*cost-r.least
}
