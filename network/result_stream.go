package network

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/spool"
)

// A ResultStream is a result whose routings need not fit in memory. Those of a
// large one lie in a temporary file, for as long as it is in use.
type ResultStream struct {
	// Summary has all of the result but, unless that is in memory, its Demands.
	Summary *Result

	// blocks is nil for a result in memory. Its routings name nodes by their
	// place in names.
	blocks       *spool.Lists[int32]
	names        []string
	count, paths int
	record       []int32
}

// Stream returns the result as one block.
func (r *Result) Stream() *ResultStream { return &ResultStream{Summary: r} }

// InMemory reports whether Summary has the Demands.
func (s *ResultStream) InMemory() bool { return s.blocks == nil }

// Len returns the number of routings, and of the paths in them.
func (s *ResultStream) Len() (routings, paths int) {
	for _, routing := range s.Summary.Demands {
		paths += len(routing.Paths)
	}
	return s.count + len(s.Summary.Demands), s.paths + paths
}

// NewResultStream is [NewResult], with the same bits, for so many demands in the
// network of net. fill must add each once, in any order and one call at a time.
func NewResultStream(ctx context.Context, net *Instance, demands int, prices []float64, lowerBound float64,
	fill func(add func(index int, demand Demand, paths []Path)) error) (*ResultStream, error) {
	s := &ResultStream{Summary: NewResult(net.SelectDemands(nil), nil, prices, lowerBound), blocks: new(spool.Lists[int32])}
	s.Summary.Demands = nil
	for _, node := range net.Nodes {
		s.names = append(s.names, node.ID)
	}
	if err := fill(func(i int, d Demand, paths []Path) { s.add(i, int32(d.From), int32(d.To), d.Amount, paths, nil) }); err != nil {
		return nil, err
	} else if s.count != demands {
		return nil, fmt.Errorf("there are %d routings for %d demands", s.count, demands)
	}
	flow, sum := make([]float64, len(net.Links)), make([]float64, len(net.Links))
	piece, pieces := 1, piecesOf(demands)
	err := s.Each(ctx, func(block []Routing, first int) error {
		for i, routing := range block {
			if addFlows(sum, routing.Paths); first+i+1 == piece*demands/pieces {
				for e, x := range sum {
					flow[e], sum[e] = flow[e]+x, 0
				}
				piece++
			}
		}
		return nil
	})
	s.Summary.SetFlows(flow)
	s.Summary.SetCost(net)
	return s, err
}

// add stores routing i. Its record has the index, the ends, the amount, the paths
// and the waypoints, with each list after its length and -1 for nil waypoints.
func (s *ResultStream) add(i int, from, to int32, amount float64, paths []Path, waypoints []int32) {
	r := append(appendFloat(append(s.record[:0], int32(i%spool.Block), from, to), amount), int32(len(paths)))
	for _, path := range paths {
		r = append(append(appendFloat(r, path.Flow), int32(len(path.Links))), path.Links...)
	}
	if waypoints == nil {
		r = append(r, -1)
	} else {
		r = append(append(r, int32(len(waypoints))), waypoints...)
	}
	s.blocks.Add(i/spool.Block, r...)
	s.record, s.count, s.paths = r, s.count+1, s.paths+len(paths)
}

func appendFloat(record []int32, x float64) []int32 {
	bits := math.Float64bits(x)
	return append(record, int32(bits), int32(bits>>32))
}

func floatAt(record []int32) float64 {
	return math.Float64frombits(uint64(uint32(record[0])) | uint64(record[1])<<32)
}

// A routingBlock is one block's routings, and the memory that they point into.
type routingBlock struct {
	routings []Routing
	paths    []Path
	records  []int32
}

func (s *ResultStream) read(k int, b *routingBlock) (err error) {
	if b.records, err = s.blocks.Read(k, b.records); err != nil {
		return err
	}
	size := min(spool.Block, s.count-k*spool.Block)
	b.routings, b.paths = slices.Grow(b.routings[:0], size)[:size], slices.Grow(b.paths[:0], size)
	clear(b.routings)
	for r := b.records; len(r) > 0; {
		i, routing, paths := r[0], Routing{From: s.names[r[1]], To: s.names[r[2]], Amount: floatAt(r[3:])}, int(r[5])
		r = r[6:]
		for range paths {
			end := 3 + r[2]
			b.paths, r = append(b.paths, Path{Flow: floatAt(r), Links: r[3:end:end]}), r[end:]
		}
		if paths > 0 {
			routing.Paths = slices.Clip(b.paths[len(b.paths)-paths:])
		}
		if r[0] >= 0 {
			routing.Waypoints = make([]string, r[0])
		}
		for w := range routing.Waypoints {
			routing.Waypoints[w] = s.names[r[1+w]]
		}
		if r = r[1+len(routing.Waypoints):]; int(i) >= size {
			return fmt.Errorf("there is a routing for demand %d of %d", k*spool.Block+int(i), s.count)
		}
		b.routings[i] = routing
	}
	return nil
}

// Each visits the routings in order and in blocks, each with the index of its first.
// visit must not keep or change a block.
func (s *ResultStream) Each(ctx context.Context, visit func(block []Routing, first int) error) error {
	if s.InMemory() {
		return visit(s.Summary.Demands, 0)
	}
	var b routingBlock
	for k := 0; k*spool.Block < s.count; k++ {
		err := s.read(k, &b)
		if err == nil {
			err = ctx.Err()
		}
		if err == nil {
			err = visit(b.routings, k*spool.Block)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Result returns the whole result.
func (s *ResultStream) Result() (*Result, error) {
	if s.InMemory() {
		return s.Summary, nil
	}
	whole := *s.Summary
	whole.Demands = make([]Routing, 0, s.count)
	for k := 0; k*spool.Block < s.count; k++ {
		var b routingBlock
		if err := s.read(k, &b); err != nil {
			return nil, err
		}
		whole.Demands = append(whole.Demands, b.routings...)
	}
	return &whole, nil
}

// ReadResultStream is [ReadResult] for a result that may not fit in memory.
func ReadResultStream(r io.Reader, name string) (*ResultStream, error) {
	s, index := new(ResultStream), map[string]int32{}
	place := func(name string) int32 {
		v, ok := index[name]
		if !ok {
			v = int32(len(s.names))
			index[name], s.names = v, append(s.names, name)
		}
		return v
	}
	store := func(block []Routing) {
		for _, routing := range block {
			var waypoints []int32
			if routing.Waypoints != nil {
				waypoints = []int32{}
			}
			for _, name := range routing.Waypoints {
				waypoints = append(waypoints, place(name))
			}
			s.add(s.count, place(routing.From), place(routing.To), routing.Amount, routing.Paths, waypoints)
		}
	}
	var err error
	s.Summary, err = readResult(r, name, func(list []Routing) []Routing {
		if len(list) <= spool.Block {
			return list
		} else if s.blocks == nil {
			s.blocks = new(spool.Lists[int32])
		}
		store(list)
		return list[:0]
	})
	if err != nil {
		return nil, err
	} else if s.InMemory() {
		return s, nil
	}
	store(s.Summary.Demands)
	s.Summary.Demands = nil
	return s, s.blocks.Err()
}
