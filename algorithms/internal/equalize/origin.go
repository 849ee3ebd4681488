package equalize

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solver"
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
	steps   []step
	// cost is Σ amount·distance in the latest tree.
	cost float64
}

func (o *origin) source() int32 { return o.own[0].From }

func (o *origin) save() { o.saved = append(o.saved[:0], o.flow...) }

// least returns the most flow that can leave a way.
func (o *origin) least(way []step) float64 {
	least := math.MaxFloat64
	for _, st := range way {
		if flow := o.flow[st.slot]; flow < least {
			least = flow
		}
	}
	return least
}

// prune drops the detours that only one way of is in use, and those too cheap
// to matter. The next tree brings back any that is worth a move.
func (o *origin) prune(ls *links, neglect float64) {
	kept, end := o.detours[:0], int32(0)
	for _, d := range o.detours {
		first, second := o.steps[d.lo:d.mid], o.steps[d.mid:d.hi]
		if o.least(first) <= 0 || o.least(second) <= 0 || ls.measure(o.steps[d.lo:d.hi]).length <= neglect {
			continue
		}
		copy(o.steps[end:], o.steps[d.lo:d.hi])
		kept = append(kept, detour{end, end + d.mid - d.lo, end + d.hi - d.lo, d.key})
		end += d.hi - d.lo
	}
	o.detours, o.steps = kept, o.steps[:end]
}
