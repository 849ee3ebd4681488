package descent

import (
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

func (m *method) First(prices []float64) *rounds.Board {
	flow := make([]float64, m.g.Links)
	plain := m.lengths(make([]float64, m.g.Links), flow, 0)
	probe := plain
	if prices != nil && slices.Max(prices) > 0 {
		// Dividing first keeps the volume finite.
		probe = slices.Clone(prices)
		highest := slices.Max(prices)
		for e := range probe {
			probe[e] /= highest
		}
		m.normalize(probe)
	}
	t := parameters{share: 1}
	for e := range plain {
		t.ceiling += m.totalDemand * max(plain[e], probe[e])
	}
	return &rounds.Board{Price: make([]float64, m.g.Links), Notice: m.notice(t, flow, probe)}
}

func (m *method) Next(b *rounds.Board, sum []int64) *rounds.Board {
	t, flow, probe := m.read(b.Notice)
	posted, handed, sums := m.split(sum)
	next := &rounds.Board{
		Round: b.Round + 1, Flow: floats(handed, m.flowScale(1)),
		LowerBound: b.LowerBound, Price: b.Price, Memory: slices.Clone(b.Memory),
	}
	next.Congestion = m.g.Congestion(next.Flow)
	length := m.lengths(make([]float64, m.g.Links), flow, t.sharpness)
	m.offer(next, t, sums[sumCost], length)
	m.offer(next, t, sums[sumProbeCost], probe)

	r := outcome{
		g: m.g, before: flow, after: floats(posted, m.flowScale(t.share)), length: length,
		bound: rounds.ScaleFor(t.ceiling).Float(sums[sumCost]), busy: sums[sumBusy],
	}
	t.ceiling = next.Congestion
	m.adapt(next, &t, r)
	// The lengths swing from round to round, and their running mean proves more.
	weight := gapOf(next) / 2
	for e := range length {
		length[e] = float64(weight*length[e]) + float64((1-weight)*probe[e])
	}
	next.Notice = m.notice(t, r.after, m.normalize(length))
	if m.late.Any() {
		next.Notice = m.appendPast(next.Notice, b)
	}
	return next
}

// trustedUnits is the least cost per commodity, in units of a post, at which
// rounding is far below the tolerance of a check.
const trustedUnits = 1 << 33

// offer keeps the lengths if the agents' cost under them is the best bound so far.
func (m *method) offer(b *rounds.Board, t parameters, cost int64, length []float64) {
	bound := rounds.ScaleFor(t.ceiling).Float(cost)
	if bound > b.LowerBound && cost/trustedUnits >= int64(m.commodities) {
		b.LowerBound, b.Price = bound, slices.Clone(length)
	}
}

func floats(units []int64, scale rounds.Scale) []float64 {
	out := make([]float64, len(units))
	for e, n := range units {
		out[e] = scale.Float(n)
	}
	return out
}

// finestAccuracy is where the tuned methods' steps are lost in rounding.
const finestAccuracy = 1e-12

// gapOf returns a board's certified gap, kept between finestAccuracy and 1.
func gapOf(b *rounds.Board) float64 { return max(finestAccuracy, min(1, b.Sample().Gap())) }
