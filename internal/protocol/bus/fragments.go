package bus

import (
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

const (
	// maxMessage limits one message, and also all unfinished ones together.
	maxMessage = 256 << 20
	// maxUnfinished is how many messages may be arriving at once.
	maxUnfinished = 1024
)

func cut(id uint64, data []byte) (fragments []*wire.Fragment) {
	count := (len(data) + fragmentSize - 1) / fragmentSize
	for piece := range slices.Chunk(data, fragmentSize) {
		fragments = append(fragments, &wire.Fragment{ID: id, Index: len(fragments), Count: count, Data: piece})
	}
	return fragments
}

// An assembler joins fragments. NATS keeps one sender's messages in order, so a
// gap means that the message is lost.
type assembler struct {
	// unfinished is ordered by the latest fragment, and has size bytes in all.
	unfinished []*partial
	size       int
}

type partial struct {
	id          uint64
	count, size int
	pieces      [][]byte
}

// decode returns nil and no error while a message is incomplete.
func (a *assembler) decode(data []byte) (wire.Message, error) {
	m, err := wire.Decode(data)
	f, ok := m.(*wire.Fragment)
	if !ok {
		return m, err
	}
	if f.Count < 2 || f.Count > maxMessage/fragmentSize || len(f.Data) > fragmentSize {
		return nil, fmt.Errorf("a message in %d fragments is malformed or over %d MiB", f.Count, maxMessage>>20)
	}
	p := &partial{id: f.ID, count: f.Count}
	if i := slices.IndexFunc(a.unfinished, func(p *partial) bool { return p.id == f.ID }); i >= 0 {
		p = a.take(i)
	}
	if f.Index != len(p.pieces) {
		return nil, nil
	}
	if p.pieces, p.size = append(p.pieces, f.Data), p.size+len(f.Data); len(p.pieces) == p.count {
		return wire.Decode(slices.Concat(p.pieces...))
	}
	a.unfinished, a.size = append(a.unfinished, p), a.size+p.size
	for a.size > maxMessage || len(a.unfinished) > maxUnfinished {
		a.take(0)
	}
	return nil, nil
}

func (a *assembler) take(i int) *partial {
	p := a.unfinished[i]
	a.unfinished, a.size = slices.Delete(a.unfinished, i, i+1), a.size-p.size
	return p
}
