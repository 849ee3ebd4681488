package network

import (
	"math"
	"strconv"
	"strings"
)

// A Unit is the unit in which people give and read capacities and amounts, or
// empty if the input names none.
//
// A data rate is "bps" or "B/s" after an optional prefix: k, M, G, T, P, or Ki to
// Pi. An instance or a result in such a unit holds bit/s all the same, and
// [Unit.Of] converts them. Any other unit, such as "veh/h", is only a label.
type Unit string

// rate returns the bit/s in the unit, or 0 if it is no data rate.
func (u Unit) rate() float64 {
	size := 1.0
	prefix, ok := strings.CutSuffix(string(u), "bps")
	if !ok {
		if prefix, ok = strings.CutSuffix(string(u), "B/s"); !ok {
			return 0
		}
		size = 8
	}
	switch {
	case prefix == "":
		return size
	case len(prefix) == 1 && strings.Contains("kMGTP", prefix):
		return size * math.Pow10(3+3*strings.Index("kMGTP", prefix))
	case prefix[1:] == "i" && strings.Contains("KMGTP", prefix[:1]):
		return math.Ldexp(size, 10+10*strings.Index("KMGTP", prefix[:1]))
	}
	return 0
}

// IsRate reports whether the unit is a data rate.
func (u Unit) IsRate() bool { return u.rate() > 0 }

// Size returns what an instance holds for 1 of the unit: 1e9 for "Gbps", and 1
// for what is no data rate.
func (u Unit) Size() float64 { return max(1, u.rate()) }

// Of converts a capacity, an amount or a flow to the unit.
func (u Unit) Of(x float64) float64 { return x / u.Size() }

// Number returns a capacity, an amount or a flow in the unit, to six digits and
// without the unit's name: "112.334". Whole digits are never rounded away.
func (u Unit) Number(x float64) string {
	if x >= Unlimited {
		return "unlimited"
	}
	x = u.Of(x)
	if size := math.Abs(x); size >= 999999.5 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// Format is [Unit.Number] with the unit's name: "112.334 Gbps".
func (u Unit) Format(x float64) string {
	if u == "" || x >= Unlimited {
		return u.Number(x)
	}
	return u.Number(x) + " " + string(u)
}

// Heading names a column of numbers in the unit: "flow (Gbps)".
func (u Unit) Heading(name string) string {
	if u == "" {
		return name
	}
	return name + " (" + string(u) + ")"
}
