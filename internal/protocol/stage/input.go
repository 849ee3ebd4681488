package stage

import (
	"context"
	"hash/maphash"
	"slices"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// An Input is the first part of a stage's input, and decodes the others.
type Input struct {
	// Network has no demands.
	change.Network
	// Prices are those of the result that the stage starts from, or nil.
	Prices []float64

	stage wire.Stage
	// model is nil unless the shards' parts are ranges of its demands.
	model *network.Gravity
}

// Open decodes the first part of a stage's input.
func Open(s wire.Stage, name string, part []byte) (*Input, error) {
	var c common
	if err := unpackInto(part, &c); err != nil {
		return nil, err
	}
	net := &network.Instance{Name: name, Nodes: c.Nodes, Links: c.Links, Unit: c.Unit, LinkAttrs: c.LinkAttrs}
	in := &Input{Network: change.Network{Instance: net, Dormant: c.Dormant}, Prices: c.Prices, stage: s, model: (*network.Gravity)(c.Gravity)}
	if c.Prices != nil && len(c.Prices) != len(c.Links) || in.model != nil && (in.model.Validate(len(c.Nodes)) != nil || in.model.Len() != s.Commodities) {
		return nil, wire.ErrMalformed
	}
	return in, net.Validate()
}

// Shard decodes one shard's part, for Method.Agents.
func (in *Input) Shard(part []byte) (ShardInput, error) { return in.readShard(part, true) }

// Routed decodes one shard's part and, unless they are nil, its routes.
func (in *Input) Routed(part, routes []byte) (ShardInput, [][]network.Path, error) {
	shard, err := in.readShard(part, false)
	if err != nil || routes == nil {
		return shard, nil, err
	}
	data, err := Unpack(routes)
	if err != nil {
		return shard, nil, err
	}
	r := wire.NewReader(data)
	return shard, readRoutes(r, shard.Own, len(in.Links)), r.Close()
}

// expand returns the commodities in the range that r has.
func (in *Input) expand(r *wire.Reader) []solver.Commodity {
	lo, hi := r.Below(in.stage.Commodities), r.Below(in.stage.Commodities+1)
	if r.Require(lo < hi); r.Err() != nil {
		return nil
	}
	own := make([]solver.Commodity, hi-lo)
	for i, demand := range in.model.Append(nil, lo, hi) {
		own[i] = commodity(lo+i, demand)
	}
	return own
}

// DemandOf returns the demand that a commodity is.
func DemandOf(c solver.Commodity) network.Demand {
	return network.Demand{From: int(c.From), To: int(c.To), Amount: c.Amount}
}

// Holds reports whether a stage has the links and demands of an instance. It
// compares sums of hashes, so that it needs one part of the input at a time.
func Holds(ctx context.Context, s wire.Stage, in *network.Stream, read func(part int) ([]byte, error)) (bool, error) {
	part, err := read(0)
	if err != nil {
		return false, err
	}
	input, err := Open(s, "", part)
	if err != nil || !slices.Equal(input.Links, in.Network().Links) || s.Commodities != in.Len() {
		return false, err
	}
	seed, sum := maphash.MakeSeed(), uint64(0)
	for shard := range s.Shards() {
		if part, err = read(1 + shard); err != nil {
			return false, err
		}
		stored, _, err := input.Routed(part, nil)
		if err != nil {
			return false, err
		}
		for _, c := range stored.Own {
			sum += maphash.Comparable(seed, c)
		}
	}
	err = in.Each(ctx, func(block *network.Instance, first int) error {
		for i, demand := range block.Demands {
			sum -= maphash.Comparable(seed, commodity(first+i, demand))
		}
		return nil
	})
	return sum == 0, err
}
