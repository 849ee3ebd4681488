package ledger

import (
	"maps"
	"slices"
	"strings"
)

// Memory is the plainest [Disk], for simulations and to check others against.
type Memory map[string][]byte

// Get implements [Disk].
func (m Memory) Get(key string) []byte { return m[key] }

// Scan implements [Disk].
func (m Memory) Scan(prefix, from string, visit func(key string, value []byte)) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if strings.HasPrefix(key, prefix) && key >= from {
			visit(key, m[key])
		}
	}
}

// Write implements [Disk].
func (m Memory) Write(batch Batch) error {
	maps.DeleteFunc(m, func(key string, _ []byte) bool { return batch.drops(key) })
	maps.Copy(m, batch.Values)
	maps.DeleteFunc(m, func(_ string, value []byte) bool { return value == nil })
	return nil
}
