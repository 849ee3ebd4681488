package stage

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// appendShard encodes a shard's commodities, and then any paths that they start
// from. Ends and amounts lie apart, which lets each compress.
func appendShard(b []byte, p *solver.Problem, shard solver.Span) []byte {
	own := p.Commodities[shard.Lo:shard.Hi]
	b = wire.AppendInt(slices.Grow(b, 12*len(own)), len(own))
	var before solver.Commodity
	for _, c := range own {
		b = appendStep(appendStep(appendStep(b, before.ID, c.ID), before.From, c.From), before.To, c.To)
		before = c
	}
	for _, c := range own {
		b = wire.AppendFloat(b, c.Amount)
	}
	if p.Start == nil {
		return wire.AppendInt(b, 0)
	}
	return appendRoutes(wire.AppendInt(b, 1), own, p.Start[shard.Lo:shard.Hi], p.Graph.Links)
}

// appendStep appends the difference between two indices, with the sign last.
func appendStep(b []byte, from, to int32) []byte {
	if to < from {
		return wire.AppendInt(b, 2*int(from-to)+1)
	}
	return wire.AppendInt(b, 2*int(to-from))
}

func readStep(r *wire.Reader, from int32, limit int) int32 {
	step := r.Below(math.MaxInt)
	to := int(from) + step/2*(1-step%2*2)
	r.Require(to >= 0 && to < limit)
	return int32(to)
}

func readCommodities(s wire.Stage, part []byte) ([]solver.Commodity, *wire.Reader, error) {
	data, err := Unpack(part)
	if err != nil {
		return nil, nil, err
	}
	r := wire.NewReader(data)
	own := make([]solver.Commodity, r.Count(11))
	var c solver.Commodity
	for i := range own {
		c = solver.Commodity{ID: readStep(r, c.ID, s.Commodities), From: readStep(r, c.From, s.Nodes), To: readStep(r, c.To, s.Nodes)}
		own[i] = c
	}
	for i := range own {
		own[i].Amount = r.Float()
	}
	return own, r, r.Err()
}

// Shard decodes one shard's part of the input, for Method.Agents.
func Shard(s wire.Stage, part []byte) (own []solver.Commodity, start [][]network.Path, err error) {
	own, r, err := readCommodities(s, part)
	if err != nil {
		return nil, nil, err
	}
	if r.Below(2) == 1 {
		start = readRoutes(r, own, s.Links)
	}
	return own, start, r.Close()
}
