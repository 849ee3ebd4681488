package textfile

import (
	"iter"
	"strings"
)

// Suggest returns the clause that adds the [Nearest] name to a message about an
// unknown one, or "" if there is none.
func Suggest(name string, known iter.Seq[string]) string {
	if nearest := Nearest(name, known); nearest != "" {
		return "; the nearest name is " + Quote(nearest)
	}
	return ""
}

// Nearest returns the known name that the fewest edits turn name into, ignoring
// case, or "" if each takes edits to more than two thirds of the letters.
func Nearest(name string, known iter.Seq[string]) string {
	// Comparing only the first letters keeps the search linear in the names.
	const compared = 32
	letters := func(s string) []rune {
		runes := []rune(strings.ToLower(s[:min(len(s), 4*compared)]))
		return runes[:min(len(runes), compared)]
	}
	wanted, nearest, least := letters(name), "", compared
	for candidate := range known {
		other := letters(candidate)
		if max(len(wanted)-len(other), len(other)-len(wanted)) >= least {
			continue
		}
		if d := editDistance(wanted, other); d < least && 3*d <= 2*max(len(wanted), len(other)) {
			nearest, least = candidate, d
		}
	}
	return nearest
}

func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for k := range row {
		row[k] = k
	}
	for i, x := range a {
		diagonal := row[0]
		row[0] = i + 1
		for k, y := range b {
			if x != y {
				diagonal++
			}
			diagonal, row[k+1] = row[k+1], min(diagonal, row[k]+1, row[k+1]+1)
		}
	}
	return row[len(b)]
}
