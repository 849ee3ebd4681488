package stage

import (
	"math"
	"reflect"
	"slices"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// The optional sections of a shard's input.
const (
	hasStart = 1 << iota
	hasAttributes
	allSections = hasStart | hasAttributes
)

// appendShard encodes a shard's commodities, and then any attributes and paths that
// they start from. Ends and amounts lie apart, which lets each compress.
func appendShard(b []byte, shard ShardInput, links int) []byte {
	own := shard.Own
	b = wire.AppendInt(slices.Grow(b, 12*len(own)), len(own))
	var before solver.Commodity
	for _, c := range own {
		b = appendStep(appendStep(appendStep(b, before.ID, c.ID), before.From, c.From), before.To, c.To)
		before = c
	}
	for _, c := range own {
		b = wire.AppendFloat(b, c.Amount)
	}
	sections := 0
	if shard.Start != nil {
		sections |= hasStart
	}
	if shard.Attributes.IsZero() {
		b = wire.AppendInt(b, sections)
	} else {
		data := wire.Marshal(&shard.Attributes)
		b = append(wire.AppendInt(wire.AppendInt(b, sections|hasAttributes), len(data)), data...)
	}
	if shard.Start == nil {
		return b
	}
	return appendRoutes(b, own, shard.Start, links)
}

// joinAttributes puts the attributes of all shards back in the order of the demands.
func joinAttributes(shards []ShardInput, demands int) (all network.DemandAttributes) {
	columns := reflect.ValueOf(&all).Elem()
	for _, shard := range shards {
		for field, part := range reflect.ValueOf(shard.Attributes).Fields() {
			whole := columns.FieldByIndex(field.Index)
			if part.Len() > 0 && whole.IsNil() {
				whole.Set(reflect.MakeSlice(field.Type, demands, demands))
			}
			for i := range min(part.Len(), len(shard.Own)) {
				whole.Index(int(shard.Own[i].ID)).Set(part.Index(i))
			}
		}
	}
	return all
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

func readCommodities(r *wire.Reader, s wire.Stage) []solver.Commodity {
	own := make([]solver.Commodity, r.Count(11))
	var c solver.Commodity
	for i := range own {
		c = solver.Commodity{ID: readStep(r, c.ID, s.Commodities), From: readStep(r, c.From, s.Nodes), To: readStep(r, c.To, s.Nodes)}
		own[i] = c
	}
	for i := range own {
		own[i].Amount = r.Float()
	}
	return own
}

// A ShardInput is what the agents of one shard start with. Attributes and Start
// are in the order of Own, and may be empty.
type ShardInput struct {
	Own        []solver.Commodity
	Attributes network.DemandAttributes
	Start      [][]network.Path
}

func (in *Input) readShard(part []byte, withStart bool) (shard ShardInput, err error) {
	data, err := Unpack(part)
	if err != nil {
		return shard, err
	}
	r := wire.NewReader(data)
	if in.model != nil {
		return ShardInput{Own: in.expand(r)}, r.Close()
	}
	shard.Own = readCommodities(r, in.stage)
	sections := r.Below(allSections + 1)
	if sections&hasAttributes != 0 {
		if err := wire.Unmarshal(r.Bytes(), &shard.Attributes); err != nil {
			return shard, err
		}
	}
	if !withStart {
		return shard, r.Err()
	}
	if sections&hasStart != 0 {
		shard.Start = readRoutes(r, shard.Own, in.stage.Links)
	}
	return shard, r.Close()
}
