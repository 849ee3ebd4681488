package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
)

// fill gives every field a value other than zero.
func fill(rng *rand.Rand, v reflect.Value) {
	switch p := v.Addr().Interface().(type) {
	case *time.Time:
		*p = time.UnixMicro(rng.Int64N(1 << 52)).UTC()
		return
	case *option.Options:
		*p = option.Options{Algorithm: "shift", Gap: rng.Float64(), Seed: rng.Uint64()}
		return
	case *Message:
		*p = &Hello{Name: "a1", Cores: 2}
		return
	}
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int, reflect.Int32, reflect.Int64:
		v.SetInt(int64(rng.Uint64()) >> rng.IntN(64))
	case reflect.Uint8, reflect.Uint32, reflect.Uint64:
		v.SetUint(rng.Uint64())
	case reflect.Float32, reflect.Float64:
		v.SetFloat(rng.NormFloat64())
	case reflect.String:
		v.SetString(fmt.Sprint("é", rng.Uint32()))
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(rng, v.Elem())
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			fill(rng, v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			fill(rng, v.Field(i))
		}
	}
}

func samples() (messages []Message) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, kind := range kinds[1:] {
		v := reflect.New(reflect.TypeOf(kind).Elem())
		fill(rng, v.Elem())
		messages = append(messages, v.Interface())
	}
	return messages
}

func withChecksum(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), Checksum(0, body))
}

func TestEveryMessageSurvivesAndNoDamageDoes(t *testing.T) {
	for _, m := range samples() {
		data := Encode(m)
		if got, err := Decode(data); err != nil || !reflect.DeepEqual(got, m) {
			t.Errorf("%+v came back as %+v: %v", m, got, err)
		}
		body := data[:len(data)-4]
		for i := range body {
			flipped := bytes.Clone(data)
			flipped[i] ^= 1 << (i % 8)
			for _, bad := range [][]byte{flipped, withChecksum(body[:i]), withChecksum(append(bytes.Clone(body), 0))} {
				if _, err := Decode(bad); !errors.Is(err, ErrMalformed) {
					t.Fatalf("%T, damaged at byte %d: %v", m, i, err)
				}
			}
		}
	}
}

func TestAnotherVersionAndDeepNestingAreRefused(t *testing.T) {
	if _, err := Decode(withChecksum([]byte{Version + 1, 1})); !errors.Is(err, VersionError{Version + 1}) {
		t.Errorf("a newer message: %v", err)
	}
	if _, err := Decode(Encode(&Request{Message: &Request{Message: &Hello{}}})); err == nil {
		t.Error("three levels of messages were decoded")
	}
}

func TestSumsAddUpAndAFaultAddsNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		post, density := make([]int64, 1+rng.IntN(50)), rng.Float64()
		for i := range post {
			if rng.Float64() < density {
				post[i] = []int64{math.MinInt64, math.MaxInt64, -1, rng.Int64()}[rng.IntN(4)]
			}
		}
		post[len(post)-1] |= 1
		data, sum := AppendSum(nil, post), make([]int64, len(post))
		if err := AddSum(sum, data); err != nil || !slices.Equal(sum, post) {
			t.Fatalf("%v came back as %v: %v", post, sum, err)
		}
		if AddSum(sum[1:], data) == nil || AddSum(sum, data[:len(data)-1]) == nil || !slices.Equal(sum, post) {
			t.Fatalf("a post that is too wide or cut short made %v of %v", sum, post)
		}
	}
	sparse := make([]int64, 1<<20)
	sparse[1<<19] = 1
	if size := len(AppendSum(nil, sparse)); size > 8 {
		t.Errorf("one number takes %d bytes", size)
	}
}

func TestADownloadChecksItsBytes(t *testing.T) {
	blob, data := Join(BlobID{}, [][]byte{{1, 2, 3}, bytes.Repeat([]byte("abcde"), ChunkSize/2)})
	d := Download{Extent: blob.Extent(1)}
	fetch := func() bool {
		for !d.Done() {
			if next := d.Next(); !d.Add(bytes.Clone(data[next.Offset:][:next.Size])) {
				return false
			}
		}
		return true
	}
	if data[len(data)-1]++; fetch() || d.Add(nil) {
		t.Error("wrong or missing bytes were taken")
	}
	if data[len(data)-1]--; !fetch() || !bytes.Equal(d.Bytes, data[3:]) {
		t.Error("the download differs")
	}
}

// FuzzDecode supplies the checksum, so that inputs reach the decoder behind it.
func FuzzDecode(f *testing.F) {
	for _, m := range samples() {
		data := Encode(m)
		f.Add(data[:len(data)-4])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		sum := make([]int64, 16)
		if AddSum(sum, body) != nil && !slices.Equal(sum, make([]int64, 16)) {
			t.Error("a malformed post changed the sum")
		}
		_ = applyChanges(make([]float64, 16), body) // it must not panic
		m, err := Decode(withChecksum(body))
		if err != nil {
			return
		}
		data := Encode(m)
		if again, err := Decode(data); err != nil || !bytes.Equal(Encode(again), data) {
			t.Errorf("%+v does not survive another trip: %v", m, err)
		}
	})
}
