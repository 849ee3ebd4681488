package wire

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// ErrMalformed says that bytes are not what they should encode.
var ErrMalformed = errors.New("malformed data")

// ErrNewer says that bytes hold a field or an option that this build lacks.
var ErrNewer = errors.New("data that only a newer mcfboard can read")

// AppendInt appends a number that is not negative.
func AppendInt(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

// AppendFloat appends a float bit for bit.
func AppendFloat(b []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
}

// AppendFloats appends a length and the floats.
func AppendFloats(b []byte, xs []float64) []byte {
	b = AppendInt(slices.Grow(b, binary.MaxVarintLen64+8*len(xs)), len(xs))
	for _, x := range xs {
		b = AppendFloat(b, x)
	}
	return b
}

// A Reader decodes untrusted bytes. After its first fault it returns zeros, so
// callers check once, in Close.
type Reader struct {
	data []byte
	bad  bool
	// extended says that structs end with their added fields, and newer that
	// the first fault was one of them that this build lacks.
	extended, newer bool
}

// NewReader starts at the first byte.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Require makes it a fault if ok is false.
func (r *Reader) Require(ok bool) {
	if !ok {
		r.data, r.bad = nil, true
	}
}

func (r *Reader) requireKnown(known bool) {
	r.newer = r.newer || !known && !r.bad
	r.Require(known)
}

// Err returns [ErrMalformed] or [ErrNewer] after a fault.
func (r *Reader) Err() error {
	if r.newer {
		return ErrNewer
	}
	if r.bad {
		return ErrMalformed
	}
	return nil
}

// Close is Err, with bytes that are left over as a fault.
func (r *Reader) Close() error {
	r.Require(len(r.data) == 0)
	return r.Err()
}

// Below reads a number that must be less than limit.
func (r *Reader) Below(limit int) int {
	x := r.uvarint()
	if x >= uint64(max(limit, 0)) {
		r.Require(false)
		return 0
	}
	return int(x)
}

// Count reads how many items follow, each of at least size bytes.
func (r *Reader) Count(size int) int { return r.Below(len(r.data)/size + 1) }

// Bytes reads a length and so many bytes, which share the reader's memory.
func (r *Reader) Bytes() []byte { return r.bytes(r.Count(1)) }

// Float reads what [AppendFloat] wrote.
func (r *Reader) Float() float64 {
	if bits := r.bytes(8); bits != nil {
		return math.Float64frombits(binary.LittleEndian.Uint64(bits))
	}
	return 0
}

// Floats reads what [AppendFloats] wrote. No floats are a nil slice.
func (r *Reader) Floats() []float64 {
	bits := r.bytes(8 * r.Count(8))
	if bits == nil {
		return nil
	}
	xs := make([]float64, len(bits)/8)
	for i := range xs {
		xs[i] = math.Float64frombits(binary.LittleEndian.Uint64(bits[8*i:]))
	}
	return xs
}

func (r *Reader) uvarint() uint64 {
	if d := r.data; len(d) > 0 && d[0] < 0x80 {
		r.data = d[1:]
		return uint64(d[0])
	}
	x, n := binary.Uvarint(r.data)
	if n <= 0 {
		r.Require(false)
		return 0
	}
	r.data = r.data[n:]
	return x
}

func (r *Reader) varint() int64 {
	x := r.uvarint()
	return int64(x>>1) ^ -int64(x&1)
}

func (r *Reader) bytes(n int) []byte {
	if r.Require(n <= len(r.data)); r.bad || n == 0 {
		return nil
	}
	b := r.data[:n:n]
	r.data = r.data[n:]
	return b
}
