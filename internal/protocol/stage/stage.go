// Package stage packs one instance of a run for a cluster, and unpacks its
// result. The input is cut so that the board reads only the network, and an agent
// process only the network and its own shards.
package stage

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/klauspost/compress/s2"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// common is the first part of a stage's input.
type common struct {
	Nodes   []network.Node
	Links   []network.Link
	Dormant []float64
	// Prices are those of the result that the stage starts from.
	Prices []float64

	Unit      network.Unit           `wire:"1"`
	LinkAttrs network.LinkAttributes `wire:"2"`
	Gravity   *gravity               `wire:"3"`
}

// gravity is the stored form of a [network.Gravity].
type gravity struct {
	Sources, Targets []int
	Out, In          []float64
	Total            float64
}

func commonOf(net *network.Instance) common {
	return common{Nodes: net.Nodes, Links: net.Links, Unit: net.Unit, LinkAttrs: net.LinkAttrs}
}

// hasLabels reports whether an instance has a unit or attributes.
func hasLabels(in *network.Instance) bool {
	return in.Unit != "" || !reflect.ValueOf(in.LinkAttrs).IsZero() || !in.DemandAttrs.IsZero()
}

// defaultShards lets a few dozen processes share a run, and a few share it evenly.
const defaultShards = 32

// shardsPerProcess is enough to even out a known number of processes. A large
// instance gets more, of about largeShard commodities, since a checkpoint or the
// routes of a shard are in memory all at once.
const shardsPerProcess, largeShard = 4, 1 << 14

// Entry returns the billboard algorithm of this name.
func Entry(name string) (registry.Entry, error) {
	entry, err := registry.Find(name)
	if err == nil && entry.Method == nil {
		err = network.Invalidf("%s is a sequential solver and cannot run on a cluster; use solve, or a billboard algorithm such as %s", name, registry.DefaultBillboard)
	}
	return entry, err
}

// BoardEntry is [Entry] for a process that steps no agent. It takes a name that it
// does not know for an outside method that agent processes have.
func BoardEntry(name string) (registry.Entry, error) {
	if _, err := registry.Find(name); err != nil {
		if entry, valid := registry.Elsewhere(name); valid {
			return entry, nil
		}
	}
	return Entry(name)
}

// Methods lists the billboard algorithms of this process.
func Methods() (methods []wire.Method) {
	for _, e := range registry.Entries() {
		if e.Method != nil {
			methods = append(methods, wire.Method{Name: e.Name, Revision: e.Revision})
		}
	}
	return methods
}

// Build checks an instance and returns its stage and input. start may be nil.
func Build(at wire.Place, spec wire.Spec, net change.Network, start *network.Result) (wire.Stage, []byte, error) {
	opts := spec.Options
	opts.Start = start
	p, err := prepare(opts, net.Instance)
	if err != nil {
		return wire.Stage{}, nil, err
	}
	shards, head := rounds.Split(p, shardCount(spec, len(p.Commodities), len(p.Sources))), commonOf(net.Instance)
	head.Dormant, head.Prices = net.Dormant, p.StartPrices
	parts := make([][]byte, 1+len(shards))
	parts[0] = Pack(wire.Marshal(&head))
	parallel.For(parallel.Workers(), len(shards), func(_, s int) {
		shard := ShardInput{Own: p.Commodities[shards[s].Lo:shards[s].Hi], Attributes: p.AttributesOf(shards[s])}
		if p.Start != nil {
			shard.Start = p.Start[shards[s].Lo:shards[s].Hi]
		}
		parts[1+s] = pack(func(b []byte) []byte { return appendShard(b, shard, p.Graph.Links) })
	})
	blob, data := wire.Join(wire.BlobID{Place: at, Kind: wire.Input}, parts)
	if !blob.Valid() {
		return wire.Stage{}, nil, network.Invalidf("the instance packs to %d bytes, and a cluster takes %d", len(data), wire.MaxBlob)
	}
	return wire.Stage{
		Number: at.Stage, Input: blob, Nodes: len(net.Nodes), Links: len(net.Links),
		Commodities: len(p.Commodities), TotalDemand: p.TotalDemand,
		Attributes: hasLabels(net.Instance), Priorities: p.Priorities(), LimitsPaths: net.DemandAttrs.LimitsPaths(),
	}, data, nil
}

// prepare fails if the method would refuse the options or the instance.
func prepare(opts option.Options, in *network.Instance) (*solver.Problem, error) {
	entry, err := BoardEntry(opts.Algorithm)
	if err != nil {
		return nil, err
	}
	if err := entry.Accepts(opts); err != nil {
		return nil, err
	}
	p, err := solver.NewProblem(in, opts)
	if err == nil {
		err = entry.Takes(p)
	}
	if err == nil && len(p.Commodities) > 0 {
		_, err = entry.Method(rounds.CommonOf(p))
	}
	return p, err
}

// shardCount splits a source only where processes would otherwise stay idle.
func shardCount(spec wire.Spec, commodities, sources int) int {
	enough := commodities / largeShard
	switch {
	case spec.Shards > 0:
		return spec.Shards
	case spec.Agents > 0:
		return spec.Agents * max(1, min(sources/spec.Agents, max(shardsPerProcess, enough/spec.Agents), wire.MaxShards/spec.Agents))
	}
	return min(sources, max(defaultShards, enough), wire.MaxShards)
}

// Pack compresses a blob or a part of one.
func Pack(data []byte) []byte {
	return wire.Build(func(b []byte) []byte { return s2.Encode(b[:cap(b)], data) })
}

// pack is Pack for what write appends, which needs no memory of its own.
func pack(write func([]byte) []byte) (packed []byte) {
	wire.Build(func(b []byte) []byte {
		b = write(b)
		packed = Pack(b)
		return b[:0]
	})
	return packed
}

// Unpack is the inverse of [Pack].
func Unpack(packed []byte) ([]byte, error) {
	if size, err := s2.DecodedLen(packed); err != nil || size > wire.MaxBlob {
		return nil, wire.ErrMalformed
	}
	return s2.Decode(nil, packed)
}

func unpackInto(packed []byte, v any) error {
	data, err := Unpack(packed)
	if err != nil {
		return err
	}
	return wire.Unmarshal(data, v)
}

// A Setup is what follows from the first part of a stage's input.
type Setup struct {
	*Input
	Method rounds.Method
	Graph  *graph.Graph
	// Revision is the method's.
	Revision int
}

// NewSetup builds the method for a stage with demands.
func NewSetup(s wire.Stage, opts option.Options, part []byte) (*Setup, error) {
	entry, err := BoardEntry(opts.Algorithm)
	if err != nil {
		return nil, err
	}
	net, err := Open(s, "", part)
	if err != nil {
		return nil, err
	}
	g := graph.New(net.Instance)
	method, err := entry.Method(rounds.Common{
		Network: net.Instance, Graph: g, Options: opts, Commodities: s.Commodities, TotalDemand: s.TotalDemand,
		Priorities: s.Priorities, LimitsPaths: s.LimitsPaths,
	})
	return &Setup{Input: net, Method: method, Graph: g, Revision: entry.Revision}, err
}

// Guard returns a panic in work as an error, so that one run cannot end a
// process that serves others.
func Guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	if failure := rounds.Catch(func() { err = work() }); failure != nil {
		return failure
	}
	return err
}

// Each guards work(worker, i) for every i below n, as in parallel.For, and
// returns one of the errors.
func Each(workers, n int, work func(worker, i int) error) error {
	errs := make([]error, workers)
	parallel.For(workers, n, func(worker, i int) {
		if errs[worker] == nil {
			errs[worker] = Guard(func() error { return work(worker, i) })
		}
	})
	return cmp.Or(errs...)
}
