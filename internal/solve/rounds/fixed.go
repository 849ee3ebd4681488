package rounds

import "math"

// A Scale converts between quantities and the integers in a post. It is a power
// of two, so scaling itself loses nothing.
type Scale float64

// ScaleFor returns the finest scale at which sums up to twice the positive
// limit fit an int64. One unit is then about limit/2⁶¹.
func ScaleFor(limit float64) Scale {
	_, exponent := math.Frexp(limit)
	return Scale(math.Ldexp(1, min(61-exponent, 1000)))
}

// Fix rounds x towards zero to a whole number of units.
func (s Scale) Fix(x float64) int64 { return int64(x * float64(s)) }

// Float returns the quantity that n units stand for.
func (s Scale) Float(n int64) float64 { return float64(n) / float64(s) }
