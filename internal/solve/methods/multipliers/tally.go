package multipliers

// A tally is what demands tell the control besides their link flows. Tallies
// combine in any order: sums add up, and of peaks the largest counts.
type tally struct {
	sums []float64
	// peaks are between 0 and 1.
	peaks []float64
}

// The sums.
const (
	// sumPaid is Σ rate·distance over the demands that must be routed in full.
	sumPaid = iota
	// sumWaste is what all demands could gain if the lengths stayed as they are.
	sumWaste
	// sumSlope is how fast Σ rate·distance grows with the max-min level, sumSignal
	// is Σ rate's shortfall·distance, and sumOpen counts the demands that want more.
	sumSlope
	// sumTrial is sumSlope for the levels up to the orders' trial.
	sumTrial
	sumSignal
	sumOpen
	// sumRise, and the two after it, are the derivative of all gains along the
	// proposed move: at its start, its middle and its end.
	sumRise
	_
	_
	// sumSurplus, and the two after it, are the most that all demands can gain
	// less what they pay, under the lengths times each of the three markups.
	sumSurplus
	_
	_
	sharedSums
)

// The sums of each class.
const (
	// classGain is its gain from its candidate rates, and in the opening round from
	// its amounts.
	classGain = iota
	classCount
	// classEarlier is what earlier classes pay for their candidate rates, under the
	// prices that prove this class's bound.
	classEarlier
	classSums
)

// The peaks.
const (
	// peakShort is the most that a distance is below 1 for uncapped flow, or that a
	// rate is below the max-min level, relative to the span.
	peakShort = iota
	// peakResidual is the most that a rate differs from its response, likewise.
	peakResidual
	// peakClass, and one more for each further class, is the part of its due that
	// a demand lacks. In the opening round it is an amount over the total demand.
	peakClass
)

func (m *model) newTally() *tally {
	classes := len(m.priorities)
	return &tally{make([]float64, sharedSums+classes*classSums), make([]float64, peakClass+classes)}
}

func (t *tally) class(k int) []float64 { return t.sums[sharedSums+k*classSums:] }

func (t *tally) raise(peak int, x float64) {
	if x > t.peaks[peak] {
		t.peaks[peak] = min(x, 1)
	}
}

func (t *tally) add(other *tally) {
	for i, x := range other.sums {
		t.sums[i] += x
	}
	for i, x := range other.peaks {
		t.raise(i, x)
	}
}

func (t *tally) clear() {
	clear(t.sums)
	clear(t.peaks)
}
