package stage

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solver"
	"github.com/mcfboard/mcfboard/internal/wire"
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
	return appendRoutes(wire.AppendInt(b, 1), own, p.Start[shard.Lo:shard.Hi])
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

// PackRoutes encodes the paths of a shard's commodities.
func PackRoutes(own []solver.Commodity, routes [][]network.Path) []byte {
	return pack(func(b []byte) []byte { return appendRoutes(slices.Grow(b, 16*len(own)), own, routes) })
}

// appendRoutes gives each path as the number of links that it shares with the
// path before, which mostly has the same source, and then its other links. A
// path that carries the whole amount leaves out its flow.
func appendRoutes(b []byte, own []solver.Commodity, routes [][]network.Path) []byte {
	var before []int32
	for i, paths := range routes {
		b = wire.AppendInt(b, len(paths))
		for _, path := range paths {
			shared := 0
			for shared < min(len(before), len(path.Links)) && before[shared] == path.Links[shared] {
				shared++
			}
			if path.Flow == own[i].Amount {
				b = wire.AppendInt(b, 2*shared)
			} else {
				b = wire.AppendFloat(wire.AppendInt(b, 2*shared+1), path.Flow)
			}
			b = wire.AppendInt(b, len(path.Links)-shared)
			for _, e := range path.Links[shared:] {
				b = wire.AppendInt(b, int(e))
			}
			before = path.Links
		}
	}
	return b
}

func readRoutes(r *wire.Reader, own []solver.Commodity, links int) [][]network.Path {
	routes := make([][]network.Path, len(own))
	var (
		pathArena []network.Path
		linkArena []int32
		before    []int32
	)
	for i := range routes {
		routes[i] = carve(&pathArena, r.Count(2), len(own))
		for j := range routes[i] {
			head := r.Below(2*len(before) + 2)
			path := network.Path{Flow: own[i].Amount}
			if head%2 == 1 {
				path.Flow = r.Float()
			}
			shared := head / 2
			path.Links = carve(&linkArena, shared+r.Below(links-shared+1), 4*len(own))
			copy(path.Links, before[:shared])
			for k := shared; k < len(path.Links); k++ {
				path.Links[k] = int32(r.Below(links))
			}
			routes[i][j], before = path, path.Links
		}
	}
	return routes
}

// carve cuts n items off an arena, which it refills in blocks of about this size.
func carve[T any](arena *[]T, n, block int) []T {
	if n == 0 {
		return nil
	}
	if len(*arena) < n {
		*arena = make([]T, max(n, min(block, 1<<14)))
	}
	items := (*arena)[:n:n]
	*arena = (*arena)[n:]
	return items
}
