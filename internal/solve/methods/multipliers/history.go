package multipliers

import (
	"time"

	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A history times and records the rounds of a solve in one process.
type history struct {
	began    time.Time
	progress func(network.Sample)
	samples  solver.History
}

func newHistory(p *solver.Problem) *history {
	return &history{began: time.Now(), progress: p.Options.Progress}
}

func (h *history) add(s network.Sample) {
	s.Seconds = time.Since(h.began).Seconds()
	if h.samples.Add(s); h.progress != nil {
		h.progress(s)
	}
}

func (h *history) describe(r *network.Result, rounds int) {
	r.Rounds, r.History, r.Seconds = rounds, h.samples.Samples(), time.Since(h.began).Seconds()
}
