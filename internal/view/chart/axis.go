package chart

import (
	"math"
	"strconv"
	"strings"
)

func (a Axis) shows(x float64) bool {
	return math.Abs(x) < 1e300 && (!a.Log || x > 1e-300)
}

// A scale maps an axis's values onto the page. Its range is of logarithms if the
// axis is.
type scale struct {
	Axis
	low, high float64
	from, to  float64
	// steps is about the most ticks that have room.
	steps float64
}

func newScale(a Axis) *scale { return &scale{Axis: a, low: math.Inf(1), high: math.Inf(-1)} }

func (s *scale) warp(x float64) float64 {
	if s.Log {
		return math.Log10(x)
	}
	return x
}

func (s *scale) include(x float64) { s.low, s.high = min(s.low, s.warp(x)), max(s.high, s.warp(x)) }

// fit leaves a margin around the data, and a range even where there is none.
func (s *scale) fit(from, to, tickSpace float64) {
	s.steps = max(leastTicks, min(math.Floor(math.Abs(to-from)/tickSpace), mostTicks))
	if s.low > s.high {
		s.low, s.high = 0, 1
	}
	margin := (s.high - s.low) / 25
	if size := max(math.Abs(s.low), math.Abs(s.high)); margin <= 1e-7*size || margin < 1e-290 || s.Log && margin < 1e-7 {
		if margin = size / 10; s.Log || margin < 1e-290 {
			margin = 0.5
		}
	}
	s.low, s.high, s.from, s.to = s.low-margin, s.high+margin, from, to
}

func (s *scale) at(x float64) float64 {
	return s.from + (s.to-s.from)*((s.warp(x)-s.low)/(s.high-s.low))
}

const leastTicks, mostTicks = 5, 7

// ticks returns round values within the range.
func (s *scale) ticks() []float64 {
	if !s.Log {
		return s.evenTicks(s.low, s.high)
	}
	decades := s.high - s.low
	if decades < 0.8 {
		return s.evenTicks(math.Pow(10, s.low), math.Pow(10, s.high))
	}
	mantissas := []float64{1}
	if 3*decades < s.steps+0.2 {
		mantissas = []float64{1, 2, 5}
	} else if decades < 2.4 {
		mantissas = []float64{1, 3}
	}
	var ticks []float64
	stride := math.Ceil(decades / s.steps)
	for power := math.Floor(s.low/stride) * stride; power <= s.high; power += stride {
		for _, mantissa := range mantissas {
			if at := power + math.Log10(mantissa); at >= s.low && at <= min(s.high, 300) {
				ticks = append(ticks, mantissa*math.Pow(10, power))
			}
		}
	}
	return ticks
}

func (s *scale) evenTicks(low, high float64) []float64 {
	least := (high - low) / s.steps
	var step float64
	for _, mantissa := range []float64{1, 2, 5, 10} {
		if step = mantissa * math.Pow(10, math.Floor(math.Log10(least))); step >= least {
			break
		}
	}
	var ticks []float64
	for n := math.Ceil(low / step); n*step <= high && len(ticks) <= mostTicks; n++ {
		ticks = append(ticks, n*step)
	}
	return ticks
}

func (a Axis) format(x float64) string {
	switch {
	case x == 0:
		return "0"
	case a.Log && !a.Percent && (x >= 1e5 || x < 1e-3):
		mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', 6, 64), "e")
		exponent, _ := strconv.Atoi(power)
		return strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "e" + strconv.Itoa(exponent)
	case a.Percent:
		return strconv.FormatFloat(100*x, 'g', 7, 64) + "%"
	}
	return strconv.FormatFloat(x, 'g', 7, 64)
}
