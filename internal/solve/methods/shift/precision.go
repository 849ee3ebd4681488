package shift

import "math"

// A notice is sent as its difference from the last one. So its numbers have no
// more bits than agents need, and most of those stay as they were.

// truncated keeps so many bits after the leading one of x.
func truncated(x float64, bits int) float64 {
	dropped := max(52-bits, 0)
	return math.Float64frombits(math.Float64bits(x) >> dropped << dropped)
}

// lengthBits returns how many bits of a length matter at this gap.
func lengthBits(gap float64) int { return spareBits - math.Ilogb(min(gap, 1)) }
