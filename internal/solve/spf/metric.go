// Package spf routes as link-state routers do: along shortest paths, split
// equally at each hop. Path lengths are integers, so ties are exact.
package spf

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/network"
)

// A Length is an unsigned integer of 128 bits.
type Length struct{ hi, lo uint64 }

func (a Length) plus(b Length) Length {
	lo, carry := bits.Add64(a.lo, b.lo, 0)
	return Length{a.hi + b.hi + carry, lo}
}

func (a Length) less(b Length) bool { return a.hi < b.hi || a.hi == b.hi && a.lo < b.lo }

// A Metric holds one length per link, in proportion to its weight.
type Metric []Length

// NewMetric takes each weight as the decimal number that prints it, so that
// 0.1 + 0.2 ties with 0.3. Links that carry nothing may have any weight.
func NewMetric(in *network.Instance, weights []float64) (Metric, error) {
	whole, err := Integers(in, weights)
	if err != nil {
		return nil, err
	}
	metric, total := make(Metric, len(whole)), new(big.Int)
	for e, w := range whole {
		total.Add(total, w)
		metric[e] = Length{new(big.Int).Rsh(w, 64).Uint64(), new(big.Int).And(w, new(big.Int).SetUint64(math.MaxUint64)).Uint64()}
	}
	if total.BitLen() > 126 {
		return nil, network.Invalidf("the weights span more than 37 decimal digits, too many to add exactly; round them")
	}
	return metric, nil
}

// Below returns the lengths as small integers, or nil unless their sum is below limit.
func (m Metric) Below(limit int32) []int32 {
	small, sum := make([]int32, len(m)), Length{}
	for e, length := range m {
		if sum = sum.plus(length); !sum.less(Length{lo: uint64(limit)}) {
			return nil
		}
		small[e] = int32(length.lo)
	}
	return small
}

// Integers returns the smallest integers in the ratio of the weights, with 0
// for the links that carry nothing.
func Integers(in *network.Instance, weights []float64) ([]*big.Int, error) {
	if len(weights) != len(in.Links) {
		return nil, network.Invalidf("there are %d weights for %d links", len(weights), len(in.Links))
	}
	digits, powers, lowest := make([]int64, len(weights)), make([]int, len(weights)), math.MaxInt
	for e, link := range in.Links {
		w := weights[e]
		usable := link.Capacity > 0 && link.From != link.To
		if !(w >= 0 && w <= math.MaxFloat64) || usable && w == 0 {
			return nil, network.Invalidf("link %d (%q to %q) has weight %g, but ECMP needs positive weights; choose others with --weights",
				e, in.Nodes[link.From].ID, in.Nodes[link.To].ID, w)
		}
		if usable {
			digits[e], powers[e] = Decimal(w)
			lowest = min(lowest, powers[e])
		}
	}
	whole, common := make([]*big.Int, len(weights)), new(big.Int)
	for e := range whole {
		if whole[e] = big.NewInt(digits[e]); digits[e] > 0 && powers[e] > lowest {
			whole[e].Mul(whole[e], new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(powers[e]-lowest)), nil))
		}
		common.GCD(nil, nil, common, whole[e])
	}
	for _, w := range whole {
		if w.Sign() > 0 {
			w.Quo(w, common)
		}
	}
	return whole, nil
}

// Decimal returns the shortest digits·10^power that reads back as a positive x.
func Decimal(x float64) (digits int64, power int) {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	mantissa = strings.Replace(mantissa, ".", "", 1)
	// FormatFloat wrote both numbers, so they parse.
	digits, _ = strconv.ParseInt(mantissa, 10, 64)
	power, _ = strconv.Atoi(exponent)
	return digits, power - len(mantissa) + 1
}
