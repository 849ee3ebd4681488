package solver

import (
	"github.com/mcfboard/mcfboard/algorithms/option"
)

// Limit returns the most congestion that the bound certifies within the gap.
func Limit(opts option.Options, bound float64) float64 {
	return bound * (1 + withMargin(withMargin(opts.Gap)))
}

// A CostFloor bounds Σ weight·flow from below, for any congestion. Under lengths
// price + toll·weight, a flow of congestion U pays at least Σ amount·distance, and
// at most U·Σ capacity·price of that in prices. The zero value knows only 0.
type CostFloor []struct{ base, slope float64 }

// Add records Σ amount·distance under such lengths, and Σ capacity·price.
func (f *CostFloor) Add(paid, volume, toll float64) {
	*f = append(*f, struct{ base, slope float64 }{paid / toll, volume / toll})
}

// At returns the bound for flows of at most this congestion.
func (f CostFloor) At(congestion float64) (floor float64) {
	for _, line := range f {
		floor = max(floor, line.base-line.slope*congestion)
	}
	return floor
}
