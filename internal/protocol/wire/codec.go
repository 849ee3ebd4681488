package wire

import (
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"math"
	"reflect"
	"sync"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
)

// Marshal encodes what v points to: a struct's fields in order and without
// names, integers as varints, floats as their little-endian bits, and strings
// and slices after their length. Solver options go as JSON, so that they can grow.
func Marshal(v any) []byte {
	return Build(func(b []byte) []byte { return appendValue(b, reflect.ValueOf(v).Elem()) })
}

var scratches sync.Pool

// Build returns a copy of what write appends to a buffer that is used again, so
// that its growth makes no garbage. The copy has room for a checksum.
func Build(write func([]byte) []byte) []byte {
	scratch, ok := scratches.Get().(*[]byte)
	if !ok {
		scratch = new([]byte)
	}
	defer scratches.Put(scratch)
	*scratch = write((*scratch)[:0])
	return append(make([]byte, 0, len(*scratch)+crc32.Size), *scratch...)
}

// Unmarshal is the inverse of [Marshal]. Byte slices in v share data's memory.
func Unmarshal(data []byte, v any) error {
	r := NewReader(data)
	r.value(reflect.ValueOf(v).Elem(), 0)
	return r.Close()
}

func appendValue(b []byte, v reflect.Value) []byte {
	switch p := v.Addr().Interface().(type) {
	case *[]byte:
		return append(AppendInt(b, len(*p)), *p...)
	case *[]float64:
		return AppendFloats(b, *p)
	case *time.Time:
		return binary.AppendVarint(b, p.UnixMicro())
	case *option.Options:
		text, _ := json.Marshal(p) // complete options are finite
		return append(AppendInt(b, len(text)), text...)
	case *Message:
		return appendMessage(b, *p)
	}
	switch v.Kind() {
	case reflect.Bool:
		if v.Bool() {
			return append(b, 1)
		}
		return append(b, 0)
	case reflect.Int, reflect.Int64:
		return binary.AppendVarint(b, v.Int())
	case reflect.Uint8, reflect.Uint32, reflect.Uint64:
		return binary.AppendUvarint(b, v.Uint())
	case reflect.Float32:
		return binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(v.Float())))
	case reflect.Float64:
		return AppendFloat(b, v.Float())
	case reflect.String:
		return append(AppendInt(b, v.Len()), v.String()...)
	case reflect.Pointer:
		if v.IsNil() {
			return append(b, 0)
		}
		return appendValue(append(b, 1), v.Elem())
	case reflect.Slice:
		b = AppendInt(b, v.Len())
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			b = appendValue(b, v.Index(i))
		}
		return b
	case reflect.Struct:
		for i := range v.NumField() {
			b = appendValue(b, v.Field(i))
		}
		return b
	}
	panic("wire: cannot encode " + v.Type().String())
}

// maxNesting limits messages within messages.
const maxNesting = 2

func (r *Reader) value(v reflect.Value, nesting int) {
	switch p := v.Addr().Interface().(type) {
	case *[]byte:
		*p = r.bytes(r.Count(1))
	case *[]float64:
		*p = r.Floats()
	case *time.Time:
		*p = time.UnixMicro(r.varint()).UTC()
	case *option.Options:
		r.Require(json.Unmarshal(r.bytes(r.Count(1)), p) == nil)
	case *Message:
		*p = r.message(nesting + 1)
	default:
		r.plain(v, nesting)
	}
}

func (r *Reader) plain(v reflect.Value, nesting int) {
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(r.Below(2) == 1)
	case reflect.Int, reflect.Int64:
		v.SetInt(r.varint())
	case reflect.Uint8, reflect.Uint32, reflect.Uint64:
		x := r.uvarint()
		r.Require(!v.OverflowUint(x))
		v.SetUint(x)
	case reflect.Float32:
		if bits := r.bytes(4); bits != nil {
			v.SetFloat(float64(math.Float32frombits(binary.LittleEndian.Uint32(bits))))
		}
	case reflect.Float64:
		v.SetFloat(r.Float())
	case reflect.String:
		v.SetString(string(r.bytes(r.Count(1))))
	case reflect.Pointer:
		if r.Below(2) == 1 {
			v.Set(reflect.New(v.Type().Elem()))
			r.value(v.Elem(), nesting)
		}
	case reflect.Slice:
		// The slice grows as it is read, so that a false length costs nothing.
		for i, n := 0, r.Count(1); i < n && !r.bad; i++ {
			v.Grow(1)
			v.SetLen(i + 1)
			r.value(v.Index(i), nesting)
		}
	case reflect.Array:
		for i := range v.Len() {
			r.value(v.Index(i), nesting)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			r.value(v.Field(i), nesting)
		}
	default:
		panic("wire: cannot decode " + v.Type().String())
	}
}
