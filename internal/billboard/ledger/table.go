package ledger

import (
	"maps"
	"slices"
	"strings"
)

// A Disk is the durable, ordered table below a ledger.
type Disk interface {
	// Scan visits the keys with a prefix in order, starting at from. The
	// values are the caller's to keep.
	Scan(prefix, from string, visit func(key string, value []byte))
	// Get returns nil for a missing key.
	Get(key string) []byte
	// Write applies a batch whole or not at all.
	Write(Batch) error
}

// A Batch first deletes all keys with the Dropped prefixes, and then sets Values.
// A nil value deletes its key.
type Batch struct {
	Dropped []string
	Values  map[string][]byte
}

func (b Batch) drops(key string) bool {
	return slices.ContainsFunc(b.Dropped, func(prefix string) bool { return strings.HasPrefix(key, prefix) })
}

// A table holds writes back, so that applying an entry waits for no disk. The
// Raft log has them until the next flush.
type table struct {
	disk    Disk
	pending Batch
}

func (t *table) put(key string, value []byte) { t.pending.Values[key] = value }

func (t *table) drop(prefix string) {
	maps.DeleteFunc(t.pending.Values, func(key string, _ []byte) bool { return strings.HasPrefix(key, prefix) })
	t.pending.Dropped = append(t.pending.Dropped, prefix)
}

func (t *table) get(key string) []byte {
	if value, ok := t.pending.Values[key]; ok || t.pending.drops(key) {
		return value
	}
	return t.disk.Get(key)
}

// entries returns the keys with a prefix, from a key on, and their values.
func (t *table) entries(prefix, from string) map[string][]byte {
	found := map[string][]byte{}
	t.disk.Scan(prefix, from, func(key string, value []byte) {
		if !t.pending.drops(key) {
			found[key] = value
		}
	})
	for key, value := range t.pending.Values {
		if strings.HasPrefix(key, prefix) && key >= from {
			found[key] = value
		}
	}
	maps.DeleteFunc(found, func(_ string, value []byte) bool { return value == nil })
	return found
}

// values returns those of entries, in the order of their keys.
func (t *table) values(prefix, from string) (values [][]byte) {
	found := t.entries(prefix, from)
	for _, key := range slices.Sorted(maps.Keys(found)) {
		values = append(values, found[key])
	}
	return values
}

func (t *table) flush() error {
	err := t.disk.Write(t.pending)
	if err == nil {
		t.pending = Batch{Values: map[string][]byte{}}
	}
	return err
}
