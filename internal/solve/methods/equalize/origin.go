package equalize

import (
	"math"
	"sync"

	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// An origin is the joint flow of all commodities with one source.
type origin struct {
	own []solver.Commodity
	// link and flow list, slot by slot, every link that the origin has used.
	// Slots never move.
	link []int32
	flow []float64
	// saved is flow as it was at the least congestion so far. It may be shorter.
	saved []float64

	detours []detour
	// cost is Σ amount·distance in the latest tree.
	cost float64
}

func (o *origin) source() int32 { return o.own[0].From }

func (o *origin) save() { o.saved = append(o.saved[:0], o.flow...) }

// least returns the most flow that can leave a way.
func (o *origin) least(way []hop) float64 {
	least := math.MaxFloat64
	for _, st := range way {
		if flow := o.flow[st.slot]; flow < least {
			least = flow
		}
	}
	return least
}

// A hopStore lends blocks of hops to the workspaces, and takes all back at once.
// Reusing them spares a large instance most of its page faults.
type hopStore struct {
	mu     sync.Mutex
	blocks [][]hop
	lent   int
}

func (st *hopStore) clear() { st.lent = 0 }

// lend returns a block. Every call must ask for the same size.
func (st *hopStore) lend(size int) []hop {
	st.mu.Lock()
	defer st.mu.Unlock()
	if st.lent == len(st.blocks) {
		st.blocks = append(st.blocks, make([]hop, size))
	}
	st.lent++
	return st.blocks[st.lent-1]
}
