// Package wire defines every message and log entry of a cluster, and their
// encoding. docs/protocol.md describes how they are used.
package wire

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"reflect"
	"slices"
)

// Version is the latest version of the format. Version 1 has no added fields, and
// only the first kinds. Whatever it can hold is still written in it, so that
// builds of both versions can share a cluster.
const Version = 2

// A Message is a pointer to one of the structs in kinds.
type Message any

// firstKinds is how many kinds version 1 has.
const firstKinds = 44

// kinds numbers the messages by their place, so new ones go last. Kind 0 is no message.
var kinds = [...]Message{
	nil, (*Fragment)(nil), (*Sealed)(nil),
	// Between agent processes and the leader.
	(*FromAgent)(nil), (*Hello)(nil), (*Goodbye)(nil), (*Welcome)(nil), (*NewLeader)(nil),
	(*Notice)(nil), (*Post)(nil), (*AskSetup)(nil), (*Setup)(nil), (*AskReplay)(nil), (*Replay)(nil),
	// Blobs.
	(*Put)(nil), (*Stored)(nil), (*Read)(nil), (*Data)(nil),
	// Log entries, besides Put.
	(*Create)(nil), (*Start)(nil), (*Round)(nil), (*Assign)(nil), (*Measured)(nil),
	(*Begin)(nil), (*Refuse)(nil), (*Cancel)(nil), (*Resume)(nil), (*Fail)(nil), (*Delete)(nil),
	// Between clients and replicas.
	(*Request)(nil), (*Reply)(nil), (*Event)(nil), (*AskRuns)(nil), (*Runs)(nil),
	(*AskHistory)(nil), (*History)(nil), (*AskFrame)(nil), (*Frame)(nil), (*AskRun)(nil), (*Run)(nil),
	(*AskStatus)(nil), (*Status)(nil), (*Membership)(nil), (*Committed)(nil),
	// From version 2 on.
	(*Restart)(nil), (*AskExport)(nil), (*Export)(nil), (*Delta)(nil),
	(*Offer)(nil), (*AskSum)(nil), (*Sum)(nil),
}

// A VersionError says that data was written in another version of the format.
type VersionError struct{ Version int }

func (e VersionError) Error() string {
	return fmt.Sprintf("format version %d, but this mcfboard has version %d", e.Version, Version)
}

// Checksum continues a CRC-32C, which starts at 0, over more data.
func Checksum(sum uint32, data []byte) uint32 {
	return crc32.Update(sum, crc32.MakeTable(crc32.Castagnoli), data)
}

// VersionOf returns the lowest version that holds all of a message but its
// optional fields.
func VersionOf(m Message) int {
	if fitsFirst(reflect.ValueOf(&m).Elem(), true) {
		return int(first)
	}
	return Version
}

// Encode returns the version, the message's kind, its fields and a checksum.
func Encode(m Message) []byte { return EncodeFor(Version, m) }

// EncodeFor is [Encode] for a reader of some version. It leaves out optional fields
// if that lets the reader decode the message, which [VersionOf] tells.
func EncodeFor(reader int, m Message) []byte {
	version := latest
	if fitsFirst(reflect.ValueOf(&m).Elem(), reader < Version) {
		version = first
	}
	b := Build(func(b []byte) []byte { return version.appendMessage(append(b, byte(version)), m) })
	return binary.LittleEndian.AppendUint32(b, Checksum(0, b))
}

// Decode is the inverse of [Encode], and is safe on any input. The message
// shares data's memory.
func Decode(data []byte) (Message, error) {
	end := len(data) - 4
	if end < 2 || Checksum(0, data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, ErrMalformed
	}
	if data[0] < 1 || data[0] > Version {
		return nil, VersionError{int(data[0])}
	}
	r := &Reader{data: data[1:end], extended: data[0] > 1}
	m := r.message(1)
	r.Require(m != nil)
	if err := r.Close(); err != nil {
		return nil, err
	}
	return m, nil
}

func kindOf(m Message) int {
	t := reflect.TypeOf(m)
	kind := slices.IndexFunc(kinds[:], func(k Message) bool { return reflect.TypeOf(k) == t })
	if kind < 0 {
		panic("wire: not a message: " + t.String())
	}
	return kind
}

func (version encoding) appendMessage(b []byte, m Message) []byte {
	if b = AppendInt(b, kindOf(m)); m == nil {
		return b
	}
	return version.appendValue(b, reflect.ValueOf(m).Elem())
}

func (r *Reader) message(nesting int) Message {
	kind := r.Below(math.MaxInt)
	r.requireKnown(kind < len(kinds) || !r.extended)
	r.Require(kind < firstKinds || r.extended)
	if r.Require(nesting <= maxNesting); r.bad || kind == 0 {
		return nil
	}
	v := reflect.New(reflect.TypeOf(kinds[kind]).Elem())
	r.value(v.Elem(), nesting)
	return v.Interface()
}

// A Fragment is one piece of an encoded message that is too large to send whole.
type Fragment struct {
	// ID is random, and the same in all pieces of one message.
	ID           uint64
	Index, Count int
	Data         []byte
}

// Sealed is an encoded message that only one agent process can read.
type Sealed struct{ Box []byte }
