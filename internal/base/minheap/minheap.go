// Package minheap is the binary heap of the searches that push an item again, in
// place of lowering its key.
package minheap

// A Heap has its least key first. The zero value is empty, and a slice of one entry
// is a heap. Results depend on the order in which it returns equal keys.
type Heap[K int64 | float64, T any] []Entry[K, T]

// An Entry is an item with its key.
type Entry[K int64 | float64, T any] struct {
	Key  K
	Item T
}

// Reset leaves one entry.
func (h *Heap[K, T]) Reset(key K, item T) { *h = append((*h)[:0], Entry[K, T]{key, item}) }

// Push adds an entry.
func (h *Heap[K, T]) Push(key K, item T) {
	*h = append(*h, Entry[K, T]{})
	entries, i := *h, len(*h)-1
	for ; i > 0 && key < entries[(i-1)/2].Key; i = (i - 1) / 2 {
		entries[i] = entries[(i-1)/2]
	}
	entries[i] = Entry[K, T]{key, item}
}

// Pop removes an entry with the least key. The heap must have one.
func (h *Heap[K, T]) Pop() (K, T) {
	entries, n := *h, len(*h)-1
	top, last, i := entries[0], entries[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		// entries[n] still holds last, so it is safe to read as a right child. In this
		// form the choice compiles without a branch.
		var right int
		if entries[child+1].Key < entries[child].Key {
			right = 1
		}
		child += right
		if entries[child].Key >= last.Key {
			break
		}
		entries[i], i = entries[child], child
	}
	entries[i], *h = last, entries[:n]
	return top.Key, top.Item
}
