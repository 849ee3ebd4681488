package minheap

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestItPopsWhatAListWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var h Heap[int64, int]
	var list []Entry[int64, int]
	for item := range 3000 {
		if len(list) == 0 || random.IntN(5) < 3 {
			key := random.Int64N(50)
			h.Push(key, item)
			list = append(list, Entry[int64, int]{key, item})
			continue
		}
		key, popped := h.Pop()
		i := slices.Index(list, Entry[int64, int]{key, popped})
		if i < 0 || slices.ContainsFunc(list, func(e Entry[int64, int]) bool { return e.Key < key }) {
			t.Fatalf("it pops item %d with key %d from %v", popped, key, list)
		}
		list = slices.Delete(list, i, i+1)
	}
}
