package bus

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

func TestFragmentsJoinDespiteOthersBetween(t *testing.T) {
	large := func(b byte) wire.Message { return &wire.Post{Sum: bytes.Repeat([]byte{b}, 3*fragmentSize)} }
	var (
		a   assembler
		got []wire.Message
	)
	streams := [][]*wire.Fragment{cut(1, wire.Encode(large(1))), cut(2, wire.Encode(large(2))), cut(3, wire.Encode(large(3)))}
	for i := range streams[0] {
		for s, stream := range streams {
			if s == 1 && i == 1 {
				continue
			}
			m, err := a.decode(wire.Encode(stream[i]))
			if err != nil {
				t.Fatal(err)
			} else if m != nil {
				got = append(got, m)
			}
		}
	}
	if !reflect.DeepEqual(got, []wire.Message{large(1), large(3)}) || a.size != 0 {
		t.Errorf("%d messages arrived, and %d bytes are held", len(got), a.size)
	}
}

func TestUnfinishedAndOversizedMessagesAreBounded(t *testing.T) {
	var a assembler
	if _, err := a.decode(wire.Encode(&wire.Fragment{Count: maxMessage/fragmentSize + 1})); err == nil {
		t.Error("an oversized message was begun")
	}
	for id := range uint64(2 * maxUnfinished) {
		_, _ = a.decode(wire.Encode(&wire.Fragment{ID: id, Count: 2, Data: []byte{1}}))
	}
	if len(a.unfinished) != maxUnfinished || a.size != maxUnfinished {
		t.Errorf("%d messages with %d bytes are held", len(a.unfinished), a.size)
	}
}

func TestOnlyItsKeyOpensASealedMessage(t *testing.T) {
	m := &wire.Data{Bytes: []byte("a checkpoint")}
	sealed := Seal(wire.Key{1}, m)
	if _, err := Unseal(wire.Key{2}, sealed); err == nil || bytes.Contains(sealed.Box, m.Bytes) {
		t.Error("another process can read it")
	}
	if got, err := Unseal(wire.Key{1}, sealed); err != nil || !reflect.DeepEqual(got, m) {
		t.Errorf("got %+v: %v", got, err)
	}
}
