package stage

import (
	"fmt"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// A Submission is all that a client sends to start a run.
type Submission struct {
	Create *wire.Create
	// Input and Series are the bytes of the two blobs that Create names.
	Input, Series []byte
}

// Submit checks a run, with every change of its series, and packs it.
func Submit(id string, in *network.Instance, start *network.Result, series []change.Change, spec wire.Spec) (s Submission, err error) {
	if spec, err = complete(spec); err != nil {
		return s, err
	}
	at, net := wire.Place{Run: id}, change.Network{Instance: in}
	first, input, err := Build(at, spec, net, start)
	if err != nil {
		return s, err
	}
	parts := make([][]byte, len(series))
	for i, c := range series {
		if net, err = net.Apply(c); err != nil {
			return s, fmt.Errorf("entry %d of the series: %w", i+1, err)
		}
		parts[i] = PackChange(c)
	}
	spec.Series, s.Series = wire.Join(wire.BlobID{Place: at, Kind: wire.Series}, parts)
	if !spec.Series.Valid() {
		return s, network.Invalidf("the series packs to %d bytes, and a cluster takes %d", len(s.Series), wire.MaxBlob)
	}
	s.Create, s.Input = &wire.Create{Run: id, Spec: spec, Stage: first, Chunk: first.Input.ID.Chunk(input, 0).Data}, input
	return s, nil
}

// complete checks a spec, and fills in its options.
func complete(spec wire.Spec) (_ wire.Spec, err error) {
	if min(spec.Shards, spec.Agents) < 0 || max(spec.Shards, spec.Agents) > wire.MaxShards {
		return spec, network.Invalidf("a run has between 1 and %d shards and agent processes", wire.MaxShards)
	}
	spec.Options.Start, spec.Options.Progress = nil, nil
	spec.Options, err = spec.Options.Complete()
	return spec, err
}
