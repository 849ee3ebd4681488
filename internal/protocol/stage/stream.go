package stage

import (
	"context"
	"slices"
	"sort"

	"github.com/mcfboard/mcfboard/internal/base/spool"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A Streamed is a [Submission] whose input need not fit in memory.
type Streamed struct {
	Create *wire.Create
	chunks spool.Lists[byte]
}

// SubmitStream is [Submit] for a cold start on the plain problem, and holds one
// shard at a time. With model, a gravity model travels in place of its demands.
func SubmitStream(ctx context.Context, id string, in *network.Stream, spec wire.Spec, model bool) (*Streamed, error) {
	spec, err := complete(spec)
	if err != nil {
		return nil, err
	}
	net := in.Network()
	sources, total, err := countSources(ctx, in, len(net.Nodes))
	if err != nil {
		return nil, err
	}
	entry, err := BoardEntry(spec.Options.Algorithm)
	if err == nil {
		err = entry.Accepts(spec.Options)
	}
	if err == nil && in.Len() > 0 {
		_, err = entry.Method(rounds.Common{Network: net, Graph: graph.New(net), Options: spec.Options, Commodities: in.Len(), TotalDemand: total})
	}
	if err != nil {
		return nil, err
	}
	at, head := wire.Place{Run: id}, commonOf(net)
	spec.Series, _ = wire.Join(wire.BlobID{Place: at, Kind: wire.Series}, nil)
	s := &Streamed{Create: &wire.Create{Run: id, Spec: spec, Stage: wire.Stage{
		Input: wire.Blob{ID: wire.BlobID{Place: at, Kind: wire.Input}}, Nodes: len(net.Nodes), Links: len(net.Links),
		Commodities: in.Len(), TotalDemand: total, Attributes: hasLabels(net), Model: model && in.Gravity() != nil,
	}}}
	if err := TakesChanges(s.Create.Stage); err != nil && spec.Wait {
		return nil, err
	}
	used := slices.DeleteFunc(slices.Clone(sources), func(source solver.Span) bool { return source.Lo == source.Hi })
	shards := rounds.SplitSources(used, shardCount(spec, in.Len(), len(used)))
	if s.Create.Stage.Model {
		head.Gravity = (*gravity)(in.Gravity())
	}
	if err := s.add(Pack(wire.Marshal(&head))); err != nil {
		return nil, err
	}
	if !s.Create.Stage.Model {
		err = s.addShards(ctx, in, sources, shards)
	}
	for i := 0; s.Create.Stage.Model && i < len(shards) && err == nil; i++ {
		err = s.add(Pack(wire.AppendInt(wire.AppendInt(nil, shards[i].Lo), shards[i].Hi)))
	}
	if err == nil {
		s.Create.Chunk, err = s.Chunk(0)
	}
	return s, err
}

// maxChanged is the most demands of a model that a leader expands, to apply a change.
const maxChanged = 50_000_000

// TakesChanges says why a stage is too large for a change, if it is.
func TakesChanges(s wire.Stage) error {
	if s.Model && s.Commodities > maxChanged {
		return network.Invalidf("a run of %d demands takes no changes: the leader would hold them all, and it takes %d", s.Commodities, maxChanged)
	}
	return nil
}

// countSources checks the demands. It returns where each node's lie in the order
// of the commodities, and the sum of all.
func countSources(ctx context.Context, in *network.Stream, nodes int) (sources []solver.Span, total float64, err error) {
	if in.Len() > wire.MaxBlob {
		return nil, 0, network.Invalidf("there are %d demands, and a cluster takes %d", in.Len(), wire.MaxBlob)
	} else if err := in.Validate(ctx); err != nil {
		return nil, 0, err
	}
	sources = make([]solver.Span, nodes)
	err = in.Each(ctx, func(block *network.Instance, _ int) error {
		for _, demand := range block.Demands {
			sources[demand.From].Hi++
			total += demand.Amount
		}
		return nil
	})
	for v := 1; v < nodes; v++ {
		sources[v] = solver.Span{Lo: sources[v-1].Hi, Hi: sources[v-1].Hi + sources[v].Hi}
	}
	return sources, total, err
}

// addShards deals the demands out to their shards, and uses up sources.
func (s *Streamed) addShards(ctx context.Context, in *network.Stream, sources, shards []solver.Span) error {
	type placed struct {
		solver.Commodity
		place int
	}
	var lists spool.Lists[placed]
	defer lists.Close()
	k := 0
	if err := in.Each(ctx, func(block *network.Instance, first int) error {
		for i, d := range block.Demands {
			place := sources[d.From].Lo
			if sources[d.From].Lo++; place < shards[k].Lo || place >= shards[k].Hi {
				k = sort.Search(len(shards)-1, func(k int) bool { return place < shards[k].Hi })
			}
			lists.Add(k, placed{commodity(first+i, d), place - shards[k].Lo})
		}
		return lists.Err()
	}); err != nil {
		return err
	}
	var own []solver.Commodity
	for k, shard := range shards {
		list, err := lists.Read(k, nil)
		if err != nil {
			return err
		}
		own = slices.Grow(own[:0], len(list))[:len(list)]
		if len(list) != shard.Hi-shard.Lo || slices.ContainsFunc(list, func(p placed) bool { return p.place >= len(list) }) {
			return network.Invalidf("the stream's demands have changed between two readings")
		}
		for _, p := range list {
			own[p.place] = p.Commodity
		}
		if err := s.add(pack(func(b []byte) []byte { return appendShard(b, ShardInput{Own: own}, 0) })); err != nil {
			return err
		} else if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func commodity(id int, d network.Demand) solver.Commodity {
	return solver.Commodity{ID: int32(id), From: int32(d.From), To: int32(d.To), Amount: d.Amount}
}

// add appends a part to the input.
func (s *Streamed) add(part []byte) error {
	input := &s.Create.Stage.Input
	if input.ID.Size+len(part) > wire.MaxBlob {
		return network.Invalidf("the instance packs to more than the %d bytes that a cluster takes", wire.MaxBlob)
	}
	input.Parts, input.ID.Sum = append(input.Parts, wire.PartOf(part)), wire.Checksum(input.ID.Sum, part)
	for len(part) > 0 {
		n := min(len(part), wire.ChunkSize-input.ID.Size%wire.ChunkSize)
		s.chunks.Add(input.ID.Size/wire.ChunkSize, part[:n]...)
		part, input.ID.Size = part[n:], input.ID.Size+n
	}
	return s.chunks.Err()
}

// Chunk returns the input's chunk at an offset.
func (s *Streamed) Chunk(offset int) ([]byte, error) {
	return s.chunks.Read(offset/wire.ChunkSize, nil)
}

// Close frees the input.
func (s *Streamed) Close() { s.chunks.Close() }
