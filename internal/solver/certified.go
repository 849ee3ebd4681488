package solver

import "github.com/mcfboard/mcfboard/algorithms/option"

// Certified reports whether a result with this gap has converged.
func Certified(opts option.Options, gap float64) bool { return gap <= max(opts.Gap, roundingGap) }
