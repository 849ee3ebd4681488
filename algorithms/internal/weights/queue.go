package weights

// A queue is a binary min-heap of nodes. A node may be in it more than once.
type queue []entry

type entry struct {
	key  int64
	node int32
}

func (q *queue) push(key int64, node int32) {
	*q = append(*q, entry{})
	items, i := *q, len(*q)-1
	for ; i > 0 && key < items[(i-1)/2].key; i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = entry{key, node}
}

func (q *queue) pop() (key int64, node int32) {
	items, n := *q, len(*q)-1
	top, last, i := items[0], items[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		var right int
		if items[child+1].key < items[child].key {
			right = 1
		}
		if child += right; items[child].key >= last.key {
			break
		}
		items[i], i = items[child], child
	}
	items[i], *q = last, items[:n]
	return top.key, top.node
}
