package stage

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// PackRoutes encodes the paths of a shard's commodities, in a network of so many links.
func PackRoutes(own []solver.Commodity, routes [][]network.Path, links int) []byte {
	return pack(func(b []byte) []byte { return appendRoutes(slices.Grow(b, 8*len(own)), own, routes, links) })
}

// appendRoutes gives each path's length, then its flow unless that is the whole
// amount, and then its links from the last to the first. The paths of one source
// mostly follow a tree, so a link mostly has the same one before it as last time.
// A link that does not is written out, with how many before it do again.
func appendRoutes(b []byte, own []solver.Commodity, routes [][]network.Path, links int) []byte {
	before := make([]int32, links)
	for i, paths := range routes {
		b = wire.AppendInt(b, len(paths))
		for _, path := range paths {
			if path.Flow == own[i].Amount {
				b = wire.AppendInt(b, 2*len(path.Links))
			} else {
				b = wire.AppendFloat(wire.AppendInt(b, 2*len(path.Links)+1), path.Flow)
			}
			for k := len(path.Links) - 1; k >= 0; k-- {
				first := k
				for k > 0 && before[path.Links[k]] == path.Links[k-1] {
					k--
				}
				if b = wire.AppendInt(wire.AppendInt(b, int(path.Links[first])), first-k); k > 0 {
					before[path.Links[k]] = path.Links[k-1]
				}
			}
		}
	}
	return b
}

func readRoutes(r *wire.Reader, own []solver.Commodity, links int) [][]network.Path {
	routes, before := make([][]network.Path, len(own)), make([]int32, links)
	var (
		pathArena []network.Path
		linkArena []int32
	)
	for i := range routes {
		routes[i] = carve(&pathArena, r.Count(3), len(own))
		for j := range routes[i] {
			head := r.Below(2*links + 2)
			path := network.Path{Links: carve(&linkArena, head/2, 4*len(own)), Flow: own[i].Amount}
			if head%2 == 1 {
				path.Flow = r.Float()
			}
			readLinks(r, path.Links, before)
			routes[i][j] = path
		}
	}
	return routes
}

func readLinks(r *wire.Reader, path, before []int32) {
	for k := len(path) - 1; k >= 0; k-- {
		e := int32(r.Below(len(before)))
		if path[k] = e; k+1 < len(path) {
			before[path[k+1]] = e
		}
		for range r.Below(k + 1) {
			k--
			e = before[e]
			path[k] = e
		}
	}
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
