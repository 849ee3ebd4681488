package solver

import (
	"context"
	"errors"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// A Sequential solver reports to the monitor until it is told to stop or its
// method ends. However it stops, it returns paths that carry each commodity in
// full. The problem has at least one commodity.
type Sequential func(p *Problem, m *Monitor) ([][]network.Path, error)

// Verdict returns the status with which a solve ends after this round, or ""
// if it goes on.
func Verdict(opts option.Options, s network.Sample) network.Status {
	switch {
	case s.Gap() <= withMargin(opts.Gap):
		return network.Converged
	case opts.MaxRounds > 0 && s.Round >= opts.MaxRounds:
		return network.RoundLimit
	}
	return ""
}

// withMargin tightens a gap slightly, because a result sums its link flows
// afresh and may differ from a solver's running totals in the last bits.
func withMargin(gap float64) float64 { return gap - min(gap/1024, 1e-11) }

// StatusOf returns the status of a solve that a finished context stopped.
func StatusOf(ctx context.Context) network.Status {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return network.TimedOut
	}
	return network.Interrupted
}

// A Monitor keeps a solve's best bound and its history, and says when to stop.
// It is for one goroutine, but for Cancelled.
type Monitor struct {
	// Work is for the solver to add to.
	Work network.Work
	// Patience is the least number of reports without progress that make a stall.
	Patience int

	ctx     context.Context
	p       *Problem
	began   time.Time
	bound   float64
	prices  []float64
	rounds  int
	history History
	status  network.Status
	// progress counts reports, of which there are fewer than rounds where a method skips some.
	reports  int
	progress Progress
}

// NewMonitor starts the clock.
func NewMonitor(ctx context.Context, p *Problem) *Monitor {
	return &Monitor{Patience: Patience, ctx: ctx, p: p, began: time.Now(), prices: make([]float64, p.Graph.Links)}
}

// Offer keeps the lengths if their bound is the best so far. The caller has
// computed the bound under exactly these lengths.
func (m *Monitor) Offer(bound float64, length []float64) {
	if bound > m.bound {
		m.bound = bound
		m.prices = Prices(m.p.Graph.Capacity, length, m.prices)
	}
}

// Prices scales lengths into out so that Σ capacity·price = 1. A price is then
// comparable between solvers, and 0 on a link without capacity.
func Prices(capacity, length, out []float64) []float64 {
	var volume float64
	for e, c := range capacity {
		if c > 0 {
			volume += c * length[e]
		}
	}
	for e, c := range capacity {
		if out[e] = 0; c > 0 && volume > 0 {
			out[e] = length[e] / volume
		}
	}
	return out
}

// Certify computes the bound that the lengths prove, offers it and returns it.
func (m *Monitor) Certify(length []float64) float64 {
	bound := m.p.Bound(length)
	m.Work.ShortestPaths += int64(len(m.p.Sources))
	m.Offer(bound, length)
	return bound
}

// Bound returns the best lower bound so far.
func (m *Monitor) Bound() float64 { return m.bound }

// Cancelled reports whether the solve must stop without finishing its round.
func (m *Monitor) Cancelled() bool { return m.ctx.Err() != nil }

// Overruns reports whether work of this length, begun now, would end more than half
// a second after the time limit.
func (m *Monitor) Overruns(work time.Duration) bool {
	deadline, limited := m.ctx.Deadline()
	return limited && m.ctx.Err() == nil && work > time.Until(deadline)+time.Second/2
}

// Round records one more round, after which the solver could return a flow of
// this congestion. It reports whether to go on.
func (m *Monitor) Round(congestion float64) bool { return m.Rounds(1, congestion) }

// Rounds is Round for n rounds at once.
func (m *Monitor) Rounds(n int, congestion float64) bool {
	s := m.Record(n, congestion)
	m.reports++
	m.progress = m.progress.After(m.reports, s.Gap())
	if m.status = Verdict(m.p.Options, s); m.status == "" && m.progress.Stalled(m.p.Options, m.reports, m.Patience) {
		m.status = network.Stalled
	}
	return m.status == "" && !m.Cancelled()
}

// Record is Rounds for a solver that decides for itself when to stop, and says
// why with End.
func (m *Monitor) Record(n int, congestion float64) network.Sample {
	m.rounds += n
	s := network.Sample{Round: m.rounds, Seconds: time.Since(m.began).Seconds(), Congestion: congestion, LowerBound: m.bound}
	m.history.Add(s)
	if m.p.Options.Progress != nil {
		m.p.Options.Progress(s)
	}
	return s
}

// Status returns why the last round ended the solve, or "".
func (m *Monitor) Status() network.Status { return m.status }

// End notes why the solver stopped, or "" if the context did.
func (m *Monitor) End(status network.Status) { m.status = status }

// Result assembles the result. Its status is Converged exactly if the paths and
// the best bound certify the requested gap.
func (m *Monitor) Result(routes [][]network.Path) *network.Result {
	r := m.p.Result(routes, m.prices, m.bound)
	r.Rounds, r.Work, r.History = m.rounds, m.Work, m.history.Samples()
	r.Seconds = time.Since(m.began).Seconds()
	switch {
	case Certified(m.p.Options, r.Gap):
		r.Status = network.Converged
	case m.status == network.RoundLimit || m.status == network.Stalled || m.status == network.TimedOut:
		r.Status = m.status
	case m.Cancelled():
		r.Status = StatusOf(m.ctx)
	default:
		r.Status = network.Exhausted
	}
	return r
}

// Certified reports whether a result with this gap has converged.
func Certified(opts option.Options, gap float64) bool { return gap <= max(opts.Gap, roundingGap) }

// roundingGap is the gap below which only rounding is left.
const roundingGap = 1e-14

// Converged reports whether the last round met the gap, and nothing has asked the
// solve to stop since.
func (m *Monitor) Converged() bool {
	limit := m.p.Options.MaxRounds
	return m.status == network.Converged && !m.Cancelled() && (limit == 0 || m.rounds < limit)
}

// Polish is Round for a solver that has met the gap, and improves its flow within it.
func (m *Monitor) Polish(congestion float64) bool {
	m.Record(1, congestion)
	return m.Converged()
}
