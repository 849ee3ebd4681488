package wire

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"math"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
)

// Marshal encodes what v points to: a struct's fields as its [layout] says,
// integers as varints, floats as their little-endian bits, strings and slices
// after their length, and solver options as JSON. It writes version 1 if that
// can hold the value.
func Marshal(v any) []byte {
	value := reflect.ValueOf(v).Elem()
	return Build(func(b []byte) []byte {
		if fitsFirst(value, false) {
			return first.appendValue(b, value)
		}
		return latest.appendValue(append(append(b, versionMark...), Version), value)
	})
}

// versionMark precedes the version of a marshalled value. Those of version 1 have
// neither, and start with a varint, which the mark would overflow.
var versionMark = bytes.Repeat([]byte{0xff}, binary.MaxVarintLen64)

// An encoding is a version of the format. From version 2 on, every struct ends
// with its added fields: each one's key, length and value, and then a 0.
type encoding byte

const first, latest encoding = 1, Version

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
	if rest, marked := bytes.CutPrefix(data, versionMark); marked && len(rest) > 0 {
		if rest[0] != Version {
			return VersionError{int(rest[0])}
		}
		r = &Reader{data: rest[1:], extended: true}
	}
	r.value(reflect.ValueOf(v).Elem(), 0)
	return r.Close()
}

func (version encoding) appendValue(b []byte, v reflect.Value) []byte {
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
		return version.appendMessage(b, *p)
	}
	switch v.Kind() {
	case reflect.Bool:
		if v.Bool() {
			return append(b, 1)
		}
		return append(b, 0)
	case reflect.Int, reflect.Int32, reflect.Int64:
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
		return version.appendValue(append(b, 1), v.Elem())
	case reflect.Slice:
		b = AppendInt(b, v.Len())
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			b = version.appendValue(b, v.Index(i))
		}
		return b
	case reflect.Struct:
		return version.appendStruct(b, v)
	}
	panic("wire: cannot encode " + v.Type().String())
}

func (version encoding) appendStruct(b []byte, v reflect.Value) []byte {
	l := layoutOf(v.Type())
	for _, i := range l.fixed {
		b = version.appendValue(b, v.Field(i))
	}
	if version == first {
		return b
	}
	for _, f := range l.added {
		if field := v.Field(f.index); !isEmpty(field) {
			b = AppendInt(b, f.key())
			start := len(b)
			b = version.appendValue(b, field)
			b = slices.Insert(b, start, AppendInt(nil, len(b)-start)...)
		}
	}
	return append(b, 0)
}

// maxNesting limits messages within messages.
const maxNesting = 2

func (r *Reader) value(v reflect.Value, nesting int) {
	switch p := v.Addr().Interface().(type) {
	case *[]byte:
		*p = r.Bytes()
	case *[]float64:
		*p = r.Floats()
	case *time.Time:
		*p = time.UnixMicro(r.varint()).UTC()
	case *option.Options:
		r.options(p)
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
	case reflect.Int, reflect.Int32, reflect.Int64:
		x := r.varint()
		r.Require(!v.OverflowInt(x))
		v.SetInt(x)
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
		v.SetString(string(r.Bytes()))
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
		l := layoutOf(v.Type())
		for _, i := range l.fixed {
			r.value(v.Field(i), nesting)
		}
		if r.extended {
			r.added(v, l, nesting)
		}
	default:
		panic("wire: cannot decode " + v.Type().String())
	}
}

// options refuses an option that it does not know, since a run without it would
// answer another question.
func (r *Reader) options(p *option.Options) {
	text := r.Bytes()
	r.Require(json.Unmarshal(text, p) == nil)
	strict := json.NewDecoder(bytes.NewReader(text))
	strict.DisallowUnknownFields()
	r.requireKnown(strict.Decode(new(option.Options)) == nil)
}

func (r *Reader) added(v reflect.Value, l *layout, nesting int) {
	for key := r.Below(math.MaxInt); key != 0; key = r.Below(math.MaxInt) {
		field := Reader{data: r.Bytes(), extended: true}
		i := slices.IndexFunc(l.added, func(f addedField) bool { return f.number == key/2 })
		if i < 0 {
			r.requireKnown(key%2 == 1)
			continue
		}
		field.value(v.Field(l.added[i].index), nesting)
		r.requireKnown(!field.newer)
		r.Require(field.Close() == nil)
	}
}
