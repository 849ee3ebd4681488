package graph

// nodeHeap is a binary min-heap of nodes by distance, with decrease-key.
type nodeHeap struct {
	items []heapItem
	// place[v] is v's index in items while v is queued.
	place []int32
}

type heapItem struct {
	dist float64
	node int32
}

func newNodeHeap(nodes int) nodeHeap {
	return nodeHeap{make([]heapItem, 0, nodes), make([]int32, nodes)}
}

func (h *nodeHeap) clear()      { h.items = h.items[:0] }
func (h *nodeHeap) empty() bool { return len(h.items) == 0 }

// lower sets node's distance, adding it first if it is new.
func (h *nodeHeap) lower(node int32, dist float64, isNew bool) {
	i := h.place[node]
	if isNew {
		i = int32(len(h.items))
		h.items = h.items[:i+1]
	}
	items := h.items
	for i > 0 {
		up := (i - 1) >> 1
		if items[up].dist <= dist {
			break
		}
		items[i] = items[up]
		h.place[items[i].node] = i
		i = up
	}
	items[i], h.place[node] = heapItem{dist, node}, i
}

func (h *nodeHeap) pop() int32 {
	items := h.items
	n := len(items) - 1
	top, last := items[0].node, items[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		// items[n] still holds last, so it is safe to look at as a right child.
		var right int
		if items[child+1].dist < items[child].dist {
			right = 1
		}
		child += right
		if items[child].dist >= last.dist {
			break
		}
		items[i] = items[child]
		h.place[items[i].node] = int32(i)
		i = child
	}
	items[i], h.place[last.node] = last, int32(i)
	h.items = items[:n]
	return top
}
