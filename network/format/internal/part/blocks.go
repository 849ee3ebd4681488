package part

import (
	"cmp"
	"context"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/spool"
	"github.com/mcfboard/mcfboard/network"
)

// blocks are the demands of a large matrix that come before those in memory. They
// lie in a temporary file, or follow from a model.
type blocks struct {
	stored *spool.Lists[storedDemand]
	model  *network.Stream
	count  int
	err    error
}

type storedDemand struct {
	from, to, line int32
	amount         float64
}

// Len returns the number of demands.
func (m *Matrix) Len() int { return m.count + len(m.Demands) }

// add appends a demand. Unless block is 0, no more than that stay in memory while
// none has attributes.
func (m *Matrix) add(demand network.Demand, line int32, block int) {
	if len(m.Demands) == block && block > 0 && m.Attrs.IsZero() {
		m.store(m)
		m.Demands, m.Lines = m.Demands[:0], m.Lines[:0]
	}
	m.Demands, m.Lines = push(m.Demands, demand), push(m.Lines, line)
}

func (b *blocks) store(block *Matrix) {
	if b.stored == nil {
		b.stored = new(spool.Lists[storedDemand])
	}
	k := b.stored.Count()
	for i, d := range block.Demands {
		b.stored.Add(k, storedDemand{int32(d.From), int32(d.To), int32(block.line(i)), d.Amount})
	}
	b.count, b.err = b.count+len(block.Demands), cmp.Or(b.err, b.stored.Err())
}

// each visits the blocks, and stops at an error.
func (b *blocks) each(visit func(block *Matrix) error) error {
	if b.model != nil {
		return b.model.Each(context.Background(), func(block *network.Instance, _ int) error { return visit(&Matrix{Demands: block.Demands}) })
	}
	var block Matrix
	var records []storedDemand
	err := b.err
	for k := 0; err == nil && b.stored != nil && k < b.stored.Count(); k++ {
		if records, err = b.stored.Read(k, records); err != nil {
			break
		}
		block.Demands, block.Lines = block.Demands[:0], block.Lines[:0]
		for _, r := range records {
			block.Demands = append(block.Demands, network.Demand{From: int(r.from), To: int(r.to), Amount: r.amount})
			block.Lines = append(block.Lines, r.line)
		}
		err = visit(&block)
	}
	return err
}

// Each visits all demands in order, in matrices that are in memory, and stops at
// an error. visit must not change them.
func (m *Matrix) Each(visit func(block *Matrix) error) error {
	if err := m.each(visit); err != nil {
		return err
	}
	return visit(m)
}

// Edit is Each for a visit that changes or drops demands. An error in reading or
// writing them is kept for Each.
func (m *Matrix) Edit(visit func(block *Matrix)) {
	if before := m.blocks; before.count > 0 {
		m.blocks = blocks{}
		err := before.each(func(block *Matrix) error {
			visit(block)
			m.store(block)
			return m.err
		})
		if m.err = err; before.stored != nil {
			before.stored.Close()
		}
	}
	visit(m)
}

// hold brings all demands into memory.
func (m *Matrix) hold() {
	if m.count == 0 {
		return
	}
	whole := Matrix{Demands: make([]network.Demand, 0, m.Len())}
	whole.err = m.Each(func(block *Matrix) error {
		for i, demand := range block.Demands {
			whole.Demands, whole.Lines = append(whole.Demands, demand), append(whole.Lines, int32(block.line(i)))
		}
		return nil
	})
	*m = whole
}

// stream returns the demands in a network.
func (m *Matrix) stream(net network.Instance) *network.Stream {
	switch {
	case m.model != nil:
		return m.model.Gravity().Stream(&net)
	case m.count == 0:
		net.Demands, net.DemandAttrs = m.Demands, withoutEmptyColumns(m.Attrs)
		return net.Stream()
	}
	return network.NewStream(&net, m.Len(), func(visit func([]network.Demand) error) error {
		return m.Each(func(block *Matrix) error { return visit(block.Demands) })
	})
}

// mergeBlocks is merger.merge for a matrix that is not in memory, and drops the
// emptied demands too. Those with the same ends meet in one of several groups.
func (m *Matrix) mergeBlocks(merger merger, block int) (merged int) {
	if m.isAscending() {
		return 0
	}
	type placed struct {
		index  int
		demand network.Demand
	}
	var groups, changes spool.Lists[placed]
	defer groups.Close()
	defer changes.Close()
	count, index := uint64(1+m.Len()/block), 0
	err := m.Each(func(b *Matrix) error {
		for _, d := range b.Demands {
			groups.Add(int((uint64(d.From)*MaxNodes+uint64(d.To))*0x9e3779b97f4a7c15>>32%count), placed{index, d})
			index++
		}
		return groups.Err()
	})
	var list []placed
	var demands []network.Demand
	for k := 0; err == nil && k < groups.Count(); k++ {
		list, err = groups.Read(k, list)
		demands = demands[:0]
		for _, p := range list {
			demands = append(demands, p.demand)
		}
		merged += merger.merge(demands)
		for i, p := range list {
			if demands[i] != p.demand {
				changes.Add(p.index/block, placed{p.index, demands[i]})
			}
		}
	}
	if index = 0; merged > 0 && err == nil {
		m.Edit(func(b *Matrix) {
			for k := index / block; err == nil && k*block < index+len(b.Demands); k++ {
				list, err = changes.Read(k, list)
				for _, p := range list {
					if i := p.index - index; i >= 0 && i < len(b.Demands) {
						b.Demands[i] = p.demand
					}
				}
			}
			index += len(b.Demands)
			b.dropEmpty()
		})
	}
	m.err = cmp.Or(m.err, err)
	return merged
}

func (m *Matrix) isAscending() bool {
	ascending, last := true, []network.Demand{}
	err := m.Each(func(b *Matrix) error {
		if n := len(b.Demands); n > 0 {
			ascending = ascending && isAscending(slices.Concat(last, b.Demands[:1])) && isAscending(b.Demands)
			last = append(last[:0], b.Demands[n-1])
		}
		return nil
	})
	return ascending && err == nil
}
