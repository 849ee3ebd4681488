package store

import (
	"encoding/binary"
	"errors"
	"fmt"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// bbolt checksums no data, so every value ends with a checksum over its key and
// itself. It rewrites a value's neighbours with it, so a large one gets a bucket
// of its own.
const (
	checksumSize = 4
	largeValue   = 2048
)

var soleKey = []byte{0}

func checksum(key, value []byte) uint32 { return wire.Checksum(wire.Checksum(0, key), value) }

func put(b *bbolt.Bucket, key, value []byte) error {
	stored := append(make([]byte, 0, len(value)+checksumSize), value...)
	return putStored(b, key, binary.LittleEndian.AppendUint32(stored, checksum(key, value)))
}

func putStored(b *bbolt.Bucket, key, stored []byte) error {
	if err := remove(b, key); err != nil {
		return err
	}
	if len(stored) < largeValue {
		return b.Put(key, stored)
	}
	own, err := b.CreateBucket(key)
	if err != nil {
		return err
	}
	return own.Put(soleKey, stored)
}

func remove(b *bbolt.Bucket, key []byte) error {
	err := b.Delete(key)
	if errors.Is(err, bolterrors.ErrIncompatibleValue) {
		touch(b.Tx(), wire.ChunkSize)
		return b.DeleteBucket(key)
	}
	return err
}

func getStored(b *bbolt.Bucket, key []byte) []byte {
	if stored := b.Get(key); stored != nil {
		return stored
	}
	if own := b.Bucket(key); own != nil {
		stored := own.Get(soleKey)
		touch(b.Tx(), len(stored))
		return stored
	}
	return nil
}

// get returns nil for a missing key, and panics, for guard, on a damaged value.
// The bytes die with the transaction.
func get(b *bbolt.Bucket, key []byte) []byte {
	stored := getStored(b, key)
	if stored == nil {
		return nil
	}
	if !intact(key, stored) {
		panic(fmt.Sprintf("the value of %.80q fails its checksum", key))
	}
	return stored[:len(stored)-checksumSize]
}

func intact(key, stored []byte) bool {
	end := len(stored) - checksumSize
	return end >= 0 && checksum(key, stored[:end]) == binary.LittleEndian.Uint32(stored[end:])
}

func number(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

func putNumber(b *bbolt.Bucket, key []byte, n uint64) error { return put(b, key, number(n)) }

func getNumber(b *bbolt.Bucket, key []byte) uint64 { return binary.BigEndian.Uint64(get(b, key)) }
