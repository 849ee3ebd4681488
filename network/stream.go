package network

import (
	"context"
	"fmt"

	"github.com/mcfboard/mcfboard/internal/base/spool"
)

// A Stream is an instance whose demands need not fit in memory. They are read in
// blocks, as often as needed. Only one that is in memory can have their attributes.
type Stream struct {
	// net has the demands if blocks is nil.
	net     *Instance
	count   int
	blocks  func(visit func([]Demand) error) error
	gravity *Gravity
}

// NewStream returns so many demands in the network of net, whose own it ignores.
// Each call of blocks must visit the same demands in order, and return the first
// error. It may reuse a block once that has been visited.
func NewStream(net *Instance, count int, blocks func(visit func([]Demand) error) error) *Stream {
	return &Stream{net: net.SelectDemands(nil), count: count, blocks: blocks}
}

// Stream returns the instance as one block.
func (in *Instance) Stream() *Stream { return &Stream{net: in, count: len(in.Demands)} }

// Len returns the number of demands.
func (s *Stream) Len() int { return s.count }

// Network returns the instance without its demands.
func (s *Stream) Network() *Instance { return s.net.SelectDemands(nil) }

// Gravity returns the model that the demands come from, or nil.
func (s *Stream) Gravity() *Gravity { return s.gravity }

// InMemory reports whether [Stream.Instance] costs nothing.
func (s *Stream) InMemory() bool { return s.blocks == nil }

// Each visits the blocks in order, each as an instance that shares the network and
// with the index of its first demand. visit must not keep or change a block.
func (s *Stream) Each(ctx context.Context, visit func(block *Instance, first int) error) error {
	if s.InMemory() {
		return visit(s.net, 0)
	}
	seen := 0
	err := s.blocks(func(demands []Demand) error {
		if seen += len(demands); ctx.Err() != nil {
			return ctx.Err()
		} else if seen > s.count {
			return Invalidf("the stream has more demands than the %d that it states", s.count)
		}
		return visit(s.net.withDemands(demands), seen-len(demands))
	})
	if err == nil && seen < s.count {
		return Invalidf("the stream has %d demands, but states %d", seen, s.count)
	}
	return err
}

func (in *Instance) withDemands(demands []Demand) *Instance {
	block := *in
	block.Demands = demands
	return &block
}

// Instance returns the whole instance.
func (s *Stream) Instance(ctx context.Context) (*Instance, error) {
	if s.InMemory() {
		return s.net, nil
	}
	demands := make([]Demand, 0, s.count)
	err := s.Each(ctx, func(block *Instance, _ int) error {
		demands = append(demands, block.Demands...)
		return nil
	})
	return s.net.withDemands(demands), err
}

// Validate is [Instance.Validate].
func (s *Stream) Validate(ctx context.Context) error {
	if err := s.net.Validate(); err != nil || s.InMemory() {
		return err
	}
	firstLost, lost := "", 0
	err := s.Each(ctx, func(block *Instance, first int) error {
		if err := block.validateDemands(first); err != nil {
			return err
		}
		unreachable := block.Unreachable()
		if lost == 0 && len(unreachable) > 0 {
			firstLost = block.describe(block.Demands[unreachable[0]], first+unreachable[0])
		}
		lost += len(unreachable)
		return nil
	})
	if err == nil && lost > 0 {
		return noPath(firstLost, lost)
	}
	return err
}

// bound is [Instance.Bound]. It groups the demands by source first, unless they
// are so already, since a block costs one search for each of its sources.
func (s *Stream) bound(ctx context.Context, prices []float64) (float64, error) {
	lengths, volume := s.net.scalePrices(prices)
	if volume == 0 {
		return 0, nil
	}
	var paid float64
	var groups spool.Lists[Demand]
	defer groups.Close()
	count := 1 + s.count/spool.Block
	err := s.Each(ctx, func(block *Instance, _ int) error {
		if s.gravity != nil || s.InMemory() {
			paid += block.paid(lengths)
			return nil
		}
		for _, demand := range block.Demands {
			groups.Add(demand.From%count, demand)
		}
		return groups.Err()
	})
	var group []Demand
	for k := 0; err == nil && k < groups.Count(); k++ {
		if group, err = groups.Read(k, group); err == nil {
			paid, err = paid+s.net.withDemands(group).paid(lengths), ctx.Err()
		}
	}
	if err != nil {
		return 0, fmt.Errorf("checking the bound: %w", err)
	}
	return paid / volume, nil
}
