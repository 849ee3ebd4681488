// Package display turns names and numbers into text for people.
package display

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Text escapes control and direction characters, so that a name from a user's
// file cannot drive or reorder a terminal.
func Text(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			quoted := strconv.QuoteRuneToASCII(r)
			b.WriteString(quoted[1 : len(quoted)-1])
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Cell returns a name as a CSV cell that no spreadsheet takes for a formula. A
// name that starts like one, after any apostrophes, gets one more apostrophe.
func Cell(s string) string {
	if rest := strings.TrimLeft(s, "'"); rest != "" && strings.ContainsRune("=+-@\t\r", rune(rest[0])) {
		return "'" + s
	}
	return s
}

// Number returns x with six significant digits.
func Number(x float64) string {
	if x >= 999999.5 && x < 1e12 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// Gap returns a relative gap as a percentage.
func Gap(gap float64) string {
	switch {
	case gap > 1e6:
		return "none yet"
	case gap >= 1:
		return fmt.Sprintf("%.0f%%", 100*gap)
	case gap < 1e-12:
		return "0%"
	}
	return fmt.Sprintf("%.3g%%", 100*gap)
}

// Seconds returns a time with three significant digits and its unit.
func Seconds(seconds float64) string {
	switch {
	case seconds < 0.9995:
		return fmt.Sprintf("%.3g ms", 1000*seconds)
	case seconds < 120:
		return fmt.Sprintf("%.3g s", seconds)
	}
	return time.Duration(seconds * float64(time.Second)).Round(time.Second).String()
}
