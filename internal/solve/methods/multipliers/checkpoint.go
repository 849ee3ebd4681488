package multipliers

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// checkpointVersion differs from those of shift, whose name this method runs under.
const checkpointVersion = 0x41

var errCheckpoint = errors.New("the checkpoint is damaged, or of another version")

func (d *demand) numbers() []*float64 {
	numbers := []*float64{&d.least, &d.most, &d.distance, &d.nearest}
	for k := range d.proved {
		numbers = append(numbers, &d.proved[k])
	}
	return numbers
}

func (c *column) numbers() []*float64 { return []*float64{&c.flow, &c.candidate, &c.kept, &c.move} }

func (a *agents) Checkpoint() []byte {
	b := []byte{checkpointVersion}
	put := func(numbers []*float64) {
		for _, x := range numbers {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(*x))
		}
	}
	for i := range a.demands {
		d := &a.demands[i]
		put(d.numbers())
		b = binary.AppendUvarint(b, uint64(len(d.columns)))
		for j := range d.columns {
			c := &d.columns[j]
			put(c.numbers())
			b = binary.AppendUvarint(b, uint64(len(c.stored())))
			for _, e := range c.stored() {
				b = binary.AppendUvarint(b, uint64(e))
			}
		}
	}
	return b
}

// A reader takes numbers off a checkpoint. After a fault it gives zeros.
type reader struct {
	data   []byte
	failed bool
}

func (r *reader) below(limit int) int {
	x, n := binary.Uvarint(r.data)
	if r.failed = r.failed || n <= 0 || x >= uint64(limit); r.failed {
		return 0
	}
	r.data = r.data[n:]
	return int(x)
}

func (r *reader) fill(numbers []*float64) {
	for _, x := range numbers {
		if r.failed = r.failed || len(r.data) < 8; r.failed {
			return
		}
		*x, r.data = math.Float64frombits(binary.LittleEndian.Uint64(r.data)), r.data[8:]
		r.failed = math.IsNaN(*x)
	}
}

func (a *agents) Restore(checkpoint []byte) error {
	if len(checkpoint) == 0 || checkpoint[0] != checkpointVersion {
		return errCheckpoint
	}
	r, revive := &reader{data: checkpoint[1:]}, a.reviver()
	for i := range a.demands {
		d := &a.demands[i]
		r.fill(d.numbers())
		d.columns = make([]column, r.below(len(r.data)))
		for j := range d.columns {
			c := &d.columns[j]
			r.fill(c.numbers())
			c.links = make([]int32, r.below(a.g.Nodes))
			for k := range c.links {
				c.links[k] = int32(r.below(a.g.Links))
			}
			if r.failed || !revive(d, c) || slices.Min([]float64{c.flow, c.candidate, c.kept}) < 0 {
				return errCheckpoint
			}
		}
	}
	if r.failed || len(r.data) > 0 {
		return errCheckpoint
	}
	return nil
}

// joins reports whether links lead from a demand's source to its target.
func (a *agents) joins(d *demand, links []int32) bool {
	at := d.From
	for _, e := range links {
		if a.g.From[e] != at || !a.g.Usable(int(e)) {
			return false
		}
		at = a.g.To[e]
	}
	return at == d.To
}
