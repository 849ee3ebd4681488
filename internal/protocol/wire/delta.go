package wire

import (
	"math"
	"math/bits"
	"slices"
)

// A Delta stands for the notice that follows another, its base, in one stage and
// epoch. What it does not name is as in the base.
type Delta struct {
	Place
	// Index is the notice's, and Base that of the base.
	Index, Base    uint64
	Epoch          int
	CheckpointTurn int
	// Changes is in the form of appendChanges.
	Changes []byte
}

// DeltaFrom returns the notice as a delta, or nil if base, which may be nil, differs
// in more than a delta can say, or if the delta would be no shorter.
func (n *Notice) DeltaFrom(base *Notice) *Delta {
	if base == nil {
		return nil
	}
	d := &Delta{Place: n.Place, Index: n.Index, Base: base.Index, Epoch: n.Epoch, CheckpointTurn: n.CheckpointTurn}
	if !d.follows(base) || n.Collect != base.Collect || n.Revision != base.Revision || n.Restarts != base.Restarts ||
		len(n.Numbers) != len(base.Numbers) || !slices.Equal(n.Owners, base.Owners) ||
		!slices.Equal(n.Adders, base.Adders) || !slices.Equal(n.AdderOf, base.AdderOf) {
		return nil
	}
	d.Changes = Build(func(b []byte) []byte { return appendChanges(b, base.Numbers, n.Numbers) })
	if len(d.Changes) > 8*(len(n.Numbers)+len(n.Owners)) {
		return nil
	}
	return d
}

func (d *Delta) follows(base *Notice) bool {
	return d.Base == base.Index && d.Epoch == base.Epoch && d.Place == Place{Run: base.Run, Stage: base.Stage, Turn: base.Turn + 1}
}

// Apply returns the notice that the delta stands for, or nil if it is malformed or
// has another base. It leaves base as it is.
func (d *Delta) Apply(base *Notice) *Notice {
	if !d.follows(base) {
		return nil
	}
	n := *base
	n.Place, n.Index, n.CheckpointTurn, n.Numbers = d.Place, d.Index, d.CheckpointTurn, slices.Clone(base.Numbers)
	n.Repeat = false
	if applyChanges(n.Numbers, d.Changes) != nil {
		return nil
	}
	return &n
}

// longSkip in a change's first byte says that a varint has the rest of the count.
const longSkip = 3

// appendChanges appends, for each number whose bits differ, their XOR without the zero
// bytes at either end. One byte precedes it: two bits count the unchanged numbers
// before it, three its low zero bytes, and three its other bytes less one.
func appendChanges(b []byte, old, next []float64) []byte {
	skipped := 0
	for i, x := range next {
		change := math.Float64bits(x) ^ math.Float64bits(old[i])
		if change == 0 {
			skipped++
			continue
		}
		low := bits.TrailingZeros64(change) / 8
		change >>= 8 * low
		size := (bits.Len64(change) + 7) / 8
		b = append(b, byte(min(skipped, longSkip)<<6|low<<3|(size-1)))
		if skipped >= longSkip {
			b = AppendInt(b, skipped-longSkip)
		}
		for ; change != 0; change >>= 8 {
			b = append(b, byte(change))
		}
		skipped = 0
	}
	return b
}

func applyChanges(numbers []float64, data []byte) error {
	r := Reader{data: data}
	for len(r.data) > 0 {
		head := int(r.bytes(1)[0])
		skipped, low, size := head>>6, head>>3&7, head&7+1
		if skipped == longSkip {
			skipped += r.Below(len(numbers))
		}
		var change uint64
		for i, part := range r.bytes(size) {
			change |= uint64(part) << (8 * (low + i))
		}
		if r.Require(skipped < len(numbers) && low+size <= 8); r.bad {
			break
		}
		numbers[skipped] = math.Float64frombits(math.Float64bits(numbers[skipped]) ^ change)
		numbers = numbers[skipped+1:]
	}
	return r.Err()
}
