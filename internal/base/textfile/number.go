package textfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/mcfboard/mcfboard/network"
)

// Quote returns text in quotes for a message, shortened if it is long.
func Quote[T string | []byte](text T) string {
	const most = 60
	if len(text) <= most {
		return strconv.Quote(string(text))
	}
	end := most
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return strconv.Quote(string(text[:end]) + "...")
}

// Whole parses up to 18 decimal digits.
func Whole(text []byte) (n int64, ok bool) {
	for _, c := range text {
		if c-'0' > 9 {
			return 0, false
		}
		n = 10*n + int64(c-'0')
	}
	return n, len(text) > 0 && len(text) <= 18
}

// Number parses a finite decimal number. An error reads well after the name of
// the field: `"ten" is not a number`.
func Number(text []byte) (float64, error) {
	if x, ok := shortDecimal(text); ok {
		return x, nil
	}
	x, err := strconv.ParseFloat(string(text), 64)
	switch {
	case errors.Is(err, strconv.ErrRange), math.IsInf(x, 0):
		return 0, fmt.Errorf("%s is not finite", Quote(text))
	case len(text) > 1 && text[0] == '=':
		return 0, fmt.Errorf("%s is a formula without its value; open the file in a spreadsheet and save it", Quote(text))
	case err != nil, math.IsNaN(x), strings.ContainsAny(string(text), "xX_"):
		return 0, fmt.Errorf("%s is not a number", Quote(text))
	case x == 0 && hasMagnitude(text):
		return 0, fmt.Errorf("%s is too small to tell from 0", Quote(text))
	case x == 0:
		return 0, nil // never -0
	}
	return x, nil
}

// hasMagnitude reports whether a digit before the exponent is not 0.
func hasMagnitude(text []byte) bool {
	for _, c := range text {
		if c|0x20 == 'e' {
			break
		} else if c >= '1' && c <= '9' {
			return true
		}
	}
	return false
}

// shortDecimal parses up to 15 digits with an optional point. Both the digits
// and the power of ten are then exact, so one division rounds correctly.
func shortDecimal(text []byte) (float64, bool) {
	if len(text) == 0 || len(text) > 15 {
		return 0, false
	}
	digits, point := int64(0), -1
	for i, c := range text {
		switch {
		case c-'0' <= 9:
			digits = 10*digits + int64(c-'0')
		case c == '.' && point < 0 && len(text) > 1:
			point = i
		default:
			return 0, false
		}
	}
	if point < 0 {
		return float64(digits), true
	}
	return float64(digits) / math.Pow10(len(text)-1-point), true
}

// Quantity parses a number with an optional unit of data rate, such as "10G",
// "100 Mbps" or "2.5 GB/s". With a unit, the value is in bit/s and hasUnit is set.
func Quantity(text []byte) (x float64, hasUnit bool, err error) {
	x, unit, err := Measure(text)
	return x, unit > 0, err
}

// Measure is [Quantity], but returns the bit/s in the unit, or 0 if there is none.
func Measure(text []byte) (x, unit float64, err error) {
	number, name := SplitUnit(text)
	if len(name) == 0 || text[0] == '=' {
		x, err = Number(text)
		return x, 0, err
	}
	if x, err = Number(number); err != nil {
		return 0, 0, fmt.Errorf("%s is not a number", Quote(text))
	}
	if unit, err = Unit(string(name)); err != nil {
		return 0, 0, fmt.Errorf("%s: %w", Quote(text), err)
	}
	if x *= unit; math.IsInf(x, 0) {
		return 0, 0, fmt.Errorf("%s is not finite", Quote(text))
	}
	return x, unit, nil
}

// SplitUnit splits text after its last digit. Text without one is all number.
func SplitUnit(text []byte) (number, unit []byte) {
	end := len(text)
	for end > 0 && text[end-1]-'0' > 9 && text[end-1] != '.' {
		end--
	}
	if end == len(text) || end == 0 {
		return text, nil
	}
	return text[:end], Trim(text[end:])
}

// RateUnit returns the data rate that has size bit/s, or "".
func RateUnit(size float64) network.Unit {
	for _, prefix := range [...]network.Unit{"", "k", "M", "G", "T", "P", "Ki", "Mi", "Gi", "Ti", "Pi"} {
		for _, base := range [...]network.Unit{"bps", "B/s"} {
			if (prefix + base).Size() == size {
				return prefix + base
			}
		}
	}
	return ""
}

// Unit returns the bit/s in a unit such as "G", "Mbps", "kbit/s" or "MiB/s".
// A prefix may be in either case. "B" is a byte, except in "GBPS" and "GBit".
func Unit(unit string) (float64, error) {
	if size := UnitSize(unit); size > 0 {
		return size, nil
	} else if _, rest := cutPrefix(unit); rest == "B" || rest == "B/S" {
		return 0, fmt.Errorf("the unit %s could mean bits or bytes; write bit/s or B/s", Quote(unit))
	}
	return 0, fmt.Errorf("%s is not a unit such as G, Mbps or kbit/s", Quote(unit))
}

func cutPrefix(unit string) (factor float64, rest string) {
	factor, rest = 1.0, unit
	if rest != "" {
		if power := 1 + strings.IndexByte("kmgtp", rest[0]|0x20); power > 0 {
			factor, rest = math.Pow10(3*power), rest[1:]
			if binary, ok := strings.CutPrefix(rest, "i"); ok {
				factor, rest = math.Ldexp(1, 10*power), binary
			}
		}
	}
	return factor, rest
}

// UnitSize is [Unit], with 0 in place of an error.
func UnitSize(unit string) float64 {
	factor, rest := cutPrefix(unit)
	switch rest {
	case "B/s", "Bps":
		return 8 * factor
	case "B", "B/S":
		return 0
	}
	switch strings.ToLower(rest) {
	case "bps", "b/s", "bit/s", "bits/s", "bit/sec", "bits/sec", "bit", "bits":
		return factor
	case "byte/s", "bytes/s":
		return 8 * factor
	case "", "b", "e", "be":
		if factor > 1 {
			return factor
		}
	}
	return 0
}
