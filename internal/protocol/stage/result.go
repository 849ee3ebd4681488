package stage

import (
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/methods/multipliers"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// Packed is the stored form of a stage.
type Packed struct {
	Name  string
	Stage wire.Stage
	Input []byte
	// Routes has each shard's, and is nil if only the instance is wanted.
	Routes [][]byte
	// Prices are lengths that prove Bound.
	Prices []float64
	Bound  float64
}

// Unpacked is a stage's instance, and the paths of each of its demands.
type Unpacked struct {
	change.Network
	Paths [][]network.Path

	prices []float64
	bound  float64
}

// Unpack decodes the stage on all cores.
func (p Packed) Unpack() (*Unpacked, error) {
	s := p.Stage
	if !s.Input.Valid() || len(p.Input) != s.Input.ID.Size || s.Shards() < 0 || s.Commodities < 0 {
		return nil, wire.ErrMalformed
	}
	part := func(i int) []byte {
		at := s.Input.Extent(i)
		return p.Input[at.Offset : at.Offset+at.Size]
	}
	input, err := Open(s, p.Name, part(0))
	if err != nil {
		return nil, err
	}
	u := &Unpacked{Network: input.Network, prices: p.Prices, bound: p.Bound}
	u.Demands = make([]network.Demand, s.Commodities)
	if p.Routes != nil {
		u.Paths = make([][]network.Path, s.Commodities)
	}
	attributed := make([]ShardInput, s.Shards())
	err = Each(parallel.Workers(), s.Shards(), func(_, shard int) error {
		var routes []byte
		if p.Routes != nil {
			if routes = p.Routes[shard]; routes == nil {
				return wire.ErrMalformed
			}
		}
		own, paths, err := input.Routed(part(1+shard), routes)
		if err != nil {
			return err
		}
		if !own.Attributes.IsZero() {
			attributed[shard] = own
		}
		for i, c := range own.Own {
			if u.Demands[c.ID] = DemandOf(c); paths != nil {
				u.Paths[c.ID] = paths[i]
			}
		}
		return nil
	})
	u.DemandAttrs = joinAttributes(attributed, s.Commodities)
	return u, err
}

// Result returns the flows, the prices and the status that a solve in one process
// would, if its rounds ended as given.
func (u *Unpacked) Result(opts option.Options, ended network.Status) (*network.Result, error) {
	if !opts.Plain() || u.DemandAttrs.LimitsPaths() {
		return multipliers.Result(u.Instance, opts, u.Paths, u.prices, ended)
	}
	r := network.NewResult(u.Instance, u.Paths, Prices(u.Instance, u.prices, u.bound), u.bound)
	SetStatus(r, opts, ended)
	return r, nil
}

// Prices returns those of a plain result, from the board's lengths that prove bound.
func Prices(net *network.Instance, lengths []float64, bound float64) []float64 {
	prices := make([]float64, len(net.Links))
	if bound > 0 && len(lengths) == len(prices) {
		capacity := make([]float64, len(net.Links))
		for e, link := range net.Links {
			capacity[e] = link.Capacity
		}
		solver.Prices(capacity, lengths, prices)
	}
	return prices
}

// SetStatus gives a plain result the status that its gap allows.
func SetStatus(r *network.Result, opts option.Options, ended network.Status) {
	if r.Status = ended; solver.Certified(opts, r.Gap) {
		r.Status = network.Converged
	} else if ended == network.Converged {
		r.Status = network.Exhausted
	}
}

// PackChange encodes a change.
func PackChange(c change.Change) []byte { return Pack(wire.Marshal(&c)) }

// CheckChange returns the error that Next would blame on a packed change.
func (u *Unpacked) CheckChange(spec wire.Spec, packed []byte) error {
	net, _, err := u.apply(packed)
	if err == nil {
		_, err = prepare(spec.Options, net.Instance)
	}
	return err
}

func (u *Unpacked) apply(packed []byte) (change.Network, change.Change, error) {
	var c change.Change
	if err := unpackInto(packed, &c); err != nil {
		return change.Network{}, c, network.Invalidf("the change is unreadable: %w", err)
	}
	net, err := u.Apply(c)
	return net, c, err
}

// Next builds the stage that a packed change makes of this one. It starts from
// this one's flows if the method can.
func (u *Unpacked) Next(at wire.Place, spec wire.Spec, packed []byte) (wire.Stage, []byte, error) {
	net, c, err := u.apply(packed)
	if err != nil {
		return wire.Stage{}, nil, err
	}
	entry, err := BoardEntry(spec.Options.Algorithm)
	if err != nil {
		return wire.Stage{}, nil, err
	}
	var start *network.Result
	if entry.Features&registry.WarmStart != 0 && spec.Options.MaxSegments == 0 {
		if start, err = u.Result(spec.Options, ""); err != nil {
			return wire.Stage{}, nil, err
		}
	}
	s, input, err := Build(at, spec, net, start)
	s.Change, s.Restarted = c.Describe(net.Instance), start == nil
	return s, input, err
}

// rounding is the part of an amount by which a flow may differ without having moved.
const rounding = 1e-12

// Churn returns how much flow lies on other paths than in an earlier stage of the
// same run. The k-th demand between two nodes is the k-th of before. Demands that
// came or went count nothing, and neither does a new amount on the old shares.
func (u *Unpacked) Churn(before *Unpacked) float64 {
	type ends struct{ from, to int32 }
	// first and next chain the earlier demands with the same ends, counting from 1.
	first, next := make(map[ends]int32, len(before.Demands)), make([]int32, len(before.Demands))
	for i, d := range slices.Backward(before.Demands) {
		key := ends{int32(d.From), int32(d.To)}
		next[i], first[key] = first[key], int32(i)+1
	}
	var churn float64
	for i, d := range u.Demands {
		key := ends{int32(d.From), int32(d.To)}
		was := first[key] - 1
		if was < 0 {
			continue
		}
		first[key] = next[was]
		for j, path := range u.Paths[i] {
			// A path that is listed twice counts once, with both flows.
			if flowOn(u.Paths[i][:j], path.Links) == 0 {
				old := flowOn(before.Paths[was], path.Links) * (d.Amount / before.Demands[was].Amount)
				if gained := flowOn(u.Paths[i], path.Links) - old; gained > rounding*d.Amount {
					churn += gained
				}
			}
		}
	}
	return churn
}

func flowOn(paths []network.Path, links []int32) (flow float64) {
	for _, path := range paths {
		if slices.Equal(path.Links, links) {
			flow += path.Flow
		}
	}
	return flow
}
