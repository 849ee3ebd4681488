package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
)

// errReplaced says that a snapshot from the leader has taken a table's place.
var errReplaced = errors.New("a snapshot has replaced the ledger")

// Each snapshot that arrives goes into a bucket of the next generation.
func ledgerBucket(generation uint64) []byte { return fmt.Appendf(nil, "ledger.%d", generation) }

func generation(tx *bbolt.Tx) uint64 { return getNumber(tx.Bucket(metaBucket), generationKey) }

// A Table is the [ledger.Disk] of one generation. Once replaced it is empty and
// refuses writes. A read that fails finds nothing, and fails the store.
type Table struct {
	store      *Store
	generation uint64
}

// Table returns the present generation's.
func (s *Store) Table() (*Table, error) {
	t := &Table{store: s}
	return t, s.view(func(tx *bbolt.Tx) error {
		t.generation = generation(tx)
		return nil
	})
}

func (t *Table) in(use func(*bbolt.Bucket) error) func(*bbolt.Tx) error {
	return func(tx *bbolt.Tx) error {
		if generation(tx) != t.generation {
			return errReplaced
		}
		return use(tx.Bucket(ledgerBucket(t.generation)))
	}
}

// Get implements [ledger.Disk].
func (t *Table) Get(key string) (value []byte) {
	_ = t.store.view(t.in(func(b *bbolt.Bucket) error {
		value = slices.Clone(get(b, []byte(key)))
		return nil
	}))
	return value
}

// Scan implements [ledger.Disk].
func (t *Table) Scan(prefix, from string, visit func(key string, value []byte)) {
	_ = t.store.view(t.in(func(b *bbolt.Bucket) error {
		cursor := b.Cursor()
		for key, _ := cursor.Seek([]byte(from)); key != nil && bytes.HasPrefix(key, []byte(prefix)); key, _ = cursor.Next() {
			visit(string(key), slices.Clone(get(b, key)))
		}
		return nil
	}))
}

// Write implements [ledger.Disk].
func (t *Table) Write(batch ledger.Batch) error {
	return t.store.update(t.in(func(b *bbolt.Bucket) error {
		for _, prefix := range batch.Dropped {
			if err := removeWhile(b, []byte(prefix), func(key []byte) bool { return bytes.HasPrefix(key, []byte(prefix)) }); err != nil {
				return err
			}
		}
		for _, key := range slices.Sorted(maps.Keys(batch.Values)) {
			var err error
			if value := batch.Values[key]; value == nil {
				err = remove(b, []byte(key))
			} else {
				err = put(b, []byte(key), value)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}))
}
