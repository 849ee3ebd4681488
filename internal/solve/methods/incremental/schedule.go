package incremental

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/methods/routing"
)

// paperSchedule is that of §5.2.2. Lengths start at δ/capacity, and the method
// ends when Σ capacity·length reaches 1. Demands are scaled so that they fit,
// and are doubled whenever so many phases have passed that they must fit twice.
// The text goes on after a doubling. Here the flow and the lengths start afresh,
// since the analysis assumes one scale throughout.
type paperSchedule struct {
	logLimit float64
	// patience is the number of phases before a doubling.
	patience float64
}

func newPaperSchedule(r *run, estimate float64, exponential bool) *paperSchedule {
	epsilon, m := r.p.Options.Epsilon, routing.UsableLinks(r.p)
	slack := 1 - epsilon
	if exponential {
		// The analysis needs epsilon below 1/5. The floor keeps δ defined beyond.
		slack = max(1-epsilon*(1+epsilon), 0.01)
	}
	r.epsilon, r.scale = epsilon, 1/estimate
	s := &paperSchedule{logLimit: math.Log(m/slack) / epsilon}
	s.patience = 2 * math.Ceil(s.logLimit/math.Log1p(epsilon))
	s.reset(r)
	return s
}

func (s *paperSchedule) reset(r *run) {
	epoch := r.lengths.epoch
	r.lengths = newLengths(r.p.Graph, r.lengths.exponential)
	r.lengths.logLimit, r.lengths.epoch = s.logLimit, epoch
	r.lengths.normalize(smallestShare)
}

func (s *paperSchedule) before(r *run) {
	if float64(r.phases) >= s.patience {
		r.scale *= 2
		r.restart()
		s.reset(r)
	}
}

func (s *paperSchedule) after(r *run) { r.m.Certify(r.lengths.of) }

// tunedSchedule runs in stages. Each has twice the phases of the one before and
// a smaller epsilon. It keeps the lengths but drops the flow, whose early phases
// were routed under poor lengths. The bound comes from the stage's mean lengths.
type tunedSchedule struct {
	stagePhases int
	// fill is how many times over a phase fills the tightest links.
	fill float64
	// floor is the least share of the volume that a link keeps, so that a link
	// that was idle for long can become dear again soon.
	floor float64
}

const (
	firstEpsilon = 0.5
	epsilonDecay = 0.6
	// A fuller phase gets further, but capacities then split more steps. The
	// fill doubles while they add less than fewSplits to the steps, and halves
	// once they add four times that.
	firstFill, leastFill, mostFill = 32, 16, 256
	fewSplits                      = 0.6
	// floorShare is the part of the gap that the floor may cost.
	floorShare = 0.25
)

func newTunedSchedule(r *run) *tunedSchedule {
	r.epsilon = firstEpsilon
	return &tunedSchedule{stagePhases: 1, fill: firstFill, floor: floorShare * min(max(r.p.Options.Gap, 1e-6), 0.1) / routing.UsableLinks(r.p)}
}

func (s *tunedSchedule) before(r *run) {
	if r.phases >= s.stagePhases {
		s.stagePhases *= 2
		if split := float64(r.steps)/float64(r.turns) - 1; split < fewSplits {
			s.fill = min(2*s.fill, mostFill)
		} else if split > 4*fewSplits {
			s.fill = max(s.fill/2, leastFill)
		}
		r.epsilon *= epsilonDecay
		r.restart()
		clear(r.lengths.mean)
	}
	r.scale = s.fill / r.table.Least
	r.lengths.normalize(s.floor)
}

func (s *tunedSchedule) after(r *run) {
	r.lengths.sample()
	// The mean changes ever more slowly, so a long stage checks it 16 times.
	if r.phases%max(1, s.stagePhases/16) == 0 {
		r.m.Certify(r.lengths.mean)
	}
}
