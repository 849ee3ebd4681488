package outside

import (
	"math"
	"math/big"
)

// wideSums are fixed-point numbers that need no scale. Each is a run of limbs from
// the least significant on, and each limb leaves 31 bits for carries, so that posts
// add up limb by limb in any order.
type wideSums []int64

const (
	limbs, limbBits = 16, 32
	// A sum has this many bits on either side of the point.
	pointBit = limbs * limbBits / 2
	// wideLimit is less than 2^pointBit.
	wideLimit = 1e76
)

// add adds x, which is less than wideLimit in size, to sum i. It rounds towards zero.
func (w wideSums) add(i int, x float64) {
	_, exponent := math.Frexp(x)
	for limb := min((exponent+pointBit)/limbBits, limbs-1); limb >= 0 && x != 0; limb-- {
		digits := math.Trunc(math.Ldexp(x, pointBit-limb*limbBits))
		w[i*limbs+limb] += int64(digits)
		x -= math.Ldexp(digits, limb*limbBits-pointBit)
	}
}

// float returns the float nearest to sum i.
func (w wideSums) float(i int) float64 {
	var whole, part big.Int
	for limb := limbs - 1; limb >= 0; limb-- {
		whole.Add(whole.Lsh(&whole, limbBits), part.SetInt64(w[i*limbs+limb]))
	}
	x, _ := whole.Float64()
	return math.Ldexp(x, -pointBit)
}
