package shift

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/rounds"
)

// The scalars at the start of the board's memory. Each link's bias follows.
const (
	atSharpness = iota
	atGain
	memoryHead
)

var (
	firstSharpness = tune("SA0", 4)
	lastSharpness  = tune("SA1", 30)
	grow           = tune("SGROW", 2)
	ratio          = tune("SRATIO", 1)
	adoption       = tune("ADOPT", 0.3)
	floorShare     = tune("SFLOOR", 0.02)
	lowestBias     = tune("SYMIN", -15)
	maxGain        = tune("GMAX", 16)
	minGain        = tune("GMIN", 0.5)
	gainUp         = tune("GUP", 1.2)
	trace          = tune("TRACE", 0) > 0
)

func (m *method) First(prices []float64) *rounds.Board {
	b := &rounds.Board{Notice: make([]float64, m.noticeSize()), Memory: make([]float64, memoryHead+m.g.Links)}
	b.Memory[atSharpness], b.Memory[atGain] = firstSharpness, tune("GAIN0", 1)
	n := m.notice(b.Notice)
	copy(n.length, m.g.Inverse)
	m.setCostScale(n)
	return b
}

func (m *method) setCostScale(n notice) {
	var longest float64
	for _, length := range n.length {
		longest += length
	}
	n.head[atCostScale] = float64(rounds.ScaleFor(longest * m.TotalDemand))
}

func (m *method) Next(b *rounds.Board, sum []int64) *rounds.Board {
	g, p, old := m.g, m.post(sum), m.notice(b.Notice)
	next := &rounds.Board{
		Round: b.Round + 1, LowerBound: b.LowerBound, Price: b.Price,
		Flow: make([]float64, g.Links), Notice: make([]float64, m.noticeSize()), Memory: slices.Clone(b.Memory),
	}
	n, memory, bias := m.notice(next.Notice), next.Memory, next.Memory[memoryHead:]
	volume := g.Volume(old.length)
	bound := (float64(p.cost[0]) + float64(p.cost[1])/costFraction) / old.head[atCostScale] / volume
	if bound > b.LowerBound {
		next.LowerBound, next.Price = bound, old.length
	}
	flow := next.Flow
	for e := range flow {
		flow[e] = m.scale.Float(p.flow[e])
	}
	crowd := p.flow
	if b.Round > 0 {
		crowd = p.crowd
		var paid, vol float64
		alpha := old.head[atReach]
		for e, inverse := range g.Inverse {
			if inverse > 0 {
				x := math.Exp(bias[e] + alpha*(b.Flow[e]*inverse-b.Congestion))
				paid += x * b.Flow[e] * inverse
				vol += x
			}
		}
		mean := paid / vol
		step := m.search(flow, p.change, bias, alpha, n.step)
		if step > tune2 {
			memory[atGain] = min(memory[atGain]*gainUp, maxGain)
		} else {
			memory[atGain] = max(memory[atGain]*max(step/tune2, 0.5), minGain)
		}
		if trace {
			println(b.Round, "U", b.Congestion, "U-mean", float32((b.Congestion-mean)/mean), "mean-bound", float32((mean-bound)/mean), "A", memory[atSharpness], "step", float32(step), "gain", float32(memory[atGain]))
		}
		if mean-bound < ratio*(b.Congestion-mean) {
			if memory[atSharpness] < lastSharpness {
				memory[atSharpness] *= grow
			} else {
				m.updateBias(bias, flow, alpha, tune3, tune4)
			}
		} else if tune5 > 0 && memory[atSharpness] >= lastSharpness {
			m.updateBias(bias, flow, alpha, tune5, 1)
		}
	}
	next.Congestion = g.Congestion(flow)
	alpha := memory[atSharpness] / next.Congestion
	gap := min(1, max(next.Sample().Gap(), 1e-9))
	top := math.Inf(-1)
	for e, inverse := range g.Inverse {
		if inverse > 0 {
			top = max(top, bias[e]+alpha*flow[e]*inverse)
		}
	}
	var paid float64
	volume = 0
	for e, inverse := range g.Inverse {
		if inverse > 0 {
			x := math.Exp(max(bias[e]+alpha*flow[e]*inverse-top, -300))
			n.length[e] = x * inverse
			volume += x
			paid += x * flow[e] * inverse
		}
	}
	floor := floorShare * gap * volume / float64(g.Links)
	for e, inverse := range g.Inverse {
		n.length[e] += floor * inverse
		n.stiffness[e] = n.length[e] * inverse * alpha * m.scale.Float(crowd[e]) / memory[atGain]
	}
	n.head[atReach], n.head[atMargin], n.head[atFloor] = alpha, adoption*gap, adoption*gap*paid/m.TotalDemand
	m.setCostScale(n)
	return next
}

var tune2, tune3, tune4, tune5 = tune("STEPOK", 0.99), tune("YS", 0.5), tune("YKEEP", 1), tune("YEACH", 0)

func (m *method) updateBias(bias, flow []float64, alpha, step, keep float64) {
	top := math.Inf(-1)
	for e, inverse := range m.g.Inverse {
		if bias[e] = keep*bias[e] + step*alpha*flow[e]*inverse; inverse > 0 {
			top = max(top, bias[e])
		}
	}
	for e := range bias {
		bias[e] = min(0, max(bias[e]-top, lowestBias))
	}
}
