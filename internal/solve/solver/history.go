package solver

import "github.com/mcfboard/mcfboard/network"

// A History keeps a bounded sample of a solve's rounds: all of the first ones,
// then ever fewer, and always the last. The zero value is empty.
type History struct {
	samples []network.Sample
	// provisional says that the next sample replaces the last.
	provisional bool
}

// historyDensity sets the spacing: a kept round is followed by the one that is
// 1/historyDensity later. A million rounds leave about 450 samples.
const historyDensity = 40

// Add records a round later than all before it.
func (h *History) Add(s network.Sample) {
	if h.provisional {
		h.samples = h.samples[:len(h.samples)-1]
	}
	if n := len(h.samples); n > 0 {
		kept := h.samples[n-1].Round
		h.provisional = s.Round < kept+kept/historyDensity
	}
	h.samples = append(h.samples, s)
}

// Samples returns the kept rounds in order.
func (h *History) Samples() []network.Sample { return h.samples }
