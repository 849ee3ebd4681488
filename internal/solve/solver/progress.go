package solver

import "github.com/mcfboard/mcfboard/algorithms/option"

// A Progress marks the last round in which a solve's gap fell. The zero value is
// before the first round.
type Progress struct {
	Round int
	Gap   float64
}

const (
	// leastProgress is the part of itself by which the gap must fall.
	leastProgress = 1e-3
	// Patience is the least number of rounds without progress that make a stall,
	// unless a method knows better. The papers' methods have long plateaus.
	Patience = 20000
	// A solve also waits stallFactor times as long as it took to get where it is.
	stallFactor = 4
)

// After returns the mark once this round has ended at this gap.
func (p Progress) After(round int, gap float64) Progress {
	if p.Round == 0 || gap < p.Gap*(1-leastProgress) {
		return Progress{round, gap}
	}
	return p
}

// Stalled reports whether a solve should give up after this round. One that was
// asked for a number of rounds, or for a paper's own constants, never does.
func (p Progress) Stalled(opts option.Options, round, patience int) bool {
	return opts.MaxRounds == 0 && opts.Constants != option.Paper && round-p.Round > patience+stallFactor*p.Round
}
